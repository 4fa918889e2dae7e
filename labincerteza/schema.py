"""Bring the database's tables up to this release."""

from contextlib import AbstractContextManager

from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from laboratory.locks import LONGEST_WAIT_SECONDS as LONGEST_WAIT_SECONDS
from laboratory.locks import ProcessLock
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
NO_LAB = "This database holds no lab. Check LABINCERTEZA_DATA and DATABASE_URL."

Migrations = set[tuple[str, str]]


def schema_lock() -> AbstractContextManager[bool]:
    """Processes that start together take turns."""
    return ProcessLock(POSTGRES_SCHEMA_LOCK, ".lock").held()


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
