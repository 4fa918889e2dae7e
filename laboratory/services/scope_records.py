"""The quality manager's changes to accreditations, signatories and the testing scope."""

from collections.abc import Iterable
from datetime import date

from django.utils.translation import gettext as _

from laboratory.access import MANAGERS, require_role
from laboratory.errors import Refused, Stale
from laboratory.models import Accreditation, AccreditedTest, Role, Signatory, Suspension, User
from laboratory.services.cmcs import ONE_DAY
from laboratory.services.saving import save_valid
from laboratory.writing import writing


def save_accreditation(*, user: User, accreditation: Accreditation) -> Accreditation:
    require_role(user, MANAGERS)
    with writing(user):
        return save_valid(accreditation)


def save_suspension(*, user: User, suspension: Suspension) -> Suspension:
    require_role(user, MANAGERS)
    with writing(user):
        return save_valid(suspension)


def authorise_signatory(
    *,
    user: User,
    person: User,
    services: Iterable[str],
    valid_from: date,
    valid_until: date | None = None,
) -> None:
    require_role(user, MANAGERS)
    if not person.is_active or person.role == Role.AUDITOR:
        raise Refused(_("This person cannot sign documents."), field="person")
    with writing(user):
        for service in services:
            signatory = Signatory(
                user=person, service=service, valid_from=valid_from, valid_until=valid_until
            )
            save_signatory(user=user, signatory=signatory)


def save_signatory(*, user: User, signatory: Signatory) -> Signatory:
    """Periods never overlap, so ending one really ends the person's authority."""
    require_role(user, MANAGERS)
    with writing(user):
        others = Signatory.objects.filter(user=signatory.user, service=signatory.service)
        for other in others.exclude(pk=signatory.pk):
            if other.holds_on(signatory.valid_from) or signatory.holds_on(other.valid_from):
                message = _("%(person)s already signs for “%(service)s” in that period.")
                names = {"person": other.user, "service": other.get_service_display()}
                raise Refused(message % names, code="overlap", field="valid_from")
        return save_valid(signatory)


def add_accredited_test(
    *, user: User, test: AccreditedTest, replaces: AccreditedTest | None = None
) -> AccreditedTest:
    """A line is never rewritten: the one that it replaces ends the day before."""
    require_role(user, MANAGERS)
    if test.pk is not None:
        raise Refused(_("A scope line does not change. Replace it from a date."))
    with writing(user):
        if replaces:
            end_accredited_test(user=user, test=replaces, valid_from=test.valid_from)
        return save_valid(test)


def end_accredited_test(*, user: User, test: AccreditedTest, valid_from: date) -> None:
    """`valid_from` is the first day without it. On the line's own first day, it never held."""
    require_role(user, MANAGERS)
    with writing(user):
        test.refresh_from_db()
        if test.valid_until is not None and test.valid_until < valid_from:
            raise Stale(_("This line has already ended by that day."))
        if valid_from < test.valid_from or valid_from == date.min:
            raise Refused(_("That day comes before the line's first day."), field="valid_from")
        test.valid_until = valid_from - ONE_DAY
        test.save()
