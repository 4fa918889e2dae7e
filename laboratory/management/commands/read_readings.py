import json
import shlex
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from laboratory.errors import Refused
from laboratory.tables.questions import Question
from laboratory.tables.reader import LARGEST_FILE
from laboratory.tables.readings import read_readings

DECIMAL_MARKS = {"comma": ",", "point": "."}
HINTS = {
    "ambiguous-number": "--decimal-mark comma | point",
    "which-sheet": "--sheet NAME",
    "which-quantity": "--quantity pH | mV | conductivity | temperature | volume | NAME",
}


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
            help="what a column holds: readings, sample, name-part, quantity, values, unit, sign, "
            "status or ignored (may be repeated)",
        )
        parser.add_argument(
            "--quantity",
            default="",
            help="what to read from a file of several: pH, mV, conductivity, temperature, volume, "
            "mass, turbidity or absorbance, or the file's own name for a column or an analyte",
        )
        parser.add_argument(
            "--answer",
            action="append",
            default=[],
            metavar="KEY=VALUE",
            help="the answer to a question, as the refusal spells it (may be repeated)",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            readings = read_readings(
                _content(options["file"]),
                Path(options["file"]).name,
                sheet=options["sheet"],
                roles=_pairs(options["column"]),
                quantity=options["quantity"],
                answers=_pairs(options["answer"]),
                decimal_mark=DECIMAL_MARKS.get(options["decimal_mark"], ""),
            )
        except Refused as refusal:
            raise CommandError(_with_options(refusal)) from refusal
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


def _pairs(options: list[str]) -> dict[str, str]:
    return dict(option.rpartition("=")[::2] for option in options)


def _with_options(refusal: Refused) -> str:
    """The refusal, and below it each option that would settle it."""
    lines = [refusal.message]
    if isinstance(refusal, Question):
        for option in refusal.options:
            pair = shlex.quote(f"{option.key}={option.value}")
            lines.append(f"  --{option.about} {pair}  {option.label}")
    if refusal.code in HINTS:
        lines.append(f"  {HINTS[refusal.code]}")
    return "\n".join(lines)


def _content(name: str) -> bytes:
    """One byte past the limit is enough for the reader to refuse."""
    if name == "-":
        return sys.stdin.buffer.read(LARGEST_FILE + 1)
    try:
        with Path(name).open("rb") as file:
            return file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise CommandError(f"{name}: {error.strerror}") from error
