"""Taking an order in. A sample that is warm, late or damaged needs someone's decision."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from django.conf import settings
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from budgets.models import Sample
from budgets.snapshot.format import Sentence
from budgets.snapshot.wording import sentence
from budgets.worksheets.services.items import is_submitted, save_sample
from laboratory.access import BENCH, MANAGERS, require_role
from laboratory.errors import Refused
from laboratory.models import Specification, User
from laboratory.services.numbering import take_number
from laboratory.services.saving import require_reason, save_valid, validate
from laboratory.tables.headers import fold
from laboratory.writing import writing
from samples.holding import fault_of_cold, holding_times
from samples.models import Arrival, AskedTest, OutsideResult, Package, SampleOrder, SamplingPoint
from samples.services.plans import require_in_use, save_point
from samples.services.tests import save_outside_result

ORDER_PREFIX = "PED"
MOST_SAMPLES = 200
# Beyond these, it is a slip of the keyboard.
TEMPERATURES = (-30, 60)
OLDEST = timedelta(days=366)
# Clocks differ a little.
CLOCK_SLACK = timedelta(minutes=5)
Decision = Arrival.Decision


@dataclass
class Bottle:
    """One sample, as it is handed in."""

    point_name: str
    # Unsaved, and with no sample, order or point yet.
    arrival: Arrival
    codes: list[str]
    package: Package | None = None
    matrix: str = ""
    specification: Specification | None = None
    field_results: list[OutsideResult] = field(default_factory=list)


class RefusedBottles(Refused):
    """What is wrong with each, by its place in the order."""

    def __init__(self, refusals: dict[int, Refused]) -> None:
        first = next(iter(refusals.values()))
        super().__init__(first.message, code=first.code, field=first.field)
        self.refusals = refusals


def receive(*, user: User, order: SampleOrder, bottles: Sequence[Bottle]) -> SampleOrder:
    """All or nothing. A point that the customer does not have yet is kept for next time."""
    require_role(user, BENCH)
    if not 1 <= len(bottles) <= MOST_SAMPLES:
        message = _("An order takes from 1 to %(most)s samples.") % {"most": MOST_SAMPLES}
        raise Refused(message, code="required", field="samples")
    with writing(user):
        if order.form_token and (sent := _sent_before(order)):
            return sent
        if order.received_at > timezone.now() + CLOCK_SLACK:
            raise Refused(_("That time has not come yet."), code="invalid", field="received_at")
        order.received_by, order.number = user, take_number(ORDER_PREFIX)
        save_valid(order)
        refusals = {}
        for place, bottle in enumerate(bottles):
            try:
                with writing(user):
                    _receive_one(user, order, bottle)
            except Refused as refusal:
                refusals[place] = refusal
        if refusals:
            raise RefusedBottles(refusals)
    return order


def _sent_before(order: SampleOrder) -> SampleOrder | None:
    return SampleOrder.objects.filter(form_token=order.form_token, customer=order.customer).first()


def _receive_one(user: User, order: SampleOrder, bottle: Bottle) -> None:
    if not bottle.codes:
        raise Refused(_("Name the tests or a package."), code="required", field="tests")
    require_in_use(bottle.codes, "tests")
    arrival = bottle.arrival
    arrival.order = order
    _judge(arrival, bottle.codes)
    arrival.point = _point_of(user, order, bottle)
    sample = Sample(
        customer=order.customer,
        name=arrival.point.name,
        matrix=bottle.matrix,
        received_on=timezone.localdate(order.received_at),
        condition=_condition(arrival),
        specification=bottle.specification,
    )
    arrival.sample = save_sample(user=user, sample=sample)
    save_valid(arrival)
    for code in dict.fromkeys(bottle.codes):
        AskedTest.objects.create(sample=sample, procedure_code=code, is_open=not arrival.is_refused)
    for result in bottle.field_results:
        result.sample, result.source = sample, OutsideResult.Source.FIELD
        result.measured_on = timezone.localdate(arrival.sampled_at)
        try:
            save_outside_result(user=user, result=result)
        except Refused as refusal:
            raise Refused(refusal.message, code=refusal.code, field="field_results") from refusal


def _condition(arrival: Arrival) -> str:
    """In Portuguese whoever receives it, as all that people type. A report translates this word."""
    with translation.override(settings.LANGUAGE_CODE):
        return arrival.damage or _("Intact")


def find_point(points: Sequence[SamplingPoint], name: str) -> SamplingPoint | None:
    return next((point for point in points if fold(point.name) == fold(name)), None)


def _point_of(user: User, order: SampleOrder, bottle: Bottle) -> SamplingPoint:
    if known := find_point(list(order.customer.sampling_points.all()), bottle.point_name):
        return known
    point = SamplingPoint(
        customer=order.customer,
        name=bottle.point_name,
        matrix=bottle.matrix,
        package=bottle.package,
        specification=bottle.specification,
    )
    return save_point(user=user, point=point)


def _judge(arrival: Arrival, codes: Sequence[str]) -> None:
    validate(arrival, exclude=("sample", "order", "point"))
    received_at = arrival.order.received_at
    if not received_at - OLDEST <= arrival.sampled_at <= received_at:
        message = _("It must have been sampled before it arrived, and within a year of that.")
        raise Refused(message, code="invalid", field="sampled_at")
    low, high = TEMPERATURES
    if arrival.temperature is not None and not low <= arrival.temperature <= high:
        raise Refused(_("Check the temperature."), code="invalid", field="temperature")
    arrival.faults = list(faults_of(arrival, codes))
    if arrival.faults and arrival.decision == Decision.ACCEPTED:
        told = " ".join(map(sentence, arrival.faults))
        advice = _("Refuse it, or accept it with a reservation that its report will state.")
        raise Refused(f"{told} {advice}", code="decision-needed", field="decision")
    if not arrival.faults and arrival.decision != Decision.ACCEPTED:
        message = _("Say under damage what is wrong with it, or accept it.")
        raise Refused(message, code="required", field="damage")


def faults_of(arrival: Arrival, codes: Sequence[str]) -> Iterator[Sentence]:
    times = holding_times(codes)
    needs_cold = any(each.is_cooled for each in times.values())
    if needs_cold and (fault := fault_of_cold(arrival.temperature)):
        yield fault
    on_the_way = arrival.order.received_at - arrival.sampled_at
    late = [
        code
        for code, each in sorted(times.items())
        if each.span and each.span < on_the_way and not each.is_for_the_field
    ]
    if late:
        template = gettext_noop("It arrived after the holding time of %(tests)s.")
        yield {"template": template, "params": {"tests": late}}
    if arrival.damage:
        template = gettext_noop("It arrived damaged: %(damage)s.")
        yield {"template": template, "params": {"damage": arrival.damage.rstrip(".")}}


def correct_arrival(*, user: User, arrival: Arrival, reason: str) -> Arrival:
    """As with the sample itself, once it has submitted results only a manager corrects it."""
    require_role(user, BENCH)
    with writing(user, reason=require_reason(reason)):
        sample = arrival.sample
        if is_submitted(sample) and user.role not in MANAGERS:
            message = _(
                "This sample has submitted results. Only the quality manager can correct it."
            )
            raise Refused(message, code="forbidden")
        if arrival.point.customer_id != sample.customer_id:
            raise Refused(_("That point is another customer's."), code="invalid", field="point")
        stored = Arrival.objects.get(pk=arrival.pk)
        asked = list(sample.asked_tests.filter(cancelled_because=""))
        _judge(arrival, [each.procedure_code for each in asked])
        arrival.corrected_at = timezone.now()
        save_valid(arrival)
        if arrival.point != stored.point:
            sample.name = arrival.point.name
        if arrival.damage != stored.damage:
            sample.condition = _condition(arrival)
        sample.save()
        _redate_field_results(stored, arrival)
        for test in asked if arrival.is_refused != stored.is_refused else []:
            test.is_open = not arrival.is_refused
            test.save()
    return arrival


def _redate_field_results(stored: Arrival, corrected: Arrival) -> None:
    """Those that bear the day of sampling follow it."""
    was, now = (timezone.localdate(each.sampled_at) for each in (stored, corrected))
    results = stored.sample.outside_results.filter(source=OutsideResult.Source.FIELD)
    for result in results.filter(measured_on=was) if was != now else ():
        result.measured_on = now
        result.save()
