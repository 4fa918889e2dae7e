"""Made-up calibrations of a balance, glassware and a thermometer, and some weeks of checks."""

from decimal import Decimal

from budgets.models import Device, Measurement, Stage, Worksheet
from budgets.worksheets.services.worksheets import repeat_after_adjustment
from instruments.models import Instrument, RoutineCheck
from labincerteza.checks.measuring import Entry, measure
from labincerteza.checks.services import record_checks, save_routine
from labincerteza.demo.bench import Bench, day
from labincerteza.demo.procedures import set_usual
from laboratory.models import Customer, Lab
from laboratory.services.customers import save_customer

_VOLUME = {
    "balance": "BAL-03",
    "thermometer": "TER-03",
    "air.temperature": "TER-01",
    "air.pressure": "BAR-01",
    "air.humidity": "HIG-01",
}
USUAL = {
    "CAL-BALANCA": [{"weights": "PES-01"}],
    "CAL-TERM": [{"standard": "TER-03"}],
    **{code: [_VOLUME] for code in ("CAL-BALAO", "CAL-PIPETA", "CAL-BURETA", "CAL-MICRO")},
}
AIR = {
    "air.temperature.reading": "21,4",
    "air.pressure.reading": "936,2",
    "air.humidity.reading": "55",
}
# What a millilitre of water weighs in that air, at 21 °C.
GRAMS_PER_MILLILITRE = Decimal("0.99703")
SCATTER = (0, 2, -1, 1, -2, 1, 0, -1, 2, -2)
# Each check's instrument, set-up and limit; then its usual readings, and the step of their scatter.
ROUTINES: list[tuple[str, dict[str, str], str, str, str]] = [
    ("BAL-03", {"point": "100", "standard": "PES-01"}, "0.0006", "100.0001", "0.0001"),
    (
        "PIP-50",
        {"point": "50", "standard": "BAL-03", "thermometer": "TER-03"},
        "0.05",
        "49.8515 21.0",
        "0.006",
    ),
    ("PH-01", {"material": "PH7-01"}, "0.05", "6.87", "0.01"),
    ("TER-01", {"standard": "TER-03"}, "0.3", "25.0 25.02", "0.1"),
    ("GEL-01", {"point": "4", "standard": "TER-03"}, "2", "4.20", "0.30"),
]


def calibrate_and_check(bench: Bench) -> None:
    set_usual(bench, USUAL)
    lab = Lab.current()
    ourselves = Customer(name=lab.name, address=lab.address)
    bench.customers["lab"] = save_customer(user=bench.analyst, customer=ourselves)
    bench.approve_and_issue(_balance(bench))
    vessels = (
        ("CAL-BURETA", _own(bench, "BUR-03", "25", "0.05"), "0,005"),
        ("CAL-BALAO", _theirs(bench, "BV-100A", "100", "0.1"), "0,02"),
        ("CAL-PIPETA", _theirs(bench, "PV-25A", "25", "0.03"), "0,003"),
        ("CAL-MICRO", _theirs(bench, "MP-1000", "1000", "8"), ""),
    )
    for code, device, meniscus in vessels:
        bench.approve_and_issue(_vessel(bench, code, device, meniscus))
    bench.approve_and_issue(_thermometer(bench))
    _check_daily(bench)


def _theirs(bench: Bench, model: str, capacity: str, tolerance: str) -> Device:
    return Device(
        customer=bench.customers["farmacia"],
        received_on=day(-22),
        condition="Em bom estado, sem avarias",
        make="Marca Fictícia",
        model=model,
        serial_number=f"{model}-0218",
        capacity=Decimal(capacity) if capacity else None,
        tolerance=Decimal(tolerance),
    )


def _own(bench: Bench, code: str, capacity: str, tolerance: str) -> Device:
    instrument = Instrument.objects.get(code=code)
    device = _theirs(bench, instrument.model, capacity, tolerance)
    device.customer, device.own_instrument = bench.customers["lab"], instrument
    device.serial_number, device.asset_code = instrument.serial_number, code
    device.recalibration_months = 12
    return device


def _series(centre: Decimal, step: Decimal, count: int, start: int = 0) -> str:
    steps = (SCATTER * 2)[start : start + count]
    return " ".join(f"{centre + each * step:f}".replace(".", ",") for each in steps)


def _points(stage: Stage) -> list[tuple[Measurement, Decimal]]:
    return [(row, row.nominal or Decimal(0)) for row in stage.measurements.all()]


def _balance(bench: Bench) -> Worksheet:
    worksheet = bench.open("CAL-BALANCA", 21, device=_own(bench, "BAL-03", "220", "0.002"))
    found = worksheet.stages.get()
    _weigh(bench, found, Decimal("1.000013"), {"resolution": "0,0001", "temperature_span": "3"})
    _weigh(bench, repeat_after_adjustment(user=bench.analyst, stage=found), Decimal("1.000001"), {})
    return worksheet


def _weigh(bench: Bench, stage: Stage, gain: Decimal, shared: dict[str, str]) -> None:
    step = Decimal("0.0001")
    middle = (100 * gain).quantize(step)
    tests = {
        "repeatability": _series(middle, step, 5, 5),
        "eccentricity.load": "100",
        "eccentricity.centre": _series(middle, step, 1),
        "eccentricity.readings": _series(middle, step, 4, 1),
    }
    bench.type(stage, {None: shared | tests})
    shown = {row: (load * gain).quantize(step) for row, load in _points(stage)}
    bench.type(stage, {row: {"readings": _series(each, step, 1)} for row, each in shown.items()})


def _vessel(bench: Bench, code: str, device: Device, meniscus: str) -> Worksheet:
    worksheet = bench.open(code, 20, device=device)
    stage = worksheet.stages.get()
    step = Decimal("0.003" if meniscus else "0.0002")
    bench.type(stage, {None: AIR | ({"meniscus": meniscus} if meniscus else {})})
    for place, (row, volume) in enumerate(_points(stage)):
        mass = (volume * GRAMS_PER_MILLILITRE * Decimal("1.0004")).quantize(Decimal("0.0001"))
        masses = _series(mass, step, stage.definition.replicates, place)
        bench.type(stage, {row: {"readings": masses, "temperatures": "21,00 21,10"}})
    return worksheet


def _thermometer(bench: Bench) -> Worksheet:
    worksheet = bench.open("CAL-TERM", 19, device=_theirs(bench, "TD-200", "", "0.5"))
    stage = worksheet.stages.get()
    bench.type(stage, {None: {"resolution": "0,1", "uniformity": "0,03", "stability": "0,02"}})
    for place, (row, point) in enumerate(_points(stage)):
        shown = " ".join([f"{point + Decimal('0.1') * (place + 1)}".replace(".", ",")] * 4)
        standard = _series(point + Decimal("0.02"), Decimal("0.01"), 4, place)
        bench.type(stage, {row: {"readings": shown, "standard_readings": standard}})
    return worksheet


def _check_daily(bench: Bench) -> None:
    for code, parts, limit, usual, step in ROUTINES:
        routine = RoutineCheck(instrument=Instrument.objects.get(code=code), limit=Decimal(limit))
        for name, given in parts.items():
            setattr(routine, name, Decimal(given) if name == "point" else bench.records[given])
        save_routine(user=bench.analyst, routine=routine)
        reading, *second = map(Decimal, usual.split())
        checks = [
            measure(Entry(routine, reading + steps * Decimal(step), *second), day(-10 + place))
            for place, steps in enumerate(SCATTER)
        ]
        record_checks(user=bench.analyst, checks=checks)
