"""One measurement result for each stage, and in it one list of quantities for each point."""

from collections.abc import Iterator

from django.utils.functional import lazy
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from budgets.snapshot.format import ProcedureData
from laboratory.models import Part
from laboratory.services.conformity import Outcome, Verdict, outcome_label, rule_statement
from reports.content.format import (
    CertificateContent,
    CertifiedRow,
    CertifiedStage,
    Characteristic,
    PrintedStatement,
    Source,
)
from reports.dcc.administration import software
from reports.dcc.elements import Element, Quantity, Words, Writer, dcc, group, optional, translated
from reports.dcc.standards import measuring_equipment, own_name
from reports.templatetags.printed import sign_of_error, stage_title, what_happened

STATUSES = {"": "", "before": "beforeAdjustment", "after": "afterAdjustment"}
# The schema has no word for a result that cannot be decided, which is then stated in words only.
OUTCOMES: dict[str, str] = {
    Outcome.PASS: "pass",
    Outcome.CONDITIONAL_PASS: "conditionalPass",
    Outcome.CONDITIONAL_FAIL: "conditionalFail",
    Outcome.FAIL: "fail",
}
THERMOMETERS = {
    "reference": _("Temperature, reference thermometer"),
    "sensor": _("Temperature, customer's sensor"),
}


def measurement_results(write: Writer, content: CertificateContent) -> Element:
    equipment = [measuring_equipment(write, standard) for standard in content["standards"]]
    return dcc(
        "measurementResults",
        group("measuringEquipments", equipment),
        *(_stage(write, content, stage) for stage in content["stages"]),
    )


def _stage(write: Writer, content: CertificateContent, stage: CertifiedStage) -> Element:
    [worksheet] = content["worksheets"]
    status = STATUSES[stage["adjustment"]]
    conditions = [*_ambient(write, worksheet, status), *_bath(write, stage)]
    points = dcc("data", *(_point(write, row) for row in stage["rows"]))
    return dcc(
        "measurementResult",
        write.name(lazy(stage_title, str)(stage)),
        write.text("description", lazy(sign_of_error, str)(worksheet["procedure"]["service"])),
        dcc("usedMethods", _method(write, worksheet["procedure"])),
        dcc("usedSoftware", software(content)),
        group("influenceConditions", conditions),
        dcc(
            "results",
            dcc("result", write.name(_("Results")), points),
            _characteristics(write, stage),
        ),
        dcc("measurementMetaData", _calibrated_range(write, stage)),
    )


def _method(write: Writer, procedure: ProcedureData) -> Element:
    return dcc(
        "usedMethod",
        write.name(own_name(procedure["name"], procedure["english_name"])),
        optional("norm", procedure["reference"]),
        dcc("reference", f"{procedure['code']} v{procedure['version']}"),
    )


def _ambient(write: Writer, worksheet: Source, status: str) -> Iterator[Element]:
    """The schema says before or after adjustment through a condition's status."""
    for value, name, unit, kind in (
        (worksheet["ambient_temperature"], _("Ambient temperature"), "°C", "basic_temperature"),
        (worksheet["ambient_humidity"], _("Relative humidity"), "%", "basic_humidityRelative"),
    ):
        quantity = write.quantity(name, {"value": value or "", "unit": unit})
        parts = write.name(name), optional("status", status), dcc("data", quantity)
        yield dcc("influenceCondition", *parts, refType=kind)


def _bath(write: Writer, stage: CertifiedStage) -> Iterator[Element]:
    for readings in stage["temperatures"]:
        where = readings["material"] or format_lazy(
            "{} {}", _("Unknown solution"), readings["solution"]
        )
        quantities = [
            write.quantity(name, {"value": value, "unit": "°C"})
            for name, values in (
                (THERMOMETERS["reference"], readings["reference"]),
                (THERMOMETERS["sensor"], readings["sensor"]),
            )
            for value in values
        ]
        if quantities:
            yield dcc("influenceCondition", write.name(where), dcc("data", *quantities))


def _point(write: Writer, row: CertifiedRow) -> Element:
    *solution, last = row["statements"]

    def plain(name: Words, value: str | None, kind: str) -> Element | None:
        if value is None:
            return None
        return write.quantity(name, {"value": value, "unit": row["unit"]}, kind)

    # With reference materials the reference is the solution's value, which has a U of its own.
    reference = plain(_("Reference value"), last["reference"], "basic_referenceValue")
    if solution:
        reference = _stated(write, _("Reference value"), solution[0], "basic_referenceValue")
    kind = "basic_measurementError" if last["is_error"] else "basic_measuredValue"
    quantities = [
        plain(_("Nominal value"), row["nominal"], "basic_nominalValue"),
        reference,
        plain(_("Mean indication"), last["indication"], "basic_indicationValue"),
        _stated(write, translated(last["label"]), last, kind),
    ]
    if spread := row["spread"]:
        deviation = Quantity(value=spread["standard_deviation"], unit=row["unit"])
        quantities.append(write.quantity(_("Standard deviation"), deviation))
    deviations = [
        dcc(
            "metaData",
            write.name(_("Deviations from the method")),
            write.text("declaration", lazy(what_happened, str)(deviation)),
        )
        for deviation in row["deviations"]
    ]
    return dcc("list", *quantities, group("measurementMetaData", deviations))


def _stated(write: Writer, name: Words, statement: PrintedStatement, kind: str) -> Element:
    figures = write.figures(_quantity(statement, statement["coverage_probability"]))
    notes = group("measurementMetaData", list(_notes(write, statement)))
    return dcc("quantity", write.name(name), figures, notes, refType=kind)


def _quantity(stated: PrintedStatement | Characteristic, probability: str) -> Quantity:
    return {
        "value": stated["value"] or "",
        "unit": stated["unit"],
        "expanded_uncertainty": stated["expanded_uncertainty"],
        "coverage_factor": stated["coverage_factor"],
        "coverage_probability": probability,
    }


def _dof(write: Writer, dof: int | None) -> Element:
    name = _("Effective degrees of freedom")
    if dof is None:
        return dcc("metaData", write.name(name), write.text("declaration", "∞"))
    quantity = write.quantity(name, {"value": str(dof), "unit": ""})
    return dcc("metaData", write.name(name), dcc("data", quantity))


def _notes(write: Writer, statement: PrintedStatement) -> Iterator[Element]:
    if statement["coverage"] == "monte-carlo":
        words = _("The coverage interval comes from a Monte Carlo simulation (JCGM 101).")
        yield dcc("metaData", write.text("declaration", words))
    elif statement["expanded_uncertainty"]:
        yield _dof(write, statement["dof"])
    if statement["is_raised"]:
        name, words = _("Expanded uncertainty stated"), _("raised to the CMC")
        yield dcc("metaData", write.name(name), write.text("declaration", words))
    if statement["conformity"]:
        yield _conformity(write, statement["conformity"])


def _conformity(write: Writer, judgement: Verdict) -> Element:
    limits = [
        write.quantity(name, {"value": limit, "unit": judgement["unit"]}, kind)
        for limit, name, kind in (
            (judgement["lower"], _("Lower limit"), "basic_toleranceLimitLower"),
            (judgement["upper"], _("Upper limit"), "basic_toleranceLimitUpper"),
        )
        if limit is not None
    ]
    return dcc(
        "metaData",
        write.name(lazy(outcome_label, str)(judgement)),
        optional("reference", judgement["specification"]),
        write.text("declaration", lazy(rule_statement, str)(judgement)),
        optional("conformity", OUTCOMES.get(judgement["outcome"])),
        group("data", limits),
        refType="basic_conformity",
    )


def _characteristics(write: Writer, stage: CertifiedStage) -> Element | None:
    if not stage["characteristics"]:
        return None
    probability = stage["rows"][0]["statements"][-1]["coverage_probability"]
    quantities = [
        dcc(
            "quantity",
            write.name(translated(each["label"])),
            write.figures(_quantity(each, probability)),
            dcc("measurementMetaData", _dof(write, each["dof"]))
            if each["expanded_uncertainty"]
            else None,
        )
        for each in stage["characteristics"]
    ]
    name = _("Electrode or cell") if stage["part"] == Part.MATERIAL else _("Further data")
    return dcc("result", write.name(name), dcc("data", *quantities))


def _calibrated_range(write: Writer, stage: CertifiedStage) -> Element:
    low, high = stage["range"]
    ends = (
        write.quantity(_("Lower limit"), Quantity(**low), "basic_validityRangeMin"),
        write.quantity(_("Upper limit"), Quantity(**high), "basic_validityRangeMax"),
    )
    name = write.name(_("Calibrated range"))
    return dcc("metaData", name, dcc("data", *ends), refType="basic_validityRange")
