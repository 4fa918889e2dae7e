"""Certificates in the shapes that calibration labs give them. All figures are made up."""

import io
import json
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from instruments.points.files import read_certificate
from instruments.points.questions import Known, Question
from laboratory.errors import Refused
from tests.instruments.support import figures

pytestmark = pytest.mark.usefixtures("english")

SAMPLES = Path(__file__).parent / "samples" / "points"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text())
DCC = (SAMPLES / "digital-certificate.xml").read_text(encoding="utf-8")
HEAD = "Indicação (g);Erro (g);U (g);k"
OLD, NEW = "50,0012;0,0012;0,0002;2", "50,0001;0,0001;0,0002;2"
AS_LEFT = [("50.0001", "0.0001", "0.0002", "g")]


def read(text, answers=None, **known):
    content = text.replace("|", "\n").encode()
    return figures(read_certificate(content, "", Known(answers=answers or {}, **known)).points)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_sample_gives_its_points(name):
    output = io.StringIO()
    call_command("read_points", SAMPLES / name, stdout=output, stderr=io.StringIO())
    assert json.loads(output.getvalue()) == EXPECTED[name]


@pytest.mark.parametrize(
    "table",
    [
        f"As left|{HEAD}|{NEW}||As found|{HEAD}|{OLD}",
        f"{HEAD}|Antes do ajuste|{OLD}|Depois do ajuste|{NEW}",
        f"Condição;{HEAD}|Antes;{OLD}|Após;{NEW}",
        f"Condição;{HEAD}|Antes do ajuste;{OLD}|;100,0;0,1;0,1;2|Após o ajuste;{NEW}",
        f"Calibração prévia|Carga (g);Indicação (g)|50;50,0012|Resultados finais|{HEAD}|{NEW}",
        "Padrão (g);Indicação antes do ajuste (g);Indicação após o ajuste (g);U (g)"
        "|50,0000;50,0012;50,0001;0,0002",
        ";Antes do ajuste;;Após o ajuste;;"
        "|Padrão (g);Leitura (g);Erro (g);Leitura (g);Erro (g);U (g)"
        "|50,0000;50,0012;0,0012;50,0001;0,0001;0,0002",
        f"Excentricidade|Posição;Indicação (g);Erro (g)|1;70,0001;0,0001|Indicação|{HEAD}|{NEW}",
        f"{HEAD}|{NEW}|Excentricidade|1;70;70,0001;0,0000|2;70;70,0003;0,0002",
        f"{HEAD}|{NEW}|Repetibilidade|Carga (g);Desvio padrão (g)|100;0,0001",
        f"{HEAD}|{NEW}|Padrões utilizados|Código;Certificado;Validade|12;345;2030",
        f"Certificado;123|Capacidade;220 g|{HEAD}|{NEW}|Temperatura ambiente;20,5;°C|Fim",
        f"Valores em g|Indicação;Erro;U;k|{NEW}",
        f"Indicação / Indication (g);Erro / Error (g);Incerteza / Uncertainty (± g);k|{NEW}",
        f"Indicação;Erro;Incerteza;k|Indication;Error;Uncertainty;|g;g;g;|{NEW}",
        "Carga de referência (g);Leitura do equipamento (g);U (g)|50,0000;50,0001;0,0002",
        "Nominal (g);Leitura do padrão (g);Leitura 1 (g);Leitura 2 (g);Média (g);u (g);U (g)"
        "|50;50,0000;50,0000;50,0002;50,0001;0,0001;0,0002",
        f"Item;{HEAD}|1;{NEW}|Total;50,0001;0,0001;0,0002;2",
        "Set point;Master reading (g);Observed reading (g);Deviation;Uncertainty"
        "|50;50,0000;50,0001;-0,0001;0,0002",
        f"Item;{HEAD};EMA (g);Resultado|1;{NEW};0,001;Aprovado",
    ],
)
def test_an_ordinary_certificate_needs_no_question(table):
    assert read(table) == AS_LEFT


@pytest.mark.parametrize(
    ("table", "key", "answer"),
    [
        ("Nominal (g);Convencional (g);Visor (g);U (g)|50;50,0000;50,0001;0,0002", "C1", "value"),
        ("Carga (g);Indicação (g);U (g)|50,0000;50,0001;0,0002", "A1", "true_value"),
        ("Indicação (g);Desvio (g);U (g)|50,0001;-0,0001;0,0002", "B1", "correction"),
        ("Indicação (g);Erro (g);u (g)|50,0001;0,0001;0,0002", "C1", "expanded_uncertainty"),
        ("Leitura sem ajuste (g);Erro (g);U (g)|50,0001;0,0001;0,0002", "A1", "value"),
        (f"Item;{HEAD}|1;{NEW}|Média;60,0;0,1;0,1;2", "A3", "ignore"),
        (f"As left|{HEAD}|{NEW}|As found|{HEAD}|{OLD}|Faixa 2|{HEAD}|500;1;1;2", "A9", "ignore"),
        (f"{HEAD};Canal|{NEW};B", "E1", "ignore"),
        (f"Antes do ajuste|{HEAD}|{NEW}", "A3", "read"),
        (f"{HEAD}|{OLD}|Após o ajuste|{HEAD}|{NEW}", "A2", "ignore"),
        (f"Balança A|{HEAD}|{OLD}|Balança B|{HEAD}|{NEW}", "A3", "ignore"),
        (f"{HEAD}|{NEW}|Ensaio especial|70;70,0001;0,0002;2", "A4", "ignore"),
        (f"{HEAD}|{NEW}|Lado;Peso;Visor;Dif.|1;70;70,0001;0,0001", "A4", "ignore"),
    ],
)
def test_a_doubt_is_a_question_and_its_answer_settles_it(table, key, answer):
    with pytest.raises(Question, match=f"Cell {key}") as asked:
        read(table)
    assert answer in asked.value.choices
    assert read(table, {key: answer}) == AS_LEFT


@pytest.mark.parametrize(
    ("table", "answers"),
    [
        ("Indicação (g);Erro (mg);U|50,0001;0,1;0,2", {"unit-C1": "mg"}),
        ("Indicação (g);Erro (g);U|50,0001;0,0001;0,2|Incerteza em mg", {"unit-C1": "mg"}),
        (
            "Carga (g);Indicação (g);Erro (g);U (g)|50;50,0001;-0,0001;0,0002",
            {"sign": "correction"},
        ),
        ("Nominal (g);Convencional (g);U (g)|50,0001;50,0000;0,0002", {"A1": "value"}),
    ],
)
def test_known_headers_can_still_leave_a_doubt(table, answers):
    with pytest.raises(Question):
        read(table)
    assert read(table, answers) == AS_LEFT


def test_a_function_that_was_not_adjusted_is_not_dropped_in_silence():
    head = "Indicação;Erro;U"
    table = (
        f"Antes do ajuste|Escala de mV|{head}|100,1;0,1;0,2|Após o ajuste|pH|{head}|7,01;0,01;0,02"
    )
    with pytest.raises(Question, match="A4"):
        read(table)
    assert [point[3] for point in read(table, {"A4": "read"})] == ["mV", "pH"]


def test_a_second_table_with_no_unit_is_asked_about():
    table = "Escala de pH|Indicação;Erro;U|7,01;0,01;0,02|Sensor|Indicação;Erro;U|25,1;0,1;0,2"
    with pytest.raises(Question, match="which unit"):
        read(table, units=("pH", "°C"))
    assert read(table, {"unit-A6": "°C"})[1] == ("25.1", "0.1", "0.2", "°C")


@pytest.mark.parametrize("is_measure", [True, False])
@pytest.mark.parametrize("error", ["0,06", "-0,06"])
def test_a_pipettes_mean_volume_decides_its_error(error, is_measure):
    table = f"Volume nominal;Volume médio;Erro sistemático;U|10;10,06;{error};0,01"
    assert read(table, is_measure=is_measure) == [("10", "-0.06", "0.01", "")]
    with pytest.raises(Refused, match="other columns"):
        read(table.replace("10,06", "10,16"), is_measure=is_measure)


def test_glassware_with_only_an_error_is_asked_for_its_sign(tmp_path):
    file = tmp_path / "pipette.csv"
    file.write_text("Nominal;Erro;U\n10;0,06;0,01")
    with pytest.raises(CommandError, match=r"(?s)B1.*--answer sign=correction"):
        call_command("read_points", file, kind="pipette")
    for option in ("--answer=sign=correction", "--stated=correction"):
        output = io.StringIO()
        call_command("read_points", file, option, kind="pipette", stdout=output)
        assert json.loads(output.getvalue())[0]["error"] == "-0.06"


@pytest.mark.slow
def test_no_change_to_a_known_table_gives_other_points():
    """Columns are renamed, added and moved, and other tables are put around the points."""
    truth = [("50.0012", "0.00118", "0.0002", "g"), ("200.0046", "0.00449", "0.0004", "g")]
    columns = [
        (["Valor nominal", "Carga", "Ponto", "Alvo"], ["50", "200"]),
        (["Valor convencional", "Standard", "VVC", "Massa usada"], ["50,00002", "200,00011"]),
        (["Indicação", "UUC reading", "Média", "Visor", "I"], ["50,0012", "200,0046"]),
        (["U", "Incerteza expandida", "Inc."], ["0,0002", "0,0004"]),
    ]
    extras = ["Tolerância", "Desvio", "Leitura 1", "Indicação antes do ajuste", "Erro", "X", "u"]
    around = [
        f"Antes do ajuste|{HEAD}|50,0030;0,0030;0,0002;2|Após o ajuste|{{}}",
        "{}|Excentricidade|Posição;Carga (g);Indicação (g);U (g)|1;70;70,0001;0,0002",
        "{}|Outros|70;70,0001;70,0002;0,0002",
        "Medidor de pH|Umidade;55 %|{}|Observações: nenhuma",
        "{}",
    ]
    draw, read_plainly = random.Random(11), 0
    for _case in range(400):
        chosen = [(f"{draw.choice(names)} (g)", cells) for names, cells in columns]
        chosen += [
            (f"{name} (g)", ["0,5", "0,7"]) for name in draw.sample(extras, draw.randrange(3))
        ]
        draw.shuffle(chosen)
        rows = zip(*([name, *cells] for name, cells in chosen), strict=True)
        table = draw.choice(around).format("|".join(map(";".join, rows)))
        try:
            points = read(table)
        except Refused:
            continue
        read_plainly += 1
        assert points == truth, table
    assert read_plainly > 20


def test_a_digital_certificate_names_itself():
    heading = read_certificate(DCC.replace("utf-8", "utf-16").encode("utf-16"), "", Known()).heading
    assert (heading.number, str(heading.calibrated_on)) == ("T-0417/26", "2026-04-03")


def test_a_digital_certificates_earlier_results_and_limits_are_no_points():
    points = DCC[DCC.index("<dcc:list>") : DCC.index("</dcc:list>")] + "</dcc:list>"
    earlier = points.replace("15.06 ", "15.16 ").replace("0.048", "0.148")
    condition = (
        "<dcc:influenceConditions><dcc:influenceCondition><dcc:status>beforeAdjustment</dcc:status>"
        f"<dcc:data>{earlier}</dcc:data></dcc:influenceCondition></dcc:influenceConditions>"
    )
    limits = f"<dcc:measurementMetaData><dcc:data>{earlier}</dcc:data></dcc:measurementMetaData>"
    changed = DCC.replace("<dcc:results>", condition + "<dcc:results>")
    changed = changed.replace(
        "</dcc:list></dcc:data>\n</dcc:result>", f"{limits}</dcc:list></dcc:data></dcc:result>"
    )
    changed = changed.replace("expandedUnc", "expandedMU").replace(
        ":uncertaintyX", ":valueExpandedMUX"
    )
    assert read(changed) == read(DCC)


def test_kelvin_alone_becomes_celsius():
    assert read(DCC.replace(r"\degreecelsius", r"\unknown"))[0] == ("15.06", "0.048", "0.045", "°C")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("?>", '?><!DOCTYPE x [<!ENTITY e "1">]>', "entities"),
        ("https://ptb.de/dcc", "urn:other", "not a Digital"),
        ("</dcc:results>", "", "damaged"),
        ("0.048 0.026", "0.048", "one length"),
        ("0.048", "-0.048", "other columns"),
        ("0.048", "NaN", "NaN"),
        ("uncertaintyXMLList", "other", "no expanded uncertainty"),
    ],
)
def test_a_faulty_digital_certificate_is_refused(old, new, message):
    with pytest.raises(Refused, match=message):
        read(DCC.replace(old, new))


def test_commands_print_in_an_ascii_locale(tmp_path):
    file = tmp_path / "meter.csv"
    file.write_text("Indicação (µS/cm);Erro;U\n147,1;0,1;0,2", encoding="utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    env = os.environ | ascii_only | {"LABINCERTEZA_DATA": str(tmp_path)}
    env.pop("DJANGO_SETTINGS_MODULE", None)
    command = [sys.executable, "-m", "labincerteza", "read_points", file]
    done = subprocess.run(command, env=env, capture_output=True, check=True)
    assert json.loads(done.stdout)[0]["unit"] == "µS/cm"


def test_a_unit_in_words_symbol_font_is_read():
    assert read("Indicação (\uf06dS/cm);Erro;U|147,1;0,1;0,2")[0][3] == "µS/cm"


@pytest.mark.parametrize(
    ("header", "remark"), [("Obs.", "cancelado"), ("Obs.", "ver nota 2"), ("Item", "2 (anulado)")]
)
def test_a_remark_beside_a_point_is_asked_about(header, remark):
    table = f"{HEAD};{header}|{NEW};|100,0;0,1;0,1;2;{remark}"
    with pytest.raises(Question, match="E3"):
        read(table)
    assert read(table, {"remark-E3": "ignore"}) == AS_LEFT
    assert len(read(table, {"remark-E3": "read"})) == 2


def test_a_verdict_or_a_tolerance_is_no_remark():
    assert read(f"{HEAD};Tolerância;Status;Obs|{NEW};≤ 0,001;Fail;-") == AS_LEFT


def test_only_answers_about_columns_last_and_only_for_their_layout():
    table = "Emissor A, 2025\nVisor (g);Erro (g);U (g);Obs\n50;0,1;0,1;\n100;0,1;0,1;cancelado"
    first = read_certificate(table, "", Known(answers={"A2": "value", "remark-D4": "ignore"}))
    assert first.answers == {"A2": "value"}
    recalled = {first.layout: first.answers}
    for changed, key in [(("2025", "2026"), "remark-D4"), (("Emissor A", "Emissor B"), "A2")]:
        with pytest.raises(Question) as asked:
            read_certificate(table.replace(*changed), "", Known(), recalled=recalled)
        assert asked.value.key == key
