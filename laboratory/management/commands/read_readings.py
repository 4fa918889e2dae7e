import json
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from laboratory.errors import Refused
from laboratory.tables.reader import LARGEST_FILE
from laboratory.tables.readings import read_readings

DECIMAL_MARKS = {"comma": ",", "point": "."}


class Command(BaseCommand):
    help = "Print, as JSON, the readings that a file holds. Notes go to standard error."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", help="CSV, TSV, text, XLSX, XLS or ODS; - for standard input")
        parser.add_argument("--decimal-mark", choices=DECIMAL_MARKS)
        parser.add_argument("--sheet", default="", help="the sheet of a workbook, by name")
        parser.add_argument(
            "--column",
            action="append",
            default=[],
            metavar="LETTER=ROLE",
            help="what a column holds: sample, unit, readings or ignored (may be repeated)",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            readings = read_readings(
                _content(options["file"]),
                Path(options["file"]).name,
                sheet=options["sheet"],
                roles=dict(pair.partition("=")[::2] for pair in options["column"]),
                decimal_mark=DECIMAL_MARKS.get(options["decimal_mark"], ""),
            )
        except Refused as refusal:
            raise CommandError(refusal.message) from refusal
        for note in readings.notes:
            self.stderr.write(note, style_func=self.style.WARNING)
        understood = [
            {
                "sample": sample.name,
                "unit": series.unit,
                "readings": [format(reading, "f") for reading in series.readings],
            }
            for sample in readings.samples
            for series in sample.series.values()
        ]
        is_unicode = (getattr(self.stdout, "encoding", "") or "utf").lower().startswith("utf")
        self.stdout.write(json.dumps(understood, ensure_ascii=not is_unicode, indent=1))


def _content(name: str) -> bytes:
    """One byte past the limit is enough for the reader to refuse."""
    if name == "-":
        return sys.stdin.buffer.read(LARGEST_FILE + 1)
    try:
        with Path(name).open("rb") as file:
            return file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise CommandError(f"{name}: {error.strerror}") from error
