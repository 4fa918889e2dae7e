"""Does a procedure's U hold? The answer, what it rests on, and what is still missing."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import Literal, NamedTuple

from django.utils.formats import date_format
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from budgets.engine.units import compatible, convert
from budgets.models import Procedure, Result
from budgets.snapshot.roles import ControlRole
from laboratory import charts
from laboratory.numbers import format_figure
from quality import claims, runs
from quality.basis import basis_of, unit_of
from quality.evidence import SAME_LEVEL, Evidence, gather
from quality.models import ClaimTest, Point, Round, Series
from quality.studies import moments
from quality.studies.top_down import LEAST_RUNS

Verdict = Literal["holds", "too-small", "unknown"]
MOST_RESULTS, MOST_ROUNDS, NEAREST = 200, 40, 5


def verdict_of(is_doubted: bool, tests: list[ClaimTest]) -> Verdict:
    if is_doubted:
        return "too-small"
    return "holds" if claims.is_borne_out(tests) else "unknown"


class Stated(NamedTuple):
    level: float
    expanded: float


class Compared(NamedTuple):
    level: float
    stated: float | None
    top_down: float | None

    @property
    def ratio(self) -> float | None:
        return self.top_down / self.stated if self.top_down and self.stated else None


@dataclass
class Standing:
    procedure: Procedure

    @cached_property
    def unit(self) -> str:
        return unit_of(self.procedure)

    @cached_property
    def basis(self) -> str:
        return basis_of(self.procedure)

    @cached_property
    def series(self) -> list[Series]:
        return runs.series_of(self.procedure.code)

    @cached_property
    def tests(self) -> list[ClaimTest]:
        return claims.standing_tests(self.procedure.code, self.basis)

    @cached_property
    def doubts(self) -> list[claims.Doubt]:
        return claims.doubts_about(self.procedure)

    @property
    def verdict(self) -> Verdict:
        return verdict_of(bool(self.doubts), self.tests)

    @cached_property
    def rounds(self) -> list[Round]:
        return list(Round.objects.filter(procedure_code=self.procedure.code)[:MOST_ROUNDS])

    @cached_property
    def evidence(self) -> Evidence | None:
        return gather(self.procedure, [test.series_id for test in self.tests if test.is_too_small])

    @cached_property
    def stated(self) -> list[Stated]:
        """The latest results of the versions that compute U as this one does, and the controls'."""
        code = self.procedure.code
        versions = [v for v in Procedure.objects.filter(code=code) if basis_of(v) == self.basis]
        results = Result.objects.standing().filter(procedure_code=code).order_by("-pk")
        names = ("value", "expanded_uncertainty", "unit")
        own = results.values_list(*names, "worksheet__procedure", "measurement__with_sampling")
        ids = {version.pk for version in versions}
        stated = [
            Stated(*(float(convert(figure, unit, self.unit)) for figure in (value, expanded)))
            for value, expanded, unit, version, with_sampling in own[:MOST_RESULTS]
            if expanded and version in ids and not with_sampling and compatible(unit, self.unit)
        ]
        for series in self._controls(only_planned=False):
            points = Point.objects.filter(series=series, basis=self.basis).of_reported_runs()
            pairs = points.values_list("result", "expanded_uncertainty")[: moments.WINDOW]
            stated += [Stated(result, expanded) for result, expanded in pairs if expanded]
        return sorted(stated)

    @property
    def comparison(self) -> list[Compared]:
        """At the ends and the quartiles of the levels that the lab has met."""
        if not self.stated:
            return self._at_the_controls()
        last = len(self.stated) - 1
        picked = [self.stated[last * quarter // 4] for quarter in range(5)]
        compared = []
        for level in dict.fromkeys(float(f"{each.level:.2g}") for each in picked):
            nearest = sorted(self.stated, key=lambda each: abs(each.level - level))[:NEAREST]
            alike = [each for each in nearest if abs(each.level - level) <= 0.2 * abs(level)]
            usual = median(each.expanded for each in alike or nearest[:1])
            compared.append(
                Compared(level, usual, self.evidence.at(level) if self.evidence else None)
            )
        return compared

    def _at_the_controls(self) -> list[Compared]:
        """Until this version has results of its own."""
        evidence = self.evidence
        levels = sorted({each.certified.value for each in self._controls() if each.certified})
        return [Compared(level, None, evidence.at(level)) for level in levels if evidence]

    def chart(self) -> SafeString:
        if not self.stated:
            return SafeString("")
        drawn = [charts.Series([charts.Point(*each) for each in self.stated], _("U as stated"))]
        if evidence := self.evidence:
            low, high = self.stated[0].level, self.stated[-1].level
            bend = min(max(evidence.result["crossover"] or low, low), high)
            line = [charts.Point(level, evidence.at(level)) for level in (low, bend, high)]
            drawn.append(charts.Series(line, _("Top-down U"), line=True, markers=False))
        return charts.xy_chart(
            title=_("U across the working range"),
            series=drawn,
            x_label=f"{_('Result')} ({self.unit})",
            y_label=f"U ({self.unit})",
            zero_line=True,
            height=240,
        )

    def _controls(self, *, only_planned: bool = True) -> list[Series]:
        own = [s for s in self.series if s.role == ControlRole.CONTROL and s.unit == self.unit]
        return [each for each in own if each.is_active or not only_planned]

    def missing(self) -> Iterator[str]:
        yield from self._passed_with_another_u()
        controls = self._controls()
        if not controls:
            yield _("Put a control sample in the plan: its results are what U is tested on.")
        for series in controls:
            yield self._next_test(series, len(controls))
        if any(test.s == 0 for test in self.tests):
            yield _("A control shows no scatter at all. Record more digits.")
        if controls and not self.evidence:
            message = _("The top-down U needs %(least)s runs of a control sample.")
            yield message % {"least": LEAST_RUNS}
        levels = [each.certified.value for each in controls if each.certified]
        if levels and max(levels) <= SAME_LEVEL * min(levels) and self.unit != "pH":
            yield _("The controls show one level only. Add one at the other end of the range.")
        if not any(each.is_active and each.needs_sample for each in self.series):
            yield _("No duplicate or spike shows what the samples' own matrix does.")
        if not self.rounds:
            yield _("No proficiency round is on record.")

    def _passed_with_another_u(self) -> Iterator[str]:
        message = _(
            "%(name)s passed with a u of %(then)s, but worksheets give it %(now)s, with which it "
            "would have failed. Take U from the evidence, or wait for the next test."
        )
        for test in self.tests:
            if now := claims.smaller_u_now(test):
                figures = {"then": format_figure(test.claimed_u, 3), "now": format_figure(now, 3)}
                yield message % {"name": test.series.material, **figures}

    def _next_test(self, series: Series, controls: int) -> str:
        last = claims.last_test(series, self.basis)
        count = len(claims.untested_runs(series, self.basis, last))
        figures = {"name": series.material, "count": count, "least": moments.WINDOW}
        if last is None:
            message = _(
                "%(name)s: the first test needs %(least)s approved runs, and has %(count)s."
            )
            return message % figures
        day = moments.next_day(last.last_point.measured_on, controls)
        message = _(
            "%(name)s: the next test comes from %(day)s on. It needs %(least)s new runs, and has "
            "%(count)s."
        )
        return message % (figures | {"day": date_format(day, "SHORT_DATE_FORMAT")})
