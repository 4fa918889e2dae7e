import io
import json

import openpyxl
import pytest
from django.core.management import CommandError, call_command

from instruments.points.reading import read_points
from laboratory.errors import Refused
from laboratory.tables.reader import read_table
from tests.instruments.support import BALANCE_TABLE, figures

pytestmark = pytest.mark.usefixtures("english")

# The balance shows 10.0002 g for a true 10.0000 g.
READS_HIGH = [("10.0002", "0.0002", "0.0003", "g")]
CLEAN = "Indicação (g);Erro (g);U (g);k\n10,0002;0,0002;0,0003;2\n"


def read(content, **options):
    return read_points(read_table(content), **options)


@pytest.mark.parametrize(
    "table",
    [
        CLEAN,
        "Indicação (g);Correção (g);U (g);k\n10,0002;-0,0002;0,0003;2",
        "Valor convencional (g)\tIndicação (g)\tU (g)\tk\n10,0000\t10,0002\t0,0003\t2",
        "Reference [g],Error [g],Uncertainty [g],k\n10.0000,0.0002,0.0003,2",
        "Indicação (g);Erro (mg);U (mg) (k = 2)\n10,0002;0,2;0,3",
        "Indicação;Erro;U;k\ng;g;g;-\n10,0002;0,0002;0,0003;2",
        "INDICAÇÃO;ERRO;INCERTEZA;K\n10,0002 g;+0,0002 g;± 0,0003 g;2",
        "Certificado 12\n\nCarga (g);Indicação (g);Erro (g);U (g);k\n10;10,0002;0,0002;0,0003;2",
        CLEAN.replace("k\n", "k\n-;-;-;-\n"),
        CLEAN + "Máximo;0,0002;0,0003;\n",
    ],
)
def test_every_way_of_printing_a_point_gives_the_same_error(table):
    points = read(table).points
    assert figures(points) == READS_HIGH
    assert points[0].coverage_factor == 2


def test_measured_means_the_true_value_only_for_a_measure():
    table = "Nominal (mL);Volume medido (mL);U (mL);k\n10,00;10,02;0,01;2"
    assert figures(read(table, is_measure=True).points) == [("10.00", "-0.02", "0.01", "mL")]
    table = "Referência (°C);Medido (°C);U (°C);k\n10,00;10,02;0,01;2"
    assert figures(read(table).points) == [("10.02", "0.02", "0.01", "°C")]


def test_a_table_with_no_header_needs_to_be_told_the_sign():
    table = "10,0002\t-0,0002\t0,0003\t2\tg"
    with pytest.raises(Refused, match="no header"):
        read(table)
    assert figures(read(table, stated="correction").points) == READS_HIGH


def test_two_functions_come_as_two_tables():
    table = "Indicação (mV);Erro;U;k\n100,1;0,1;0,2;2\n\nIndicação (pH);Erro;U;k\n7,01;0,01;0,02;2"
    assert [each.unit for each in read(table).points] == ["mV", "pH"]


def test_what_is_left_out_or_assumed_is_noted():
    reading = read(
        "Indicação;Erro;U;k;veff;Obs\n1,0;0,1;0,2;2;;ok\n2,0;0,1;0,2;2,1;>20;\nTotal;;;;20;"
    )
    assert [each.dof for each in reading.points] == [None, 20]
    assert reading.notes == [
        "Columns not read: “Obs”.",
        "Rows not read as points: 4.",
        "ν was taken as infinite in: E2.",
    ]


def test_a_missing_k_is_not_invented():
    assert read("Indicação;Erro;U\n1,0;0,1;0,2").points[0].coverage_factor is None


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Indicação;Erro;U\n1,0;;0,2", "B2: it is empty"),
        ("Indicação;Erro;U\n1,0;-;0,2", "B2: “-” is not a number"),
        ("Indicação;Erro;U\n1,0;0,1;<0,2", "C2"),
        ("Indicação (g);Erro (g);U (%)\n1,0;0,1;0,2", "not in percent"),
        ("Indicação (g);Erro (mL);U (g)\n1,0;0,1;0,2", "B2: mL cannot be converted"),
        ("Indicação;Referência;Erro;U\n10,2;10,0;-0,2;0,1", "C2: this gives an error of −0.2"),
        ("Indicação;Leitura;Erro;U\n1,0;1,1;0,1;0,2", "B1.*same thing"),
        ("Indicação;Erro;U\n1.413;1;2", "A2: “1.413” can mean"),
        ("Indicação;Erro;U\n", "no points"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(table, message):
    with pytest.raises(Refused, match=message):
        read(table)


def test_a_workbook_keeps_the_zeros_that_it_shows():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Indicação (g)", "Erro (g)", "U (g)", "k"])
    book.active.append([10, 0, 0.0003, 2])
    for cell in book.active[2][:3]:
        cell.number_format = "0.0000"
    book.save(file)
    assert figures(read(file.getvalue()).points) == [("10.0000", "0.0000", "0.0003", "g")]


def test_the_command_prints_the_points():
    output = io.StringIO()
    call_command("read_points", BALANCE_TABLE, stdout=output)
    assert json.loads(output.getvalue())[-1] == {
        "unit": "g",
        "value": "199.9995",
        "error": "-0.0005",
        "expanded_uncertainty": "0.0005",
        "coverage_factor": "2.00",
        "dof": "200",
    }
    with pytest.raises(CommandError, match="nowhere"):
        call_command("read_points", BALANCE_TABLE.with_name("nowhere.csv"))
