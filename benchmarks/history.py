"""Years of made-up history: bulk copies of the demo lab's finished worksheets.

A copy has its own rows in every table that grows with the work. To spare gigabytes, its frozen
snapshot and its files are empty, and its audit entries leave out those of single readings and
are not chained. No list reads what is left out; a copied sample's page shows no verdicts.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from functools import cache
from typing import Any

from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import Field, Model, Q
from psycopg2.extras import execute_values

from budgets import models as budgets
from budgets.snapshot.format import FORMAT
from budgets.worksheets.services import review
from budgets.worksheets.services.submitting import submit
from labincerteza.search.index import rebuild
from labincerteza.search.models import Term
from laboratory.models import AuditEntry, Customer, Role, StoredFile, User
from reports.models import CarriedResult, Document
from samples import models as samples

# A round copies the demo's approved worksheets of these procedures: each in one round of so many.
EVERY = {"COND": 1, "ALC-T": 1, "KCL-0.001": 10, "PAD-H2SO4": 10, "CAL-COND": 200}
# The weekly samples of one point, which came in orders.
EVERY |= {"TURBIDEZ": 2}
ROUNDS_A_POINT = 160
ROUNDS_A_DAY = 5
# History ends so long ago that none of its solutions is still in date.
DAYS_SINCE = 240
CUSTOMERS = 10
# Above any id in the demo. A copy's id is its original's plus a multiple of this.
STRIDE = 10_000
OWNERS: dict[Any, str] = {
    budgets.Worksheet: "pk",
    budgets.Contribution: "worksheet",
    budgets.Stage: "worksheet",
    budgets.Sample: "measurements__stage__worksheet",
    budgets.Device: "worksheet",
    budgets.Measurement: "stage__worksheet",
    budgets.Reading: "stage__worksheet",
    budgets.Pick: "stage__worksheet",
    budgets.FrozenContent: "worksheet",
    budgets.Submission: "worksheet",
    budgets.Reliance: "submission__worksheet",
    budgets.Decision: "worksheet",
    budgets.Result: "worksheet",
    budgets.Solution: "result__worksheet",
    samples.SampleOrder: "arrivals__sample__measurements__stage__worksheet",
    samples.SamplingPoint: "arrivals__sample__measurements__stage__worksheet",
    samples.Arrival: "sample__measurements__stage__worksheet",
    samples.AskedTest: "sample__measurements__stage__worksheet",
    samples.OutsideResult: "sample__measurements__stage__worksheet",
    Document: "results__worksheet",
    CarriedResult: "result__worksheet",
}
SHORT = {
    "frozencontent.text": json.dumps({"format": FORMAT, "stages": []}),
    "storedfile.content": b"",
    "worksheet.awaits_issue": False,
}
PLACES = ["Poço", "Torneira", "Efluente", "Reservatório", "Nascente", "Caldeira", "Piscina"]

Column = Callable[[int], Any]


def prepare() -> None:
    """Add customers for the copies, and reopen and approve one worksheet that was issued."""
    for number in range(CUSTOMERS):
        Customer.objects.create(name=f"Cliente fictício {number}", address="Rua Fictícia")
    analyst, manager = (User.objects.get(role=role) for role in (Role.ANALYST, Role.MANAGER))
    worksheet = budgets.Worksheet.objects.filter(procedure__code="COND").earliest("pk")
    review.reopen(user=manager, worksheet=worksheet, comment="Conferência.")
    codes = review.warning_codes(submit(user=analyst, worksheet=worksheet).snapshot)
    review.approve(user=manager, worksheet=worksheet, reasons=dict.fromkeys(codes, "Aceito."))


class History:
    def __init__(self, worksheets: int) -> None:
        self.customers = sorted(Customer.objects.values_list("pk", flat=True))[-CUSTOMERS:]
        # How often each original is copied, by its key.
        self.every: dict[str, int] = {}
        self.originals: dict[Any, list[Any]] = {}
        chosen = budgets.Worksheet.objects.filter(state="approved", procedure__code__in=EVERY)
        rates = []
        for worksheet in chosen.filter(pk__lt=STRIDE, awaits_issue=False):
            self._collect(worksheet, EVERY[worksheet.procedure.code])
            rates.append(1 / EVERY[worksheet.procedure.code])
        self.rounds = round(worksheets / sum(rates))

    def _collect(self, worksheet: Any, every: int) -> None:
        found = {
            model: list(model._base_manager.filter(**{path: worksheet.pk}).distinct())
            for model, path in OWNERS.items()
        }
        files = [
            pk for each in found[Document] for pk in (each.frozen_id, each.pdf_id, each.dcc_id)
        ]
        found[StoredFile] = list(StoredFile.objects.filter(pk__in=files))
        whole = (budgets.Worksheet, budgets.Sample, budgets.Solution, Document)
        keys = [record.key for model in whole for record in found[model]]
        milestones = Q(record__in=keys) | Q(record__in=[d.key for d in found[budgets.Decision]])
        found[AuditEntry] = list(AuditEntry.objects.filter(milestones))
        for model, records in found.items():
            for record in records:
                if _key(model, record.pk) not in self.every:
                    is_point = model is samples.SamplingPoint
                    self.every[_key(model, record.pk)] = ROUNDS_A_POINT if is_point else every
                    self.originals.setdefault(model, []).append(record)

    def write(self, rounds: range | None = None) -> None:
        with transaction.atomic(), connection.cursor() as cursor:
            for model in self.originals:
                with _indexed_afterwards(cursor, model):
                    _insert(cursor, model, self._rows(model, rounds or range(self.rounds)))
            for statement in connection.ops.sequence_reset_sql(no_style(), list(self.originals)):
                cursor.execute(statement)
            with _indexed_afterwards(cursor, Term):
                rebuild()

    def _rows(self, model: Any, rounds: range) -> Iterator[list[Any]]:
        fields = model._meta.concrete_fields
        patterns = []
        for place, record in enumerate(sorted(self.originals[model], key=lambda each: each.pk)):
            row = [f.get_db_prep_save(_value(record, f), connection) for f in fields]
            columns = [(at, self._column(record, f, place)) for at, f in enumerate(fields)]
            varying = [(at, column) for at, column in columns if column]
            patterns.append((self.every[_key(model, record.pk)], row, varying))
        for turn in rounds:
            for every, pattern, varying in patterns:
                if turn % every == 0:
                    row = pattern.copy()
                    for at, column in varying:
                        row[at] = column(turn)
                    yield row

    def _column(self, record: Any, field: Field, place: int) -> Column | None:
        """What the field holds in each round, or None if it is as in the original."""
        value, model = _value(record, field), type(record)
        if model is budgets.Worksheet and field.name == "reference":
            return lambda turn: f"OS-{turn * 4 + place}"
        if not value:
            return None
        if field.related_model is Customer:
            return lambda turn: self.customers[turn % CUSTOMERS]
        if field.primary_key or field.related_model:
            return self._copy_of(_key(field.related_model or model, value))
        if field.name in ("record", "subject") and (copy := self._copy_of(value)):
            return lambda turn: f"{value.partition(':')[0]}:{copy(turn)}"
        if isinstance(value, date):
            return self._earlier(value, field)
        if field.name == "number":
            prefix, count = value.partition("-")[0], len(self.originals[model])
            return lambda turn: _number(prefix, turn, count, place)
        if field.name in ("token", "previous_hash"):
            return lambda turn: f"{turn}-{record.pk}"
        if (model, field.name) in ((budgets.Sample, "name"), (Document, "subject")):
            return lambda turn: f"{PLACES[turn % len(PLACES)]} {turn % 97 + place}"
        return None

    def _copy_of(self, key: str) -> Column | None:
        """The id of its latest copy. None for what is not copied, such as an instrument."""
        if key not in self.every:
            return None
        every, pk = self.every[key], int(key.partition(":")[2])
        return lambda turn: pk + STRIDE * (1 + turn - turn % every)

    def _earlier(self, moment: date | datetime, field: Field) -> Column:
        @cache
        def before(days: int) -> Any:
            return field.get_db_prep_save(moment - timedelta(days=days), connection)

        return lambda turn: before(DAYS_SINCE + int((self.rounds - turn) / ROUNDS_A_DAY))


def _key(model: type[Model], pk: int) -> str:
    return f"{model._meta.label_lower}:{pk}"


def _value(record: Any, field: Field) -> Any:
    return SHORT.get(f"{record._meta.model_name}.{field.name}", getattr(record, field.attname))


def _number(prefix: str, turn: int, count: int, place: int) -> str:
    year, within = divmod(turn, round(365 * ROUNDS_A_DAY))
    return f"{prefix}-{2010 + year}-{within * count + place:04d}"


@contextmanager
def _indexed_afterwards(cursor: Any, model: Any) -> Iterator[None]:
    """Building an index at once is several times quicker than keeping it up row by row."""
    if connection.vendor == "postgresql":
        # Foreign keys are not checked either.
        cursor.execute("SET LOCAL session_replication_role = replica")
        listing = "SELECT indexname, indexdef FROM pg_indexes WHERE tablename = %s"
        listing += " AND indexdef NOT LIKE 'CREATE UNIQUE%%'"
    else:
        listing = "SELECT name, sql FROM sqlite_master WHERE tbl_name = %s AND type = 'index'"
        listing += " AND sql IS NOT NULL"
    cursor.execute(listing, [model._meta.db_table])
    indexes = cursor.fetchall()
    for name, _definition in indexes:
        cursor.execute(f'DROP INDEX "{name}"')
    yield
    for _name, definition in indexes:
        cursor.execute(definition)


def _insert(cursor: Any, model: Any, rows: Iterator[list[Any]]) -> None:
    columns = [f'"{field.column}"' for field in model._meta.concrete_fields]
    table = f"{model._meta.db_table} ({', '.join(columns)})"
    if connection.vendor == "postgresql":
        execute_values(cursor.cursor, f"INSERT INTO {table} VALUES %s", rows, page_size=2000)
    else:
        cursor.executemany(f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(columns))})", rows)
