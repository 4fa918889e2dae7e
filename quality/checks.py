"""What `quality` has to say of a worksheet."""

import math
from collections.abc import Iterator

from django.utils.translation import gettext_noop

from budgets.models import Purpose, Worksheet
from budgets.snapshot import rows_of
from budgets.snapshot.findings import finding, of_row
from budgets.snapshot.format import Finding, Snapshot
from budgets.snapshot.roles import ControlRole
from budgets.snapshot.seam import Check
from instruments.validity import lot_problems
from quality import runs
from quality.claims import doubts_about
from quality.models import Point, Ruling, Series
from quality.runs import Placed

FAILED, MISSING, DOUBTED = "out-of-control", "control-missing", "claim-too-small"
UNDECIDED = "control-undecided"
# From U to about three standard uncertainties.
FAR = 1.5
# In %: of a recovery from 100, and between the two results of a pair.
GROSS = 30
_NAMES = {
    ControlRole.BLANK.value: gettext_noop("blanks"),
    ControlRole.CONTROL.value: gettext_noop("control samples"),
    ControlRole.DUPLICATE.value: gettext_noop("duplicates"),
    ControlRole.SPIKE.value: gettext_noop("spikes"),
}
_FAILURES = {
    "action": gettext_noop(
        "Out of control: %(value)s %(unit)s lies beyond an action limit. A quality manager must "
        "decide on this run."
    ),
    "two-of-three": gettext_noop(
        "Out of control: %(value)s %(unit)s is the second of three beyond a warning limit. A "
        "quality manager must decide on this run."
    ),
}
_DRIFTING = gettext_noop("%(value)s %(unit)s: drifting. Look for the cause before it fails.")
_PLACES = {
    "in-control": gettext_noop("%(value)s %(unit)s: in control."),
    "warning": gettext_noop("%(value)s %(unit)s: beyond a warning limit, but still in control."),
    "trend": _DRIFTING,
    "shift": _DRIFTING,
}


def check_controls(worksheet: Worksheet, snapshot: Snapshot) -> Iterator[Finding]:
    is_test = snapshot["procedure"]["purpose"] == Purpose.TEST
    known = runs.series_of(snapshot["procedure"]["code"]) if is_test else []
    if not known:
        return
    for series, present, needed in runs.shortfalls(snapshot, known):
        template = gettext_noop(
            "Too few %(what)s: %(count)s of the %(least)s that the control plan demands. Add "
            "them, or a quality manager must decide on this run."
        )
        what = [_NAMES[series.role], *filter(None, [str(series.material or "")])]
        yield finding(MISSING, template, level="warning", what=what, count=present, least=needed)
    yield from _check_lots(worksheet, snapshot, known)
    own = runs.own_points(worksheet)
    placed = runs.place_controls(worksheet, snapshot, known, own)
    for each in placed:
        yield from (of_row(found, each.stage, each.row) for found in _check_placed(each))
    standing = [each.stored for each in placed]
    yield from (
        _failed_before(point) for point in own if point.has_failed and point not in standing
    )


def _check_lots(worksheet: Worksheet, snapshot: Snapshot, known: list[Series]) -> Iterator[Finding]:
    for series in known:
        rows = [pair for pair in rows_of(snapshot) if runs.is_of(series, *pair)]
        if rows and series.material:
            for problem in lot_problems(series.material, worksheet.measured_on):
                yield of_row(
                    finding(problem.code, problem.template, level="error", **problem.params),
                    *rows[0],
                )


def _check_placed(placed: Placed) -> Iterator[Finding]:
    figures = {"value": float(f"{placed.value:.5g}"), "unit": placed.series.chart_unit}
    if placed.has_failed:
        yield finding(FAILED, _FAILURES[placed.status], level="warning", **figures)
    elif placed.status:
        yield finding("control-status", _PLACES[placed.status], level="note", **figures)
    elif _is_far_off(placed):
        template = gettext_noop(
            "This control has no limits yet, but %(value)s %(unit)s is far from what it should "
            "give. Check the run."
        )
        yield finding("control-far-off", template, level="warning", **figures)


def _is_far_off(placed: Placed) -> bool:
    stated = placed.row["statements"][0]
    if placed.series.role == ControlRole.BLANK:
        return bool(stated["quantification_limit"] and not stated["below_limit"])
    if placed.series.role == ControlRole.SPIKE:
        return abs(placed.value - 100) > GROSS
    if placed.series.chart == "relative-range":
        return placed.value > GROSS
    certified = placed.series.certified
    if certified is None:
        return False
    allowed = math.hypot(
        placed.row["result"]["expanded_uncertainty"], certified.expanded_uncertainty
    )
    return abs(placed.value - certified.value) > FAR * allowed


def _failed_before(point: Point) -> Finding:
    template = gettext_noop(
        "A control of this run was out of control, at %(value)s %(unit)s, before its readings "
        "were changed or left out. A quality manager must decide on this run."
    )
    unit = point.series.chart_unit
    return finding(FAILED, template, level="warning", value=float(f"{point.value:.5g}"), unit=unit)


def check_claim(worksheet: Worksheet, snapshot: Snapshot) -> Iterator[Finding]:
    if snapshot["procedure"]["purpose"] == Purpose.TEST and doubts_about(worksheet.procedure):
        template = gettext_noop(
            "The lab's own controls or proficiency tests show that this procedure's U is too "
            "small. A quality manager can correct it under Quality control."
        )
        yield finding(DOUBTED, template, level="warning")


def check_claim_since(worksheet: Worksheet, snapshot: Snapshot) -> Iterator[Finding]:
    """The doubt may have come while the worksheet waited for its review."""
    if all(found["code"] != DOUBTED for found in snapshot["findings"]):
        yield from check_claim(worksheet, snapshot)


def failures_in(snapshot: Snapshot) -> list[Finding]:
    return [found for found in snapshot["findings"] if found["code"] in (FAILED, MISSING)]


def awaits_ruling(worksheet: Worksheet, snapshot: Snapshot) -> bool:
    """A release holds for what the manager saw, so each submission needs its own."""
    if not (worksheet.submission_id and failures_in(snapshot)):
        return False
    releases = worksheet.rulings.filter(decision=Ruling.Decision.RELEASE)
    return not releases.filter(submission=worksheet.submission_id).exists()


def check_ruling(worksheet: Worksheet, snapshot: Snapshot) -> Iterator[Finding]:
    if awaits_ruling(worksheet, snapshot):
        template = gettext_noop(
            "This run is out of control or lacks a control. It cannot be approved until a quality "
            "manager records the cause and the decision."
        )
        yield finding(UNDECIDED, template)


CHECKS = [
    Check("drafting", check_controls),
    Check("drafting", check_claim),
    Check("reviewing", check_ruling),
    Check("advising", check_claim_since),
]
