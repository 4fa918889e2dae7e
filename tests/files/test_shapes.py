"""Files in many shapes. Each is read rightly or asked about, and never misread."""

import random

import pytest

from laboratory.errors import Refused
from laboratory.tables.questions import Question
from laboratory.tables.readings import read_readings
from tests.files.test_exports import FILES
from tests.files.test_readings import understood

pytestmark = pytest.mark.usefixtures("english")
C = "Condutividade (µS/cm)"
AB = "A µS/cm 1.1 1.2 | B µS/cm 2.1"
LABX = (FILES / "mettler-labx.csv").read_text(encoding="utf-8")
HACH = (FILES / "hach-hqd.txt").read_text(encoding="cp1252")
WTW = (FILES / "wtw-csv.csv").read_text(encoding="cp1252")
REPORT = (FILES / "wtw-report.txt").read_text(encoding="cp1252")
ORION = (FILES / "orion-star.csv").read_text(encoding="utf-8")
METROHM = (FILES / "metrohm-pc-lims.txt").read_text(encoding="utf-8")
KOR = (FILES / "ysi-kor.csv").read_bytes()
HANNA = (
    "HI 929828 - 1.3,,,\nModel,HI 9828,v2.1\nId:,170417\nLot name,RIO MARCO\nN. samples,2\n"
    "Starting date,2026/04/03\nChecksum, 1234567,Data integrity verified.\n\n"
    "Date,Time,°C,pH,pH mV,DO %,DO mg/l,µS/cm,µS/cm A,MOhm·cm,TDS ppm,Salinity,mbar,Remarks\n\n"
    "2026/04/03,09:01:15,21.62,7.24,-5.8,57.1,6.86,195,182,0.0051,98,0.09,992.7,S2\n"
    "2026/04/03,09:31:15,21.64,6.86,15.7,49.3,5.68,164,154,0.0061,82,0.08,----,S2\n"
)


def summary(content, **options):
    found = understood(content, **options)
    return " | ".join(" ".join(filter(None, [n, unit, *values])) for n, unit, values in found)


def with_column(title, *cells):
    rows = zip(["A;1,1", "A;1,2", "B;2,1"], cells, strict=True)
    return "\n".join([f"Amostra;{C};{title}", *(f"{row};{cell}" for row, cell in rows)])


READ = [
    (with_column("Status", "OK", "Estável", ""), "", AB),
    (with_column("Estável", "Sim", "Sim", "Sim"), "", AB),
    (with_column("Error", "0", "0", "0"), "", AB),
    (with_column("Resultado", "Conforme", "Conforme", "Conforme"), "", AB),
    (with_column("Matriz", "Água", "Água", "Efluente"), "", AB),
    (with_column("Analista", "AB", "CD", "AB"), "", AB),
    (with_column("Diluição", "1", "1", "1"), "", AB),
    (with_column("Obs", "coleta com chuva", "", ""), "", AB),
    (with_column("Replicata", "1", "2", "1"), "", AB),
    (with_column("Replicata", "a", "b", "a"), "", AB),
    (with_column("Zeitpunkt", "09:01", "09:02", "09:03"), "", AB),
    (with_column("Probe SN", "4417", "4417", "4417"), "", AB),
    (with_column("Parâmetro", *["Condutividade"] * 3), "", AB),
    (with_column("Temp. (°C)", "25,0", "25,1", "24,9"), "", AB),
    (
        with_column("Temp. (°C)", "25,0", "25,1", "24,9"),
        "temperature",
        "A °C 25.0 25.1 | B °C 24.9",
    ),
    (with_column("pH", "7,1", "7,2", "OFL"), "conductivity", AB),
    (with_column("pH", "7,1", "7,2", "7,3"), "pH", "A pH 7.1 7.2 | B pH 7.3"),
    (with_column("TDS (mg/L)", "7", "7", "9"), "conductivity", AB),
    (f"Amostra;{C};Duplicata;Triplicata\nA;1,1;1,2;1,3", "", "A µS/cm 1.1 1.2 1.3"),
    ("Amostra;Leitura;Duplicata;Triplicata;Média\nA;1,1;1,2;1,3;1,2", "", "A 1.1 1.2 1.3"),
    (f"Amostra;pH;Duplicata;{C};Duplicata\nA;7,1;7,2;1,1;1,2", "pH", "A pH 7.1 7.2"),
    ("Amostra;Original;Duplicata\nA;1,1;1,2", "", "A 1.1 1.2"),
    ("Amostra;Mg\nA;4,7", "", "A 4.7"),
    ("Amostra;Ca;Mg\nA;18,4;4,7", "Mg", "A 4.7"),
    ("Amostra;Ca 1;Ca 2;Mg 1;Mg 2\nA;18,4;18,5;4,7;4,8", "Mg", "A 4.7 4.8"),
    ("Sample Name,543 nm   [A]\nA, 0.212", "", "A A 0.212"),
    ("Sample Name,A260,A280\nA,0.212,0.111", "A280", "A 0.111"),
    ("Muestra;Conductividad (µS/cm)\nA;1,1\nA;1,2\nB;2,1", "", AB),
    ("Amostra;Sinal;Massa (g)\nA;-;0,25\nA;+;0,26", "", "A g -0.25 0.26"),
    (
        "Sample Type,Sample ID,Result,Units\nUnknown,A,1.5,mg/L\nUnknown,B,2.5,mg/L",
        "",
        "A mg/L 1.5 | B mg/L 2.5",
    ),
    (
        "Sample ID,Analyte Name,Conc,Units\nA,Ca,1.5,mg/L\nA,Mg,2.5,mg/L\nB,Mg,3.5,mg/L",
        "Mg",
        "A mg/L 2.5 | B mg/L 3.5",
    ),
    (
        "Amostra;Parâmetro;R1;R2\nA;Ca;1,1;1,2\nA;Mg;2,1;2,2\nB;Mg;3,1;3,2",
        "Mg",
        "A 2.1 2.2 | B 3.1 3.2",
    ),
    ("Amostra;Valor;Unidade\nA;7,1;pH\nA;1,1;µS/cm\nA;25,0;°C", "conductivity", "A µS/cm 1.1"),
    ("Amostra;Ensaio;Resultado\nA;pH;7,1\n;Turbidez;1,1", "turbidity", "A 1.1"),
    ("Amostra;pH;Temp;Unidade\nA;7,1;25,0;°C", "pH", "A pH 7.1"),
    ("Amostra;Leitura;Unidade;Temp;Unidade\nA;1,1;µS/cm;25,0;°C", "", "A µS/cm 1.1"),
    (f"Amostra: Poço 1\n{C}\n1,1\n1,2", "", "Poço 1 µS/cm 1.1 1.2"),
    ("Amostra;Leitura\nA;1,1\nValores em mS/cm", "", "A mS/cm 1.1"),
    (
        "Replicata;Amostra 1;Amostra 2\n1;1,1;2,1\n2;1,2;2,2",
        "",
        "Amostra 1 1.1 1.2 | Amostra 2 2.1 2.2",
    ),
    ("+   12.345 g  \r\n-    0.012 g  \r\n    12.346 g  \r\n", "", "g 12.345 -0.012 12.346"),
    ("N     +  123.5[6]g  \r\n", "", "g 123.56"),
    ("ST,+012.3456  g\r\nST,-000.0012  g\r\n", "mass", "g 12.3456 -0.0012"),
    ("S S     -1.250 g\nS S     -1.251 g", "", "g -1.250 -1.251"),
    ("03.04.2026 09:01\nN     +   1.2500 g\n--------\n", "", "g 1.2500"),
    ("03.04.26;09:01;1;9.86;NTU;VALID\n03.04.26;09:02;1;9.91;NTU;VALID", "", "1 NTU 9.86 9.91"),
    ("A 1,1 g\nB 1,2 g", "", "A g 1.1 | B g 1.2"),
    (f"{C}\nReplicata;Rio;Local B\n1;1,1;2,1\n2;1,2;", "", "Rio µS/cm 1.1 1.2 | Local B µS/cm 2.1"),
    (f"Amostra;{C}\nA;1,1\nＡ.;1,2\nB;2,1", "", AB),
    (f"Hora;Site Name;{C}\n09:01;;1,1\n09:02;;1,2", "", "µS/cm 1.1 1.2"),
    (f"{C}\nA;B;Replicata\n1,1;2,1;1\n1,2;;2", "", AB),
    (WTW, "pH", "1 pH 7.214 7.219 | 2 pH 6.581"),
    (REPORT + "SenTix 940\nSer. no. C21\npH 7.214  24.6 °C, AR, S: ++\n", "pH", "pH 7.214"),
    (ORION, "mV", "mV -18.2 -19.1 -18.7"),
    (ORION.replace("---", "RIO"), "temperature", "RIO °C 24.8 24.8 24.9"),
    (HACH.partition("\n")[2], "conductivity", "RESERV µS/cm 188.3"),
    (
        HACH.replace("RD,pH,04/03/2026,09:13", "CK,pH,04/03/2026,09:13"),
        "pH",
        "RESERV pH 7.42 | REDE pH 6.95",
    ),
    (METROHM, "", "POCO-3 mL 8.3142"),
    (LABX, "volume", "Poço 1 mL 8.3142 8.3205 | Rio mL 3.115"),
    (KOR, "SpCond", "Represa µS/cm 113.3 113.5"),
    (HANNA, "pH", "pH 7.24 6.86"),
    (HANNA, "mV", "mV -5.8 15.7"),
]


@pytest.mark.parametrize(("content", "quantity", "expected"), READ, ids=range(len(READ)))
def test_a_clear_file_reads_with_no_question(content, quantity, expected):
    assert summary(content, quantity=quantity) == expected


# The file, the quantity, what the question names, and what its likely answer gives.
ASKED = [
    (with_column("Status", "OK", "Instável", "OK"), "", "C3.*1,2", "A µS/cm 1.1 | B µS/cm 2.1"),
    (with_column("Estável", "S", "N", "S"), "", "C3", "A µS/cm 1.1 | B µS/cm 2.1"),
    (with_column("Descartar", "", "sim", ""), "", "C3", "A µS/cm 1.1 | B µS/cm 2.1"),
    (with_column("", "", "", "<"), "", "C4", "A µS/cm 1.1 1.2"),
    (with_column("Obs", "", "", "diluída 10x"), "", "C4", "A µS/cm 1.1 1.2"),
    (with_column("Obs", "", "frasco trocado", ""), "", "frasco trocado", AB),
    (with_column("Qualifier", "", "", "J"), "", "“J”", "A µS/cm 1.1 1.2"),
    (with_column("Güte", "gut", "gut", "schlecht"), "", "Güte", AB),
    (with_column("Diluição", "1", "1", "10"), "", "C4.*factor", AB),
    (with_column("Faktor", "10", "10", "10"), "", "Faktor", AB),
    (
        with_column("Profundidade (m)", "1", "5", "1"),
        "",
        "C3",
        "A 1 µS/cm 1.1 | A 5 µS/cm 1.2 | B 1 µS/cm 2.1",
    ),
    (
        with_column("Ponto", "Norte", "Sul", "Sul"),
        "",
        "Sul",
        "A Norte µS/cm 1.1 | A Sul µS/cm 1.2 | B Sul µS/cm 2.1",
    ),
    (with_column("Data", "01/03/2026", "02/03/2026", "02/03/2026"), "", "C3", None),
    (with_column("pH", "7,1", "7,2", "7,3"), "", "pH", None),
    (f"Hora;Messstelle;{C}\n09:01;A;1,1\n09:02;A;1,2\n09:03;B;2,1", "", "Messstelle", AB),
    (f"Hora;Posto;{C}\n09:01;11;1,1\n09:02;12;2,1", "", "Posto", None),
    (f"{C}\n1,1\nPoço 2\n2,1", "", None, None),
    (f"Amostra;{C}\nA;1,1\nApós filtração;\nA;1,2\nB;2,1", "", "filtração", AB),
    (f"Valores x 1000\nAmostra;{C}\nA;1,1", "", "factor", None),
    (f"Diluição: 1:10\nAmostra;{C}\nA;1,1", "", "factor", None),
    (f"Condutividade (mS/cm)\nAmostra;{C}\nA;1,1", "", None, None),
    (f"Z;3,3\nAmostra;{C}\nA;1,1", "", "3,3", "A µS/cm 1.1"),
    ("Amostra;Leitura 20 °C;Leitura 25 °C\nA;1,1;1,2", "", "25", None),
    ("Amostra;Abs 543;Abs 880\nA;0,1;0,2", "", "880", None),
    ("Amostra;Volume inicial (mL);Volume final (mL)\nA;0,1;8,2", "volume", "final", None),
    ("Amostra;Ca (mg/L);Mg (mg/L)\nA;1,1;1,2", "", "Mg", None),
    ("Amostra;N (mg/L);P (mg/L)\nA;1,1;1,2", "", "N ", None),
    ("Amostra;Espécie;Valor\nA;Ca;1,1\nB;Mg;1,2", "", "Mg", None),
    ("Elemento;Valor\nCa;1,1\nMg;1,2", "", "Mg", None),
    (
        "Replicata;Poço 1;Poço 2\n1;1,1;2,1\n2;1,2;2,2",
        "",
        "Poço 2",
        "Poço 1 1.1 1.2 | Poço 2 2.1 2.2",
    ),
    ("Concentração (mg/L)\nReplicata;Ca;Mg\n1;1,1;2,1\n2;1,2;2,2", "", "Mg", None),
    ("Amostra;Leitura (mV)\nA;1,1", "pH", None, None),
    ("Amostra;Valor;Unidade\nA;1,1;mV", "pH", None, None),
    ("+   12.345 g  \n+   12.301    \n+   12.346 g  ", "", "12.301", "g 12.345 12.346"),
    ("ST,+012.3456  g\nUS,+012.3001  g\nOL,+9999999E+19", "", "12.3001", "g 12.3456"),
    ("S S    45.2213 g\nS +\nS I", "", "S \\+", "g 45.2213"),
    ("N     +   1.2500 g\nT     +  20.0000 g\nG     +  21.2500 g", "", "Tare", "g 1.2500"),
    ("N     +   1.2500 g\nID  Poço 2\nN     +   2.2500 g", "", "Poço 2", None),
    ("US;12,30;g\nST;12,34;g", "", "12,30", "g 12.34"),
    ("03.04.26;09:01;1;9.86;NTU;VALID\n03.04.26;09:02;1;1100;NTU;OFL", "", "OFL", "1 NTU 9.86"),
    (f"Amostra;{C}\nA;1,1*\nA;1,2", "", None, None),
    ("A;OFL\nA;1,2", "", None, None),
    ("Amostra;Fe2;Fe3\nA;1,1;1,2", "", "Fe3", None),
    ("Amostra;EP1 (mL);EP2 (mL)\nA;1,1;1,2", "", "EP2", None),
    ("Amostra;Leitura\nA;1,1\nMagnésio\nB;7,1", "", "Magnésio", None),
    ("Sample ID,Sample Name,Value\n1,A,1.1\n2,A,1.2", "", "Sample ID", None),
    ("Massa\n     1.2345 g  \n     1.2301    \n", "", None, None),
    (with_column("Obs", "", "", "valor em mS/cm"), "", "mS/cm", None),
    (WTW, "", "Cond", None),
    (WTW, "temperature", "Sensor", None),
    (WTW.replace("312.9", "OFL"), "conductivity", None, None),
    (ORION.replace("CH-1", "CH-2", 1), "pH", "CH-2", None),
    (METROHM.replace("\t1\n$E", "\t1\n9.1\t200\n$E"), "volume", "EP2", "POCO-3 mL 8.3142"),
    (METROHM.replace("8.3142\t152.871\t27.512\t7.4\t24.6\t1\n", ""), "volume", None, None),
    (KOR, "conductivity", "SpCond", "Represa µS/cm 113.3 113.5"),
    (KOR, "mV", "ORP", "Represa mV -44.0 -45.1"),
    (HANNA, "conductivity", "µS/cm A", "µS/cm 195 164"),
    (HANNA.replace("S2", "S1", 1), "pH", "S1", "S1 pH 7.24 | S2 pH 6.86"),
]


@pytest.mark.parametrize(("content", "quantity", "told", "likely"), ASKED, ids=range(len(ASKED)))
def test_a_doubt_is_a_question_whose_answers_settle_it(content, quantity, told, likely):
    with pytest.raises(Question if told else Refused, match=told):
        read_readings(content, quantity=quantity)
    if told:
        found = with_likely_answers(content, quantity)
        assert found == likely if likely else found


def with_likely_answers(content, quantity):
    given = {"column": {}, "answer": {}}
    for _ in range(4):
        try:
            return summary(
                content, quantity=quantity, roles=given["column"], answers=given["answer"]
            )
        except Question as question:
            likely = question.options[0]
            given[likely.about][likely.key] = likely.value
    raise AssertionError("The questions do not end.")


KNOWN = [
    ("Poço 1", "113,3"),
    ("Poço 1", "113,8"),
    ("Rio", "98,0"),
    ("Rio", "98,2"),
    ("Rio", "98,1"),
]
SAMPLE_TITLES = ["Amostra", "Sample ID", "Código", "Estação", "Site Name", "Messstelle", "Xyz"]
VALUE_TITLES = ["Leitura", "Condutividade", "EC", "Value", "Messwert", "Qwe", "SpCond"]
TITLES = [
    "Relatório 12",
    "Data;03/04/2026",
    "Analista;AB",
    "Série;4417;v2.1",
    "pH;7,00",
    "Amostras",
]
EXTRA_TITLES = [
    *("Obs", "Status", "Tipo de amostra", "Lote", "Temperatura (°C)", "pH", "Mg", "Nº", "ID"),
    *("Data", "Flag", "Profundidade", "TDS (mg/L)", "Parâmetro", "Média", "Abc", "Cliente", ""),
]
EXTRA_CELLS = [
    ["OK"] * 5,
    ["1", "2", "3", "4", "5"],
    ["1", "2", "1", "2", "3"],
    ["7,1", "7,2", "6,8", "6,9", "6,7"],
    ["bruta", "bruta", "bruta", "bruta", "bruta"],
    ["x", "y", "x", "y", "z"],
    ["03/04/2026"] * 5,
    ["", "", "", "", "ver ficha"],
]


def altered(chance):
    """The known table with other headers, columns and titles, and whether a row is flagged."""
    columns = [
        [chance.choice(SAMPLE_TITLES), *(name for name, _value in KNOWN)],
        [chance.choice(VALUE_TITLES) + " (µS/cm)", *(value for _name, value in KNOWN)],
    ]
    for title in chance.sample(EXTRA_TITLES, chance.randrange(4)):
        columns.append([title, *chance.choice(EXTRA_CELLS)])
    is_flagged = chance.random() < 0.25
    if is_flagged:
        flags = [chance.choice(["", "OK"])] * 5
        flags[chance.randrange(5)] = chance.choice(["OFL", "instável", "INVALID", "?", "E7", "<"])
        columns.append([chance.choice(["Status", "Flag", "Zustand", "Qualidade", ""]), *flags])
    chance.shuffle(columns)
    rows = [";".join(row) for row in zip(*columns, strict=True)]
    return "\n".join([*chance.sample(TITLES, chance.randrange(3)), *rows]), is_flagged


@pytest.mark.parametrize("quantity", ["", "conductivity"])
@pytest.mark.slow
def test_an_altered_table_gives_the_same_readings_or_a_question(quantity):
    read, wrong = 0, []
    for seed in range(1000):
        content, is_flagged = altered(random.Random(seed))
        try:
            found = summary(content, quantity=quantity)
        except Refused:
            continue
        read += 1
        if is_flagged or found != "Poço 1 µS/cm 113.3 113.8 | Rio µS/cm 98.0 98.2 98.1":
            wrong.append(f"{content}\n→ {found}")
    assert not wrong, f"{len(wrong)} misread:\n" + "\n\n".join(wrong[:8])
    assert read > 200
