"""What a document states of a result, after the CMC, the quantification limit and any limits."""

from dataclasses import dataclass
from decimal import ROUND_UP, Context, Decimal
from typing import Literal

from django.utils.translation import gettext_noop

from budgets.engine.coverage import whole_dof
from budgets.engine.format import Evaluation, Reported, Summary
from budgets.engine.quantities import measures
from budgets.engine.rounding import report, round_like
from budgets.engine.units import convert
from budgets.methods.series import exact
from budgets.models import Device, Procedure, Purpose
from budgets.models.items import item_unit
from budgets.snapshot import figure, materials_in
from budgets.snapshot.findings import finding
from budgets.snapshot.format import EvaluatedRow, MaterialData, StageData, Statement
from budgets.snapshot.quantification import for_sample, scope_limits
from budgets.snapshot.resources import text
from laboratory.models import DecisionRule, Limit, Part, Specification
from laboratory.services.conformity import Judgement, find_limit, judge
from laboratory.services.scope import Scope


def intermediate(result: Evaluation, symbol: str) -> Summary | None:
    return next((each for each in result["intermediates"] if each["symbol"] == symbol), None)


def applied_in(result: Evaluation, part: str) -> Summary | None:
    """What says where a point lies: the standard's value, or a vessel's own mark."""
    return intermediate(result, "indication" if part == Part.VOLUME else "reference")


def own_limit(device: Device, procedure: Procedure) -> Limit | None:
    """The item's maximum permissible error, under its specification's rule if it has one."""
    if device.tolerance is None:
        return None
    # Named in both languages, since it is frozen as it stands.
    usual = Specification(name="EMA (MPE)", rule=DecisionRule.GUARD_BAND)
    return Limit(
        specification=device.specification or usual,
        lower=-device.tolerance,
        upper=device.tolerance,
        unit=item_unit(procedure.service),
    )


@dataclass
class Stating:
    """States the rows of one stage."""

    procedure: Procedure
    scope: Scope | None
    stage: StageData
    # It takes the place of the specification's.
    own_limit: Limit | None = None

    def statements(self, row: EvaluatedRow, specification: Specification | None) -> list[Statement]:
        """A solution's or a vessel's measured value is stated, and then the error."""
        result = row["result"]
        cmc = self._cmc(row)
        has_both = self.stage["part"] in (Part.MATERIAL, Part.VOLUME)
        error = intermediate(result, "error") if has_both else None
        stated = [self._state(row, quantity, cmc) for quantity in (result, error) if quantity]
        judged, quantity = stated[-1], error or result
        if self.stage["part"]:
            judged["is_error"] = True
            judged["reference"] = self._rounded_like(row, "reference", judged)
            judged["indication"] = self._rounded_like(row, "indication", judged)
        if specification and not self.is_impossible(row):
            judged["conformity"] = self._conformity(judged, quantity, specification)
        return stated

    def holds(self, row: EvaluatedRow) -> bool:
        """Whether a row that was stated as accredited would still be, with the same U."""
        if not self.stage["part"]:
            stated = row["statements"][-1]
            least = self._in_row_unit(row, self._limit(row, self._scope_limits()) or Decimal(0))
            is_quantified = not least or figure(stated["below_limit"] or stated["value"]) >= least
            return self._is_accredited_test() and is_quantified
        cmc = self._cmc(row)
        expanded = [figure(each["expanded_uncertainty"]) for each in row["statements"]]
        return cmc is not None and min(expanded) >= self._in_row_unit(row, cmc)

    def is_impossible(self, row: EvaluatedRow) -> bool:
        """Too far below zero to be the scatter of a sample that holds nothing."""
        result = row["result"]
        if all(found["code"] != "far-below-zero" for found in result["findings"]):
            return False
        return result["value"] < -(self.quantification_limit(row) or 0)

    def _cmc(self, row: EvaluatedRow) -> Decimal | None:
        part, result = self.stage["part"], row["result"]
        if not self.scope or not part:
            return None
        if part != Part.MATERIAL:
            return self.scope.point_cmc(part, self._point(row))
        materials = [self._nominal_and_value(lot) for lot in materials_in(self.stage).values()]
        return self.scope.material_cmc(materials, exact(result["value"]))

    def _point(self, row: EvaluatedRow) -> Decimal:
        """The nominal point, unless what was really applied is another point altogether."""
        reference = applied_in(row["result"], self.stage["part"])
        assert reference is not None
        applied = exact(reference["value"])
        if row["nominal"] is None:
            return applied
        nominal = convert(Decimal(row["nominal"]), row["unit"], self.stage["unit"])
        return nominal if is_at_point(applied, nominal, self.stage["part"]) else applied

    def _nominal_and_value(self, lot: MaterialData) -> tuple[Decimal | None, Decimal]:
        def in_stage_unit(number: str) -> Decimal:
            return convert(Decimal(number), lot["unit"], self.stage["unit"])

        nominal = in_stage_unit(lot["nominal"]) if lot["nominal"] else None
        return nominal, in_stage_unit(lot["value"])

    def _in_row_unit(self, row: EvaluatedRow, number: Decimal) -> Decimal:
        return convert(number, self.stage["unit"], row["unit"])

    def _rounded_like(self, row: EvaluatedRow, symbol: str, error: Statement) -> str | None:
        quantity = intermediate(row["result"], symbol)
        if quantity is None:
            return None
        value = float(self._in_row_unit(row, exact(quantity["value"])))
        uncertainty = text(figure(error["expanded_uncertainty"]))
        return round_like(value, uncertainty, self.procedure.significant_digits)

    def _state(self, row: EvaluatedRow, quantity: Summary, cmc: Decimal | None) -> Statement:
        procedure = self.procedure
        value = float(self._in_row_unit(row, exact(quantity["value"])))
        expanded = float(self._in_row_unit(row, exact(quantity["expanded_uncertainty"])))

        def printed(uncertainty: float, rounding: str) -> Reported:
            factor, digits = quantity["coverage_factor"], procedure.significant_digits
            return report(value, uncertainty, factor, rounding=rounding, significant_digits=digits)

        reported, raised_from = printed(expanded, procedure.rounding), None
        cmc = None if cmc is None else self._in_row_unit(row, cmc)
        if cmc is not None and Decimal(reported["expanded_uncertainty"]) < cmc:
            reported, raised_from = printed(float(cmc), "up"), reported["expanded_uncertainty"]

        statement: Statement = {
            "symbol": quantity["symbol"],
            "label": quantity["label"],
            "unit": row["unit"],
            "value": reported["value"],
            "expanded_uncertainty": reported["expanded_uncertainty"],
            "coverage_factor": reported["coverage_factor"],
            "coverage": self._coverage(quantity),
            "coverage_probability": text(procedure.coverage_probability),
            "dof": whole_dof(quantity["dof"]),
            "is_error": False,
            "reference": None,
            "indication": None,
            "below_limit": None,
            "quantification_limit": None,
            "in_scope": cmc is not None or self._is_accredited_test(),
            "cmc": text(cmc),
            "computed_uncertainty": expanded,
            "raised_from": raised_from,
            "conformity": None,
        }
        if limit := self.quantification_limit(row):
            return _against_limit(statement, value, self._in_row_unit(row, limit))
        return statement

    def quantification_limit(self, row: EvaluatedRow) -> Decimal | None:
        """The lab may state no figure below its own limit, nor below its scope's."""
        limits = [self._limit(row, [self.undiluted_limit])]
        # A method may find that these readings can show no less, as a BOD's bottles do.
        if shown := intermediate(row["result"], "quantification_limit"):
            limits.append(Context(3, ROUND_UP).create_decimal(exact(shown["value"])))
        return max(filter(None, limits), default=None)

    @property
    def undiluted_limit(self) -> Decimal | None:
        limits = [self.procedure.quantification_limit, *self._scope_limits()]
        return max(filter(None, limits), default=None)

    def _limit(self, row: EvaluatedRow, limits: list[Decimal | None]) -> Decimal | None:
        limit = max(filter(None, limits), default=None)
        if self.procedure.purpose != Purpose.TEST or limit is None:
            return None
        return for_sample(limit, row["request"]["data"])

    def _scope_limits(self) -> list[Decimal | None]:
        tests = self.scope.tests_of(self.procedure.code) if self.scope else []
        return scope_limits(tests, self.stage["unit"])

    @property
    def has_foreign_scope_limit(self) -> bool:
        """The scope's LQ is in a unit that the results cannot be compared with."""
        return None in self._scope_limits()

    def _coverage(self, quantity: Summary) -> Literal["t", "fixed", "monte-carlo"]:
        if quantity.get("coverage_interval") == Procedure.Interval.MONTE_CARLO:
            return "monte-carlo"
        return "fixed" if self.procedure.coverage_factor else "t"

    def _is_accredited_test(self) -> bool:
        covers = bool(self.scope and self.scope.covers_test(self.procedure.code))
        return covers and not self.has_foreign_scope_limit

    def _conformity(
        self, stated: Statement, quantity: Summary, specification: Specification
    ) -> Judgement | None:
        part = self.stage["part"]
        limit = self.own_limit or find_limit(specification, self.procedure.code, part)
        if limit is None:
            return None
        unit = limit.unit or self.stage["unit"]
        if not measures(stated["unit"], unit):
            raise LimitInAnotherUnit(specification.name, unit, stated["unit"])

        def in_limits_unit(number: str | None) -> Decimal | None:
            return None if number is None else convert(Decimal(number), stated["unit"], unit)

        computed = convert(exact(quantity["expanded_uncertainty"]), self.stage["unit"], unit)
        expanded = in_limits_unit(stated["expanded_uncertainty"]) or computed
        spread = expanded if stated["raised_from"] else computed
        judgement = judge(
            limit,
            value=in_limits_unit(stated["value"]) or Decimal(0),
            expanded=expanded,
            standard_uncertainty=float(spread) / quantity["coverage_factor"],
            dof=quantity["dof"],
            reference=in_limits_unit(stated["indication" if part == Part.VOLUME else "reference"]),
            below_limit=in_limits_unit(stated["below_limit"]),
        )
        return {**judgement, "unit": unit}


def _against_limit(statement: Statement, value: float, limit: Decimal) -> Statement:
    unrounded = Decimal(f"{value:.12g}")
    statement = {**statement, "quantification_limit": text(limit)}
    if unrounded < limit:
        return {
            **statement,
            "value": None,
            "expanded_uncertainty": None,
            "below_limit": text(limit),
        }
    if figure(statement["value"]) < limit:
        # Rounded to a coarse U, a quantified result would read as one under the limit.
        return {**statement, "value": text(unrounded.quantize(limit.normalize()))}
    return statement


# How far a source's own error, or a decade's nearest step, may take it from the nominal point.
POINT_FRACTION = Decimal("0.02")
POINT_MARGIN: dict[str, Decimal] = {
    Part.MV: Decimal(2),
    Part.PH: Decimal("0.1"),
    Part.TEMPERATURE: Decimal(2),
}


def is_at_point(applied: Decimal, nominal: Decimal, part: str) -> bool:
    margin = POINT_MARGIN.get(part, POINT_FRACTION * abs(nominal))
    return abs(applied - nominal) <= margin


class LimitInAnotherUnit(Exception):
    def __init__(self, specification: str, limit_unit: str, unit: str) -> None:
        template = gettext_noop(
            "“%(specification)s” gives its limit in %(limit_unit)s, which cannot be compared "
            "with %(unit)s. Correct the specification."
        )
        self.finding = finding(
            "limit-unit", template, specification=specification, limit_unit=limit_unit, unit=unit
        )
