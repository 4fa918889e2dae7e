import html
import json
import re
from datetime import date

import pypdfium2
import pytest
from django.template.loader import render_to_string
from django.urls import reverse

from laboratory.models import AccreditedTest
from laboratory.services.cmcs import GUIDE_POINTS
from reports.scope.tables import scope_table
from tests.scope.support import DAY, START, hold, set_scope

pytestmark = pytest.mark.usefixtures("english")
CMC = "Calibration and Measurement Capability"


def printed(service, day=DAY):
    """The cells of each row, drawn from the table as a certificate would freeze it."""
    table = json.loads(json.dumps(scope_table(service, day)))
    page = render_to_string("scope/table.html", {"table": table})

    def text(cell):
        return " ".join(html.unescape(re.sub("<.*?>", " ", cell)).split())

    rows = re.findall("<tr>(.*?)</tr>", page, re.S)
    return [[text(cell) for cell in re.findall("<t[hd].*?</t[hd]>", row, re.S)] for row in rows]


def test_the_ph_meters_table(manager):
    points = GUIDE_POINTS["ph_meter"]
    lines = [("mv", mv, "0.06" if mv == 0 else "0.10") for mv in points["mv"]]
    lines += [("ph", ph, "0.002") for ph in points["ph"]]
    lines += [("material", ph, "0.03" if ph == 7 else "0.02") for ph in points["material"]]
    set_scope(manager, "ph_meter", lines)
    for nominal in (4, 7, "10.0"):
        hold(nominal)
    hold(9, expires_on=date(2025, 2, 28))
    hold(2, unit="µS/cm")
    assert printed("ph_meter") == [
        ["pH METER"],
        ["ELECTRICAL CALIBRATION (25 °C)"],
        ["mV", CMC, "pH", CMC],
        ["−500 mV to −50 mV", "0.10 mV", "pH 0 to pH 14", "0.002"],
        ["0 mV", "0.06 mV", "", ""],
        ["50 mV to 500 mV", "0.10 mV", "", ""],
        ["Calibration with Certified Reference Material (CRM) at 25 °C"],
        ["CRM", CMC],
        ["pH 4; pH 10", "0.02"],
        ["pH 7", "0.03"],
    ]
    assert ["pH 4; pH 9; pH 10", "0.02"] in printed("ph_meter", date(2025, 2, 28))


def test_the_simulators_table_has_no_materials(manager):
    points = GUIDE_POINTS["simulator"]
    assert (len(points["mv"]), len(points["ph"])) == (43, 15)
    set_scope(manager, "simulator", [("mv", mv, "0.05", "0.01") for mv in points["mv"]])
    assert printed("simulator")[3:] == [["−2000 mV to 2000 mV", "0.05 mV + 0.01 %", "", ""]]


def test_a_table_that_crosses_a_page_names_its_columns_again(manager, client_of):
    points = GUIDE_POINTS["simulator"]["mv"]
    set_scope(manager, "simulator", [("mv", mv, str(n)) for n, mv in enumerate(points, 1)])
    document = pypdfium2.PdfDocument(client_of(manager, "en").get(reverse("scope-pdf")).getvalue())
    pages = [page.get_textpage().get_text_range() for page in document]
    with_points = [text for text in pages if re.search(r"00\smV", text)]
    assert len(with_points) > 1
    assert all("ELECTRICAL CALIBRATION" in text and "Capability" in text for text in with_points)


def test_the_conductivity_table_turns_to_millisiemens(manager):
    figures = {1: "0.1", 5: "0.1", 1000: "2", 10_000: "20", 20_000: "50"}
    lines = [("conductivity", point, figure) for point, figure in figures.items()]
    set_scope(manager, "conductivity_meter", [*lines, ("material", 1400, None, "0.6")])
    hold("1.4", unit="mS/cm")
    rows = printed("conductivity_meter")
    assert rows[2:7] == [
        ["Conductivity value", CMC],
        ["1 µS/cm to 5 µS/cm", "0.1 µS/cm"],
        ["1000 µS/cm", "2 µS/cm"],
        ["10 mS/cm", "0.020 mS/cm"],
        ["20 mS/cm", "0.050 mS/cm"],
    ]
    assert rows[-1] == ["1400 µS/cm", "0.6 %"]


def test_a_range_of_listed_points_names_them(manager, accreditation):
    accreditation.listed_points_only = True
    accreditation.save()
    set_scope(manager, "simulator", [("mv", mv, "0.1") for mv in (0, 50, 100)])
    assert printed("simulator")[3][0] == "0 mV to 100 mV (0 mV; 50 mV; 100 mV)"


def test_the_testing_table(lab):
    AccreditedTest.objects.create(
        product="Water",
        test="Cadmium",
        quantification_limit="0.010",
        unit="mg/L",
        procedure_code="PE-01",
        valid_from=START,
    )
    assert printed("testing")[-1] == ["Water", "Cadmium LQ: 0.010 mg/L", "PE-01"]
