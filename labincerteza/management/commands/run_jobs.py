from typing import Any

from django.core.management.base import BaseCommand, CommandError

from labincerteza import schema
from labincerteza.messaging.outbox import send_waiting
from labincerteza.unattended.scheduler import run_due_jobs


class Command(BaseCommand):
    help = "Do the scheduled work that is due, and send what waits. `serve` does this by itself."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        schema.require_current_schema()
        ran = run_due_jobs()
        send_waiting()
        for job in ran:
            self.stdout.write(f"{job.name}: {job.failure or job.outcome or 'done'}")
        if failed := [job.name for job in ran if job.failure]:
            raise CommandError(f"Failed: {', '.join(failed)}.")
