"""Rules on a worksheet as a whole, beyond what the engine can see in one request."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext_noop

from budgets.engine.format import Evaluation
from budgets.engine.units import convert
from budgets.models import Purpose
from budgets.snapshot import evaluated_rows, figure, materials_in, resources_of, rows_of
from budgets.snapshot.deviations import check_deviations
from budgets.snapshot.findings import finding, of_row
from budgets.snapshot.format import EvaluatedRow, Finding, Snapshot, StageData, Statement
from budgets.snapshot.statements import applied_in, is_at_point
from laboratory.models import Part, Service
from laboratory.models.accreditation import BENCH_PARTS, BENCH_UNITS

# DOQ-CGCRE-022, 9.1 to 9.3: a calibration is whole only with all of these.
REQUIRED_PARTS: dict[str, list[Part]] = {
    Service.PH_METER: [Part.MV, Part.PH, Part.MATERIAL],
    Service.SIMULATOR: [Part.MV, Part.PH],
    Service.CONDUCTIVITY_METER: [Part.CONDUCTIVITY, Part.MATERIAL],
    **{service: [part] for service, part in BENCH_PARTS.items()},
}
MISSING_PART: dict[str, str] = {
    Part.MV: gettext_noop("The calibration is incomplete without its electrical stage in mV."),
    Part.PH: gettext_noop("The calibration is incomplete without its electrical stage in pH."),
    Part.CONDUCTIVITY: gettext_noop("The calibration is incomplete without its electrical stage."),
    Part.MATERIAL: gettext_noop(
        "The calibration is incomplete without its stage with reference materials."
    ),
    **dict.fromkeys(BENCH_UNITS, gettext_noop("The calibration has no point.")),
}
# Well beyond a meter that merely needs adjusting; within reach of a lost sign or a wrong unit.
GROSS_ERROR: dict[str, Decimal] = {Part.MV: Decimal(30), Part.PH: Decimal("0.5")}
GROSS_FRACTION = Decimal("0.4")


def check_worksheet(snapshot: Snapshot) -> Iterator[Finding]:
    yield from check_whole(snapshot)
    for stage, row in evaluated_rows(snapshot):
        yield from check_row(stage, row)


def check_row(stage: StageData, row: EvaluatedRow) -> list[Finding]:
    return [of_row(found, stage, row) for found in _check_row(stage, row)]


def check_whole(snapshot: Snapshot) -> Iterator[Finding]:
    yield from _check_dates(snapshot)
    yield from check_deviations(snapshot)
    purpose = snapshot["procedure"]["purpose"]
    if purpose == Purpose.CALIBRATION:
        yield from _check_calibration(snapshot)
    if purpose == Purpose.SOLUTION and not snapshot["worksheet"]["expires_on"]:
        yield finding("missing", gettext_noop("Give the date on which the solution expires."))
    if next(rows_of(snapshot), None) is None:
        yield finding("missing", gettext_noop("Add at least one sample or point."))


def _check_dates(snapshot: Snapshot) -> Iterator[Finding]:
    day = date.fromisoformat(snapshot["worksheet"]["measured_on"])
    if day > timezone.localdate():
        template = gettext_noop("The date of measurement, %(day)s, has not come yet.")
        yield finding("future-date", template, day=day)
    samples = [row["sample"] for _stage, row in rows_of(snapshot) if row["sample"]]
    items = [(sample["name"], sample["received_on"]) for sample in samples]
    if device := snapshot["device"]:
        items.append((device["serial_number"], device["received_on"]))
    for name, received_on in items:
        received = date.fromisoformat(received_on)
        if received > day:
            template = gettext_noop("%(name)s was received on %(since)s, after %(day)s.")
            yield finding("measured-before-receipt", template, name=name, since=received, day=day)


def _check_calibration(snapshot: Snapshot) -> Iterator[Finding]:
    worksheet = snapshot["worksheet"]
    if worksheet["ambient_temperature"] is None or worksheet["ambient_humidity"] is None:
        yield finding("missing", gettext_noop("Give the ambient temperature and humidity."))

    done = {stage["part"] for stage, _row in rows_of(snapshot)}
    required = REQUIRED_PARTS.get(snapshot["procedure"]["service"], [])
    if snapshot["device"] and snapshot["device"]["chip_sensor"]:
        required = [Part.MATERIAL]
        if done - {Part.MATERIAL}:
            template = gettext_noop(
                "No signal can be injected into a sensor with a chip, yet there are electrical "
                "readings. Leave those rows out, or correct the item."
            )
            yield finding("chip-with-electrical-stage", template)
    for part in required:
        if part not in done:
            yield finding("stage-missing", MISSING_PART[part])

    for lot in resources_of(snapshot):
        if lot["kind"] == "material" and not lot["follows_iso_17034"]:
            template = gettext_noop(
                "The register does not say that the producer of %(name)s follows ISO 17034, "
                "which a calibration requires."
            )
            yield finding("not-iso-17034", template, name=f"{lot['name']} · {lot['code']}")


def _check_row(stage: StageData, row: EvaluatedRow) -> Iterator[Finding]:
    data = row["request"]["data"]
    # A vessel's resolution is a volume, and its readings are masses.
    is_displayed = "readings" in data and stage["part"] != Part.VOLUME
    if isinstance(data.get("resolution"), str) and is_displayed:
        resolution = Decimal(data["resolution"])
        if resolution and any(Decimal(each) / resolution % 1 for each in data["readings"]):
            template = gettext_noop(
                "A reading has digits finer than the resolution of %(resolution)s %(unit)s. "
                "Check the reading and the resolution."
            )
            unit = stage["unit"]
            yield finding(
                "finer-than-resolution", template, level="note", resolution=resolution, unit=unit
            )

    reference = applied_in(row["result"], stage["part"])
    if reference and row["nominal"] is not None:
        nominal = convert(Decimal(row["nominal"]), row["unit"], stage["unit"])
        if not is_at_point(Decimal(reference["value"]), nominal, stage["part"]):
            template = gettext_noop(
                "The standard gives %(applied)s %(unit)s, far from this point's %(nominal)s. "
                "Check what was applied."
            )
            figures = {"applied": reference["value"], "nominal": nominal, "unit": stage["unit"]}
            yield finding("off-point", template, level="warning", **figures)

    stated = row["statements"][-1]
    if stage["part"] == Part.MATERIAL and stage["unit"] == "pH":
        yield from _check_unknown_is_no_buffer(stage, row["result"])
    elif stated["is_error"] and stage["part"] not in BENCH_UNITS:  # Their methods check this.
        yield from _check_error_is_plausible(stage, stated)


def _check_error_is_plausible(stage: StageData, stated: Statement) -> Iterator[Finding]:
    error, reference = figure(stated["value"]), figure(stated["reference"])
    expanded = figure(stated["expanded_uncertainty"])
    plausible = GROSS_ERROR.get(stage["part"], GROSS_FRACTION * abs(reference))
    if abs(error) > plausible + expanded:
        template = gettext_noop(
            "An error of %(error)s %(unit)s at %(reference)s suggests a slip. Check the sign, "
            "the unit and the point of the readings."
        )
        figures = {"error": error, "reference": reference, "unit": stated["unit"]}
        yield finding("gross-error", template, level="warning", **figures)


def _check_unknown_is_no_buffer(stage: StageData, result: Evaluation) -> Iterator[Finding]:
    """Only a note: the figures can suggest that it is one of the buffers, not prove it."""
    for lot in materials_in(stage).values():
        if abs(float(lot["value"]) - result["value"]) <= result["standard_uncertainty"]:
            template = gettext_noop(
                "The unknown solution cannot be told apart from the buffer of pH %(value)s. "
                "Make sure that it is a different solution."
            )
            yield finding(
                "unknown-like-buffer", template, level="note", value=Decimal(lot["value"])
            )
