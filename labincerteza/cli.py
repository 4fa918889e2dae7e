"""The `labincerteza` command. manage.py is the same command."""

import os
import sys

from labincerteza import __version__
from labincerteza.data_folder import data_folder
from laboratory.commands import print_in_any_locale

USAGE = """\
Usage: labincerteza [--demo] COMMAND [OPTIONS]

  demo                Serve a made-up lab on this computer, to try the product
  serve               Serve your lab
  evaluate            Evaluate the uncertainty budgets in a JSON file
  read_readings       Print what is understood of a file of readings
  read_points         Print what is understood of a certificate's table
  validation_report   Run the reference cases here, and write a PDF
  backup              Write all of the lab's records to one file
  restore             Load a backup into an empty database
  verify_records      Check that no record was changed or lost
  run_jobs            Do the server's scheduled work now
  reset_password      Give someone a new password and lift their lockout

  COMMAND --help      Show a command's options
  help                List Django's own commands too
  --demo COMMAND      Run a command on the demo's database
  --version           Show the version
"""

# The demo must not sign with a real lab's key, answer at its address or share its sessions.
REAL_LAB_VARIABLES = (
    "LABINCERTEZA_HOSTS",
    "LABINCERTEZA_SECRET_KEY",
    "LABINCERTEZA_SIGNING_CHAIN",
    "LABINCERTEZA_SIGNING_KEY",
    "LABINCERTEZA_SIGNING_PASSWORD",
    "LABINCERTEZA_TIMESTAMP_URL",
    "LABINCERTEZA_URL",
)


def switch_to_demo() -> None:
    for name in REAL_LAB_VARIABLES:
        os.environ.pop(name, None)
    os.environ["LABINCERTEZA_DATA"] = str(data_folder() / "demo")
    os.environ["LABINCERTEZA_DEMO"] = "true"


def main() -> None:
    print_in_any_locale()
    arguments = sys.argv[1:]
    if arguments[:1] in (["demo"], ["--demo"]):
        switch_to_demo()
    if arguments[:1] == ["--demo"]:
        del arguments[0]

    argv = ["labincerteza", *arguments]
    match arguments:
        case [] | ["-h"] | ["--help"]:
            print(USAGE, end="")
        case ["--version"] | ["version"]:
            print(f"LabIncerteza {__version__}")
        case ["evaluate", *_]:
            # Run directly: it needs no settings, no data folder and no database.
            from labincerteza.management.commands.evaluate import Command

            Command().run_from_argv(argv)
        case _:
            run_with_django(argv)


def run_with_django(argv: list[str]) -> None:
    from django.conf import settings
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line
    from django.db import OperationalError

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labincerteza.settings")
    try:
        settings.INSTALLED_APPS  # noqa: B018 (Django would hide a settings error until later)
    except (ImproperlyConfigured, OSError) as error:
        sys.exit(f"LabIncerteza cannot start: {error}")
    try:
        execute_from_command_line(argv)
    except OperationalError as error:
        if "--traceback" in argv:
            raise
        sys.exit(f"The database cannot be used: {str(error).strip()}")
