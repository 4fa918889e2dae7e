from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import connection
from django.utils import translation

from laboratory.models import Lab
from reports.validation.outcomes import run_validation
from reports.validation.report import file_name, render_report


class Command(BaseCommand):
    help = (
        "Run the reference cases on this installation and write the report as a PDF. "
        "Exits 1 if any case fails."
    )
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "target",
            nargs="?",
            type=Path,
            default=Path(),
            help="a file, or a folder for a dated one; the current folder if left out",
        )
        parser.add_argument(
            "--language", choices=list(dict(settings.LANGUAGES)), default=settings.LANGUAGE_CODE
        )

    def handle(self, *args: Any, target: Path, language: str, **options: Any) -> None:
        if target.is_dir():
            target /= file_name()
        with translation.override(language):
            validation = run_validation()
            pdf = render_report(validation, lab_if_any())
        try:
            target.write_bytes(pdf)
        except OSError as error:
            raise CommandError(f"Cannot write {target}: {error.strerror}.") from error
        total, failed = len(validation.outcomes), [each.name for each in validation.failures]
        self.stdout.write(f"{total - len(failed)} of {total} cases passed. Wrote {target}")
        if not validation.passed:
            raise CommandError(f"Validation failed: {', '.join(failed) or 'no cases found'}.")


def lab_if_any() -> Lab:
    """An installation may be validated before its database is made."""
    has_table = Lab._meta.db_table in connection.introspection.table_names()
    return Lab.current() if has_table else Lab()
