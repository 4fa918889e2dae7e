"""Write a backup."""

import os
import tempfile
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.management import CommandError
from django.db.models import BinaryField, Model
from django.utils import timezone

from labincerteza import __version__, schema
from labincerteza.backup.archive import MANIFEST, Manifest, Table, write_rows
from labincerteza.backup.tables import column_names, last_id, record_tables
from labincerteza.snapshot import snapshot

ROWS_AT_ONCE = 200
FILES_AT_ONCE = 4


def save_backup(path: Path) -> Manifest:
    """The file appears under its name only once it is whole and on the disk."""
    if path.exists():
        raise CommandError(f"{path} exists already. A backup never replaces a file.")
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=path.name, suffix=".partial")
    try:
        with os.fdopen(descriptor, "wb") as file:
            with ZipFile(file, "w", ZIP_DEFLATED) as archive, snapshot():
                manifest = _write_database(archive)
            file.flush()
            os.fsync(file.fileno())
        Path(draft).rename(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    return manifest


def _write_database(archive: ZipFile) -> Manifest:
    schema.refuse_newer_database()
    models = record_tables()
    labs = models.get("laboratory.lab")
    lab = labs._base_manager.values("name", "is_demo").first() if labs else None
    if not lab:
        # A scheduled job with the wrong settings must fail, and not back up nothing for years.
        raise CommandError(schema.NO_LAB)
    entries = models["laboratory.auditentry"]._base_manager.order_by("-pk")
    manifest = Manifest(
        version=__version__,
        created=timezone.now(),
        lab=lab["name"],
        is_demo=lab["is_demo"],
        audit_head=entries.values_list("hash", flat=True).first() or "",
        migrations=sorted(schema.applied_migrations()),
        tables={name: _write_table(archive, name, models[name]) for name in sorted(models)},
    )
    archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
    return manifest


def _write_table(archive: ZipFile, name: str, model: type[Model]) -> Table:
    columns = column_names(model)
    holds_files = any(isinstance(field, BinaryField) for field in model._meta.fields)
    rows = model._base_manager.order_by("pk").values_list(*columns)
    chunk_size = FILES_AT_ONCE if holds_files else ROWS_AT_ONCE
    count, digest = write_rows(archive, name, rows.iterator(chunk_size))
    return Table(columns=columns, rows=count, sha256=digest, last_id=last_id(model))
