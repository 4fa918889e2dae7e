"""Shows samples' tests, points and limits on other apps' pages."""

from django import template

from budgets.models import Sample
from laboratory.access import BENCH, MANAGERS
from laboratory.models import Specification, User
from samples import holding
from samples.catalogue import tests_ever_offered
from samples.doubts import doubts_of, history_before
from samples.forms import test_choices
from samples.limits import judge_further, judge_outside, judge_sum
from samples.models import OutsideResult
from samples.sheets import Line, Sheet, TestState, sheet_of
from samples.starters import STARTERS, Starter

register = template.Library()

SHOWN_BEFORE = 5
TONES = {
    TestState.IN_REVIEW: "info",
    TestState.TO_CHOOSE: "warning",
    TestState.APPROVED: "success",
    TestState.SUPPLIED: "success",
}
register.filter("holding_time", holding.as_text)


@register.filter
def tone(state: TestState) -> str:
    return TONES.get(state, "")


@register.inclusion_tag("samples/parts/sheet.html")
def sample_sheet(sample: Sample, user: User, csrf_token: str) -> dict[str, object]:
    sheet = sheet_of(sample)
    history = history_before(sheet)
    titles = {code: each.title for code, each in tests_ever_offered().items()}
    taken = [
        line.code for line in sheet.lines if not line.is_void and line.state != TestState.CANCELLED
    ]

    def before(code: str) -> object:
        return history.get(code, [])[-SHOWN_BEFORE:]

    def of_field(result: OutsideResult) -> tuple[object, ...]:
        code = result.procedure_code
        return result, titles[code], judge_outside(sheet, code, result.figures), before(code)

    return {
        "sample": sample,
        "arrival": sheet.arrival,
        "doubts": doubts_of(sheet, history),
        "lines": [(line, _further(sheet, line), before(line.code)) for line in sheet.lines],
        "field_results": [of_field(result) for result in sheet.field_results],
        "summed": judge_sum(sample.specification, sheet.figures()),
        "addable": [choice for choice in test_choices() if choice[0] not in taken],
        "may_work": user.role in BENCH,
        "may_choose": user.role in MANAGERS,
        "csrf_token": csrf_token,
    }


def _further(sheet: Sheet, line: Line) -> object:
    """The verdict on a result that its worksheet could not judge."""
    if line.figures is None:
        return None
    judge = judge_outside if line.state == TestState.SUPPLIED else judge_further
    return judge(sheet, line.code, line.figures)


@register.simple_tag
def unconfirmed_starters() -> list[Starter]:
    names = [starter.name for starter in STARTERS.values()]
    taken = set(Specification.objects.filter(name__in=names).values_list("name", flat=True))
    return [starter for starter in STARTERS.values() if starter.name not in taken]
