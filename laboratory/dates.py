"""Days as people write them in a table."""

from contextlib import suppress
from datetime import date, datetime

from django.utils.translation import gettext as _

from laboratory.errors import Refused

FORMATS = ("%d/%m/%Y", "%d/%m/%y", "%Y-%m-%d", "%d.%m.%Y", "%d-%m-%Y")
EARLIEST_YEAR = 1991


def parse_day(text: str) -> date:
    """The day comes before the month, in either language."""
    for pattern in FORMATS:
        with suppress(ValueError):
            day = datetime.strptime(text, pattern).date()
            if day.year >= EARLIEST_YEAR:
                return day
    raise Refused(_("Write the date as day/month/year."), field="date")
