"""The product's settings, pointed at a scratch folder so that tests never touch a lab's data."""

import atexit
import os
import shutil
import tempfile

scratch = tempfile.mkdtemp(prefix="labincerteza-tests-")
atexit.register(shutil.rmtree, scratch, ignore_errors=True)
os.environ["LABINCERTEZA_DATA"] = scratch
os.environ.pop("DATABASE_URL", None)
if os.environ.get("TEST_DATABASE_URL"):
    os.environ["DATABASE_URL"] = os.environ["TEST_DATABASE_URL"]
# Playwright's event loop runs in the thread that the tests query from.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"

from labincerteza.settings import *  # noqa: E402, F403
from labincerteza.settings import DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
DATABASES["default"]["CONN_MAX_AGE"] = 0
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, so that threads have connections of their own.
    DATABASES["default"]["TEST"] = {"NAME": f"{scratch}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "PRAGMA synchronous=OFF;"
