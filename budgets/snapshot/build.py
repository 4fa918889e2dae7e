"""Takes a worksheet's snapshot from its records."""

from django.db.models import Prefetch, QuerySet

from budgets.engine import VERSION
from budgets.models import Device, Measurement, Pick, Procedure, Purpose, Solution, Stage, Worksheet
from budgets.models.items import item_unit
from budgets.snapshot import FORMAT, seam
from budgets.snapshot.checks import check_worksheet
from budgets.snapshot.evaluating import Evaluator, first_order
from budgets.snapshot.format import DeviceData, ProcedureData, Snapshot, WorksheetData
from budgets.snapshot.resources import text
from budgets.snapshot.stages import StageSnapshot, readings_by_stage
from instruments.validity import INSTRUMENT_PREFETCH, LOT_PREFETCH
from laboratory.models import Service
from laboratory.services.scope import Scope


def snapshot_of(worksheet: Worksheet) -> Snapshot:
    """The frozen one where there is one, so that no later edit to the register shows in it."""
    return worksheet.submission.snapshot if worksheet.submission else take_snapshot(worksheet)


def stages_with_records(worksheet: Worksheet) -> QuerySet[Stage]:
    # Solutions are fetched apart: joined to every pick, they make a query that is slow to plan.
    picks = Pick.objects.select_related("instrument", "reagent", "material")
    solutions = Solution.objects.select_related("result__worksheet", "result__submission__content")
    rows = Measurement.objects.select_related("sample__customer", "material", "parent__sample")
    return worksheet.stages.select_related("definition").prefetch_related(
        Prefetch("measurements", rows),
        "measurements__sample__specification__limits",
        Prefetch("picks", picks),
        Prefetch("picks__solution", solutions),
        *(f"picks__instrument__{name}" for name in INSTRUMENT_PREFETCH),
        *(f"picks__{lot}__{name}" for lot in ("reagent", "material") for name in LOT_PREFETCH),
    )


def take_snapshot(worksheet: Worksheet, evaluator: Evaluator = first_order) -> Snapshot:
    snapshot, stages = take_figures(worksheet, evaluator)
    found_in_stages = [found for stage in stages for found in stage.findings]
    snapshot["findings"] = [*check_worksheet(snapshot), *found_in_stages]
    snapshot["findings"] += seam.ask("drafting", worksheet, snapshot)
    return snapshot


def take_figures(
    worksheet: Worksheet, evaluator: Evaluator
) -> tuple[Snapshot, list[StageSnapshot]]:
    """The snapshot with no findings yet, and what took each of its stages."""
    devices = Device.objects.filter(worksheet=worksheet).prefetch_related("specification__limits")
    device = devices.first()
    scope = scope_of(worksheet)
    readings = readings_by_stage(worksheet)
    stages = [
        StageSnapshot(worksheet, stage, readings[stage.pk], device, scope, evaluator)
        for stage in stages_with_records(worksheet)
    ]
    stages = [stage for stage in stages if stage.applies()]
    snapshot: Snapshot = {
        "format": FORMAT,
        "engine_version": VERSION,
        "worksheet": _describe_worksheet(worksheet),
        "procedure": _describe_procedure(worksheet.procedure),
        "device": _describe_device(device, worksheet.procedure) if device else None,
        "stages": [stage.take() for stage in stages],
        "findings": [],
    }
    return snapshot, stages


def scope_of(worksheet: Worksheet) -> Scope | None:
    procedure = worksheet.procedure
    service = Service.TESTING if procedure.purpose == Purpose.TEST else procedure.service
    return Scope(service, worksheet.measured_on) if service else None


def _describe_worksheet(worksheet: Worksheet) -> WorksheetData:
    people = worksheet.contributions.select_related("user")
    return {
        "id": worksheet.pk,
        "number": worksheet.number,
        "reference": worksheet.reference,
        "place": worksheet.place,
        "deviations": worksheet.deviations,
        "notes": worksheet.notes,
        "measured_on": worksheet.measured_on.isoformat(),
        "expires_on": worksheet.expires_on.isoformat() if worksheet.expires_on else None,
        "ambient_temperature": text(worksheet.ambient_temperature),
        "ambient_humidity": text(worksheet.ambient_humidity),
        "analysts": [contribution.user.name for contribution in people],
    }


def _describe_procedure(procedure: Procedure) -> ProcedureData:
    return {
        "id": procedure.pk,
        "code": procedure.code,
        "version": procedure.version,
        "name": procedure.name,
        "english_name": procedure.english_name,
        "purpose": procedure.purpose,
        "service": procedure.service,
        "reference": procedure.reference,
        "coverage_interval": procedure.coverage_interval,
        "quantification_limit": text(procedure.quantification_limit),
    }


def _describe_device(device: Device, procedure: Procedure) -> DeviceData:
    return {
        "make": device.make,
        "model": device.model,
        "serial_number": device.serial_number,
        "asset_code": device.asset_code,
        "sensor": device.sensor,
        "sensor_serial_number": device.sensor_serial_number,
        "chip_sensor": device.chip_sensor,
        "received_on": device.received_on.isoformat(),
        "condition": device.condition,
        "customer_data": device.customer_data,
        "recalibration_months": device.recalibration_months,
        "capacity": text(device.capacity),
        "unit": item_unit(procedure.service),
        "shows_millivolts": device.shows_millivolts,
        "shows_cell_constant": device.shows_cell_constant,
        "customer_id": device.customer_id,
        "own_instrument_id": device.own_instrument_id,
    }
