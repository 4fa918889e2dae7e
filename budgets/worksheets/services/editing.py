"""The gate that every change to a draft passes."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils.translation import gettext as _

from budgets.models import Contribution, Worksheet
from laboratory.access import BENCH, require_role
from laboratory.errors import Refused, Stale
from laboratory.models import User
from laboratory.writing import writing


def reload(worksheet: Worksheet, revision: int | None = None) -> None:
    """Read the worksheet again, inside `writing`. With `revision`, refuse if it has moved on."""
    names = [field.name for field in Worksheet._meta.fields if field.name != "procedure"]
    worksheet.refresh_from_db(fields=names)
    if revision is not None and revision != worksheet.revision:
        message = _("This worksheet changed after you opened it. Look it over and try again.")
        raise Stale(message)


def require_state(worksheet: Worksheet, *states: Worksheet.State) -> None:
    if worksheet.state not in states:
        message = _("This cannot be done now: the worksheet's state is “%(state)s”.")
        raise Refused(message % {"state": worksheet.get_state_display()}, code="wrong-state")


@contextmanager
def editing(
    user: User, worksheet: Worksheet, *, revision: int | None = None, reason: str = ""
) -> Iterator[None]:
    require_role(user, BENCH)
    with writing(user, reason=reason):
        reload(worksheet, revision)
        require_state(worksheet, Worksheet.State.DRAFT)
        Contribution.objects.get_or_create(worksheet=worksheet, user=user)
        before = _values(worksheet)
        yield
        is_as_it_was = _values(worksheet) == before
        worksheet.revision += 1
        if is_as_it_was:
            # As at every reading. The revision is not audited, and this spares three queries.
            Worksheet._base_manager.filter(pk=worksheet.pk).update(revision=worksheet.revision)
        else:
            worksheet.save()


def _values(worksheet: Worksheet) -> list[str]:
    """As text, so that 25.0 differs from 25.00."""
    return [repr(getattr(worksheet, field.attname)) for field in Worksheet._meta.fields]
