import re
from decimal import Decimal

import pytest
from lxml import etree

from budgets.worksheets.services.worksheets import repeat_after_adjustment, update_heading
from instruments.points.files import read_certificate
from instruments.points.questions import Known
from instruments.services import rows
from instruments.services.certificates import POINT_FIGURES
from laboratory.models import Limit, Specification
from reports.dcc import dcc_xml
from reports.dcc.units import d_si_unit
from reports.services import own_instruments
from tests.calibrations import accredit, issue_from

validation = pytest.importorskip("dcclib.validation", reason="It needs a Python before 3.14.")
pytestmark = pytest.mark.usefixtures("title_only")

NAMESPACES = {"d": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
ERROR = "d:quantity[@refType='basic_measurementError']"
REFERENCE = "d:quantity[@refType='basic_referenceValue']"
# The schema takes any text as a unit. PTB's parser, dsiunits 3.1.3, reads these as the same units.
CONDUCTIVITY = r"\micro\siemens\centi\metre\tothe{-1}"
UNITS = {
    "mV": r"\milli\volt",
    "pH": r"\one",
    "": r"\one",
    "mV/pH": r"\milli\volt",
    "%": r"\percent",
    "°C": r"\degreecelsius",
    "µS/cm": CONDUCTIVITY,
    "mS/cm": r"\milli\siemens\centi\metre\tothe{-1}",
    "1/cm": r"\centi\metre\tothe{-1}",
    "kΩ": r"\kilo\ohm",
    "kg/m³": r"\kilogram\metre\tothe{-3}",
    "mmol/L": r"\milli\mole\litre\tothe{-1}",
    "min": r"\minute",
    "NTU": None,
    "eq/L": None,
    "mg CaCO₃/L": None,
}


def valid(xml):
    """The parsed document, once the schema has taken it and its units are known ones."""
    root = etree.fromstring(xml)
    result = validation.XsdValidator.from_version(validation.SchemaVersion.v3_3_0).validate_tree(
        root
    )
    assert [error.message for error in result.errors] == []
    assert result.is_valid
    assert set(found(root, "//si:unit")) <= set(UNITS.values())
    return root


def found(element, path):
    return [each.text for each in element.xpath(path, namespaces=NAMESPACES)]


def figures(element, quantity):
    """The value, the unit, U, k and the coverage probability, as far as they are given."""
    return found(element, f"{quantity}/si:real//*[not(*)][not(self::si:label)]")


def stages(root):
    return root.xpath("//d:measurementResult", namespaces=NAMESPACES)


@pytest.mark.parametrize(("unit", "expected"), UNITS.items())
def test_units_are_written_in_d_si_or_not_at_all(unit, expected):
    assert d_si_unit(unit) == expected


def test_a_ph_meters_certificate_holds_the_guides_example_in_both_languages(calibrations, manager):
    accredit(manager)
    specification = Specification.objects.create(name="Limites de teste", rule="four-outcome")
    Limit.objects.create(
        specification=specification,
        procedure_code="CAL-PH-MP",
        part="mv",
        lower=Decimal("-0.2"),
        upper=Decimal("0.2"),
    )
    worksheet = calibrations.ph_meter(
        points=2, specification=specification, recalibration_months=12
    )
    document = calibrations.certificate(worksheet, language="both")
    xml = dcc_xml(document.content)
    root = valid(xml)

    rules = validation.SchematronValidator.for_dcc().validate_str(xml.decode())
    reports = [*rules.failed_assertions, *rules.successful_reports]
    assert [report.text for report in reports if report.role == "error"] == []

    assert found(root, "//d:uniqueIdentifier") == [document.number]
    assert found(root, "//d:usedLangCodeISO639_1") == ["pt", "en"]
    assert found(root, "//d:calibrationLaboratoryCode") == ["CAL 9999"]
    assert found(root, "//d:item//d:value") == ["SN-123", "EL-77"]
    assert found(root, "//d:period") == ["P12M"]
    assert "C-FON-1-1" in found(root, "//d:measuringEquipment//d:referralID")

    in_millivolts, _in_ph, with_buffers = stages(root)
    first = in_millivolts.xpath(".//d:list", namespaces=NAMESPACES)[0]
    # The meter read −499.8, −499.9 and −499.8 mV.
    assert figures(first, ERROR)[:2] == ["0.17", UNITS["mV"]]
    assert found(first, "d:quantity[1]/d:name/d:content") == ["Valor nominal", "Nominal value"]
    assert found(first, f"{ERROR}//d:conformity") == ["conditionalPass"]
    assert found(first, ".//d:metaData[@refType='basic_conformity']//si:value") == ["-0.2", "0.2"]
    # DOQ-CGCRE-022, 13.1.2.2.
    assert figures(with_buffers, f".//{REFERENCE}") == ["6.916", r"\one", "0.076", "2.00", "0.9545"]
    assert found(with_buffers, ".//*[@refType='basic_validityRange']//si:value") == [
        "1.679",
        "10.012",
    ]


@pytest.mark.parametrize("kind", ["ph_meter", "simulator", "conductivity_meter"])
def test_every_error_has_the_digits_and_the_unit_of_the_frozen_content(calibrations, kind):
    points = None if kind == "conductivity_meter" else 2
    content = calibrations.certificate(getattr(calibrations, kind)(points=points)).content
    root = valid(dcc_xml(content))
    rows = [row for stage in content["stages"] for row in stage["rows"]]
    lists = root.xpath("//d:list", namespaces=NAMESPACES)
    assert len(rows) >= 4
    for row, written in zip(rows, lists, strict=True):
        stated = row["statements"][-1]
        assert figures(written, ERROR) == [
            stated["value"],
            UNITS[stated["unit"]],
            stated["expanded_uncertainty"],
            stated["coverage_factor"],
            stated["coverage_probability"],
        ]
    assert not re.search("(?i)accredit|acredit|CAL 0000", etree.tostring(root, encoding="unicode"))


def test_a_conductivity_meters_certificate_names_its_deviation_and_its_chip(calibrations):
    worksheet = calibrations.conductivity_meter(chip_sensor=True)
    root = valid(dcc_xml(calibrations.certificate(worksheet, language="en").content))
    # DOQ-CGCRE-022, 13.2.2.
    assert figures(root, f"//{REFERENCE}")[:3] == ["1408", CONDUCTIVITY, "28"]
    declared = " ".join(found(root, "//d:declaration/d:content"))
    assert "The bath was at 25.2 °C" in declared
    assert "holds a chip" in declared


def test_adjustment_and_amendment_are_marked(calibrations, analyst, manager):
    worksheet = calibrations.ph_meter(points=1)
    repeat = repeat_after_adjustment(user=analyst, stage=worksheet.stages.first())
    calibrations.fill_meter(repeat, calibrations.source, Decimal("0.1"), 1, digits_off=(0, 1, 0))
    first = calibrations.certificate(worksheet)
    second = issue_from(
        worksheet, manager, replaces=first, language="en", changes="Idioma", reason="Pedido"
    )
    root = valid(dcc_xml(second.content))
    statuses = [set(found(stage, ".//d:status")) for stage in stages(root)]
    assert statuses == [{"beforeAdjustment"}, {"afterAdjustment"}, set(), set()]
    assert found(root, "//d:replacedUniqueIdentifier") == [first.number]
    assert {"Idioma", "Pedido"} <= set(found(root, "//d:declaration/d:content"))


def test_users_text_stays_text(calibrations, analyst):
    text = "<dcc:a b='c'>&amp; ]]> {0} %(x)s “µ”"
    worksheet = calibrations.simulator(points=1, make=text, condition="Bom\x0bestado")
    update_heading(user=analyst, worksheet=worksheet, place=text)
    root = valid(dcc_xml(calibrations.certificate(worksheet, remarks=text).content))
    assert found(root, "//d:item/d:manufacturer//d:content") == [text]
    declared = found(root, "//d:declaration/d:content")
    assert declared.count(text) == 2
    assert "Bom estado" in declared
    assert found(root, "//d:performanceLocation") == ["other"]


def test_a_unit_outside_the_d_si_is_stated_in_words(calibrations):
    content = calibrations.certificate(calibrations.simulator(points=1), language="both").content
    stated = {"unit": "NTU", "value": "0.5", "expanded_uncertainty": "0.2", "coverage_factor": "2"}
    content["stages"][0]["rows"][0]["statements"][-1].update(stated)
    portuguese, english = found(valid(dcc_xml(content)), "//d:noQuantity/d:content")
    assert portuguese.startswith("0,5 NTU; U = 0,2 NTU; k = 2")
    assert english.startswith("0.5 NTU; U = 0.2 NTU; k = 2")


@pytest.mark.parametrize("kind", ["ph_meter", "simulator", "conductivity_meter", "adjusted"])
def test_the_register_reads_our_own_dcc_as_it_would_enter_it(calibrations, analyst, kind):
    worksheet = getattr(calibrations, kind, calibrations.ph_meter)(points=2)
    if kind == "adjusted":
        repeat = repeat_after_adjustment(user=analyst, stage=worksheet.stages.first())
        calibrations.fill_meter(
            repeat, calibrations.source, Decimal("0.1"), 2, digits_off=(0, 1, 0)
        )
    content = calibrations.certificate(worksheet).content
    reading = read_certificate(dcc_xml(content), "", Known(is_measure=kind == "simulator"))
    read, entered = (
        sorted(rows.written(point, POINT_FIGURES) for point in points)
        for points in (reading.points, own_instruments._points(content["stages"]))
    )
    assert read == entered
    assert (reading.heading.number, reading.heading.issuer) == (
        content["number"],
        content["lab"]["name"],
    )
