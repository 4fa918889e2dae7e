"""After a restore: the numbers that were given since the backup must not be given again."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from budgets.worksheets.services.items import SAMPLE_PREFIX
from budgets.worksheets.services.review import SOLUTION_PREFIX
from budgets.worksheets.services.worksheets import WORKSHEET_PREFIX
from laboratory.access import MANAGERS, require_role
from laboratory.errors import Refused
from laboratory.models import User, record_event
from laboratory.restoring.models import UnsettledRestore
from laboratory.services.numbering import continue_at, next_number
from laboratory.writing import writing
from reports.services.issuing import PREFIXES

OF_DOCUMENTS = tuple(PREFIXES.values())
SERIES = (*OF_DOCUMENTS, SAMPLE_PREFIX, WORKSHEET_PREFIX, SOLUTION_PREFIX)


def settle_numbers(*, user: User | None, following: Mapping[str, str]) -> None:
    """`following` is the next number by prefix. With no user, it is whoever runs `restore`."""
    if user:
        require_role(user, MANAGERS)
    with writing(user):
        if not UnsettledRestore.objects.exists():
            raise Refused(_("The numbers are already settled."), code="wrong-state")
        for prefix, number in following.items():
            continue_at(prefix, number)
        if all(prefix in following for prefix in OF_DOCUMENTS):
            UnsettledRestore.objects.all().delete()
            record_event("numbers-settled", label=", ".join(map(next_number, SERIES)))
