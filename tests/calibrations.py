"""Takes meters through the real services, with the built-in procedures.

The stages with reference materials hold the examples of DOQ-CGCRE-022, 13.1.2 and 13.2.2. The
electrical readings and the standards are made up.
"""

import io
from decimal import Decimal

from PIL import Image, ImageDraw

from budgets.models import Device, Procedure
from budgets.procedures.builtin import install_builtin_procedures
from budgets.worksheets.services import rows
from budgets.worksheets.services.worksheets import open_worksheet
from laboratory.models import Accreditation, AccreditedTest, Activity, Service, Signatory
from laboratory.services.cmcs import GUIDE_POINTS, Cmc, revise_cmcs
from laboratory.services.files import store_file
from reports.order import Order
from reports.services.issuing import issue
from reports.services.results import results_of
from tests.builders import (
    days,
    make_instrument,
    make_material,
    pick_all,
    submit_and_approve,
    type_in,
)

# Certified value, U, nominal value in the scope, potential in mV.
BUFFERS = [
    ("1.679", "0.010", "2", "315,8"),
    ("4.005", "0.007", "4", "177,2"),
    ("6.865", "0.005", "7", "8,9"),
    ("9.180", "0.009", "9", "-124,0"),
    ("10.012", "0.008", "10", "-173,0"),
]
BATH = ["25,0", "25,1", "25,0"]
SENSOR = ["25,2", "25,3", "25,2"]
CMCS = {"mv": "0.1", "ph": "0.002", "conductivity": "0.05", "material": "0.02"}


def typed(number):
    return f"{number:f}".replace(".", ",")


def issue_from(worksheet, manager, **options):
    """A document with all of a worksheet's results. `options` are the fields of an Order."""
    return issue(user=manager, order=Order(results=results_of(worksheet), **options))


def artwork(text):
    image = Image.new("RGB", (240, 320), "white")
    drawing = ImageDraw.Draw(image)
    drawing.rectangle((2, 2, 237, 317), outline="navy", width=5)
    drawing.text((120, 160), text, fill="navy", anchor="mm", font_size=40)
    content = io.BytesIO()
    image.save(content, "PNG")
    return store_file(name="artwork.png", content=content.getvalue(), content_type="image/png")


def accredit(manager, tests=("COND",), **cmcs):
    """Both accreditations, the guide's whole scope, and the manager as signatory for all of it.

    Call it before submitting. `cmcs` replace those in CMCS, by part.
    """
    since = days(-400)
    for activity, number in ((Activity.CALIBRATION, "CAL 9999"), (Activity.TESTING, "CRL 9999")):
        symbol = artwork(number)
        Accreditation.objects.create(
            activity=activity, number=number, valid_from=since, symbol=symbol
        )
    for service in Service:
        Signatory.objects.create(user=manager, service=service, valid_from=since)
    for service in (Service.PH_METER, Service.SIMULATOR, Service.CONDUCTIVITY_METER):
        parts = GUIDE_POINTS[service]
        lines = [
            Cmc(part, Decimal(point), Decimal((CMCS | cmcs)[part]))
            for part, points in parts.items()
            for point in points
        ]
        revise_cmcs(user=manager, service=service, cmcs=lines, valid_from=since)
    for code in tests:
        AccreditedTest.objects.create(
            product="Água", test=code, procedure_code=code, valid_from=since
        )


class CalibrationBench:
    """The standards that the three calibrations need.

    Each of `ph_meter`, `simulator` and `conductivity_meter` gives a complete draft. `points` keeps
    only so many electrical points in each stage, and other keywords are the device's fields.
    """

    def __init__(self, analyst, manager, customer):
        self.analyst, self.manager, self.customer = analyst, manager, customer
        install_builtin_procedures()
        volts = [("-500", "-0.03", "0.04"), ("0", "0", "0.02"), ("500", "0.02", "0.04")]
        self.source = make_instrument("voltage_source", "FON-1", "mV", volts, resolution="0.01")
        volts = [("-2100", "0.02", "0.03"), ("0", "0", "0.004"), ("2100", "-0.03", "0.03")]
        self.multimeter = make_instrument("multimeter", "MUL-1", "mV", volts, resolution="0.001")
        ohms = [("50", "0.01", "0.01"), ("10000", "1.5", "1.0"), ("1000000", "200", "120")]
        self.decade = make_instrument("decade", "DEC-1", "Ω", ohms)
        self.thermometer = make_instrument("thermometer", "TER-1", "°C", [("25", "0", "0.1")])
        self.buffers = [make_material(value, u, "pH", nominal) for value, u, nominal, _ in BUFFERS]
        self.material = make_material("1415.4", "4.4", "µS/cm", "1400")

    def approve(self, worksheet):
        return submit_and_approve(worksheet, self.analyst, self.manager)

    def certificate(self, worksheet, **options):
        return issue_from(self.approve(worksheet), self.manager, **options)

    def ph_meter(self, code="CAL-PH-MP", points=None, **device):
        device = {"sensor": "Eletrodo combinado E-1", "sensor_serial_number": "EL-77"} | device
        worksheet = self._open(code, model="PH-100", **device)
        in_mv, in_ph, with_buffers = worksheet.stages.all()
        if not device.get("chip_sensor"):
            self.fill_meter(in_mv, self.source, Decimal("0.1"), points)
            self.fill_meter(in_ph, self.source, Decimal("0.001"), points)
        self.fill_buffers(with_buffers, range(5) if code == "CAL-PH-MP" else (2, 3))
        return worksheet

    def simulator(self, points=None, **device):
        worksheet = self._open("CAL-SIM", model="SIM-200", **device)
        for stage in worksheet.stages.all():
            pick_all(self.analyst, stage, {"standard": self.multimeter})
            for row in self._rows(stage, points):
                is_ph = stage.definition.method == "simulator-ph"
                volts = (7 - row.nominal) * Decimal("59.16") if is_ph else row.nominal
                readings = [typed(volts + Decimal(off)) for off in ("-0.112", "-0.109", "-0.115")]
                type_in(self.analyst, stage, row, {"readings": readings})
        return worksheet

    def conductivity_meter(self, points=None, **device):
        device = {"sensor": "Célula C-1", "sensor_serial_number": "CE-88"} | device
        worksheet = self._open("CAL-COND", model="CD-300", **device)
        electrical, with_material = worksheet.stages.all()
        if not device.get("chip_sensor"):
            self.fill_meter(electrical, self.decade, Decimal("0.1"), points)
        records = {"thermometer": self.thermometer, "crm": self.material}
        pick_all(self.analyst, with_material, records)
        shared = {
            "resolution": "1",
            "cell_constant": "0,84",
            "cell_constant_resolution": "0,01",
            "crm.readings": ["1415", "1416", "1416"],
            "crm.temperatures": ["25,1", "25,2", "25,1"],
            "crm.sensor_temperatures": SENSOR,
        }
        type_in(self.analyst, with_material, None, shared)
        solution = {
            "readings": ["1406", "1409", "1409"],
            "temperatures": ["24,9", "25,0", "24,9"],
            "sensor_temperatures": SENSOR,
        }
        type_in(self.analyst, with_material, with_material.measurements.get(), solution)
        return worksheet

    def fill_meter(self, stage, standard, step, points=None, digits_off=(2, 1, 2)):
        """At each point the meter reads so many of its last digits high."""
        pick_all(self.analyst, stage, {"standard": standard})
        type_in(self.analyst, stage, None, {"resolution": typed(step)})
        for row in self._rows(stage, points):
            shown = row.nominal / 1000 if row.unit == "mS/cm" else row.nominal
            values = {"readings": [typed(shown + step * off) for off in digits_off]}
            if row.unit:
                values["resolution"] = typed(step)
            type_in(self.analyst, stage, row, values)

    def fill_buffers(self, stage, which):
        records = {"thermometer": self.thermometer}
        shared = {"resolution_mv": "0,1", "resolution_ph": "0,01"}
        for place, index in enumerate(which):
            records[f"buffers.{place}"] = self.buffers[index]
            shared[f"buffers.{place}.readings_mv"] = [BUFFERS[index][3]] * 3
            shared[f"buffers.{place}.temperatures"] = BATH
            shared[f"buffers.{place}.sensor_temperatures"] = SENSOR
        pick_all(self.analyst, stage, records)
        type_in(self.analyst, stage, None, shared)
        solution = {
            "readings_mv": ["8,3", "7,7", "7,1"],
            "readings_ph": ["6,86", "6,87", "6,88"],
            "temperatures": BATH,
            "sensor_temperatures": SENSOR,
        }
        type_in(self.analyst, stage, stage.measurements.get(), solution)

    def _open(self, code, **fields):
        usual = {
            "customer": self.customer,
            "make": "Fabricante de Teste",
            "serial_number": "SN-123",
            "condition": "Em bom estado",
        }
        return open_worksheet(
            user=self.analyst,
            procedure=Procedure.objects.get(code=code, state="published"),
            device=Device(**usual | fields),
            ambient_temperature=Decimal("23.1"),
            ambient_humidity=Decimal(55),
        )

    def _rows(self, stage, points):
        every = list(stage.measurements.all())
        kept = every[:points]
        for row in every[len(kept) :]:
            rows.remove_row(user=self.analyst, row=row)
        return kept
