"""Days as people write them in a table."""

import re
from contextlib import suppress
from datetime import date, datetime

from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.tables.headers import fold

FORMATS = ("%d/%m/%Y", "%d/%m/%y", "%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d-%m-%Y")
EARLIEST_YEAR = 1991
MONTH_NAMES = (
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "january february march april may june july august september october november december",
)
MONTHS = {
    spelling: number
    for names in MONTH_NAMES
    for number, name in enumerate(names.split(), start=1)
    for spelling in (name, name[:3])
}
IN_WORDS = re.compile(r"(\d\d?) (?:de )?([a-z]+) (?:de )?(\d+)")


def parse_day(text: str) -> date:
    """The day comes before the month, in either language."""
    if (found := IN_WORDS.fullmatch(fold(text))) and found[2] in MONTHS:
        text = f"{found[1]}/{MONTHS[found[2]]}/{found[3]}"
    for pattern in FORMATS:
        with suppress(ValueError):
            day = datetime.strptime(text, pattern).date()
            if day.year >= EARLIEST_YEAR:
                return day
    if (found := re.fullmatch(r"(\d\d?)/(\d\d)/\d+", text)) and int(found[1]) <= 12 < int(found[2]):
        # Its neighbours, such as 3/4/2026, pass with day and month swapped.
        message = _("This has the month first. Write every date of the table as day/month/year.")
        raise Refused(message, field="date")
    raise Refused(_("Write the date as day/month/year."), field="date")
