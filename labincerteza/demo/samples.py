"""Customers' samples: the two papers' tests, and made-up work in every state."""

from budgets.models import Sample
from budgets.worksheets.services import review
from budgets.worksheets.services.items import save_sample
from labincerteza.demo.bench import Bench, day
from labincerteza.demo.sources import ALKALINITY_PAPER, CONDUCTIVITY_PAPER, credit

_CONDUCTIVITY = credit("Leituras", CONDUCTIVITY_PAPER)
_ALKALINITY = credit("Instrumentos e volumes (deduzidos da tabela 4)", ALKALINITY_PAPER)
_PHOSPHORUS_LINE = {
    "points.*.concentration": "0,10 0,20 0,40 0,60 0,80 1,00",
    "points.*.response": "0,064 0,131 0,255 0,388 0,512 0,645",
}


def _receive(bench: Bench, customer: str, days_ago: int, name: str, matrix: str) -> Sample:
    sample = Sample(
        customer=bench.customers[customer],
        specification=bench.specifications.get(customer),
        name=name,
        matrix=matrix,
        received_on=day(-days_ago),
        condition="Frasco íntegro, refrigerado",
    )
    return save_sample(user=bench.analyst, sample=sample)


def finish_tests(bench: Bench) -> None:
    tap = _receive(bench, "saneamento", 12, "Água de torneira", "Água tratada")
    worksheet = bench.open("COND", 12, _CONDUCTIVITY, reference="OS-101")
    bench.measure(worksheet, {tap: {"readings": "113,3 113,8 113,7"}})
    bench.approve_and_issue(worksheet)

    salty = _receive(bench, "saneamento", 11, "Água de alta condutividade", "Água bruta")
    worksheet = bench.open("COND", 11, _CONDUCTIVITY, reference="OS-102")
    bench.pick(worksheet.stages.get(), "standard", "KCL-0.1")
    bench.measure(worksheet, {salty: {"readings": "5015 5016 5012 5027 5025"}})
    bench.approve_and_issue(worksheet)

    well = _receive(bench, "saneamento", 10, "Água de poço", "Água bruta")
    worksheet = bench.open("ALC-T", 9, _ALKALINITY, reference="OS-103")
    volumes = "10,2 10,3 10,1 10,2 10,4 10,3 10,2 10,2 10,3 10,3"
    bench.measure(worksheet, {well: {"readings": volumes}})
    bench.approve_and_issue(worksheet, with_budgets=True)


def leave_work_under_way(bench: Bench) -> None:
    inlet = _receive(bench, "bebidas", 3, "Entrada do filtro", "Água bruta")
    outlet = _receive(bench, "bebidas", 3, "Saída do filtro", "Água tratada")

    approved = {
        "PH": ("7,42 7,44 7,41", "7,18 7,20 7,19"),
        "TURBIDEZ": ("4,92 4,88 4,97", "0,41 0,43 0,40"),
    }
    for code, (before, after) in approved.items():
        worksheet = bench.open(code, 3, reference="OS-108")
        bench.measure(worksheet, {inlet: {"readings": before}, outlet: {"readings": after}})
        bench.submit_and_approve(worksheet)

    returned = bench.open("ST", 2, reference="OS-108")
    weighings = {
        "replicates.*.tare": "48,2113 51,0468 49,7731",
        "replicates.*.gross": "48,2399 51,0751 49,8081",
    }
    bench.submit(bench.measure(returned, {inlet: weighings}))
    comment = "A terceira cápsula destoa das outras. Confira a pesagem no caderno de bancada."
    review.send_back(user=bench.manager, worksheet=returned, comment=comment)

    submitted = bench.open("FOSFORO", 2, reference="OS-108")
    bench.type(submitted.stages.get(), {None: _PHOSPHORUS_LINE})
    absorbances = {
        inlet: {"readings": "0,342 0,345 0,340"},
        outlet: {"readings": "0,151 0,149 0,153"},
    }
    bench.submit(bench.measure(submitted, absorbances))

    typed = {
        "Reservatório norte": "98,6 98,9 98,7",
        "Reservatório sul": "121,4 121,1 121,5",
        "Ponta de rede": "",
    }
    batch = {
        _receive(bench, "saneamento", 0, name, "Água tratada"): {"readings": readings}
        for name, readings in typed.items()
    }
    bench.measure(bench.open("COND", 0, reference="OS-109"), batch)
