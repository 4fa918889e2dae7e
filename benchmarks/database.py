"""An empty database for a benchmark. Import models only once inside it."""

import os
import platform
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.core.management import call_command
from django.db import connection


@contextmanager
def throwaway_database() -> Iterator[None]:
    """The product's own settings, pointed away from any lab's data. Child processes share them."""
    with tempfile.TemporaryDirectory(prefix="labincerteza-benchmark-") as folder:
        for name in [name for name in os.environ if name.startswith("LABINCERTEZA_")]:
            del os.environ[name]
        os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
        os.environ["DJANGO_SETTINGS_MODULE"] = "labincerteza.settings"
        os.environ["LABINCERTEZA_DATA"] = folder
        os.environ["LABINCERTEZA_URL"] = "http://testserver"
        django.setup()
        call_command("migrate", verbosity=0)
        version = ".".join(map(str, connection.get_database_version()))
        print(f"{connection.display_name} {version}, {os.cpu_count()} cores, {platform.machine()}")
        yield
