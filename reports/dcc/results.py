"""One measurement result for each stage, and in it one list of quantities for each point."""

from collections.abc import Iterator

from django.utils.functional import lazy
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from laboratory.models import Service
from laboratory.services.conformity import Outcome, outcome_label, rule_statement
from reports.content import Json
from reports.dcc.administration import software
from reports.dcc.elements import Element, Words, Writer, dcc, group, optional, translated
from reports.dcc.standards import measuring_equipment, own_name
from reports.templatetags.printed import stage_title, what_happened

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


def measurement_results(write: Writer, content: Json) -> Element:
    equipment = [measuring_equipment(write, standard) for standard in content["standards"]]
    return dcc(
        "measurementResults",
        group("measuringEquipments", equipment),
        *(_stage(write, content, stage) for stage in content["stages"]),
    )


def _stage(write: Writer, content: Json, stage: Json) -> Element:
    [worksheet] = content["worksheets"]
    status = STATUSES[stage["adjustment"]]
    conditions = [*_ambient(write, worksheet, status), *_bath(write, stage)]
    points = dcc("data", *(_point(write, row) for row in stage["rows"]))
    return dcc(
        "measurementResult",
        write.name(lazy(stage_title, str)(stage)),
        write.text("description", _sign_of_error(worksheet["procedure"]["service"])),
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


def _sign_of_error(service: str) -> Words:
    if service == Service.SIMULATOR:
        return _("Error = nominal value set on the simulator − reference value.")
    return _("Error = mean indication − reference value.")


def _method(write: Writer, procedure: Json) -> Element:
    return dcc(
        "usedMethod",
        write.name(own_name(procedure["name"], procedure["english_name"])),
        optional("norm", procedure["reference"]),
        dcc("reference", f"{procedure['code']} v{procedure['version']}"),
    )


def _ambient(write: Writer, worksheet: Json, status: str) -> Iterator[Element]:
    """The schema says before or after adjustment through a condition's status."""
    for key, name, unit, kind in (
        ("ambient_temperature", _("Ambient temperature"), "°C", "basic_temperature"),
        ("ambient_humidity", _("Relative humidity"), "%", "basic_humidityRelative"),
    ):
        quantity = write.quantity(name, {"value": worksheet[key], "unit": unit})
        parts = write.name(name), optional("status", status), dcc("data", quantity)
        yield dcc("influenceCondition", *parts, refType=kind)


def _bath(write: Writer, stage: Json) -> Iterator[Element]:
    for readings in stage["temperatures"]:
        where = readings["material"] or format_lazy(
            "{} {}", _("Unknown solution"), readings["solution"]
        )
        quantities = [
            write.quantity(name, {"value": value, "unit": "°C"})
            for key, name in THERMOMETERS.items()
            for value in readings[key]
        ]
        if quantities:
            yield dcc("influenceCondition", write.name(where), dcc("data", *quantities))


def _point(write: Writer, row: Json) -> Element:
    *solution, last = row["statements"]

    def plain(value: str | None) -> Json | None:
        return None if value is None else {"value": value, "unit": row["unit"]}

    # With reference materials the reference is the solution's value, which has a U of its own.
    reference = solution[0] if solution else plain(last["reference"])
    columns: list[tuple[Words, Json | None, str]] = [
        (_("Nominal value"), plain(row["nominal"]), "basic_nominalValue"),
        (_("Reference value"), reference, "basic_referenceValue"),
        (_("Mean indication"), plain(last["indication"]), "basic_indicationValue"),
        (translated(last["label"]), last, _kind_of(last)),
    ]
    quantities = [_stated(write, name, figures, kind) for name, figures, kind in columns if figures]
    deviations = [
        dcc(
            "metaData",
            write.name(_("Deviations from the method")),
            write.text("declaration", lazy(what_happened, str)(deviation)),
        )
        for deviation in row["deviations"]
    ]
    return dcc("list", *quantities, group("measurementMetaData", deviations))


def _stated(write: Writer, name: Words, statement: Json, kind: str = "") -> Element:
    notes = group("measurementMetaData", list(_notes(write, statement)))
    return dcc("quantity", write.name(name), write.figures(statement), notes, refType=kind)


def _kind_of(statement: Json) -> str:
    return "basic_measurementError" if statement["is_error"] else "basic_measuredValue"


def _notes(write: Writer, statement: Json) -> Iterator[Element]:
    is_simulated = statement.get("coverage") == "monte-carlo"
    if statement.get("expanded_uncertainty") and "dof" in statement and not is_simulated:
        name, dof = _("Effective degrees of freedom"), statement["dof"]
        if dof is None:
            yield dcc("metaData", write.name(name), write.text("declaration", "∞"))
        else:
            quantity = write.quantity(name, {"value": str(dof), "unit": ""})
            yield dcc("metaData", write.name(name), dcc("data", quantity))
    if is_simulated:
        words = _("The coverage interval comes from a Monte Carlo simulation (JCGM 101).")
        yield dcc("metaData", write.text("declaration", words))
    if statement.get("is_raised"):
        name, words = _("Expanded uncertainty stated"), _("raised to the CMC")
        yield dcc("metaData", write.name(name), write.text("declaration", words))
    if statement.get("conformity"):
        yield _conformity(write, statement["conformity"])


def _conformity(write: Writer, judgement: Json) -> Element:
    limits = [
        write.quantity(name, {"value": judgement[key], "unit": judgement["unit"]}, kind)
        for key, name, kind in (
            ("lower", _("Lower limit"), "basic_toleranceLimitLower"),
            ("upper", _("Upper limit"), "basic_toleranceLimitUpper"),
        )
        if judgement[key] is not None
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


def _characteristics(write: Writer, stage: Json) -> Element | None:
    if not stage["characteristics"]:
        return None
    probability = stage["rows"][0]["statements"][-1]["coverage_probability"]
    quantities = [
        _stated(write, translated(each["label"]), each | {"coverage_probability": probability})
        for each in stage["characteristics"]
    ]
    return dcc("result", write.name(_("Electrode or cell")), dcc("data", *quantities))


def _calibrated_range(write: Writer, stage: Json) -> Element:
    low, high = stage["range"]
    ends = (
        write.quantity(_("Lower limit"), low, "basic_validityRangeMin"),
        write.quantity(_("Upper limit"), high, "basic_validityRangeMax"),
    )
    name = write.name(_("Calibrated range"))
    return dcc("metaData", name, dcc("data", *ends), refType="basic_validityRange")
