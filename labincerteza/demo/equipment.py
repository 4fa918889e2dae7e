"""The demo's instruments, as data. A point is "indication error U", with k = 2."""

from dataclasses import dataclass, field

from instruments.kinds import InstrumentKind as Kind
from labincerteza.demo.sources import ALKALINITY_PAPER, GUIDE, MADE_UP, credit


@dataclass(frozen=True)
class Calibration:
    """It is due a year later."""

    days_ago: int
    points: list[str]
    note: str = MADE_UP


@dataclass(frozen=True)
class Equipment:
    code: str
    kind: Kind
    description: str
    unit: str
    figures: dict[str, str]
    calibrations: list[Calibration] = field(default_factory=list)
    # Resolutions, by the indication up to which each holds.
    ranges: dict[str, str] = field(default_factory=dict)
    check_interval_days: int | None = None
    is_calibrated_here: bool = False


def _span(low: str, high: str, **more: str) -> dict[str, str]:
    return {"range_from": low, "range_to": high, **more}


def _class_a(code: str, kind: Kind, volume: str, tolerance: str) -> Equipment:
    name = "Pipeta volumétrica" if kind == Kind.PIPETTE else "Balão volumétrico"
    figures = {"nominal_volume": volume, "tolerance": tolerance}
    return Equipment(code, kind, f"{name} de {volume} mL, classe A", "mL", figures)


_FROM_ALKALINITY_PAPER = credit("Pontos", ALKALINITY_PAPER)

FOR_TESTS = [
    Equipment(
        "BAL-01",
        Kind.BALANCE,
        "Balança analítica de 210 g",
        "g",
        _span("0", "210", resolution="0.0001", eccentricity="0.0003", acceptance_limit="0.0010"),
        [
            Calibration(
                470,
                [
                    *("0.0010 0.0000 0.0001", "0.5000 0.0000 0.0001", "2.0000 0.0000 0.0001"),
                    *("20.0000 0.0000 0.0001", "50.0000 -0.0002 0.0002"),
                    *("99.9996 -0.0001 0.0003", "209.9998 -0.0003 0.0005"),
                ],
            ),
            Calibration(
                110,
                [
                    *("0.0010 0.0000 0.0001", "0.5000 0.0000 0.0001", "2.0000 0.0000 0.0001"),
                    *("20.0000 0.0001 0.0001", "50.0001 -0.0001 0.0002"),
                    *("99.9998 0.0001 0.0003", "210.0001 0.0000 0.0005"),
                ],
                _FROM_ALKALINITY_PAPER,
            ),
        ],
        check_interval_days=45,
    ),
    # The conductivity paper gives its balance one standard uncertainty, and its glassware
    # only tolerances.
    Equipment(
        "BAL-02",
        Kind.BALANCE,
        "Balança analítica dos padrões de KCl",
        "g",
        {"standard_uncertainty": "0.0001"},
    ),
    _class_a("BV-100", Kind.FLASK, "100", "0.1"),
    _class_a("BV-500", Kind.FLASK, "500", "0.25"),
    _class_a("BV-1000", Kind.FLASK, "1000", "0.4"),
    _class_a("PIP-05", Kind.PIPETTE, "5", "0.015"),
    Equipment(
        "PIP-25",
        Kind.PIPETTE,
        "Pipeta volumétrica de 25 mL",
        "mL",
        {"nominal_volume": "25"},
        [Calibration(377, ["25 0.008 0.012"])],
    ),
    Equipment(
        "PIP-50",
        Kind.PIPETTE,
        "Pipeta volumétrica de 50 mL",
        "mL",
        {"nominal_volume": "50"},
        [Calibration(140, ["50 0.00 0.02"], _FROM_ALKALINITY_PAPER)],
    ),
    Equipment(
        "BUR-01",
        Kind.BURETTE,
        "Bureta de vidro de 50 mL",
        "mL",
        _span("0", "50", acceptance_limit="0.20"),
        [
            Calibration(500, ["10 -0.03 0.12", "25 -0.03 0.12", "50 -0.02 0.12"]),
            Calibration(
                140, ["10 -0.05 0.12", "25 -0.04 0.12", "50 -0.05 0.12"], _FROM_ALKALINITY_PAPER
            ),
        ],
    ),
    Equipment(
        "BUR-02",
        Kind.BURETTE,
        "Bureta de pistão de 50 mL",
        "mL",
        _span("0", "50", resolution="0.01", acceptance_limit="0.05"),
        [Calibration(60, ["5 0.002 0.008", "10 0.004 0.008", "25 0.006 0.012", "50 0.011 0.020"])],
    ),
    Equipment(
        "CON-01",
        Kind.CONDUCTIVITY_METER,
        "Condutivímetro de bancada",
        "µS/cm",
        _span("0", "20000", resolution="1"),
        [Calibration(200, ["25.0 0.1 0.6", "147.0 0.2 1.6", "1413 2 15", "12880 -20 130"])],
        ranges={"199.9": "0.1"},
    ),
    Equipment(
        "PH-01",
        Kind.PH_METER,
        "Medidor de pH de bancada",
        "pH",
        _span("0", "14", resolution="0.01", acceptance_limit="0.10"),
        [
            Calibration(710, ["4.01 0.00 0.03", "6.87 0.01 0.03", "10.02 0.01 0.04"]),
            Calibration(347, ["4.02 0.01 0.03", "6.88 0.02 0.03", "10.00 -0.01 0.04"]),
        ],
    ),
    Equipment(
        "FOT-01",
        Kind.PHOTOMETER,
        "Turbidímetro de bancada",
        "NTU",
        _span("0", "100", resolution="0.01"),
        [Calibration(90, ["0.10 0.00 0.03", "10.00 0.05 0.20", "100.00 0.60 1.80"])],
    ),
    Equipment(
        "EST-01",
        Kind.CHAMBER,
        "Estufa de secagem",
        "°C",
        _span("50", "200", resolution="0.1", acceptance_limit="1.0"),
        [Calibration(160, ["104.0 0.2 0.6", "180.0 -0.1 0.8"])],
    ),
]

FOR_CALIBRATIONS = [
    # With no resolution of its own, as in the guide's budgets.
    Equipment(
        "TER-01",
        Kind.THERMOMETER,
        "Termômetro de referência do banho",
        "°C",
        _span("0", "50", acceptance_limit="0.2"),
        [
            Calibration(
                80, ["20.0 0.0 0.1", "25.0 0.0 0.1", "30.0 0.0 0.1"], credit("Incerteza", GUIDE)
            )
        ],
        check_interval_days=180,
    ),
    Equipment(
        "TER-02",
        Kind.THERMOMETER,
        "Termômetro digital de reserva",
        "°C",
        _span("0", "50", resolution="0.1"),
        [Calibration(220, ["20.0 0.1 0.2", "25.0 0.1 0.2", "30.0 0.2 0.2"])],
    ),
    Equipment(
        "FON-01",
        Kind.VOLTAGE_SOURCE,
        "Fonte de tensão contínua",
        "mV",
        _span("-500", "500", resolution="0.01", acceptance_limit="0.10"),
        [
            Calibration(460, ["-500 -0.02 0.04", "0 0.00 0.02", "500 0.01 0.04"]),
            Calibration(100, ["-500 -0.03 0.04", "0 0.00 0.02", "500 0.02 0.04"]),
        ],
    ),
    Equipment(
        "SIM-01",
        Kind.SIMULATOR,
        "Simulador de pH/mV portátil",
        "mV",
        _span("-1000", "1000", resolution="0.1"),
        [Calibration(130, ["-1000 0.10 0.06", "0 0.00 0.06", "1000 -0.08 0.06"])],
    ),
    Equipment(
        "MUL-01",
        Kind.MULTIMETER,
        "Multímetro de 6½ dígitos",
        "mV",
        _span("-2100", "2100", resolution="0.001"),
        [
            Calibration(
                120,
                [
                    *("-2100 0.020 0.030", "-2000 0.020 0.030", "-200 0.003 0.008"),
                    *("0 0.000 0.004", "200 -0.004 0.008", "2000 -0.030 0.030"),
                    "2100 -0.030 0.030",
                ],
            )
        ],
    ),
    Equipment(
        "DEC-01",
        Kind.DECADE,
        "Década resistiva",
        "Ω",
        _span("10", "1000000", drift="0.01"),
        [
            Calibration(
                150,
                [
                    *("10 0.004 0.004", "100 0.02 0.01", "1000 0.2 0.1", "10000 1.5 1.0"),
                    *("100000 20 12", "1000000 260 150"),
                ],
            )
        ],
    ),
]

FOR_THE_BENCH = [
    Equipment(
        "BAL-03",
        Kind.BALANCE,
        "Balança analítica da metrologia, 220 g",
        "g",
        _span(
            "0",
            "220",
            resolution="0.0001",
            acceptance_limit="0.002",
            temperature_span="3",
            temperature_coefficient="1.5",
            weighing_requirement="1",
            safety_factor="3",
        ),
        is_calibrated_here=True,
    ),
    Equipment(
        "BUR-03",
        Kind.BURETTE,
        "Bureta de vidro de 25 mL",
        "mL",
        _span("0", "25", acceptance_limit="0.05"),
        is_calibrated_here=True,
    ),
    Equipment(
        "TER-03",
        Kind.THERMOMETER,
        "Termômetro-padrão de platina",
        "°C",
        _span("-20", "150", resolution="0.01", drift="0.02"),
        [Calibration(90, ["-10 -0.02 0.04", "25 0.01 0.04", "60 0.02 0.05", "120 0.04 0.06"])],
    ),
    Equipment(
        "BAR-01",
        Kind.BAROMETER,
        "Barômetro digital",
        "hPa",
        _span("800", "1100", resolution="0.1"),
        [Calibration(130, ["900 0.3 0.8", "1020 0.4 0.8"])],
    ),
    Equipment(
        "HIG-01",
        Kind.HYGROMETER,
        "Higrômetro digital",
        "%",
        _span("10", "95", resolution="1"),
        [Calibration(130, ["30 1 2", "80 -1 3"])],
    ),
    Equipment("GEL-01", Kind.CHAMBER, "Geladeira de amostras", "°C", {"tolerance": "2"}),
    Equipment("CRO-01", Kind.OTHER, "Cronômetro", "s", {"resolution": "0.01", "tolerance": "0.1"}),
    Equipment(
        "PES-01",
        Kind.WEIGHTS,
        "Jogo de pesos E2, de 10 g a 200 g",
        "g",
        {},
        [
            Calibration(
                150,
                [
                    *("10 -0.000012 0.000020", "20 0.000000 0.000024", "50 -0.000030 0.000030"),
                    *("100 0.000100 0.000050", "200 -0.000100 0.000100"),
                ],
            )
        ],
    ),
]
