import io
import json
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from laboratory.errors import Refused
from laboratory.tables.readings import read_readings

SAMPLES = Path(__file__).parent / "samples"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text(encoding="utf-8"))
CLEAN = "Amostra;Leitura (µS/cm)\nPoço 1;113,3\nPoço 1;113,80\nEstação;98,0\nEstação;0\n"
UNDERSTOOD = [("Poço 1", "µS/cm", ["113.3", "113.80"]), ("Estação", "µS/cm", ["98.0", "0"])]


def understood(content, **options):
    return [
        (sample.name, series.unit, [str(reading) for reading in series.readings])
        for sample in read_readings(content, **options).samples
        for series in sample.series.values()
    ]


def command(*arguments):
    output = io.StringIO()
    call_command("read_readings", *arguments, stdout=output, stderr=io.StringIO())
    return json.loads(output.getvalue())


@pytest.mark.parametrize("name", EXPECTED)
def test_the_command_prints_what_each_sample_file_holds(name):
    if "error" in EXPECTED[name]:
        with pytest.raises(CommandError, match=EXPECTED[name]["error"]) as refusal:
            command(SAMPLES / name)
        assert refusal.value.returncode == 1
    else:
        assert command(SAMPLES / name) == EXPECTED[name]


@pytest.mark.parametrize(("mark", "first"), [("point", "5.015"), ("comma", "5015")])
def test_a_named_decimal_mark_settles_an_ambiguous_file(mark, first):
    [sample] = command(SAMPLES / "ambiguous-point.csv", "--decimal-mark", mark)
    assert sample["readings"][0] == first


def test_the_command_says_when_the_file_is_missing():
    with pytest.raises(CommandError, match="nowhere"):
        command(SAMPLES / "nowhere.csv")


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "cp850",
        "mac_roman",
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_usual_encoding(encoding, line_end):
    assert understood(CLEAN.replace("\n", line_end).encode(encoding)) == UNDERSTOOD


ORDINARY = {
    "tabs": CLEAN.replace(";", "\t"),
    "bars": CLEAN.replace(";", " | "),
    "aligned": CLEAN.replace(";", "     "),
    "declared separator": "sep=;\n" + CLEAN,
    "capitals": CLEAN.replace("Amostra;Leitura (µS/cm)", "SAMPLE ID;READING [US/CM]"),
    "bare unit": CLEAN.replace("Leitura (µS/cm)", "condutividade_uS_cm"),
    "exponent unit": CLEAN.replace("Leitura (µS/cm)", "Condutividade a 25 °C / μS cm-1"),
    "unit and remark": CLEAN.replace("(µS/cm)", "µS/cm (25 °C)"),
    "unknown header": CLEAN.replace("Leitura", "κ"),
    "titles": "Laboratório, sala 2\nData;21/12/2026\nTemperatura (°C);25,0\n\n" + CLEAN,
    "unit in the title": "Condutividade (µS/cm)\n" + CLEAN.replace(" (µS/cm)", ""),
    "line of units": CLEAN.replace(" (µS/cm)", "\n;µS/cm"),
    "footer": CLEAN + "Média;81,3\nTotal;325,1\nConferido pelo analista\n",
    "header again": CLEAN.replace("Estação;98", "Amostra;Leitura (µS/cm)\nEstação;98"),
    "name given once": "Amostra;Leitura (µS/cm)\nPoço 1;113,3\n;113,80\nEstação;98,0\n;0",
    "quoted commas": 'sample,reading (µS/cm)\nPoço 1,"113,3"\nPoço 1,"113,80"\n'
    'Estação,"98,0"\nEstação,0',
    "unit in the cells": "Amostra;R1;R2\nPoço 1;113,3 µS/cm;113,80uS/cm\nEstação;98,0 µS/cm;0",
    "replicates out of order": "R2;R1;Unit;Sample\n113,80;113,3;uS/cm;Poço 1\n0;98,0;uS/cm;Estação",
    "two header lines": "Amostra;Leituras (µS/cm);\n;1;2\nPoço 1;113,3;113,80\nEstação;98,0;0",
    "numbered headers": "Amostra;Unidade;1;2;3\nPoço 1;µS/cm;113,3;113,80;-\nEstação;;98,0;;0",
    "other columns": "Nº;Data;Amostra;Temp. da amostra;1ª leitura (µS/cm);2ª leitura (µS/cm);"
    "Leitura média;DP;Obs\n1;01/03/2026;Poço 1;25,0;113,3;113,80;113,55;0,35;ok\n"
    "2;01/03/2026;Estação;25,1;98,0;0;49,0;69,3;",
    "a counter called reading": "Amostra;Leitura;Condutividade (µS/cm)\nPoço 1;1;113,3\n"
    "Poço 1;2;113,80\nEstação;1;98,0\nEstação;2;0",
}


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_file_reads_as_the_clean_one(name):
    assert understood(ORDINARY[name]) == UNDERSTOOD


@pytest.mark.parametrize(
    ("content", "readings"),
    [
        ("113,3\n113,8", ["113.3", "113.8"]),
        ("Ensaio, dia 3\nLeitura\n113,3\n113,8", ["113.3", "113.8"]),
        ("Amostra Leitura\nA 113,3\nA 113,8", ["113.3", "113.8"]),
        ("Amostra;pH\nA;7,005\nA;7,012", ["7.005", "7.012"]),
        ("sample,pH\nA,7.005\nA,7.012", ["7.005", "7.012"]),
        ("Amostra;Leitura\nA;1.413\nA;998,5", ["1413", "998.5"]),
        ("Amostra;Leitura\nA;1.413\nA;1.41", ["1.413", "1.41"]),
        ("Amostra;Temperatura;Leitura\nA;25,0;1.413", ["1413"]),
        ("Amostra;Leitura\nA;1.133E+02\nA;−15", ["113.3", "-15"]),
    ],
)
def test_the_decimal_mark_follows_from_the_table(content, readings):
    assert understood(content)[0][2] == readings


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ('sample,reading\nA,"1,413"', "B2: “1,413” can mean 1.413 or 1413"),
        ("Amostra;Leitura\nA;1,5\nA;1.5\nA;1.500", "B4: “1.500” can mean"),
        ("Amostra;Leitura\n1.2;5.015", "B2: “5.015” can mean"),
        ("sample,reading\nA,113,3\nA,113,8", "C2.*decimal comma"),
        ("Amostra;R1;R2\nA;1,1;1,2;1,3", "D2"),
        ("Amostra;Leitura\nA;<0,1\nA;0,2", "B2: “<0,1”"),
        ("Leitura\nOFL\n113,3", "A2: “OFL”"),
        ('Amostra;Leitura\nA;"1\n234"', "B2"),
        ('Amostra;Leitura\n"A;1,1\nB;1,2', "Row 2 has a quotation mark"),
        ("Amostra;Condutividade;pH\nA;113,3;7,1", "B .“Condutividade”., C .“pH”."),
        ("Leitura;Poço;Rio\n1;113,3;98,0\n2;113,8;98,2", "“Poço”"),
        ("Amostra;Unidade;Leitura (µS/cm)\nA;mS/cm;1,4", "C2.*both µS/cm and mS/cm"),
        ("Amostra;Unidade;Leitura\nA;mS/cm;1,4\nB;µS/cm;9,1\nC;;2,2", "Row 4 states no unit"),
        ("Amostra;R1;R2\nA;1,1;1,2\nA;1,3;1,4", "A3: “A” already has a row"),
        ("Amostra;R1;R2\nA;1,1;1,2\n;1,3;1,4", "A3.*names no sample"),
        ("Amostra;Leitura\nA;1,1\n\n;1,3", "A4.*names no sample"),
        ("Amostra  R1  R2\nA  1,1  1,2\nB       1,4", "Row 3 has another number of columns"),
        ("A;1,1;1,2", "Say what these columns hold"),
        ("A;1;2;3\nB;4;5;6", "Say what these columns hold"),
        ("Amostra\tLeitura\nA\t12.890", "B2: “12.890” can mean"),
        ("Amostra;Leitura;;Amostra;Leitura\nA;1,5;;B;2,5", "Only one column can name"),
        ("Amostra;Poço 1;Poço 2\nLeitura 1;1,5;2,5\nLeitura 2;1,6;2,6", "“Poço 1”"),
        ("Amostra;Leitura\n", "no readings"),
        (" \n;;\n", "empty"),
        (CLEAN.encode() + "Poço;1".encode("cp1252"), "encoding"),
        ("Amostra;Leitura\nВуда;1,1".encode("cp1251"), "encoding"),
        (b"%PDF-1.7\n1 0 obj", "not a table"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause(english, content, told):
    with pytest.raises(Refused, match=told):
        read_readings(content)


def test_whatever_is_left_out_or_assumed_is_noted(english):
    content = "Ensaio\nAmostra;Analista;Leitura\nA;AB;1,1\n;CD;1,2\nB;AB;\nMédia;;1,15"
    notes = " ".join(read_readings(content).notes)
    for told in ("titles: 1", "not read: B", "5 (“B”)", "6 (“Média”)", "above: A4"):
        assert told in notes


@pytest.mark.parametrize("unit", ["(10^3 µS/cm)", "mmho/cm", "mS"])
def test_an_unusual_unit_is_kept_as_written(unit):
    assert understood(f"Amostra;Leitura {unit}\nA;1,5")[0][1] == unit.strip("()")


def test_columns_can_be_remapped():
    content = "Amostra;Local;Condutividade;pH\n1;Rio;113,3;7,1"
    roles = {"B": "sample", "C": "ignored", "D": "readings"}
    assert understood(content, roles=roles) == [("Rio", "", ["7.1"])]
    with pytest.raises(Refused):
        read_readings(content, roles={"Z": "sample"})


def test_a_named_mark_refuses_a_cell_that_contradicts_it(english):
    with pytest.raises(Refused, match=r"B2: “113,3” is not a number with “.”"):
        read_readings(CLEAN, decimal_mark=".")


def test_a_terminals_colour_codes_are_no_part_of_a_name():
    assert understood(CLEAN.replace("Poço 1", "\x1b[32mPoço 1\x1b[0m", 1)) == UNDERSTOOD
