"""A water lab in the middle of its day: made-up orders, with tests at every step."""

from datetime import datetime, timedelta
from decimal import Decimal

from django.utils import timezone

from budgets.models import Sample, Worksheet
from labincerteza.demo.bench import Bench
from labincerteza.demo.sources import MADE_UP
from laboratory.models import Specification
from reports.order import Order
from reports.services.issuing import issue
from reports.services.results import results_of
from samples.holding import holding_times
from samples.models import Arrival, OutsideResult, Package, SampleOrder, Sampler
from samples.services import plans
from samples.services.reception import Bottle, receive
from samples.starters import STARTERS

PACKAGE = ("TURBIDEZ", "CLORETO", "DUREZA", "SDT", "ALC-T")
WORKS_OUTLET = "Saída da ETA"
POINTS = (WORKS_OUTLET, "Reservatório central", "Escola municipal", "Posto de saúde", "Poço 2")
# Week by week at the works' outlet: turbidity, and the pH and free chlorine in the field.
PAST_WEEKS = (
    ("0,42 0,44 0,41", "7.1", "1.2"),
    ("0,51 0,49 0,52", "7.2", "1.1"),
    ("0,38 0,40 0,39", "7.0", "1.3"),
    ("0,47 0,45 0,46", "7.2", "1.0"),
    ("0,55 0,53 0,56", "7.1", "1.2"),
)
# For each of `POINTS`.
TURBIDITY = (
    "0,48 0,46 0,47",
    "0,62 0,60 0,63",
    "0,91 0,94 0,92",
    "0,77 0,75 0,78",
    "6,31 6,28 6,35",
)
SILVER_NITRATE = ("2,1 2,2 2,1", "2,3 2,2 2,3", "2,2 2,3 2,3", "2,4 2,3 2,4", "5,6 5,7 5,6")
EDTA = ("3,1 3,2 3,1", "3,3 3,2 3,3", "", "", "")


def start_the_day(bench: Bench) -> None:
    drinking = plans.confirm_starter(user=bench.manager, starter=STARTERS["drinking-water"])
    # That of alkalinity is left for the visitor to confirm.
    plans.confirm_holding_times(user=bench.manager, times=[*holding_times(PACKAGE[:-1]).values()])
    package = Package(name="Potabilidade básica", procedure_codes=list(PACKAGE))
    plans.save_package(user=bench.analyst, package=package)
    _past_weeks(bench, drinking, package)

    yesterday = timezone.now() - timedelta(days=1)
    bottles = [_bottle(name, yesterday, drinking, ["TURBIDEZ"]) for name in POINTS[1:3]]
    samples = _receive(bench, yesterday, bottles)
    bench.submit_and_approve(_measure(bench, "TURBIDEZ", samples, TURBIDITY[1:3], days_ago=1))

    now = timezone.now()
    bottles = [_bottle(name, now, drinking, list(PACKAGE)) for name in POINTS]
    for bottle in bottles:
        bottle.package, bottle.field_results = package, _in_the_field("7.1", "0.9")
    warm = bottles[-1].arrival
    warm.temperature, warm.decision = Decimal("11.5"), Arrival.Decision.RESERVED
    samples = _receive(bench, now, bottles)
    bench.submit_and_approve(_measure(bench, "TURBIDEZ", samples, TURBIDITY))
    chloride = _measure(bench, "CLORETO", samples, SILVER_NITRATE)
    bench.type(chloride.stages.get(), {None: {"blank": "0,2 0,3"}})
    bench.submit(chloride)
    _measure(bench, "DUREZA", samples, EDTA)


def _past_weeks(bench: Bench, specification: Specification, package: Package) -> None:
    results = []
    for week, (turbidity, ph, chlorine) in enumerate(PAST_WEEKS):
        days_ago = 7 * (len(PAST_WEEKS) - week)
        then = timezone.now() - timedelta(days=days_ago)
        bottle = _bottle(WORKS_OUTLET, then, specification, ["TURBIDEZ"])
        bottle.package, bottle.field_results = package, _in_the_field(ph, chlorine)
        samples = _receive(bench, then, [bottle])
        worksheet = _measure(bench, "TURBIDEZ", samples, (turbidity,), days_ago)
        bench.submit_and_approve(worksheet)
        results += results_of(worksheet)
    issue(user=bench.manager, order=Order(results=results, remarks=MADE_UP))


def _bottle(
    point: str, received_at: datetime, specification: Specification, codes: list[str]
) -> Bottle:
    arrival = Arrival(
        sampled_at=(received_at - timedelta(hours=3)).replace(minute=0, second=0, microsecond=0),
        sampled_by=Sampler.CUSTOMER,
        preservation="Refrigeração",
        temperature=Decimal("4.0"),
    )
    return Bottle(point, arrival, codes, matrix="Água tratada", specification=specification)


def _in_the_field(ph: str, chlorine: str) -> list[OutsideResult]:
    return [
        OutsideResult(procedure_code="PH", value=Decimal(ph)),
        OutsideResult(procedure_code="CLORO-L", value=Decimal(chlorine)),
    ]


def _receive(bench: Bench, when: datetime, bottles: list[Bottle]) -> list[Sample]:
    order = SampleOrder(customer=bench.customers["saneamento"], received_at=when)
    receive(user=bench.analyst, order=order, bottles=bottles)
    return [bottle.arrival.sample for bottle in bottles]


def _measure(
    bench: Bench, code: str, samples: list[Sample], readings: tuple[str, ...], days_ago: int = 0
) -> Worksheet:
    typed = {sample: {"readings": each} for sample, each in zip(samples, readings, strict=True)}
    return bench.measure(bench.open(code, days_ago), typed)
