from collections.abc import Callable, Iterable, Iterator
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import translation

from budgets.worksheets.services.verification import check_submissions
from labincerteza import integrity, schema
from labincerteza.snapshot import snapshot
from laboratory.models import AuditEntry
from laboratory.services.audit import check_chain
from quality.services.studies import check_studies
from reports.verification import check_documents

CHECKS: dict[str, Callable[[], Iterable[str]]] = {
    "Audit chain": check_chain,
    "Triggers": integrity.check_triggers,
    "Records against the audit trail": integrity.check_records_against_trail,
    "Files": integrity.check_files,
    "Frozen results": check_submissions,
    "Studies": check_studies,
    "Documents": check_documents,
}


class Command(BaseCommand):
    help = "Check that no record was changed or lost. Names what differs, and then exits 1."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--head", help="a head hash noted earlier, which the trail must hold")

    def handle(self, *args: Any, head: str | None, **options: Any) -> None:
        with translation.override("en"), snapshot():
            schema.require_current_schema()
            found = sum(self.report(title, check()) for title, check in CHECKS.items())
            if head is not None:
                found += self.report("Earlier head", check_head(head))
            last = AuditEntry.objects.first()
        if last:
            self.stdout.write(f"Head of the audit trail: {last.hash} (entry {last.pk})")
        if found:
            raise CommandError(f"Differences found: {found}.")
        if not last:
            raise CommandError(schema.NO_LAB)

    def report(self, title: str, differences: Iterable[str]) -> int:
        count = 0
        for difference in differences:
            if count == 0:
                self.stdout.write(f"{title}: FAILED")
            self.stdout.write(f"  {difference}")
            count += 1
        if count == 0:
            self.stdout.write(f"{title}: ok")
        return count


def check_head(head: str) -> Iterator[str]:
    if not AuditEntry.objects.filter(hash=head.strip().lower()).exists():
        yield f"No entry has the hash {head}: the trail was cut short or written anew."
