"""Bring the database's tables up to this release."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from laboratory.writing import POSTGRES_WRITE_LOCK

RECORD_APPS = (
    "laboratory",
    "instruments",
    "budgets",
    "samples",
    "quality",
    "reports",
    "labincerteza",
)
POSTGRES_SCHEMA_LOCK = POSTGRES_WRITE_LOCK - 1
LONGEST_WAIT_SECONDS = 3600
NO_LAB = "This database holds no lab. Check LABINCERTEZA_DATA and DATABASE_URL."

Migrations = set[tuple[str, str]]


@contextmanager
def schema_lock() -> Iterator[None]:
    """Processes that start together take turns. A killed process lets go of the lock."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [POSTGRES_SCHEMA_LOCK])
        try:
            yield
        finally:
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [POSTGRES_SCHEMA_LOCK])
    else:
        # An empty second database is a file lock that works on every system.
        path = f"{connection.settings_dict['NAME']}.lock"
        with closing(sqlite3.connect(path, timeout=LONGEST_WAIT_SECONDS)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            yield


def applied_migrations() -> Migrations:
    return {key for key in MigrationLoader(connection).applied_migrations if key[0] in RECORD_APPS}


def known_migrations() -> Migrations:
    """This release's migrations, with those that a squashed one stands for."""
    known: Migrations = set()
    for key, migration in MigrationLoader(None).disk_migrations.items():
        if key[0] in RECORD_APPS:
            known |= {key, *migration.replaces}
    return known


def migrate() -> None:
    """Call while holding `schema_lock`."""
    refuse_newer_database()
    call_command("migrate", interactive=False, verbosity=0)


def require_current_schema() -> None:
    refuse_newer_database()
    applied = applied_migrations()
    if not applied:
        raise CommandError(NO_LAB)
    if known_migrations() - applied:
        raise CommandError("This database is from an older release. Run `labincerteza migrate`.")


def refuse_newer_database() -> None:
    if unknown := applied_migrations() - known_migrations():
        app, name = max(unknown)
        raise CommandError(
            f"This database is from a newer release (it has the migration {app}.{name}). "
            "Upgrade LabIncerteza."
        )
