import re
import sys
from argparse import ArgumentTypeError
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone, translation

from labincerteza.backup.restore import restore_backup
from laboratory.errors import Refused
from laboratory.restoring.models import UnsettledRestore
from laboratory.services.numbering import next_number
from reports.services.numbers import OF_DOCUMENTS, SERIES, settle_numbers

WAITING = (
    "No document can be issued until a quality manager confirms the next numbers. "
    "The home page asks for them."
)


def whole_number(text: str) -> str:
    if not re.fullmatch(rf"({'|'.join(SERIES)})-[0-9]{{4}}-[0-9]+", text):
        raise ArgumentTypeError(f"write it like RE-2026-0042, with one of {', '.join(SERIES)}")
    return text


class Command(BaseCommand):
    help = "Load a backup into an empty database, SQLite or PostgreSQL."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--allow-demo",
            action="store_true",
            help="load a backup of the demo; `serve` refuses the database that results",
        )
        parser.add_argument(
            "--next",
            action="append",
            default=[],
            type=whole_number,
            metavar="NUMBER",
            help="the next number of a series, such as RE-2026-0042; may be repeated",
        )
        parser.add_argument(
            "--none-issued-since",
            action="store_true",
            help="series not named by --next go on from the backup's last number",
        )
        parser.add_argument("--no-input", action="store_true", help="never ask, even in a terminal")

    def handle(self, *args: Any, file: Path, allow_demo: bool, **options: Any) -> None:
        manifest = restore_backup(file, allow_demo=allow_demo or settings.DEMO)
        made = timezone.localtime(manifest.created)
        self.stdout.write(f"Restored {manifest.lab} as it was on {made:%Y-%m-%d at %H:%M:%S %z}.")
        self.stdout.write(f"Head of the audit trail: {manifest.audit_head}")
        with translation.override("en"):
            self._settle(options["next"], options["none_issued_since"], options["no_input"])
        self.stdout.write("Run `labincerteza verify_records` next.")

    def _settle(self, numbers: list[str], none_issued_since: bool, no_input: bool) -> None:
        following = {number.partition("-")[0]: number for number in numbers}
        if none_issued_since:
            following = {prefix: next_number(prefix) for prefix in OF_DOCUMENTS} | following
        elif not no_input and sys.stdin.isatty() and sys.stdout.isatty():
            following |= self._ask([each for each in OF_DOCUMENTS if each not in following])
        try:
            settle_numbers(user=None, following=following)
        except Refused as refusal:
            message = f"The records are restored, but: {refusal.message} {WAITING}"
            raise CommandError(message) from refusal
        if UnsettledRestore.objects.exists():
            self.stdout.write(WAITING)
        else:
            self.stdout.write(f"Next documents: {', '.join(map(next_number, OF_DOCUMENTS))}.")

    def _ask(self, prefixes: list[str]) -> dict[str, str]:
        answers = {}
        for prefix in prefixes:
            self.stdout.write(
                f"By the backup, {next_number(prefix)} comes next. Customers may have later ones."
            )
            try:
                answer = input("Next number (Enter leaves it to a quality manager): ").strip()
            except EOFError:
                break
            if answer:
                answers[prefix] = answer
        return answers
