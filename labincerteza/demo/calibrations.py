"""Customers' meters. The stages with reference materials are the guide's worked examples."""

from collections.abc import Callable
from decimal import Decimal

from budgets.models import Device, Measurement, Stage, Worksheet
from labincerteza.demo.bench import Bench, day
from labincerteza.demo.sources import GUIDE, credit
from reports.models import Language

Typed = dict[str, str]

STEADY_BATH = "25,0 25,0 25,0"
CUSTOMERS_SENSOR = "25,1 25,1 25,2"
# Made-up scatter, in steps of the display. Each point takes the next.
SCATTER = [(0, -1, 0), (0, 0, 1), (1, 0, 0), (0, 1, 1), (-1, 0, 0)]
NERNST_MILLIVOLTS = Decimal("59.1593")


def finish_calibrations(bench: Bench) -> None:
    bench.approve_and_issue(_multipoint_ph_meter(bench))
    bench.approve_and_issue(_simulator(bench))
    bench.approve_and_issue(_conductivity_meter(bench), language=Language.BOTH)


def leave_one_for_review(bench: Bench) -> None:
    """The guide's two-point example, whose pH readings disagree with its potentials."""
    device = _device(bench, "farmacia", 5, "pH-20", "PH20-0733", "Eletrodo combinado EC-1")
    worksheet = bench.open("CAL-PH-2P", 4, _credit("13.1.2.1"), device=device, reference="OS-107")
    solution = {
        "readings_mv": "153,8 153,7 153,6",
        "readings_ph": "4,40 4,40 4,41",
        "temperatures": STEADY_BATH,
    }
    _calibrate_ph_meter(bench, worksheet, "-15,1 153,8", solution)
    bench.submit(worksheet)


def _credit(section: str) -> str:
    return credit(f"Etapa com materiais de referência (exemplo {section})", GUIDE)


def _device(
    bench: Bench, customer: str, days_ago: int, model: str, serial_number: str, sensor: str = ""
) -> Device:
    return Device(
        customer=bench.customers[customer],
        specification=bench.specifications[customer] if customer == "farmacia" else None,
        received_on=day(-days_ago),
        condition="Em bom estado, sem avarias",
        make="Marca Fictícia",
        model=model,
        serial_number=serial_number,
        sensor=sensor,
        sensor_serial_number=f"S-{serial_number[-4:]}" if sensor else "",
    )


def _typed(number: Decimal) -> str:
    return f"{number:f}".replace(".", ",")


def _replicates(centre: Decimal, step: Decimal, place: int) -> str:
    scatter = SCATTER[place % len(SCATTER)]
    return " ".join(_typed(centre.quantize(step) + steps * step) for steps in scatter)


def _points(stage: Stage) -> list[tuple[int, Measurement, Decimal]]:
    rows = enumerate(stage.measurements.all())
    return [(place, row, row.nominal) for place, row in rows if row.nominal is not None]


def _read_points(
    bench: Bench, stage: Stage, step: str, shown_at: Callable[[Decimal], Decimal]
) -> None:
    typed: dict[Measurement | None, Typed] = {
        row: {"readings": _replicates(shown_at(nominal), Decimal(step), place)}
        for place, row, nominal in _points(stage)
    }
    bench.type(stage, typed)


def _calibrate_ph_meter(bench: Bench, worksheet: Worksheet, buffers: str, solution: Typed) -> None:
    in_millivolts, in_ph, bath = worksheet.stages.all()
    bench.type(in_millivolts, {None: {"resolution": "0,1"}})
    _read_points(bench, in_millivolts, "0.1", lambda mv: mv * Decimal("1.0006"))
    bench.type(in_ph, {None: {"resolution": "0,01"}})
    _read_points(bench, in_ph, "0.01", lambda ph: ph + (ph - 7) * Decimal("0.001"))

    shared = {"resolution_mv": "0,1", "resolution_ph": "0,01"}
    for index, potential in enumerate(buffers.split()):
        shared[f"buffers.{index}.readings_mv"] = potential
        shared[f"buffers.{index}.temperatures"] = "25,0"
        shared[f"buffers.{index}.sensor_temperatures"] = "25,1"
    solution = solution | {"sensor_temperatures": CUSTOMERS_SENSOR}
    bench.type(bath, {None: shared, bath.measurements.get(): solution})


def _multipoint_ph_meter(bench: Bench) -> Worksheet:
    device = _device(bench, "farmacia", 9, "pH-50", "PH50-1184", "Eletrodo combinado EC-2")
    worksheet = bench.open("CAL-PH-MP", 8, _credit("13.1.2.2"), device=device, reference="OS-104")
    solution = {
        "readings_mv": "8,3 7,7 7,1",
        "readings_ph": "6,86 6,87 6,88",
        "temperatures": "25,0 25,1 25,0",
    }
    _calibrate_ph_meter(bench, worksheet, "315,8 177,2 8,9 -124,0 -173,0", solution)
    return worksheet


def _simulator(bench: Bench) -> Worksheet:
    """The guide has no worked example of a simulator, so only its points are used."""
    device = _device(bench, "saneamento", 8, "SIM-2000", "SM20-0415")
    note = credit("Pontos de calibração (seção 12)", GUIDE)
    worksheet = bench.open("CAL-SIM", 7, note, device=device, reference="OS-105")
    in_millivolts, in_ph = worksheet.stages.all()
    gain = Decimal("1.000112")
    _read_points(bench, in_millivolts, "0.001", lambda mv: mv * gain)
    _read_points(bench, in_ph, "0.001", lambda ph: (7 - ph) * NERNST_MILLIVOLTS * gain)
    return worksheet


def _conductivity_meter(bench: Bench) -> Worksheet:
    device = _device(bench, "bebidas", 7, "CD-30", "CD30-2096", "Célula de dois polos CC-1")
    worksheet = bench.open("CAL-COND", 6, _credit("13.2.2"), device=device, reference="OS-106")
    electrical, bath = worksheet.stages.all()
    typed: dict[Measurement | None, Typed] = {}
    for place, row, nominal in _points(electrical):
        in_row_unit = nominal / 1000 if row.unit == "mS/cm" else nominal
        step = Decimal("0.01" if in_row_unit < 50 else "0.1" if in_row_unit < 200 else "1")
        readings = _replicates(in_row_unit * Decimal("1.002"), step, place)
        typed[row] = {"resolution": _typed(step), "readings": readings}
    bench.type(electrical, typed)

    shared = {
        "resolution": "1",
        "cell_constant": "0,84",
        "cell_constant_resolution": "0,01",
        "crm.readings": "1415 1416 1416",
        "crm.temperatures": "25,1 25,2 25,1",
        "crm.sensor_temperatures": "25,2 25,3 25,2",
    }
    solution = {
        "readings": "1406 1409 1409",
        "temperatures": "24,9 25,0 24,9",
        "sensor_temperatures": "25,0 25,1 25,0",
    }
    bench.type(bath, {None: shared, bath.measurements.get(): solution})
    return worksheet
