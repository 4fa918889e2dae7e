"""The backup file: a ZIP with a manifest and, for each table, one JSON array a row."""

import hashlib
import json
import zlib
from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any
from uuid import UUID
from zipfile import BadZipFile, ZipFile

from django.core.management import CommandError
from django.utils.duration import duration_iso_string
from pydantic import BaseModel

# Raise it only when an older release could misread the file.
FORMAT = 1
MANIFEST = "manifest.json"
NEWER = "This backup was made by a newer release. Upgrade LabIncerteza, then restore it."
# What reading a cut, altered or foreign file raises.
DAMAGE = (BadZipFile, zlib.error, EOFError, OSError, LookupError, ValueError, RuntimeError)


class Table(BaseModel):
    columns: list[str]
    rows: int
    sha256: str
    last_id: int


class Manifest(BaseModel):
    format: int = FORMAT
    version: str
    created: datetime
    lab: str
    is_demo: bool
    audit_head: str
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]


def _member(table: str) -> str:
    return f"tables/{table}.jsonl"


def _as_text(value: object) -> str:
    """What the field's `to_python` reads back with no loss. Django's encoder cuts microseconds."""
    match value:
        case bytes() | memoryview():
            return b64encode(value).decode()
        case date() | time():
            return value.isoformat()
        case timedelta():
            return duration_iso_string(value)
        case Decimal() | UUID():
            return str(value)
    raise TypeError(f"A backup cannot hold a {type(value).__name__}")


def write_rows(archive: ZipFile, table: str, rows: Iterable[Sequence[Any]]) -> tuple[int, str]:
    """The number of rows written, and their hash."""
    encoder = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_as_text)
    count, digest = 0, hashlib.sha256()
    with archive.open(_member(table), "w", force_zip64=True) as member:
        for row in rows:
            line = encoder.encode(row).encode() + b"\n"
            member.write(line)
            digest.update(line)
            count += 1
    return count, digest.hexdigest()


def read_lines(archive: ZipFile, table: str) -> Iterator[bytes]:
    with archive.open(_member(table)) as member:
        yield from member


@contextmanager
def open_checked(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Opens a backup only after reading all of it and finding it whole."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise CommandError(f"Cannot read {path}: {error.strerror}.") from error
    with file:
        try:
            archive = ZipFile(file)
            manifest = _checked_manifest(archive)
        except DAMAGE as error:
            reason = str(error).partition("\n")[0]
            raise CommandError(f"{path} is damaged, or is not a backup: {reason}") from error
        yield archive, manifest


def _checked_manifest(archive: ZipFile) -> Manifest:
    match json.loads(archive.read(MANIFEST)):
        case {"format": int(number)} if number > FORMAT:
            raise CommandError(NEWER)
        case content:
            manifest = Manifest.model_validate(content)
    for name, table in manifest.tables.items():
        count, digest = 0, hashlib.sha256()
        for line in read_lines(archive, name):
            digest.update(line)
            count += 1
        if (count, digest.hexdigest()) != (table.rows, table.sha256):
            raise ValueError(f"the rows of {name} are not the ones that were written")
    return manifest
