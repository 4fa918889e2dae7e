"""Load a backup: make the tables as they were then, fill them, and migrate to this release."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from django.core.management import CommandError
from django.db import DataError, IntegrityError, connection, connections
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from labincerteza import schema
from labincerteza.backup.archive import NEWER, Manifest, Table, open_checked, read_lines
from labincerteza.backup.tables import column_names, record_tables, set_last_id
from laboratory.restoring.models import UnsettledRestore
from laboratory.writing import writing

BATCH_BYTES = 4 * 2**20
# The most values that an old SQLite takes in one statement.
BATCH_VALUES = 999


def restore_backup(path: Path, *, allow_demo: bool) -> Manifest:
    with open_checked(path) as (archive, manifest):
        migrations = set(manifest.migrations)
        if migrations - schema.known_migrations():
            raise CommandError(NEWER)
        if manifest.is_demo and not allow_demo:
            raise CommandError(
                "This is a backup of the demo, whose passwords are public. "
                "Load it with `labincerteza --demo restore`, or add --allow-demo."
            )
        with schema.schema_lock():
            schema.refuse_newer_database()
            _require_empty(record_tables())
            if schema.applied_migrations() - migrations:
                _drop_empty_tables()
            _migrate_to(migrations)
            _load(archive, manifest)
            schema.migrate()
    return manifest


def _require_empty(models: dict[str, type[Model]]) -> None:
    if any(model._base_manager.exists() for model in models.values()):
        raise CommandError(
            "This database holds records, and a restore never replaces any. "
            "Point LABINCERTEZA_DATA or DATABASE_URL at an empty one."
        )


def _drop_empty_tables() -> None:
    """Starting the server once leaves empty tables that are newer than an old backup."""
    models = record_tables()
    with connection.schema_editor() as editor:
        for model in models.values():
            editor.execute(editor.sql_delete_table % {"table": _quoted(model._meta.db_table)})
        MigrationRecorder(connection).migration_qs.filter(app__in=schema.RECORD_APPS).delete()


def _migrate_to(migrations: schema.Migrations) -> None:
    executor = MigrationExecutor(connection)
    pending = executor.migration_plan(executor.loader.graph.leaf_nodes())
    plan = [step for step in pending if _was_applied(step[0], migrations)]
    executor.migrate(targets=None, plan=plan)


def _was_applied(migration: Migration, migrations: schema.Migrations) -> bool:
    if migration.app_label not in schema.RECORD_APPS:
        return True
    return migrations >= (set(migration.replaces) or {(migration.app_label, migration.name)})


def _load(archive: ZipFile, manifest: Manifest) -> None:
    models = record_tables()
    expected = {name: set(column_names(model)) for name, model in models.items()}
    if expected != {name: set(table.columns) for name, table in manifest.tables.items()}:
        raise CommandError("The backup's tables do not match its migrations. Nothing was loaded.")
    try:
        # Foreign keys are checked at the commit, so tables that point at each other need no order.
        with writing():
            _require_empty(models)
            for name, table in manifest.tables.items():
                _load_table(models[name], table, read_lines(archive, name))
            UnsettledRestore.objects.create(backup_made_at=manifest.created)
    except IntegrityError as error:
        raise CommandError(f"The backup's rows disagree. Nothing was loaded: {error}") from error


def _load_table(model: type[Model], table: Table, lines: Iterable[bytes]) -> None:
    """Plain SQL, because saving through a model would stamp new times on the rows."""
    database = connections["default"]
    by_name = {field.attname: field for field in model._meta.local_concrete_fields}
    fields = [by_name[name] for name in table.columns]
    columns = ", ".join(_quoted(str(field.column)) for field in fields)
    insert = f"INSERT INTO {_quoted(model._meta.db_table)} ({columns}) VALUES "
    slots = f"({', '.join(['%s'] * len(fields))})"
    try:
        with database.cursor() as cursor:
            for rows in _batches(lines, BATCH_VALUES // len(fields)):
                values = [
                    field.get_db_prep_save(field.to_python(value), database)
                    for row in rows
                    for field, value in zip(fields, row, strict=True)
                ]
                cursor.execute(insert + ", ".join([slots] * len(rows)), values)
    except (DataError, ValueError) as error:
        # SQLite keeps overlong text and NUL characters, which PostgreSQL refuses.
        raise CommandError(
            f"This database refuses a row of {model._meta.label_lower}. Nothing was loaded: {error}"
        ) from error
    set_last_id(model, table.last_id)


def _batches(lines: Iterable[bytes], most_rows: int) -> Iterator[list[list[Any]]]:
    rows: list[list[Any]] = []
    size = 0
    for line in lines:
        rows.append(json.loads(line))
        size += len(line)
        if len(rows) >= most_rows or size >= BATCH_BYTES:
            yield rows
            rows, size = [], 0
    if rows:
        yield rows


def _quoted(name: str) -> str:
    return connection.ops.quote_name(name)
