"""The daily backup, its trial restore, and the verification of the records.

Each runs the product's own command in another process, so that nobody's typing waits for it.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from labincerteza.models import ServerSettings

PROVEN = re.compile(r"labincerteza-daily-(\d{4}-\d\d-\d\d)-\d{6}\.zip")
UNPROVEN = "labincerteza-unproven-"
# For so many letters of a backup's date, the latest of each of so many periods stays.
KEPT = {len("2000-01-01"): 14, len("2000-01"): 12, len("2000"): None}
UNPROVEN_KEPT = 2
TRIAL = "trial-restore-"
LONGEST_SECONDS = 6 * 3600
HEAD = re.compile(r"Head of the audit trail: (\w+)")


class JobFailed(Exception):
    pass


def _command(*arguments: str | Path, **variables: str) -> str:
    """Gives the head of the audit trail, which each of these commands prints."""
    done = subprocess.run(
        [sys.executable, "-m", "labincerteza", *arguments],
        cwd=settings.PACKAGE_DIR.parent,
        env=os.environ
        | {"LABINCERTEZA_DATA": str(settings.DATA_DIR), "PYTHONUTF8": "1"}
        | variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=LONGEST_SECONDS,
    )
    head = HEAD.search(done.stdout)
    if done.returncode or not head:
        lines = [each for each in done.stdout.splitlines() if not each.endswith(": ok")]
        raise JobFailed("\n".join([*lines[:10], *done.stderr.splitlines()[-3:]]))
    return head[1]


def back_up(last_outcome: str) -> str:
    """A file gets its daily name only once it has been restored and verified."""
    server, stamp = ServerSettings.current(), f"{timezone.localtime():%Y-%m-%d-%H%M%S}"
    folder = server.backups
    if not server.backup_folder:
        # A chosen folder is never made: its absence means that its disk is not there.
        folder.mkdir(exist_ok=True)
    unproven = folder / f"{UNPROVEN}{stamp}.zip"
    try:
        _try_restoring(unproven, head=_command("backup", unproven))
        proven = unproven.rename(folder / f"labincerteza-daily-{stamp}.zip")
    finally:
        for left_over in sorted(folder.glob(f"{UNPROVEN}*"))[:-UNPROVEN_KEPT]:
            left_over.unlink()
    for name in outlived(each.name for each in folder.iterdir() if each != proven):
        (folder / name).unlink()
    return str(proven)


def _try_restoring(backup: Path, head: str) -> None:
    for left_by_a_kill in settings.DATA_DIR.glob(f"{TRIAL}*"):
        shutil.rmtree(left_by_a_kill, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=TRIAL, dir=settings.DATA_DIR) as folder:
        elsewhere = {"LABINCERTEZA_DATA": folder, "DATABASE_URL": ""}
        _command("restore", backup, "--no-input", **elsewhere)
        _command("verify_records", "--head", head, **elsewhere)


def outlived(names: Iterable[str]) -> list[str]:
    """It counts the periods that have a backup, so neither a pause nor a wrong clock empties it."""
    days = {name: found[1] for name in sorted(names) if (found := PROVEN.fullmatch(name))}
    kept: set[str] = set()
    for letters, count in KEPT.items():
        latest = {day[:letters]: name for name, day in days.items()}
        kept.update(list(reversed(latest.values()))[:count])
    return [name for name in days if name not in kept]


def verify(last_outcome: str) -> str:
    """Its outcome is the trail's head, which the next run must still find there."""
    return _command("verify_records", *(("--head", last_outcome) if last_outcome else ()))
