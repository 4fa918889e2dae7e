"""Which work is scheduled, and when each is due."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labincerteza.models import Job

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

AFTER_A_FAILURE = timedelta(hours=1)


@dataclass(frozen=True)
class Plan:
    title: "StrOrPromise"
    # From this hour on, so that a computer that is off at night does it when it starts.
    hour: int
    every_days: int = 1

    def is_due(self, job: Job, now: datetime) -> bool:
        if job.is_asked_for:
            return True
        if job.failure and job.started_at:
            return not timedelta(0) <= now - job.started_at < AFTER_A_FAILURE
        if job.succeeded_at is None:
            return True
        shift = timedelta(hours=self.hour)
        passed = timezone.localdate(now - shift) - timezone.localdate(job.succeeded_at - shift)
        # Less than none: the clock was once ahead, and that must not put the work off.
        return not 0 <= passed.days < self.every_days


PLANS = {
    "backup": Plan(_("Backup, with a trial restore"), hour=2),
    "verify": Plan(_("Verification of the records"), hour=3, every_days=7),
    "digest": Plan(_("Daily list"), hour=6),
}


def jobs() -> list[tuple[Plan, Job]]:
    """One that has never run is unsaved."""
    stored = Job.objects.in_bulk(field_name="name")
    return [(plan, stored.get(name) or Job(name=name)) for name, plan in PLANS.items()]
