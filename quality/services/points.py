"""Control results on record, and the limits that judge them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from statistics import median, stdev

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from budgets.engine.problems import Refusal
from budgets.methods.evidence import dilution_in, replicates_in
from budgets.models import Measurement, Worksheet
from budgets.snapshot import resources_in
from budgets.snapshot.format import EvaluatedRow, Snapshot
from budgets.snapshot.roles import ControlRole
from budgets.snapshot.wording import sentence
from laboratory.access import MANAGERS, require_role
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.numbers import format_figure
from laboratory.services.saving import require_reason
from laboratory.writing import writing
from quality import claims, runs
from quality.basis import basis_of, latest_version
from quality.dilutions import data_of
from quality.models import ControlLimits, Point, Series
from quality.runs import Placed
from quality.studies.control_chart import SHIFT_RUNS, estimate_limits
from quality.studies.top_down import LEAST_RUNS

# About a year of weekly runs, as Nordtest TR 569 advises for lasting limits.
RUNS_FOR_LIMITS = 60
MOST_PASTED = 1000
# In certified uncertainties, for a control whose value is near zero.
FAR_OFF = 10
# In %. No method in use recovers less or more, run after run.
LEAST_RECOVERY, MOST_RECOVERY = 25, 200


def record_run(worksheet: Worksheet, snapshot: Snapshot) -> None:
    """Call inside the `writing` that submits it."""
    standing = [_save(worksheet, each) for each in runs.controls_in(worksheet, snapshot)]
    for point in worksheet.control_points.filter(is_withdrawn=False):
        if point not in standing:
            point.is_withdrawn = True
            point.save()


def keep_failures(worksheet: Worksheet, snapshot: Snapshot, row: Measurement | None) -> None:
    """Before a reading, a row or (with no row) the whole run is set aside."""
    for placed in runs.controls_in(worksheet, snapshot):
        control = placed.row["control"]
        rests_on = (placed.row["id"], control and control["parent"])
        if placed.has_failed and (row is None or row.pk in rests_on):
            _save(worksheet, placed)


def _save(worksheet: Worksheet, placed: Placed) -> Point:
    result, used = placed.row["result"], resources_in([placed.stage])
    point = placed.stored or Point(
        series=placed.series,
        worksheet=worksheet,
        row_id=placed.row["id"],
        value=placed.value,
        limits=placed.limits,
        status=placed.status,
        basis=basis_of(worksheet.procedure),
    )
    point.measured_on, point.is_withdrawn = worksheet.measured_on, False
    point.result, point.partner = result["value"], placed.partner
    point.expanded_uncertainty = result["expanded_uncertainty"]
    point.coverage_factor = result["coverage_factor"]
    data = data_of(placed.row)
    point.replicates, point.dilution = replicates_in(data, result["replicates"]), dilution_in(data)
    point.repeatability = _repeatability(placed.row)
    typists = {each["by"] for entry in placed.row["inputs"] for each in entry["readings"]}
    point.analyst = ", ".join(sorted(typists - {""}))
    point.lots = ", ".join(each["code"] for each in used if each["kind"] != "instrument")
    point.calibrations = ", ".join(
        f"{each['code']} {each['certificate']['number'] if each['certificate'] else ''}".strip()
        for each in used
        if each["kind"] == "instrument"
    )
    point.save()
    return point


def _repeatability(row: EvaluatedRow) -> float | None:
    """Of the row's own replicates, and not of a blank or a seed that all the rows share."""
    if results := row["result"]["replicates"]:
        return stdev(results) if len(results) > 1 else None
    for source in row["result"]["rows"]:
        if source["id"].endswith((":repeatability", ":residual")) and not source["via"]:
            return abs((source["estimate"] or 0) * (source["sensitivity"] or 0))
    return None


def set_limits(
    *, user: User, series: Series, reason: str, centre: float | None = None, s: float | None = None
) -> ControlLimits:
    """A new version, for the runs to come. What is not given comes from the latest results."""
    require_role(user, MANAGERS)
    reason = require_reason(reason, longest=300)
    with writing(user, reason=reason):
        latest = Point.objects.filter(series=series).counted()[:RUNS_FOR_LIMITS]
        return _new_limits(user, series, [point.value for point in latest], reason, centre, s)


def _new_limits(
    user: User,
    series: Series,
    values: list[float],
    reason: str,
    centre: float | None = None,
    s: float | None = None,
) -> ControlLimits:
    if s is not None and s <= 0:
        raise Refused(_("Give a number above %(gt)s.") % {"gt": 0}, code="invalid", field="s")
    if series.replicates and centre is not None:
        message = _("On a chart of ranges the centre follows from s. Leave it blank.")
        raise Refused(message, code="invalid", field="centre")
    is_typed = s is not None and (centre is not None or series.replicates)
    if not is_typed and len(values) < LEAST_RUNS:
        message = _("Limits need %(least)s results, and there are %(count)s. Type them instead.")
        raise Refused(message % {"least": LEAST_RUNS, "count": len(values)}, code="too-few")
    try:
        limits = estimate_limits(values, series.replicates, centre, s)
    except Refusal as refused:
        raise Refused(sentence(refused.problems[0].as_json()), code="invalid", field="s") from None
    return ControlLimits.objects.create(
        series=series,
        centre=limits.centre,
        s=limits.s,
        runs=0 if s else len(values),
        reason=reason,
        set_by=user,
    )


def exclude_point(*, user: User, point: Point, reason: str, is_excluded: bool = True) -> None:
    """It stays on the chart, and limits that exist stay as they are."""
    require_role(user, MANAGERS)
    reason = require_reason(reason, longest=300)
    with writing(user, reason=reason):
        point.refresh_from_db()
        point.excluded_reason = reason if is_excluded else ""
        point.save()
        claims.repeat_last_test(point)


@dataclass(frozen=True)
class PastResult:
    measured_on: date
    result: float
    # That of the sample which was duplicated or spiked.
    partner: float | None = None
    # At k = 2.
    expanded_uncertainty: float | None = None
    analyst: str = ""
    lots: str = ""
    calibrations: str = ""


def add_past_results(*, user: User, series: Series, results: Sequence[PastResult]) -> list[Point]:
    """From the lab's earlier records. If they are enough, they give a new series its limits."""
    require_role(user, MANAGERS)
    if not 1 <= len(results) <= MOST_PASTED:
        raise Refused(_("Give from 1 to %(most)s results at a time.") % {"most": MOST_PASTED})
    basis = basis_of(latest_version(series.procedure_code))
    points = [_past_point(series, each, basis) for each in results]
    points.sort(key=lambda point: point.measured_on)
    _refuse_another_level(series, points)
    _refuse_other_columns(series, points)
    with writing(user):
        _refuse_repeats(series, points)
        limits = series.limits.first()
        values = [point.value for point in points[-RUNS_FOR_LIMITS:]]
        if limits is None and len(values) >= LEAST_RUNS and len(set(values)) > 1:
            limits = _new_limits(user, series, values, _("From the results that were pasted in."))
        earlier = Point.objects.filter(series=series, measured_on__lte=points[0].measured_on)
        before = [point.value for point in earlier.counted()[:SHIFT_RUNS]][::-1]
        for point in points:
            point.limits = limits
            point.status = limits.for_chart(series).judge(point.value, before) if limits else ""
            point.save()
            before.append(point.value)
        claims.run_due_tests(series, basis)
    return points


def _past_point(series: Series, past: PastResult, basis: str) -> Point:
    value = runs.charted_value(series, past.result, past.partner)
    day = {"day": date_format(past.measured_on, "SHORT_DATE_FORMAT")}
    if not date(1990, 1, 1) <= past.measured_on <= timezone.localdate():
        raise Refused(_("Check the date %(day)s.") % day, code="invalid")
    if value is None or series.needs_sample == (past.partner is None):
        raise Refused(_("Check the pair of results of %(day)s.") % day, code="invalid")
    if past.expanded_uncertainty is not None and past.expanded_uncertainty <= 0:
        raise Refused(_("The U of %(day)s must be above zero.") % day, code="invalid")
    return Point(series=series, value=value, basis=basis, **vars(past))


def _refuse_another_level(series: Series, points: list[Point]) -> None:
    """Another column, unit or control would give limits that no true result could meet."""
    certified, middle = series.certified, median(point.result for point in points)
    if certified and abs(middle - certified.value) > max(
        abs(certified.value) / 2, FAR_OFF * certified.expanded_uncertainty
    ):
        message = _(
            "These results lie around %(found)s, but the control is certified at %(value)s. Check "
            "the columns and the unit."
        )
        figures = {"found": format_figure(middle), "value": format_figure(certified.value)}
        raise Refused(message % figures, code="invalid")


def _refuse_other_columns(series: Series, points: list[Point]) -> None:
    middle = median(point.value for point in points)
    if series.role == ControlRole.SPIKE and not LEAST_RECOVERY <= middle <= MOST_RECOVERY:
        message = _("These recoveries lie around %(found)s %%. Check the columns and the unit.")
        raise Refused(message % {"found": format_figure(middle)}, code="invalid")
    # Taken for U, a replicate would bear out any scatter.
    stated = [point.expanded_uncertainty for point in points if point.expanded_uncertainty]
    if series.material and stated and abs(median(stated) - middle) < abs(middle) / 4:
        message = _(
            "The third column looks like a second result, not like its U. Give one result a run: "
            "the mean, if the run had replicates."
        )
        raise Refused(message, code="invalid")


def _refuse_repeats(series: Series, points: list[Point]) -> None:
    """Pasted twice, results would count twice."""
    span = (points[0].measured_on, points[-1].measured_on)
    stored = series.points.filter(worksheet=None, measured_on__range=span, excluded_reason="")
    known = set(stored.values_list("measured_on", "result"))
    for point in points:
        if (point.measured_on, point.result) in known:
            message = _("The result of %(day)s is already on this chart.")
            day = date_format(point.measured_on, "SHORT_DATE_FORMAT")
            raise Refused(message % {"day": day}, code="duplicate")
