"""The lab's tables as the database has them now, which may be as an older release left them."""

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import AutoField, Model

from labincerteza.schema import RECORD_APPS


def record_tables() -> dict[str, type[Model]]:
    """Models rebuilt from the applied migrations, by label. They have no audit behaviour."""
    loader = MigrationLoader(connection)
    applied = [key for key in loader.applied_migrations if key in loader.graph.nodes]
    models = loader.project_state(applied).apps.get_models(include_auto_created=True)
    return {
        model._meta.label_lower: model
        for model in models
        if model._meta.app_label in RECORD_APPS and model._meta.managed and not model._meta.proxy
    }


def column_names(model: type[Model]) -> list[str]:
    return [field.attname for field in model._meta.local_concrete_fields]


def last_id(model: type[Model]) -> int:
    """The highest id ever given. The audit trail names deleted rows, so no id may come twice."""
    if not isinstance(model._meta.pk, AutoField):
        return 0
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))",
                [table, model._meta.pk.column],
            )
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        given = cursor.fetchone()[0]
    highest = model._base_manager.order_by("-pk").values_list("pk", flat=True).first()
    return max(given or 0, highest or 0)


def set_last_id(model: type[Model], value: int) -> None:
    if not value:
        return
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT setval(pg_get_serial_sequence(%s, %s), %s)",
                [table, model._meta.pk.column, value],
            )
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, value])
