"""The lab, its people and customers, and what it is accredited for."""

from collections.abc import Iterator
from decimal import Decimal

from django.contrib.auth.hashers import make_password

from budgets.procedures.builtin import install_builtin_procedures
from labincerteza.demo import artwork
from labincerteza.demo.bench import Bench, day, decimals, in_use
from laboratory.models import (
    Accreditation,
    AccreditedTest,
    Activity,
    Customer,
    DecisionRule,
    Lab,
    Limit,
    Part,
    Role,
    Service,
    Specification,
    User,
)
from laboratory.services import scope_records
from laboratory.services.cmcs import GUIDE_POINTS, Cmc, revise_cmcs
from laboratory.services.customers import save_customer
from laboratory.services.profile import save_lab
from laboratory.services.specifications import save_limit, save_specification

PASSWORD = "demo-17025"
PEOPLE = [
    ("analista", "Analista", Role.ANALYST),
    ("gerente", "Gerente da qualidade", Role.MANAGER),
    ("administrador", "Administrador", Role.ADMINISTRATOR),
    ("auditor", "Auditor", Role.AUDITOR),
]
CUSTOMERS = {
    "saneamento": ("Companhia de Saneamento Fictícia", "Avenida das Nascentes, 250"),
    "bebidas": ("Indústria de Bebidas Fictícia Ltda.", "Rodovia do Exemplo, km 12"),
    "farmacia": ("Farmacêutica Fictícia S.A.", "Rua das Amostras, 48"),
}
CITY = "Cidade Fictícia, SP, 00000-000"
ACCREDITATIONS = {Activity.CALIBRATION: "CAL 0000", Activity.TESTING: "CRL 0000"}
# Phosphorus is left out, so that the demo also has a test outside its scope.
ACCREDITED_TESTS = ("COND", "ALC-T", "PH", "TURBIDEZ", "ST", "CLORETO")
# For each part, the CMC up to each distance from zero. One that ends in % is of the value.
CMCS: dict[str, dict[str, dict[int, str]]] = {
    Service.PH_METER: {
        Part.MV: {500: "0.08"},
        Part.PH: {14: "0.006"},
        Part.MATERIAL: {7: "0.02", 10: "0.03"},
    },
    Service.SIMULATOR: {Part.MV: {200: "0.010", 2000: "0.030"}, Part.PH: {14: "0.0002"}},
    Service.CONDUCTIVITY_METER: {
        Part.CONDUCTIVITY: {5: "0.006", 100: "0.07", 20_000: "0.06%"},
        Part.MATERIAL: {25: "2%", 5000: "1%"},
    },
    Service.FLASK: {Part.VOLUME: {100: "0.010", 2000: "0.01%"}},
    Service.PIPETTE: {Part.VOLUME: {25: "0.004", 100: "0.02%"}},
    Service.BURETTE: {Part.VOLUME: {100: "0.010"}},
    Service.MICROPIPETTE: {Part.VOLUME: {10: "0.1%"}},
    Service.BALANCE: {Part.MASS: {200: "0.0002", 5000: "0.0001%"}},
    Service.THERMOMETER: {Part.TEMPERATURE: {200: "0.10"}},
}


def found_lab() -> dict[Role, User]:
    """Not through the set-up page's services, which would ask for better passwords."""
    hashed = make_password(PASSWORD)
    people = {
        role: User.objects.create(username=username, name=name, role=role, password=hashed)
        for username, name, role in PEOPLE
    }
    lab = Lab(
        name="Laboratório de Demonstração",
        address=f"Rua Fictícia, 17025\n{CITY}",
        email="laboratorio@example.com",
        is_demo=True,
    )
    save_lab(user=people[Role.ADMINISTRATOR], lab=lab, new_logo=artwork.logo())
    install_builtin_procedures()
    return people


def add_customers(bench: Bench) -> None:
    for key, (name, street) in CUSTOMERS.items():
        customer = Customer(
            name=name,
            address=f"{street}\n{CITY}",
            contact="Controle de qualidade",
            email=f"{key}@example.com",
        )
        bench.customers[key] = save_customer(user=bench.analyst, customer=customer)

    water = Specification(name="Água de processo (limites fictícios)")
    water.rule = DecisionRule.FOUR_OUTCOME
    limits = [
        Limit(procedure_code="PH", **decimals({"lower": "6.0", "upper": "9.0"})),
        Limit(procedure_code="TURBIDEZ", upper=Decimal("5.0")),
        Limit(procedure_code="ST", upper=Decimal(500)),
    ]
    _specify(bench, "bebidas", water, limits)

    meters = Specification(name="Erros admissíveis de medidores de pH (limites fictícios)")
    meters.rule = DecisionRule.GUARD_BAND
    limits = [
        Limit(procedure_code=code, part=part, lower=-Decimal(error), upper=Decimal(error))
        for code in ("CAL-PH-2P", "CAL-PH-MP")
        for part, error in ((Part.MV, "1.0"), (Part.PH, "0.05"), (Part.MATERIAL, "0.20"))
    ]
    _specify(bench, "farmacia", meters, limits)


def _specify(bench: Bench, key: str, specification: Specification, limits: list[Limit]) -> None:
    specification.customer = bench.customers[key]
    bench.specifications[key] = save_specification(user=bench.manager, specification=specification)
    for limit in limits:
        limit.specification = specification
        save_limit(user=bench.manager, limit=limit)


def accredit(manager: User) -> None:
    since = day(-500)
    for activity, number in ACCREDITATIONS.items():
        accreditation = Accreditation(
            activity=activity, number=number, symbol=artwork.symbol(number), valid_from=since
        )
        scope_records.save_accreditation(user=manager, accreditation=accreditation)
    scope_records.authorise_signatory(
        user=manager, person=manager, services=Service.values, valid_from=since
    )
    for service in CMCS:
        reason = "Escopo fictício"
        revise_cmcs(
            user=manager, service=service, cmcs=_cmcs(service), valid_from=since, reason=reason
        )
    for code in ACCREDITED_TESTS:
        test = AccreditedTest(
            product="Água bruta e água tratada",
            test=in_use(code).name,
            procedure_code=code,
            valid_from=since,
        )
        scope_records.add_accredited_test(user=manager, test=test)


def _cmcs(service: str) -> Iterator[Cmc]:
    for part, points in GUIDE_POINTS[service].items():
        for point in points:
            cmc = next(
                cmc for reach, cmc in CMCS[service][part].items() if -reach <= point <= reach
            )
            if cmc.endswith("%"):
                yield Cmc(part, Decimal(point), percent=Decimal(cmc.removesuffix("%")))
            else:
                yield Cmc(part, Decimal(point), constant=Decimal(cmc))
