"""Turns what was picked from the register into figures for a request, as of the day of use."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import overload

from django.db.models import Max
from django.utils.translation import gettext_noop

from budgets.engine.format import PointData
from budgets.engine.quantities import measures
from budgets.engine.units import convert
from budgets.methods.entry import Field
from budgets.models import Pick, Solution
from budgets.snapshot import Json, evaluated_rows, resources_of
from budgets.snapshot.balances import in_use, minimum_weight
from budgets.snapshot.findings import finding
from budgets.snapshot.format import (
    CertificateData,
    Finding,
    InstrumentData,
    MaterialData,
    Picked,
    ReagentData,
    RecordData,
    SolutionData,
    WeightData,
)
from budgets.snapshot.loads import Weight
from instruments.models import (
    Certificate,
    CertificatePoint,
    Instrument,
    InstrumentKind,
    ReagentLot,
    ReferenceLot,
)
from instruments.performance import acceptance_limit
from instruments.validity import (
    Problem,
    instrument_problems,
    last_calibration,
    lot_problems,
    next_check,
)
from laboratory.models import record_key


@dataclass
class Resource:
    description: Picked  # for the snapshot
    figures: Json  # for the request
    findings: list[Finding] = field(default_factory=list)
    instrument: Instrument | None = None
    # Unlike `findings`, these do not make it unfit.
    notes: list[Finding] = field(default_factory=list)
    weights: list[Weight] = field(default_factory=list)


@overload
def text(number: Decimal) -> str: ...
@overload
def text(number: Decimal | None) -> str | None: ...
def text(number: Decimal | None) -> str | None:
    return None if number is None else format(number, "f")


def resource_of(pick: Pick, slot: Field, day: date) -> Resource | None:
    if pick.instrument:
        treatment = pick.stage.definition.treatments.get(slot.path, "correct")
        return instrument_resource(pick.instrument, slot, day, treatment)
    if pick.reagent:
        return _reagent(pick.reagent, day)
    if pick.material:
        return material_resource(pick.material, slot, day)
    if pick.solution:
        return _solution(pick.solution, day)
    return None


def function_unit(instrument: Instrument, unit: str) -> str | None:
    """The unit of the instrument's function that measures in `unit`, if it has one."""
    if not unit:
        return instrument.unit
    return next((own for own in instrument.functions_by_unit() if measures(own, unit)), None)


def resolution_at(instrument: Instrument, value: Decimal, unit: str) -> Decimal | None:
    own = function_unit(instrument, unit)
    if own is None:
        return None
    resolution = instrument.resolution_at(convert(value, unit, own), own)
    return None if resolution is None else convert(resolution, own, unit)


def ranged_resolutions(instrument: Instrument, unit: str) -> list[Decimal]:
    own = function_unit(instrument, unit)
    ranges = [row for row in instrument.ranges.all() if row.unit == own]
    return [convert(row.resolution, row.unit, unit) for row in ranges]


def beyond_range(instrument: Instrument, slot: Field, values: Iterable[Decimal]) -> list[Finding]:
    """375,5 mL on a 50 mL burette. With no certificate, nothing else would tell."""
    unit = slot.unit or instrument.unit
    own = function_unit(instrument, unit)
    if own is None:
        return []
    function = instrument.functions_by_unit()[own]
    low, high = function.range_from, function.range_to
    for value in values:
        read = convert(value, unit, own)
        if (low is not None and read < low) or (high is not None and read > high):
            template = gettext_noop(
                "%(value)s %(unit)s is outside the range of %(name)s. Check the reading."
            )
            names = {"value": value, "unit": unit, "name": instrument.code}
            return [finding("outside-range", template, level="warning", **names)]
    return []


def _overdue_check(instrument: Instrument, day: date) -> list[Finding]:
    if not instrument.check_interval_days:
        return []
    last = instrument.checks.filter(checked_on__lte=day).aggregate(on=Max("checked_on"))["on"]
    due = next_check(instrument, last, day)
    if due is None or due >= day:
        return []
    template = gettext_noop("The intermediate check of %(name)s was due on %(day)s.")
    return [finding("check-overdue", template, level="note", name=instrument.code, day=due)]


def _beyond_acceptance(
    instrument: Instrument, certificate: Certificate, unit: str
) -> list[Finding]:
    """A warning, not an error: the budget corrects for the error, but the lab set that limit."""
    limit = acceptance_limit(instrument, unit)
    points = certificate.points_by_unit().get(unit, [])
    worst = max(points, key=lambda point: point.largest_error, default=None)
    if limit is None or worst is None or worst.largest_error <= limit:
        return []
    template = gettext_noop(
        "Certificate %(number)s of %(name)s gives |error| + U = %(error)s %(unit)s at %(point)s, "
        "beyond the acceptance limit of %(limit)s. Use another instrument, or justify this one."
    )
    names = {"number": certificate.number, "name": instrument.code, "unit": unit}
    figures = {"error": worst.largest_error, "point": worst.value, "limit": limit}
    return [finding("beyond-acceptance-limit", template, level="warning", **names, **figures)]


def _from_problems(problems: list[Problem]) -> list[Finding]:
    return [finding(each.code, each.template, level="error", **each.params) for each in problems]


def _wrong_unit(name: str, unit: str) -> Finding:
    template = gettext_noop("%(name)s does not measure in %(unit)s. Pick another.")
    return finding("wrong-unit", template, name=name, unit=unit)


def _described(key: str, code: str, name: str, maker: str, until: date | None) -> RecordData:
    return {
        "key": key,
        "code": code,
        "name": name,
        "english_name": "",
        "maker": maker,
        "serial_number": "",
        "valid_until": until.isoformat() if until else None,
        "certificate": None,
    }


def instrument_resource(instrument: Instrument, slot: Field, day: date, treatment: str) -> Resource:
    unit = slot.unit or instrument.unit
    own_unit = function_unit(instrument, unit)
    certificate = _certificate_for(instrument, unit, day)
    findings = _from_problems(instrument_problems(instrument, day))
    if certificate and certificate.due_on < day and not instrument.needs_certificate:
        certificate = None
    is_uncalibrated = certificate is None or certificate.due_on < day
    if instrument.needs_certificate and is_uncalibrated and not findings:
        template = gettext_noop("%(name)s had no valid certificate in %(unit)s on %(day)s.")
        findings.append(
            finding("no-certificate", template, name=instrument.code, unit=unit, day=day)
        )

    figures: Json = {"origin": {"ref": (certificate or instrument).key, "label": instrument.code}}
    if own_unit is None:
        findings.append(_wrong_unit(instrument.code, unit))
    else:
        known = instrument.figures_by_unit()[own_unit]
        if slot.gives == "glassware" and instrument.nominal_volume:
            known = known | {"volume": instrument.nominal_volume}
        figures |= {name: text(convert(value, own_unit, unit)) for name, value in known.items()}
    if certificate:
        figures |= {"points": _points(certificate, unit), "treatment": treatment}
        if instrument.interpolate_uncertainty:
            figures["interpolate_uncertainty"] = True
        if instrument.kind == InstrumentKind.BURETTE:
            figures["set_to_zero"] = True
    if not certificate or treatment != "worst-case":
        figures.pop("ignore_below", None)

    maker = f"{instrument.make} {instrument.model}".strip()
    until = certificate.due_on if certificate else None
    description: InstrumentData = {
        **_described(instrument.key, instrument.code, instrument.description, maker, until),
        "kind": "instrument",
        "instrument_kind": instrument.kind,
        "serial_number": instrument.serial_number,
        "treatment": treatment if certificate else "",
        "certificate": _describe_certificate(certificate) if certificate else None,
    }
    notes = _overdue_check(instrument, day)
    if certificate and own_unit:
        notes += _beyond_acceptance(instrument, certificate, own_unit)
    resource = Resource(description, figures, findings, instrument, notes)
    if certificate and own_unit and instrument.kind == InstrumentKind.BALANCE:
        _add_minimum_weight(resource, instrument, certificate, unit)
    if certificate and instrument.kind == InstrumentKind.WEIGHTS:
        _add_weights(resource, instrument, certificate)
    return resource


def _add_minimum_weight(
    resource: Resource, balance: Instrument, certificate: Certificate, unit: str
) -> None:
    if not balance.weighing_requirement:
        return
    use = in_use(balance, certificate)
    if use is None:
        template = gettext_noop(
            "The minimum weight of %(name)s was not checked. Its page says what the register lacks."
        )
        found = finding("minimum-weight-unknown", template, level="note", name=balance.code)
        resource.notes.append(found)
    elif least := minimum_weight(balance, use):
        resource.figures["minimum_weight"] = text(convert(least, "g", unit))
    else:
        template = gettext_noop("No load on %(name)s meets the requirement set for its weighings.")
        found = finding("requirement-unreachable", template, level="warning", name=balance.code)
        resource.notes.append(found)


def _change_beyond_u(point: CertificatePoint, before: Certificate | None) -> dict[str, str]:
    """A weight's U stands in for its drift, until its last two certificates show a larger one."""
    for earlier in before.points.all() if before else []:
        change = abs(point.error - earlier.error)
        is_same = (earlier.value, earlier.marking) == (point.value, point.marking)
        if is_same and change > point.expanded_uncertainty:
            return {"drift": text(convert(change, point.unit, "g"))}
    return {}


def _add_weights(resource: Resource, weights: Instrument, certificate: Certificate) -> None:
    before = last_calibration(weights, certificate.calibrated_on - timedelta(days=1))
    for point in sorted(certificate.points.all(), key=lambda point: point.marking):
        tolerance = point.weight_tolerance(weights.accuracy_class)
        if tolerance is None:
            template = gettext_noop("The register gives no tolerance for a weight of %(name)s.")
            resource.findings.append(finding("no-tolerance", template, name=weights.code))
            return
        nominal = text(convert(point.value, point.unit, "g").normalize())
        figures = {
            "nominal": nominal,
            "tolerance": text(tolerance),
            "value": text(convert(point.true_value, point.unit, "g")),
            "expanded_uncertainty": text(convert(point.expanded_uncertainty, point.unit, "g")),
            **_coverage(point.coverage_factor, point.dof),
            **_change_beyond_u(point, before),
            "origin": resource.figures["origin"],
        }
        described = WeightData(nominal=nominal, marking=point.marking, code=weights.code)
        resource.weights.append(Weight(described, figures))


def _certificate_for(instrument: Instrument, unit: str, day: date) -> Certificate | None:
    """The last one for that quantity, even if overdue: a draft still computes, but is blocked."""
    units = {own for each in instrument.certificates.all() for own in each.points_by_unit()}
    found = [last_calibration(instrument, day, own) for own in units if measures(own, unit)]
    return max(filter(None, found), key=lambda each: (each.calibrated_on, each.pk), default=None)


def _points(certificate: Certificate, unit: str) -> list[PointData]:
    points = [
        _point(point, unit) for point in certificate.points.all() if measures(point.unit, unit)
    ]
    return sorted(points, key=lambda point: Decimal(point["value"]))


def _point(point: CertificatePoint, unit: str) -> PointData:
    described: PointData = {
        "value": text(convert(point.value, point.unit, unit)),
        "error": text(convert(point.error, point.unit, unit)),
        "expanded_uncertainty": text(convert(point.expanded_uncertainty, point.unit, unit)),
        "coverage_factor": text(point.coverage_factor),
    }
    return {**described, "dof": text(point.dof)} if point.dof else described


def _coverage(coverage_factor: Decimal, dof: Decimal | None) -> dict[str, str]:
    return {"coverage_factor": text(coverage_factor)} | ({"dof": text(dof)} if dof else {})


def _describe_certificate(certificate: Certificate) -> CertificateData:
    return {
        "key": certificate.key,
        "number": certificate.number,
        "issuer": certificate.issuer,
        "accreditation_number": certificate.accreditation_number,
        "calibrated_on": certificate.calibrated_on.isoformat(),
    }


def _reagent(lot: ReagentLot, day: date) -> Resource:
    figures = {
        "value": text(lot.purity.scaleb(-2)),
        "tolerance": text(lot.purity_tolerance.scaleb(-2)),
        "origin": {"ref": lot.key, "label": lot.lot_number},
    }
    description: ReagentData = {
        **_described(lot.key, lot.lot_number, lot.name, lot.supplier, lot.expires_on),
        "kind": "reagent",
        "value": text(lot.purity),
        "expanded_uncertainty": text(lot.purity_tolerance),
        "unit": "%",
    }
    return Resource(description, figures, _from_problems(lot_problems(lot, day)))


def material_resource(lot: ReferenceLot, slot: Field, day: date) -> Resource:
    findings = _from_problems(lot_problems(lot, day))
    unit = slot.unit or lot.unit
    if not measures(lot.unit, unit):
        findings.append(_wrong_unit(str(lot), unit))
        unit = lot.unit
    figures = {
        "value": text(convert(lot.value, lot.unit, unit)),
        "expanded_uncertainty": text(convert(lot.expanded_uncertainty, lot.unit, unit)),
        "origin": {"ref": lot.key, "label": lot.lot_number},
    }
    certificate: CertificateData = {
        "key": lot.key,
        "number": lot.certificate_number,
        "issuer": lot.producer,
        "accreditation_number": "",
        "calibrated_on": None,
    }
    description: MaterialData = {
        **_described(lot.key, lot.lot_number, lot.name, lot.producer, lot.expires_on),
        "kind": "material",
        "certificate": certificate,
        "value": text(lot.value),
        "expanded_uncertainty": text(lot.expanded_uncertainty),
        "unit": lot.unit,
        "coverage_factor": text(lot.coverage_factor),
        "nominal": text(lot.nominal),
        "follows_iso_17034": lot.follows_iso_17034,
    }
    return Resource(description, figures | _coverage(lot.coverage_factor, lot.dof), findings)


def _solution(solution: Solution, day: date) -> Resource:
    """Its frozen request stands in, so that its sources join the budget under their own names."""
    result = solution.result
    made = result.submission.snapshot
    _stage, row = next(evaluated_rows(made))
    figures = {
        "method": row["request"]["method"],
        "data": row["request"]["data"],
        "approach": row["request"]["approach"],
        "origin": {"ref": solution.key, "label": solution.number},
    }
    procedure = made["procedure"]
    description: SolutionData = {
        **_described(solution.key, solution.number, procedure["name"], "", solution.expires_on),
        "kind": "solution",
        "english_name": procedure["english_name"],
        "value": text(result.value),
        "expanded_uncertainty": text(result.expanded_uncertainty),
        "unit": result.unit,
        "worksheet_id": result.worksheet_id,
        "resources": resources_of(made),
    }
    return Resource(description, figures, solution_findings(solution, day))


def solution_findings(solution: Solution, day: date) -> list[Finding]:
    found = []
    name = solution.number
    for each in [solution, *_upstream_solutions(solution)]:
        if not each.is_approved:
            template = gettext_noop("The worksheet that made %(name)s is no longer approved.")
            found.append(finding("upstream-not-approved", template, name=each.number))
    if solution.expires_on < day:
        template = gettext_noop("%(name)s expired on %(due)s, before %(day)s.")
        due = solution.expires_on
        found.append(finding("solution-expired", template, name=name, due=due, day=day))
    if day < solution.prepared_on:
        template = gettext_noop("%(name)s was prepared on %(since)s, after %(day)s.")
        since = solution.prepared_on
        found.append(finding("solution-not-prepared", template, name=name, since=since, day=day))
    if solution.discarded_on and solution.discarded_on <= day:
        template = gettext_noop("%(name)s has been unfit for use since %(since)s.")
        since = solution.discarded_on
        found.append(finding("solution-discarded", template, name=name, since=since))
    return found


def _upstream_solutions(solution: Solution) -> list[Solution]:
    prefix = record_key(Solution, "")
    relied_on = solution.result.submission.reliances.filter(record__startswith=prefix)
    ids = [int(reliance.record.removeprefix(prefix)) for reliance in relied_on]
    return list(Solution.objects.filter(pk__in=ids).select_related("result__worksheet"))
