"""Runs a benchmark on the first release and then on this checkout, in one run on one machine.

    python -m benchmarks.baseline entry
    python -m benchmarks.baseline crowd --reports 100

The options go to this checkout alone. It needs git, and the project's history.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import psycopg2

FIRST_RELEASE = "a85670214bdc40a450f78d1dda03cb4c472d6e5d"
ROOT = Path(__file__).resolve().parents[1]


def own_database(name: str) -> dict[str, str]:
    """On PostgreSQL, each run needs an empty one."""
    address = os.environ.get("TEST_DATABASE_URL")
    if not address:
        return {}
    with closing(psycopg2.connect(address)) as server:
        server.autocommit = True
        server.cursor().execute(f"CREATE DATABASE {name}")
    return {"TEST_DATABASE_URL": urlsplit(address)._replace(path=name).geturl()}


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    command = [sys.executable, "-m", f"benchmarks.{sys.argv[1]}"]
    archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        for name, place, options in (("first_release", folder, []), ("today", ROOT, sys.argv[2:])):
            print(f"== {name}", flush=True)
            subprocess.run([*command, *options], cwd=place, env=os.environ | own_database(name))


if __name__ == "__main__":
    main()
