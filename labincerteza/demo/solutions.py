"""The standards and titrants that the demo's tests rest on."""

from budgets.models import Solution, Worksheet
from labincerteza.demo.bench import Bench, day
from labincerteza.demo.sources import ALKALINITY_PAPER, CONDUCTIVITY_PAPER, MADE_UP, credit

_KCL = credit("Massa, pureza, balança e vidraria", CONDUCTIVITY_PAPER)
_ACID = credit(
    "Instrumentos, pureza e resultados (massas e volumes escolhidos para dar a tabela 3)",
    ALKALINITY_PAPER,
)


def _titrated(masses: str, volumes: str) -> dict[str, str]:
    return {"replicates.*.mass": masses, "replicates.*.volume": volumes}


# By procedure: the note, and what is typed.
PREPARATIONS = {
    "KCL-0.001": (_KCL, {"mass": "0,7455"}),
    "KCL-0.1": (_KCL, {"mass": "0,7455"}),
    "PAD-H2SO4": (_ACID, _titrated("0,0210 0,0231 0,0205 0,0221", "20,8 22,6 20,4 21,7")),
    "PAD-NAOH": (MADE_UP, _titrated("0,1021 0,1043 0,1008", "25,1 25,6 24,8")),
    "PAD-AGNO3": (MADE_UP, _titrated("0,0252 0,0261 0,0247", "30,6 31,6 30,0")),
    "PAD-EDTA": (MADE_UP, _titrated("0,0301 0,0312 0,0296", "30,1 31,1 29,6")),
    "SOL-P": (MADE_UP, {"mass": "0,2195"}),
}


def prepare_solutions(bench: Bench) -> None:
    for code, (note, typed) in PREPARATIONS.items():
        worksheet = bench.open(code, 14, note, expires_on=day(166))
        stage = worksheet.stages.get()
        bench.type(stage, {stage.measurements.get(): typed})
        _approve(bench, worksheet)

    diluted = bench.open("DIL-P", 13, expires_on=day(77))
    bench.pick(diluted.stages.get(), "standard", "SOL-P")
    _approve(bench, diluted)


def _approve(bench: Bench, worksheet: Worksheet) -> None:
    bench.submit_and_approve(worksheet)
    bench.records[worksheet.procedure.code] = Solution.objects.get(result__worksheet=worksheet)
