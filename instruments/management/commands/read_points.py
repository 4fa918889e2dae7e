import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from instruments.kinds import PROFILES, InstrumentKind
from instruments.points.reading import read_points
from instruments.points.signs import Stated
from instruments.services.certificates import POINT_FIGURES
from laboratory.canonical import canonical_json
from laboratory.errors import Refused
from laboratory.tables.reader import read_table


class Command(BaseCommand):
    help = "Print, as JSON, the calibration certificate points that a file holds."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--kind", choices=InstrumentKind.values, default="other")
        parser.add_argument(
            "--stated",
            choices=Stated.values,
            default="",
            help="what the second column is, in a table with no header",
        )
        parser.add_argument("--decimal-mark", choices=[",", "."], default="")
        parser.add_argument("--sheet", default="")

    def handle(self, *args: Any, **options: Any) -> None:
        path = options["file"]
        try:
            reading = read_points(
                read_table(path.read_bytes(), path.name, sheet=options["sheet"]),
                stated=options["stated"],
                is_measure=PROFILES[options["kind"]].is_measure,
                decimal_mark=options["decimal_mark"],
            )
        except (OSError, Refused) as error:
            raise CommandError(str(error)) from error
        for note in reading.notes:
            self.stderr.write(note)
        points = [{name: getattr(each, name) for name in POINT_FIGURES} for each in reading.points]
        self.stdout.write(
            json.dumps(json.loads(canonical_json(points)), ensure_ascii=False, indent=1)
        )
