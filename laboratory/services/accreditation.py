"""Whether a document may carry the accreditation symbol."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from laboratory.models import Accreditation, Activity, Service, Signatory, User


@dataclass(frozen=True)
class Standing:
    """The accreditation held, if any. The symbol may be used only with no obstacles."""

    accreditation: Accreditation | None
    obstacles: list[str]


def standing(*, service: str, signatory: User, days: Iterable[date]) -> Standing:
    """`days` are those of the work and of issue. The signatory signs on the last of them."""
    days = sorted(days)
    accreditation = Accreditation.objects.filter(activity=Activity.of(service)).first()
    if accreditation is None:
        return Standing(None, [_("The laboratory holds no accreditation for this service.")])

    obstacles = lapses(accreditation, days)
    authorities = Signatory.objects.valid_on(days[-1]).filter(user=signatory, service=service)
    if not authorities.exists():
        obstacles.append(
            _("%(person)s is not an authorised signatory for this service (%(service)s).")
            % {"person": signatory, "service": Service(service).label}
        )
    if accreditation.symbol_id is None:
        obstacles.append(_("The accreditation symbol has not been uploaded."))
    return Standing(accreditation, obstacles)


def lapses(accreditation: Accreditation, days: list[date]) -> list[str]:
    """Why the accreditation does not hold on every one of the days."""
    suspensions = list(accreditation.suspensions.all())
    invalid = [day for day in days if not accreditation.holds_on(day)]
    suspended = [day for day in days if any(each.holds_on(day) for each in suspensions)]
    reasons = [
        (_("Accreditation %(number)s is not valid on %(day)s."), invalid),
        (_("Accreditation %(number)s is suspended on %(day)s."), suspended),
    ]
    return [
        message % {"number": accreditation, "day": date_format(found[0], "SHORT_DATE_FORMAT")}
        for message, found in reasons
        if found
    ]
