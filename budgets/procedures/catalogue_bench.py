"""The built-in calibrations of glassware, balances and thermometers."""

from budgets.procedures.catalogue_parts import Builtin
from laboratory.models import Service

_GLASS = "ISO 4787; EURAMET cg-19"
_MENISCUS = (
    " Menisco: a área da seção do tubo vezes a dúvida na altura. Use a pressão local.",
    " Meniscus: the bore's area times the doubt in height. Use the local air pressure.",
)


def _volume(
    code: str, service: Service, names: tuple[str, str], advice: tuple[str, str], replicates: int
) -> Builtin:
    is_piston = service == Service.MICROPIPETTE
    more = ("", "") if is_piston else _MENISCUS
    return Builtin(
        code,
        f"Calibração de {names[0]}",
        f"Calibration of a {names[1]}",
        "ISO 8655-6; EURAMET cg-19" if is_piston else _GLASS,
        [{"method": "gravimetric-volume", "setup": service.value, "replicates": replicates}],
        advice[0] + more[0],
        advice[1] + more[1],
        {"service": service},
    )


CALIBRATIONS = [
    _volume(
        "CAL-BALAO",
        Service.FLASK,
        ("balão volumétrico", "volumetric flask"),
        (
            "Tare o balão seco, encha-o até a marca e digite a massa da água.",
            "Tare the dry flask, fill it to the mark, and type the mass of the water.",
        ),
        5,
    ),
    _volume(
        "CAL-PIPETA",
        Service.PIPETTE,
        ("pipeta", "pipette"),
        (
            "Escoe a pipeta em um frasco tarado, respeite o tempo de espera e digite a massa.",
            "Deliver into a tared vessel, keep to the waiting time, and type the mass.",
        ),
        5,
    ),
    _volume(
        "CAL-BURETA",
        Service.BURETTE,
        ("bureta", "burette"),
        (
            "Escoe sempre do zero até o ponto, em um frasco tarado, e digite a massa.",
            "Always deliver from zero to the point, into a tared vessel, and type the mass.",
        ),
        3,
    ),
    _volume(
        "CAL-MICRO",
        Service.MICROPIPETTE,
        ("micropipeta", "micropipette"),
        (
            "Digite a massa de cada descarga, em g. Abaixo de 50 µL, meça a evaporação. "
            "Para volume fixo, remova os outros pontos.",
            "Type the mass of each delivery, in g. Under 50 µL, measure the evaporation. "
            "For a fixed volume, remove the other points.",
        ),
        10,
    ),
    Builtin(
        "CAL-BALANCA",
        "Calibração de balança",
        "Calibration of a balance",
        "EURAMET cg-18, v4.0",
        [{"method": "balance-indication", "replicates": 1}],
        "Faça a repetibilidade e a excentricidade perto de metade da capacidade, e depois cada "
        "carga, com os pesos indicados. Se ajustar a balança, repita a etapa.",
        "Test repeatability and eccentricity near half the capacity, and then each load, with "
        "the weights shown. If you adjust the balance, repeat the stage.",
        {"service": Service.BALANCE},
    ),
    Builtin(
        "CAL-TERM",
        "Calibração de termômetro por comparação",
        "Calibration of a thermometer by comparison",
        "UKAS M3003, ed. 6, K.11",
        [{"method": "thermometer-comparison", "replicates": 4, "points": ["0", "25", "50"]}],
        "Leia o padrão e o termômetro aos pares. Em termômetro de líquido em vidro, a resolução é "
        "a fração de divisão que se consegue ler.",
        "Read the standard and the thermometer in pairs. For liquid in glass, the resolution is "
        "the part of a division that can be read.",
        {"service": Service.THERMOMETER},
    ),
]
