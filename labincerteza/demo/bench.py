"""The demo's analyst and quality manager, and the steps that all of their work repeats."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.utils import timezone

from budgets.models import Measurement, Procedure, Sample, Stage, Worksheet
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services import entry, picks, review
from budgets.worksheets.services.rows import add_samples
from budgets.worksheets.services.submitting import submit
from budgets.worksheets.services.worksheets import open_worksheet
from labincerteza.demo.sources import MADE_UP
from laboratory.models import Customer, Specification, User
from reports.order import Order
from reports.services.issuing import issue
from reports.services.results import results_of

WHY_ACCEPTED = {
    "bath-temperature": "Uma só leitura do banho, 0,1 °C além do limite, como no exemplo do guia.",
}
OTHERWISE_ACCEPTED = "Conferido com o registro de bancada."


def day(offset: int) -> date:
    return timezone.localdate() + timedelta(days=offset)


def decimals(figures: Mapping[str, str]) -> dict[str, Any]:
    return {name: Decimal(figure) for name, figure in figures.items()}


def in_use(code: str) -> Procedure:
    return Procedure.objects.get(code=code, state=Procedure.State.PUBLISHED)


@dataclass
class Bench:
    analyst: User
    manager: User
    # Instruments by asset code, lots by lot number, solutions by their procedure's code.
    records: dict[str, picks.Record] = field(default_factory=dict)
    customers: dict[str, Customer] = field(default_factory=dict)
    specifications: dict[str, Specification] = field(default_factory=dict)

    def open(self, code: str, days_ago: int, notes: str = MADE_UP, **heading: Any) -> Worksheet:
        return open_worksheet(
            user=self.analyst,
            procedure=in_use(code),
            measured_on=day(-days_ago),
            ambient_temperature=Decimal("21.4"),
            ambient_humidity=Decimal("55"),
            notes=notes,
            **heading,
        )

    def pick(self, stage: Stage, path: str, code: str) -> None:
        picks.pick(user=self.analyst, stage=stage, path=path, record=self.records[code])

    def type(self, stage: Stage, rows: Mapping[Measurement | None, Mapping[str, str]]) -> None:
        """For each row, or None for the stage: numbers by field path, with spaces between."""
        cells = [
            entry.Cell(row.pk if row else None, path, position, text)
            for row, fields in rows.items()
            for path, texts in fields.items()
            for position, text in enumerate(texts.split())
        ]
        entry.save_cells(user=self.analyst, stage=stage, cells=cells, decimal_mark=",")

    def measure(self, worksheet: Worksheet, typed: dict[Sample, dict[str, str]]) -> Worksheet:
        stage = worksheet.stages.get()
        rows = add_samples(user=self.analyst, stage=stage, samples=list(typed))
        self.type(stage, dict(zip(rows, typed.values(), strict=True)))
        return worksheet

    def submit(self, worksheet: Worksheet) -> None:
        submit(user=self.analyst, worksheet=worksheet)

    def submit_and_approve(self, worksheet: Worksheet) -> None:
        self.submit(worksheet)
        codes = review.warning_codes(snapshot_of(worksheet))
        reasons = {code: WHY_ACCEPTED.get(code, OTHERWISE_ACCEPTED) for code in codes}
        review.approve(user=self.manager, worksheet=worksheet, reasons=reasons)

    def approve_and_issue(self, worksheet: Worksheet, **options: Any) -> None:
        """The document repeats the worksheet's notes, which say whose figures these are."""
        self.submit_and_approve(worksheet)
        order = Order(results=results_of(worksheet), remarks=worksheet.notes, **options)
        # Inside the build's transaction, which is safe only because nobody is being served yet.
        issue(user=self.manager, order=order)
