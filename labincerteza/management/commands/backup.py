from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from labincerteza.backup.save import save_backup


class Command(BaseCommand):
    help = "Write all of the lab's records and files to one file. The lab can go on working."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "target",
            nargs="?",
            type=Path,
            help="a new file, or a folder for a dated one; backups/ in the data folder if left out",
        )

    def handle(self, *args: Any, target: Path | None, **options: Any) -> None:
        if target is None:
            target = settings.DATA_DIR / "backups"
            target.mkdir(exist_ok=True)
        if target.is_dir():
            target /= f"labincerteza-{timezone.localtime():%Y-%m-%d-%H%M%S}.zip"
        try:
            manifest = save_backup(target)
        except OSError as error:
            raise CommandError(f"Cannot write {target}: {error.strerror}.") from error
        rows = sum(table.rows for table in manifest.tables.values())
        self.stdout.write(f"Wrote {rows} rows of {manifest.lab} to {target}")
        self.stdout.write(f"Head of the audit trail: {manifest.audit_head}")
