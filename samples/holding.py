"""Holding times: the lab's own, and the starter set that a manager confirms before its use.

The starter set follows 40 CFR 136.3, table II. Standard Methods 1060 advises shorter times for
some tests.
"""

from collections.abc import Iterable
from decimal import Decimal

from django.utils.translation import gettext_noop, ngettext

from budgets.snapshot.format import Sentence
from budgets.snapshot.wording import freeze_param
from samples.models import HoldingTime

HOUR, DAY = 60, 24 * 60
WARMEST = Decimal(6)
SOURCE = "40 CFR 136.3"
_STARTERS = {
    15: "PH CLORO-L CLORO-T OD",
    48 * HOUR: "TURBIDEZ COR-A COR-V NITRATO NITRITO FOSFORO DBO",
    7 * DAY: "ST SDT SST",
    14 * DAY: "ACIDEZ ALC-T ALC-F",
    28 * DAY: "COND CLORETO FLUORETO SULFATO AMONIA DQO FOSFORO-T",
    180 * DAY: "DUREZA FERRO-T FERRO-D CALCIO MAGNESIO SODIO POTASSIO",
}
# Acid keeps these, not cold.
_UNCOOLED = (15, 180 * DAY)
STARTERS = {code: minutes for minutes, codes in _STARTERS.items() for code in codes.split()}


def holding_times(codes: Iterable[str]) -> dict[str, HoldingTime]:
    """By code. One that is only a starter, and not yet confirmed, is unsaved."""
    codes = set(codes)
    found = {
        code: HoldingTime(
            procedure_code=code, minutes=STARTERS[code], is_cooled=STARTERS[code] not in _UNCOOLED
        )
        for code in codes & STARTERS.keys()
    }
    stored = HoldingTime.objects.filter(procedure_code__in=codes)
    return found | {each.procedure_code: each for each in stored}


def fault_of_cold(temperature: Decimal | None) -> Sentence | None:
    """For a sample that had to arrive cooled."""
    if temperature is None:
        template = gettext_noop("Its temperature on arrival was not measured.")
        return {"template": template, "params": {}}
    if 0 <= temperature <= WARMEST:
        return None
    template = gettext_noop("It arrived at %(temperature)s °C, outside 0 °C to 6 °C.")
    return {"template": template, "params": {"temperature": freeze_param(temperature)}}


def in_largest_unit(minutes: int) -> tuple[int, str]:
    """48 hours are said in hours, as the tables say them."""
    if minutes % DAY == 0 and minutes > 3 * DAY:
        return minutes // DAY, "d"
    return (minutes // HOUR, "h") if minutes % HOUR == 0 else (minutes, "min")


def as_text(minutes: int) -> str:
    """In symbols, which serve both languages."""
    return "{} {}".format(*in_largest_unit(minutes))


def time_left(minutes: float) -> str:
    if minutes >= 2 * DAY:
        days = int(minutes // DAY)
        return ngettext("%(count)s day", "%(count)s days", days) % {"count": days}
    return f"{int(minutes // HOUR)} h" if minutes >= HOUR else f"{int(minutes)} min"
