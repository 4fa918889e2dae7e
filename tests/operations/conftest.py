import os
from contextlib import closing
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg2
import pytest

from tests.operations.installation import Installation

POSTGRES = os.environ.get("TEST_DATABASE_URL", "")


def on_postgres(statement):
    with closing(psycopg2.connect(POSTGRES)) as connection:
        connection.autocommit = True
        connection.cursor().execute(statement)


@pytest.fixture(scope="module")
def install(tmp_path_factory):
    """Makes empty installations, on this run's kind of database unless told otherwise."""
    databases = []

    def make(kind="postgresql" if POSTGRES else "sqlite"):
        folder = tmp_path_factory.mktemp("installation") / "dados do laboratório #1"
        if kind == "sqlite":
            return Installation(folder)
        databases.append(f"test_{uuid4().hex}")
        on_postgres(f"CREATE DATABASE {databases[-1]}")
        return Installation(folder, urlsplit(POSTGRES)._replace(path=databases[-1]).geturl())

    yield make
    for name in databases:
        on_postgres(f"DROP DATABASE {name} WITH (FORCE)")
