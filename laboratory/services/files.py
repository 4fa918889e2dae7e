"""Keeping files and handing them back. A file's type is judged by its content alone."""

import codecs
import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from PIL import Image, ImageFile

from laboratory.canonical import sha256
from laboratory.errors import Refused
from laboratory.models import StoredFile

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

MEGABYTE = 1024 * 1024
MOST_PIXELS = 40_000_000
LONGEST_NAME = 150
PDF, PNG, JPEG = "application/pdf", "image/png", "image/jpeg"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
ODS = "application/vnd.oasis.opendocument.spreadsheet"
XLS, CSV = "application/vnd.ms-excel", "text/csv"
# The first is added to a name that has none of them, so that the file opens as what it is.
SUFFIXES = {
    PDF: (".pdf",),
    PNG: (".png",),
    JPEG: (".jpg", ".jpeg"),
    XLSX: (".xlsx",),
    ODS: (".ods",),
    XLS: (".xls",),
    CSV: (".csv", ".tsv", ".txt"),
}
# The browser's own PDF viewer counts as an object.
FILE_POLICY = "default-src 'none'; object-src 'self'; frame-ancestors 'none'"


def _pdf_type(content: bytes) -> str | None:
    return PDF if content.lstrip(codecs.BOM_UTF8 + b" \r\n").startswith(b"%PDF-") else None


def _image_type(content: bytes) -> str | None:
    # Importing WeasyPrint turns this on for the whole process, and half a logo would pass.
    ImageFile.LOAD_TRUNCATED_IMAGES = False
    try:
        with Image.open(io.BytesIO(content), formats=["PNG", "JPEG"]) as image:
            if image.width * image.height > MOST_PIXELS:
                return None
            image.load()
            return PNG if image.format == "PNG" else JPEG
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        return None


def _table_type(content: bytes) -> str | None:
    if content.startswith(b"PK"):
        return _workbook_type(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return XLS if "book".encode("utf-16-le") in content.lower() else None
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    is_binary = re.search(rb"[\x00-\x01\x04-\x08]", content) and not is_utf16
    is_markup = content.removeprefix(codecs.BOM_UTF8).lstrip().startswith((b"<", b"%PDF-"))
    return None if is_binary or is_markup else CSV


def _workbook_type(content: bytes) -> str | None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return None
    if "xl/workbook.xml" in names:
        return XLSX
    # OpenDocument keeps its type, uncompressed, at the start of the archive.
    return ODS if ODS.encode() in content[:200] else None


@dataclass(frozen=True)
class Kind:
    formats: "StrOrPromise"
    megabytes: int
    type_of: Callable[[bytes], str | None]


KINDS = {
    "pdf": Kind("PDF", 20, _pdf_type),
    "image": Kind(gettext_lazy("PNG or JPEG of up to 40 megapixels"), 5, _image_type),
    "table": Kind("CSV, XLSX, XLS, ODS", 10, _table_type),
}


def safe_name(name: str, content_type: str) -> str:
    """A plain file name: no folder, no invisible character, and a suffix true to the type."""
    last_part = re.split(r"[/\\]", unicodedata.normalize("NFC", name))[-1]
    visible = "".join(char for char in last_part if char.isprintable())
    path = PurePosixPath(re.sub(r'[<>:"|?*;]', "_", visible).strip(" .") or "file")
    suffixes = SUFFIXES.get(content_type)
    if suffixes and path.suffix.lower() not in suffixes:
        return path.name[:LONGEST_NAME] + suffixes[0]
    return path.stem[:LONGEST_NAME] + path.suffix[:10]


def store_file(*, name: str, content: bytes, content_type: str) -> StoredFile:
    """Keep a file that the product made itself."""
    return StoredFile.objects.create(
        name=safe_name(name, content_type),
        content=content,
        content_type=content_type,
        sha256=sha256(content),
    )


def store_upload(*, upload: UploadedFile, kinds: Sequence[str], field: str = "file") -> StoredFile:
    """Keep a file that someone sent, if it is one of `kinds`. A refusal names `field`."""
    accepted = [KINDS[kind] for kind in kinds]
    megabytes = max(kind.megabytes for kind in accepted)
    upload.seek(0)
    content = upload.read(megabytes * MEGABYTE + 1)
    if not content:
        raise Refused(_("The file is empty."), code="file-type", field=field)
    _check_size(content, megabytes, field)
    for kind in accepted:
        if content_type := kind.type_of(content):
            _check_size(content, kind.megabytes, field)
            return store_file(name=upload.name or "", content=content, content_type=content_type)
    message = _("This file is damaged or of another type. Accepted: %(formats)s.")
    formats = ", ".join(str(kind.formats) for kind in accepted)
    raise Refused(message % {"formats": formats}, code="file-type", field=field)


def _check_size(content: bytes, megabytes: int, field: str) -> None:
    if len(content) > megabytes * MEGABYTE:
        message = _("The file is larger than %(size)s MB.") % {"size": megabytes}
        raise Refused(message, code="file-size", field=field)


def file_response(file: StoredFile | tuple[str, bytes, str], inline: bool = False) -> HttpResponse:
    """Send a stored file, or (name, content, content type). Only PDFs and images show inline."""
    if isinstance(file, StoredFile):
        file = (file.name, bytes(file.content), file.content_type)
    name, content, content_type = file
    as_attachment = not (inline and content_type in (PDF, PNG, JPEG))
    response = HttpResponse(content, content_type=content_type)
    disposition = content_disposition_header(as_attachment, safe_name(name, content_type))
    response["Content-Disposition"] = str(disposition)
    response["Content-Security-Policy"] = FILE_POLICY
    response["X-Content-Type-Options"] = "nosniff"
    response["Cache-Control"] = "private, no-store"
    return response
