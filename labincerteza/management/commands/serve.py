from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import translation

from labincerteza import __version__, schema, server
from labincerteza.unattended import scheduler
from laboratory.models import Lab
from laboratory.services.setup import setup_code
from reports.signing import key_problem


class Command(BaseCommand):
    help = "Bring the database up to date, serve the lab, and do its scheduled work."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--host", default=server.LOOPBACK, help="0.0.0.0 lets other computers in"
        )
        parser.add_argument("--port", type=int, default=server.DEFAULT_PORT)
        parser.add_argument("--threads", type=int, default=server.DEFAULT_THREADS)

    def handle(self, *args: Any, host: str, port: int, threads: int, **options: Any) -> None:
        if threads < 1:
            raise CommandError("--threads must be at least 1.")
        with server.listen(host, port) as listener:
            with schema.schema_lock():
                schema.migrate()
            lab = Lab.current()
            if lab.is_demo or settings.DEMO:
                raise CommandError(
                    "This is a demo database, and its passwords are public. Point "
                    "LABINCERTEZA_DATA or DATABASE_URL at your lab's database, or at an empty one."
                )
            scheduler.start()
            server.run(listener, threads=threads, banner=banner(lab, server.address_of(listener)))


def banner(lab: Lab, address: str) -> str:
    lines = [f"LabIncerteza {__version__} is listening at {address}/"]
    if lab.pk is None:
        lines.append(f"To set up the lab, open {settings.PUBLIC_URL or address}/")
        lines.append(f"One-time set-up code: {setup_code()}")
    if not settings.PUBLIC_URL:
        lines.append("Set LABINCERTEZA_URL to the address that people open: QR codes lead there.")
    with translation.override("en"):
        if problem := key_problem():
            lines.append(f"Signing: {problem}")
    return "\n".join(lines)
