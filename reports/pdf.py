"""Turns a template that extends pdf/base.html into a PDF/A-3b."""

import base64
import gc
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string
from django.utils import timezone

from laboratory.models import Lab, StoredFile
from laboratory.services.files import JPEG, PNG
from reports.pango import show_where_pango_is
from reports.printable import printable_image, printable_text

# So that what {% static %} gives becomes an address that `read_asset` knows.
BASE_URL = "file:///"
IMAGE_TYPES = (PNG, JPEG)
# Not from `mimetypes`: Windows's registry may call a stylesheet plain text, which WeasyPrint
# would drop in silence.
FILE_TYPES = {
    ".css": "text/css",
    ".png": PNG,
    ".svg": "image/svg+xml",
    ".ttf": "font/ttf",
}
# Pango and Fontconfig are not safe to share between threads.
_rendering = threading.Lock()


@dataclass(frozen=True)
class Attached:
    name: str
    content: bytes
    description: str


def image_address(file: StoredFile | None) -> str:
    """An uploaded image, as the `src` of an <img> in a PDF."""
    if file is None:
        return ""
    content, content_type = printable_image(bytes(file.content), file.content_type)
    return f"data:{content_type};base64,{base64.b64encode(content).decode()}"


def read_asset(url: str) -> tuple[bytes, str]:
    """The content and type of a bundled file or an inline image. Nothing else is ever loaded."""
    for content_type in IMAGE_TYPES:
        prefix = f"data:{content_type};base64,"
        if url.startswith(prefix):
            return base64.b64decode(url.removeprefix(prefix)), content_type
    prefix = BASE_URL + settings.STATIC_URL.lstrip("/")
    folder = Path(settings.ASSETS_DIR, "static").resolve()
    path = (folder / url.removeprefix(prefix)).resolve()
    if not (url.startswith(prefix) and path.is_relative_to(folder) and path.is_file()):
        raise ValueError(f"Not a bundled asset: {url[:100]}")
    return path.read_bytes(), FILE_TYPES.get(path.suffix, "application/octet-stream")


def render_pdf(
    template: str, context: dict[str, object], attachments: Sequence[Attached] = ()
) -> bytes:
    """In the active language. `lab` and `logo` are today's, unless the context has its own."""
    if not context.keys() >= {"lab", "logo", "is_demo"}:
        lab = Lab.current()
        context = {"lab": lab, "logo": image_address(lab.logo), "is_demo": lab.is_demo} | context
    html = printable_text(render_to_string(template, context))
    with _rendering, _collector_paused():
        return _lay_out(html, attachments)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A layout keeps all its boxes to the end, so looking for garbage meanwhile finds none."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _lay_out(html: str, attachments: Sequence[Attached]) -> bytes:
    show_where_pango_is()
    # Takes a second to load, and most processes never make a PDF.
    from weasyprint import HTML, Attachment
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class BundledAssets(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> URLFetcherResponse:
            content, content_type = read_asset(url)
            return URLFetcherResponse(url, content, {"Content-Type": content_type})

    now = timezone.now()
    files = [
        Attachment(
            string=each.content,
            name=each.name,
            description=each.description,
            relationship="Data",
            created=now,
            modified=now,
        )
        for each in sorted(attachments, key=lambda each: each.name)
    ]
    page = HTML(string=html, base_url=BASE_URL, url_fetcher=BundledAssets())
    return page.write_pdf(pdf_variant="pdf/a-3b", attachments=files, dpi=400)
