import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from instruments.kinds import PROFILES, InstrumentKind
from instruments.points.files import GLASSWARE, read_certificate
from instruments.points.questions import Known, Question
from instruments.points.signs import Stated
from instruments.services.certificates import POINT_FIGURES
from laboratory.canonical import canonical_json
from laboratory.errors import Refused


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
            help="what the second column is in a table with no header, or glassware's error",
        )
        parser.add_argument("--decimal-mark", choices=[",", "."], default="")
        parser.add_argument("--sheet", default="")
        parser.add_argument(
            "--answer",
            action="append",
            default=[],
            metavar="KEY=ANSWER",
            help="settles a question, as the refusal that asks it says; may be repeated",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        path = options["file"]
        answers = {"sign": options["stated"]}
        answers |= {
            key: value for key, _sign, value in (a.partition("=") for a in options["answer"])
        }
        kind = options["kind"]
        known = Known(PROFILES[kind].is_measure, kind in GLASSWARE, answers=answers)
        try:
            reading = read_certificate(
                path.read_bytes(),
                path.name,
                known,
                stated=options["stated"],
                decimal_mark=options["decimal_mark"],
                sheet=options["sheet"],
            )
        except Question as question:
            ways = [
                f"  --answer {question.key}={answer}  {label}"
                for answer, label in question.choices.items()
            ]
            raise CommandError("\n".join([question.message, *ways])) from question
        except (OSError, Refused) as error:
            raise CommandError(str(error)) from error
        for note in reading.notes:
            self.stderr.write(note)
        points = [{name: getattr(each, name) for name in POINT_FIGURES} for each in reading.points]
        self.stdout.write(
            json.dumps(json.loads(canonical_json(points)), ensure_ascii=False, indent=1)
        )
