"""Tests a procedure's U against its control samples as runs arrive, and says which are in doubt."""

import math
from collections.abc import Iterable, Sequence

from django.db.models import Q, QuerySet

from budgets.models import Procedure
from budgets.snapshot.roles import ControlRole
from quality.basis import basis_of
from quality.models import ClaimTest, Point, Round, Series
from quality.models.controls import PointQuerySet
from quality.studies import claim, moments
from quality.studies.top_down import LEAST_RUNS

Doubt = ClaimTest | Round
# Enough to find a window of runs, each with several results of one control.
MOST_POINTS = 50 * moments.WINDOW


def one_a_run(newest_first: Iterable[Point]) -> list[Point]:
    """In time order. Results of one run share its errors, so only its first counts."""
    found: dict[tuple[int | None, int | None], Point] = {}
    for point in reversed(list(newest_first)):
        found.setdefault((point.worksheet_id, None if point.worksheet_id else point.pk), point)
    return list(found.values())


def _claimed(series: Series, basis: str) -> PointQuerySet:
    points = Point.objects.filter(series=series, basis=basis, expanded_uncertainty__gt=0)
    return points.of_reported_runs()


def _after(point: Point) -> Q:
    day = point.measured_on
    return Q(measured_on__gt=day) | Q(measured_on=day, pk__gt=point.pk)


def last_test(series: Series, basis: str) -> ClaimTest | None:
    return series.tests.filter(basis=basis).select_related("last_point").last()


def untested_runs(series: Series, basis: str, last: ClaimTest | None) -> list[Point]:
    points = _claimed(series, basis)
    return one_a_run(points.filter(_after(last.last_point)) if last else points)


def control_samples(code: str) -> int:
    planned = Series.objects.filter(procedure_code=code, is_active=True)
    return planned.filter(role=ControlRole.CONTROL).count()


def run_due_tests(series: Series, basis: str) -> None:
    """Call inside the `writing` that added runs."""
    if series.role != ControlRole.CONTROL:
        return
    last = last_test(series, basis)
    runs = untested_runs(series, basis, last)
    days = [run.measured_on for run in runs]
    last_day = last.last_point.measured_on if last else None
    for window in moments.windows(days, last_day, control_samples(series.procedure_code)):
        _record_test(series, runs[window], runs[window][-1])


def repeat_last_test(point: Point) -> None:
    """A point was left out or taken back in: the last test is repeated if it may rest on it."""
    last = last_test(point.series, point.basis)
    if last is None:
        return
    until = _claimed(point.series, point.basis).exclude(_after(last.last_point))
    runs = one_a_run(until[:MOST_POINTS])[-moments.WINDOW :]
    if len(runs) > 1 and _verdict(point.series, runs).s != last.s:
        _record_test(point.series, runs, last.last_point)


def _verdict(series: Series, runs: Sequence[Point]) -> claim.Verdict:
    results = [
        claim.Claimed(
            value=run.value,
            expanded_uncertainty=run.expanded_uncertainty or 0,
            coverage_factor=run.coverage_factor,
        )
        for run in runs
    ]
    return claim.judge(results, series.certified)


def _record_test(series: Series, runs: Sequence[Point], last_point: Point) -> None:
    verdict = _verdict(series, runs)
    ClaimTest.objects.create(
        series=series,
        basis=last_point.basis,
        last_point=last_point,
        runs=len(runs),
        s=verdict.s,
        claimed_u=verdict.claimed_u,
        scatter_ratio=verdict.scatter_ratio,
        scatter_critical=verdict.scatter_critical,
        covered=verdict.covered or 0,
        is_too_small=verdict.is_too_small,
    )


def standing_tests(code: str, basis: str) -> list[ClaimTest]:
    """Each control's last test. A lot that left the plan speaks until a later test is made."""
    tests = ClaimTest.objects.filter(series__procedure_code=code, basis=basis)
    last = {test.series_id: test for test in tests.select_related("series__material", "last_point")}
    newest = max((test.last_point.measured_on for test in last.values()), default=None)
    return [t for t in last.values() if t.series.is_active or t.last_point.measured_on == newest]


def smaller_u_now(test: ClaimTest) -> float | None:
    """The u that worksheets give this control, if the test would not have passed with it.

    A U that was pasted in is only what somebody typed, and may be another budget's.
    """
    own = _claimed(test.series, test.basis).exclude(worksheet=None)[: moments.WINDOW]
    claims = [(run.expanded_uncertainty or 0) / run.coverage_factor for run in own]
    if not claims or test.is_too_small:
        return None
    u = math.hypot(*claims) / math.sqrt(len(claims))
    return u if test.s > test.scatter_critical * u else None


def is_borne_out(tests: Sequence[ClaimTest]) -> bool:
    """For tests that were all passed."""
    is_tested = any(test.s and test.runs >= LEAST_RUNS for test in tests)
    return is_tested and not any(map(smaller_u_now, tests))


def _suspects() -> QuerySet[Procedure]:
    failed = ClaimTest.objects.filter(is_too_small=True).values("series__procedure_code")
    missed = Round.objects.filter(is_understated=True, action="").values("procedure_code")
    return Procedure.objects.filter(Q(code__in=failed) | Q(code__in=missed))


def doubts_about(procedure: Procedure) -> list[Doubt]:
    """What shows that this version's U is too small. For most it takes one query."""
    if not _suspects().filter(pk=procedure.pk).exists():
        return []
    tests = standing_tests(procedure.code, basis_of(procedure))
    # Another U need not explain a round, so only the action recorded for it does.
    rounds = Round.objects.filter(procedure_code=procedure.code, is_understated=True, action="")
    return [*(test for test in tests if test.is_too_small), *rounds]


def doubted_procedures() -> list[Procedure]:
    in_use = _suspects().filter(state=Procedure.State.PUBLISHED)
    return [procedure for procedure in in_use if doubts_about(procedure)]
