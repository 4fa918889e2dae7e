from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext as _

from instruments.intervals import propose
from instruments.models import Instrument, IntervalReview
from instruments.services.certificates import save_certificate
from instruments.services.records import save_instrument
from laboratory.access import MANAGERS, require_role
from laboratory.errors import Stale
from laboratory.models import User
from laboratory.services.saving import require_reason
from laboratory.writing import writing


def review_interval(
    *, user: User, instrument: Instrument, drift: Decimal, days: int, accept: bool, reason: str = ""
) -> IntervalReview:
    """`drift` and `days` are the proposal as it was shown. Declining it takes a reason.

    Accepting it sets the instrument's drift, and moves its last certificate's due date.
    """
    require_role(user, MANAGERS)
    if not accept:
        require_reason(reason)
    today = timezone.localdate()
    with writing(user, reason=reason):
        instrument = Instrument.objects.get(pk=instrument.pk)
        proposal = propose(instrument, today)
        if proposal is None or (proposal.drift, proposal.days) != (drift, days):
            raise Stale(_("The proposal has changed meanwhile. Look it over again."))
        review = IntervalReview.objects.create(
            certificate=proposal.certificate,
            drift=drift,
            days=days,
            days_before=proposal.current_days,
            is_accepted=accept,
            reason=reason.strip(),
            reviewed_on=today,
            by=user,
        )
        if accept:
            why = reason or _("Proposed from its history, and accepted.")
            instrument.drift, proposal.certificate.due_on = drift, proposal.due_on
            save_instrument(user=user, instrument=instrument, reason=why)
            save_certificate(user=user, certificate=proposal.certificate, reason=why)
    return review
