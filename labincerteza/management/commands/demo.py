import socket
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import connection

from labincerteza import demo, schema, server
from laboratory.errors import Refused
from laboratory.models import Lab

ANY_FREE_PORT = 0


class Command(BaseCommand):
    help = "Serve a made-up lab on this computer only, from a database of its own."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, help="8000 if it is free, else any free port")
        parser.add_argument("--reset", action="store_true", help="discard changes to the demo")
        parser.add_argument("--build-only", action="store_true", help="build it and stop")

    def handle(self, *args: Any, port: int | None, **options: Any) -> None:
        if not settings.DEMO:
            raise CommandError("Start the demo with `labincerteza demo`.")
        if options["build_only"]:
            self.prepare(f"http://{server.LOOPBACK}:{server.DEFAULT_PORT}", options["reset"])
            return
        with listen(port) as listener:
            address = server.address_of(listener)
            self.prepare(address, options["reset"])
            server.run(listener, threads=server.DEFAULT_THREADS, banner=banner(address))

    def prepare(self, address: str, reset: bool) -> None:
        # The demo's QR codes lead back to it, and its port is known only now.
        settings.PUBLIC_URL = address
        with schema.schema_lock():
            if reset:
                discard_database()
            schema.migrate()
            if Lab.current().is_demo:
                return
            self.stdout.write("Building the demo lab. This is done only once.")
            self.stdout.flush()
            try:
                demo.build_demo()
            except Refused as refusal:
                raise CommandError(f"The demo could not be built: {refusal}") from refusal


def listen(port: int | None) -> socket.socket:
    if port is not None:
        return server.listen(server.LOOPBACK, port)
    with suppress(CommandError):
        return server.listen(server.LOOPBACK, server.DEFAULT_PORT)
    return server.listen(server.LOOPBACK, ANY_FREE_PORT)


def discard_database() -> None:
    connection.close()
    for ending in ("", "-wal", "-shm"):
        Path(f"{connection.settings_dict['NAME']}{ending}").unlink(missing_ok=True)


def banner(address: str) -> str:
    return "\n".join(
        [
            f"The LabIncerteza demo, with made-up data, is listening at {address}/",
            "",
            *(f"  {username:<16}{role}" for username, role in demo.SIGN_INS),
            "",
            f"Everyone's password: {demo.PASSWORD}",
            "Press Ctrl+C to stop.",
        ]
    )
