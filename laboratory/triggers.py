"""Database triggers that refuse to change or delete the rows of permanent models."""

from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections

REFUSAL = "permanent record: it can be neither changed nor deleted"

POSTGRES_FUNCTION = f"""
    CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger AS $$
    BEGIN RAISE EXCEPTION '{REFUSAL}' USING ERRCODE = 'integrity_constraint_violation'; END
    $$ LANGUAGE plpgsql
"""


def permanent_tables(using: str = DEFAULT_DB_ALIAS) -> list[str]:
    existing = connections[using].introspection.table_names()
    tables = [m._meta.db_table for m in apps.get_models() if getattr(m, "permanent", False)]
    return [table for table in tables if table in existing]


def _statements(vendor: str, table: str) -> list[str]:
    if vendor == "postgresql":
        return [
            POSTGRES_FUNCTION,
            f"CREATE OR REPLACE TRIGGER {table}_permanent "
            f"BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()",
        ]
    refuse = f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
    return [
        f"CREATE TRIGGER IF NOT EXISTS {table}_no_update BEFORE UPDATE ON {table} {refuse}",
        f"CREATE TRIGGER IF NOT EXISTS {table}_no_delete BEFORE DELETE ON {table} {refuse}",
        # INSERT OR REPLACE deletes the old row without firing the delete trigger.
        f"CREATE TRIGGER IF NOT EXISTS {table}_no_replace BEFORE INSERT ON {table} "
        f"WHEN EXISTS (SELECT 1 FROM {table} WHERE id = NEW.id) {refuse}",
    ]


def install_triggers(using: str = DEFAULT_DB_ALIAS, **kwargs: Any) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        for table in permanent_tables(using):
            for statement in _statements(connection.vendor, table):
                cursor.execute(statement)
