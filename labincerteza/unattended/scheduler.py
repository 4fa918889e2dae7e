"""Runs scheduled work in the server's own process, and in only one of several.

What is due follows from the database alone, so a restart loses nothing and repeats nothing done.
"""

import logging
import threading
import time
from collections.abc import Callable

from django.conf import settings
from django.db import connection
from django.utils import timezone, translation

from labincerteza.messaging.outbox import send_waiting
from labincerteza.messaging.services import post_digests
from labincerteza.models import Job
from labincerteza.unattended import backups
from labincerteza.unattended.schedule import jobs
from laboratory.locks import ProcessLock
from laboratory.services.setup import needs_setup
from laboratory.writing import POSTGRES_WRITE_LOCK, writing

logger = logging.getLogger(__name__)

TURN = ProcessLock(POSTGRES_WRITE_LOCK + 3, "-jobs")
SECONDS_BETWEEN_SENDINGS = 5
# Also the wait after a start, which leaves a computer the time to find its network drives.
SECONDS_BETWEEN_JOBS = 120
# Each takes its last good outcome, and gives its new one.
WORK: dict[str, Callable[[str], str | None]] = {
    "backup": backups.back_up,
    "verify": backups.verify,
    "digest": lambda _last: post_digests(),
}


def start() -> None:
    rounds = ((send_waiting, SECONDS_BETWEEN_SENDINGS), (run_due_jobs, SECONDS_BETWEEN_JOBS))
    for work, seconds in rounds:
        threading.Thread(target=_for_ever, args=(work, seconds), daemon=True).start()


def _for_ever(work: Callable[[], object], seconds: int) -> None:
    while True:
        time.sleep(seconds)
        try:
            work()
        except Exception:  # The database may be away for a while.
            logger.exception("Scheduled work failed")
            connection.close()


def run_due_jobs() -> list[Job]:
    """Gives those that it ran."""
    with TURN.held(wait=False) as is_ours, translation.override(settings.LANGUAGE_CODE):
        if not is_ours or needs_setup():
            return []
        return [_run(job) for plan, job in jobs() if plan.is_due(job, timezone.now())]


def _run(job: Job) -> Job:
    started_at = timezone.now()
    try:
        job.outcome = WORK[job.name](job.outcome) or ""
        job.succeeded_at, job.failure = started_at, ""
    except Exception as error:  # Whatever it is, the administrator must see it.
        logger.error("The job %s failed: %s", job.name, error)
        job.failure = str(error).replace("\0", "") or type(error).__name__
    ended = {name: getattr(job, name) for name in ("outcome", "succeeded_at", "failure")}
    with writing():
        ended |= {"started_at": started_at, "is_asked_for": False}
        Job.objects.update_or_create(name=job.name, defaults=ended)
    return job
