"""A year of made-up control results: one U that holds, one too small, and one failed run."""

import random
from collections.abc import Iterable
from decimal import Decimal

from budgets.models import Sample
from budgets.worksheets.services.items import save_sample
from instruments.models import ReferenceLot
from instruments.services import save_lot
from labincerteza.demo.bench import Bench, day, decimals, in_use
from quality.models import Round, Series
from quality.services import plans, points, rounds, studies
from quality.services.points import PastResult

# Days ago of each weekly run.
WEEKS = range(365, 7, -7)
PROVIDER = "Provedor Fictício de Ensaios de Proficiência"
# By procedure: the lab's U, σ, the assigned value's u, and each round's result and assigned value.
ROUNDS = {
    "ALC-T": ("3.4", "4.0", "0.8", [("84.9", "86.0"), ("121.7", "120.1"), ("64.2", "64.9")]),
    "PH": ("0.04", "0.10", "0.02", [("7.26", "7.20"), ("5.05", "5.12"), ("8.94", "8.90")]),
}
# For reactive phosphorus: each study's table, its options and its criteria.
VALIDATION: dict[str, tuple[str, dict[str, str], dict[str, str]]] = {
    "linearity": (
        "0,10;0,064;0,066;0,062\n0,20;0,131;0,128;0,127\n0,40;0,255;0,259;0,257\n"
        "0,60;0,388;0,384;0,385\n0,80;0,512;0,517;0,514\n1,00;0,645;0,641;0,643",
        {"model": "line", "weights": "none"},
        {"r_squared": "0.995"},
    ),
    "detection-limits": (
        "0,052;0,041;0,060;0,047;0,038;0,055;0,064",
        {"procedure": "spiked"},
        {"lq": "0.10"},
    ),
    "recovery": (
        "0,712;0,50;0,215\n0,698;0,50;0,211\n0,731;0,50;0,220\n0,705;0,50;0,214\n"
        "0,722;0,50;0,218\n0,709;0,50;0,209",
        {},
        {"lowest_recovery": "90", "highest_recovery": "110"},
    ),
    "precision": (
        "0,502;0,497;0,505\n0,493;0,498;0,490\n0,508;0,503;0,511\n0,499;0,495;0,503",
        {"mass_fraction": "0.000001"},
        {"rsd_r": "3", "rsd_i": "5"},
    ),
}


def prove_the_uncertainty(bench: Bench) -> None:
    chance = random.Random(7)
    alkalinity = _control(bench, "ALC-T", "Controle de alcalinidade", "100.0", "1.0")
    _paste(bench, alkalinity, (chance.gauss(100.2, 1.4) for _week in WEEKS), 1, expanded=3.4)
    _alkalinity_duplicates(bench, chance)
    ph = _control(bench, "PH", "Controle de pH", "7.413", "0.010")
    _paste(bench, ph, (chance.gauss(7.42, 0.045) for _week in WEEKS), 2, expanded=0.036)
    turbidity = _control(bench, "TURBIDEZ", "Controle de turbidez", "4.00", "0.08")
    steady = [chance.gauss(4.0, 0.04) for _week in WEEKS]
    _paste(bench, turbidity, [*steady[:-3], 4.03, 4.05, 4.07], 2)
    _fail_a_run(bench)
    _add_rounds(bench)
    _validate_phosphorus(bench)


def _control(bench: Bench, code: str, name: str, value: str, expanded: str) -> Series:
    procedure = in_use(code)
    lot = ReferenceLot(
        name=name,
        lot_number=f"CQ-{code}",
        producer="Materiais de Referência Fictícios Ltda.",
        certificate_number=f"MRC-CQ-{code}",
        value=Decimal(value),
        unit=procedure.stages.get().form.unit,
        expanded_uncertainty=Decimal(expanded),
        coverage_factor=Decimal(2),
        received_on=day(-380),
        expires_on=day(300),
    )
    save_lot(user=bench.analyst, lot=lot)
    return plans.plan_control(
        user=bench.manager, procedure=procedure, role="control", material=lot, every=20
    )


def _paste(
    bench: Bench,
    series: Series,
    values: Iterable[float],
    digits: int,
    expanded: float | None = None,
) -> None:
    """The first half year gives the limits, which judge the second."""
    results = [
        PastResult(
            day(-days_ago),
            round(value, digits),
            expanded_uncertainty=expanded,
            analyst="Analista de férias" if 120 < days_ago < 150 else bench.analyst.name,
            lots=f"Lote {days_ago // 180}" if series.procedure_code == "ALC-T" else "",
            calibrations=("Certificado anterior" if days_ago > 90 else "Certificado atual"),
        )
        for days_ago, value in zip(WEEKS, values, strict=True)
    ]
    for half in (results[:26], results[26:]):
        points.add_past_results(user=bench.manager, series=series, results=half)


def _alkalinity_duplicates(bench: Bench, chance: random.Random) -> None:
    procedure = in_use("ALC-T")
    series = plans.plan_control(user=bench.manager, procedure=procedure, role="duplicate", every=10)
    pairs = []
    for days_ago in WEEKS[::2]:
        level = chance.uniform(60, 220)
        first, second = (round(chance.gauss(level, 0.006 * level), 1) for _each in range(2))
        pairs.append(PastResult(day(-days_ago), second, partner=first))
    points.add_past_results(user=bench.manager, series=series, results=pairs)


def _fail_a_run(bench: Bench) -> None:
    sample = Sample(
        customer=bench.customers["bebidas"],
        name="Água de processo",
        matrix="Água tratada",
        condition="Frasco íntegro, refrigerado",
    )
    save_sample(user=bench.analyst, sample=sample)
    worksheet = bench.measure(bench.open("TURBIDEZ", 0), {sample: {"readings": "0,88 0,91 0,89"}})
    stage = worksheet.stages.get()
    bench.type(stage, {stage.measurements.get(role="control"): {"readings": "4,24 4,27 4,25"}})
    bench.submit(worksheet)


def _add_rounds(bench: Bench) -> None:
    for code, (expanded, sigma, u_assigned, results) in ROUNDS.items():
        shared = {"expanded_uncertainty": expanded, "sigma_pt": sigma, "u_assigned": u_assigned}
        for place, (result, assigned) in enumerate(results):
            entry = Round(
                provider=PROVIDER,
                name=f"Rodada {place + 1}",
                measured_on=day(-300 + 120 * place),
                **decimals(shared | {"result": result, "assigned": assigned}),
            )
            rounds.save_round(user=bench.manager, procedure=in_use(code), entry=entry)


def _validate_phosphorus(bench: Bench) -> None:
    """The last is left for the visitor to approve."""
    for kind, (text, options, criteria) in VALIDATION.items():
        study = studies.save_study(
            user=bench.analyst,
            study=studies.new_study(in_use("FOSFORO"), kind),
            title="Dados fictícios",
            text=text,
            options=options,
            criteria=criteria,
        )
        studies.submit(user=bench.analyst, study=study)
        if kind != "precision":
            studies.approve(user=bench.manager, study=study)
