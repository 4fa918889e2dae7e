import json
import sys
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from budgets.methods.strict_json import UnreadableJSON, read_json
from quality.studies.evaluation import evaluate_many


class Command(BaseCommand):
    help = (
        "Evaluate one request, or a list of them, and print the results as JSON. "
        "Exits 1 if any is refused."
    )
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="a JSON file, or - for standard input")

    def handle(self, *args: Any, file: str, **options: Any) -> None:
        try:
            answer = evaluate_many(read_json(read_bytes(file)))
        except UnreadableJSON as error:
            answer = error.as_json()
        text = json.dumps(answer, ensure_ascii=False, allow_nan=False, indent=2)
        # JSON is UTF-8, whatever the console's code page.
        sys.stdout.buffer.write(text.encode() + b"\n")
        sys.stdout.buffer.flush()

        results = answer if isinstance(answer, list) else [answer]
        if refused := sum("errors" in result for result in results):
            raise CommandError(
                f"{refused} of {len(results)} refused: see the errors in the output."
            )


def read_bytes(file: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
    except OSError as error:
        raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
