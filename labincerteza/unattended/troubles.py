"""What the administrator must know of the server's own work."""

from datetime import timedelta

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from labincerteza.models import Delivery
from labincerteza.unattended.schedule import jobs
from reports.signing import key_problem

GRACE_DAYS = 3
# A hiccup that the next attempt mends is no news.
FAILURES_WORTH_TELLING = 2


def troubles() -> list[str]:
    found = []
    for plan, job in [] if settings.DEMO else jobs():
        longest = timedelta(days=plan.every_days + GRACE_DAYS)
        if job.failure:
            found.append(_("This failed: %(job)s.") % {"job": plan.title})
        elif job.succeeded_at and timezone.now() - job.succeeded_at > longest:
            found.append(_("This has not run for days: %(job)s.") % {"job": plan.title})
    unsent = Delivery.objects.filter(state__in=(Delivery.State.WAITING, Delivery.State.FAILED))
    if count := unsent.filter(failures__gte=FAILURES_WORTH_TELLING).count():
        found.append(
            _("E-mails and webhooks that could not be sent: %(count)s.") % {"count": count}
        )
    if problem := key_problem():
        found.append(problem)
    return found
