"""The features.* samples are one workbook, saved by LibreOffice in each of the three formats."""

import io
import re
import zipfile

import openpyxl
import pytest

from laboratory.errors import Refused
from laboratory.tables.reader import LARGEST_FILE, read_table
from laboratory.tables.readings import read_readings
from tests.files.test_readings import SAMPLES, understood

pytestmark = pytest.mark.usefixtures("english")
HEADER = ["Amostra", "R1", "R2"]


@pytest.fixture(params=["xlsx", "xls", "ods"])
def features(request):
    return (SAMPLES / f"features.{request.param}").read_bytes()


def workbook(*sheets, change=None):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number + 1}")
        for row in rows:
            sheet.append(row)
        if change:
            change(sheet)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def rewritten(content, part, old, new):
    source, saved = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    assert old in source.read(part)
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            data = source.read(name)
            target.writestr(name, data.replace(old, new, 1) if name == part else data)
    return saved.getvalue()


def test_formats_add_zeros_but_never_round_and_a_merged_name_covers_its_rows(features):
    assert understood(features) == [
        ("Poço 1", "µS/cm", ["98.0", "1413.25"]),
        ("Rio", "µS/cm", ["5.015", "1413"]),
    ]


def test_hidden_rows_and_other_sheets_are_noted(features):
    assert read_table(features).notes == (
        "Only the sheet “Leituras” was read, not “Erro”, “Data”.",
        "Hidden rows were read like the others: 4.",
    )


@pytest.mark.parametrize(("sheet", "told"), [("Erro", "spreadsheet error"), ("Data", "a date")])
def test_an_error_or_a_date_is_no_reading(features, sheet, told):
    with pytest.raises(Refused, match=f"B3.*{told}"):
        read_readings(features, sheet=sheet)


def test_a_damaged_workbook_is_refused(features):
    with pytest.raises(Refused, match="damaged"):
        read_table(features[: len(features) // 2])


def test_a_formula_with_no_stored_result_is_refused():
    with pytest.raises(Refused, match="C2: the formula “=B2”"):
        read_readings(workbook([HEADER, ["A", 1.5, "=B2"]]))


def test_a_percentage_is_not_taken_for_its_fraction():
    def as_percentage(sheet):
        sheet["B2"].number_format = "0.0%"

    with pytest.raises(Refused, match=r"B2: “99\.5%”"):
        read_readings(workbook([HEADER, ["A", 0.995]], change=as_percentage))


def test_a_merged_reading_counts_once():
    content = workbook([HEADER, ["A", 1.5]], change=lambda sheet: sheet.merge_cells("B2:C2"))
    assert understood(content) == [("A", "", ["1.5"])]


def test_two_sheets_of_readings_need_a_choice_but_a_cover_sheet_does_not():
    first, second = [HEADER, ["A", 1.5]], [HEADER, ["B", 2.5]]
    with pytest.raises(Refused, match="“S1”, “S2”"):
        read_readings(workbook(first, second))
    assert understood(workbook(first, second), sheet="S2") == [("B", "", ["2.5"])]
    assert understood(workbook([["Relatório"]], second)) == [("B", "", ["2.5"])]


def test_a_wrong_declared_size_cuts_nothing_off():
    content = workbook([HEADER, ["A", 1.5, 2.5]])
    content = rewritten(content, "xl/worksheets/sheet2.xml", b'"A1:C2"', b'"A1:B2"')
    assert understood(content) == [("A", "", ["1.5", "2.5"])]


def oversized_files():
    small = workbook([HEADER, ["A", 1.5]])
    sheet = "xl/worksheets/sheet2.xml"
    ods = (SAMPLES / "features.ods").read_bytes()
    cell = b'<table:table-cell table:number-columns-repeated="999999" office:value="1"/>'
    row = b'<table:table-row table:number-rows-repeated="999999">%s</table:table-row>' % cell
    return {
        "file": b"1;" * LARGEST_FILE,
        "rows": b"A;1\n" * 30_000,
        "inflated": rewritten(small, sheet, b"<sheetData>", b"<sheetData>" + b" " * 30_000_000),
        "elements": rewritten(small, sheet, b"<sheetData>", b"<sheetData>" + b"<row/>" * 700_000),
        "sparse": workbook([HEADER], change=lambda sheet: sheet.cell(1_048_576, 16_384, 1)),
        "repeated": rewritten(ods, "content.xml", b"<table:table-row", row + b"<table:table-row"),
    }


def test_oversized_files_are_refused():
    for name, content in oversized_files().items():
        with pytest.raises(Refused) as refusal:
            read_table(content)
        assert refusal.value.code == "too-large", name


def formatted(value, pattern, header="Leitura"):
    def change(sheet):
        sheet["B2"].number_format = pattern

    return workbook([["Amostra", header], ["A", value]], change=change)


@pytest.mark.parametrize(
    ("value", "pattern", "unit", "reading"),
    [
        (1.413, '0.000" mS/cm"', "mS/cm", "1.413"),
        (1.413, r"General\ \m\S\/\c\m", "mS/cm", "1.413"),
        (1413, '[>=1000]0.000," mS/cm";0.0" µS/cm"', "mS/cm", "1.413"),
        (98, '[>=1000]0.000," mS/cm";0.0" µS/cm"', "µS/cm", "98.0"),
        (-2.5, "#,##0.00_);[Red](#,##0.00)", "", "-2.50"),
        (-2.5, '+0.0" mV";-0.0" mV"', "mV", "-2.5"),
        (0, '_-* #,##0.0_-;-* #,##0.0_-;_-* "-"_-;_-@_-', "", "0"),
        (0.2, '[<0.1]"<0,1";0.00', "", "0.20"),
        (1.5, "@", "", "1.5"),
    ],
)
def test_what_a_format_shows_counts(value, pattern, unit, reading):
    assert understood(formatted(value, pattern)) == [("A", unit, [reading])]


@pytest.mark.parametrize(
    ("value", "pattern", "told"),
    [
        (0.1, '"<"0.0', "<0.1"),
        (0.05, '[<0.1]"<0,1";0.00', "<0,1"),
        (0, '0.0;-0.0;"ND"', "ND"),
        (1.413, '0.000" mS/cm"', "both µS/cm and mS/cm"),
    ],
)
def test_a_format_that_shows_no_plain_reading_is_refused(value, pattern, told):
    with pytest.raises(Refused, match=f"B2.*{told}"):
        read_readings(formatted(value, pattern, "Leitura (µS/cm)"))


@pytest.mark.parametrize(
    ("shown", "text"), [("98,0 mS/cm", "98.0 mS/cm"), ("&lt;98,0", "<98.0"), ("&lt;100", "<100")]
)
def test_an_opendocument_format_counts_too(shown, text):
    content = (SAMPLES / "features.ods").read_bytes()
    content = rewritten(content, "content.xml", b">98.0<", f">{shown}<".encode())
    assert text in [cell.text for row in read_table(content).rows for cell in row]


def test_an_xls_formula_with_no_stored_result_is_refused():
    content = (SAMPLES / "features.xls").read_bytes()
    result = re.compile(rb"\x02\x00\x07\x00\x00\x00\xff\xff")  # The stored “#DIV/0!”.
    with pytest.raises(Refused, match=r"B3.*no stored result"):
        read_readings(result.sub(b"\x03\0\0\0\0\0\xff\xff", content), sheet="Erro")


def test_an_escaped_carriage_return_makes_no_other_sample():
    content = workbook([["Amostra", "Leitura"], ["A_x000D_", 1.5], ["A", 1.6]])
    assert understood(content) == [("A", "", ["1.5", "1.6"])]


def test_strict_open_xml_is_read():
    source, saved = zipfile.ZipFile(io.BytesIO(workbook([HEADER, ["A", 1.5]]))), io.BytesIO()
    usual = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006"
    with zipfile.ZipFile(saved, "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(usual, rb"purl.oclc.org/ooxml/\1", source.read(name)))
    assert understood(saved.getvalue()) == [("A", "", ["1.5"])]


@pytest.mark.parametrize(
    ("old", "new"),
    [(b't="n"><v>7<', b't="d"><v>2026-02-30<'), (b'<row r="2"', b'<row hidden="1"')],
)
def test_an_impossible_date_or_a_row_with_no_address_damages_nothing(old, new):
    content = workbook([["Amostra", "Leitura", "Data"], ["A", 1.5, 7]])
    assert understood(rewritten(content, "xl/worksheets/sheet2.xml", old, new)) == [
        ("A", "", ["1.5"])
    ]
