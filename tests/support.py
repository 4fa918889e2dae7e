"""Helpers that tests import."""

from django.db import connection

from laboratory.models import User
from laboratory.triggers import permanent_tables

PASSWORD = "a-long-test-password"


def make_user(username, role, name=""):
    user = User(username=username, name=name or username.title(), role=role)
    user.set_password(PASSWORD)
    user.save()
    return user


def drop_triggers():
    """What someone with the database's own password could do."""
    with connection.cursor() as cursor:
        for table in permanent_tables():
            if connection.vendor == "postgresql":
                cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
                cursor.execute(f"DROP TRIGGER IF EXISTS {table}_permanent ON {table}")
            else:
                for action in ("update", "delete", "replace"):
                    cursor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{action}")
