from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser
from django.utils import timezone

from labincerteza.backup.restore import restore_backup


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

    def handle(self, *args: Any, file: Path, allow_demo: bool, **options: Any) -> None:
        manifest = restore_backup(file, allow_demo=allow_demo or settings.DEMO)
        made = timezone.localtime(manifest.created)
        self.stdout.write(f"Restored {manifest.lab} as it was on {made:%Y-%m-%d at %H:%M:%S %z}.")
        self.stdout.write(f"Head of the audit trail: {manifest.audit_head}")
        self.stdout.write("Run `labincerteza verify_records` next.")
