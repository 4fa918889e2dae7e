"""Lays HTML out as a PDF/A-3b. It needs no Django, so that other processes can do it."""

import atexit
import base64
import gc
import re
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from reports.pango import show_where_pango_is

# So that what {% static %} gives becomes an address that `read_bundled` knows.
BASE_URL = "file:///"
STATIC_PREFIX = BASE_URL + "static/"
IMAGE_TYPES = ("image/png", "image/jpeg")
# Not from `mimetypes`: Windows's registry may call a stylesheet plain text, which WeasyPrint
# would drop in silence.
FILE_TYPES = {".css": "text/css", ".png": "image/png", ".svg": "image/svg+xml", ".ttf": "font/ttf"}
# People's text is escaped by now, so it can match neither.
STYLESHEET = re.compile(r'<link rel="stylesheet" href="/static/(pdf/[\w-]+\.css)">')
AROUND_BLOCKS = re.compile(
    r"[ \n]*(</?(?:table|thead|tbody|tr|td|th|colgroup|col|section|div|p|ul|ol|li|h[1-4])\b[^>]*>)"
    r"[ \n]*"
)
# Loaded fonts lie in the system's temporary folder, which is swept now and then.
STYLES_KEPT_SECONDS = 3600
# Pango and Fontconfig are not safe to share between threads.
_rendering = threading.Lock()


@dataclass(frozen=True)
class Attached:
    name: str
    content: bytes
    description: str


def read_bundled(url: str, folder: Path) -> tuple[bytes, str]:
    """The content and type of a bundled file or an inline image. Nothing else is ever loaded."""
    for content_type in IMAGE_TYPES:
        prefix = f"data:{content_type};base64,"
        if url.startswith(prefix):
            return base64.b64decode(url.removeprefix(prefix)), content_type
    path = (folder / url.removeprefix(STATIC_PREFIX)).resolve()
    if not (url.startswith(STATIC_PREFIX) and path.is_relative_to(folder) and path.is_file()):
        raise ValueError(f"Not a bundled asset: {url[:100]}")
    return path.read_bytes(), FILE_TYPES.get(path.suffix, "application/octet-stream")


def _fetcher(folder: Path) -> Any:
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class BundledAssets(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> URLFetcherResponse:
            content, content_type = read_bundled(url, folder)
            return URLFetcherResponse(url, content, {"Content-Type": content_type})

    return BundledAssets()


@lru_cache(maxsize=8)
def _styles(names: tuple[str, ...], folder: Path, period: int) -> tuple[Any, list[Any]]:
    """The fonts and the parsed stylesheets. A sheet that is missing is an error."""
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration

    fonts = FontConfiguration()
    options = {"font_config": fonts, "url_fetcher": _fetcher(folder)}
    return fonts, [CSS(url=STATIC_PREFIX + name, **options) for name in names]


# While WeasyPrint is still whole, and can delete its fonts' files.
atexit.register(_styles.cache_clear)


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


def typeset(html: str, attachments: Sequence[Attached], folder: Path, now: datetime) -> bytes:
    """`folder` holds the static files."""
    with _rendering, _collector_paused():
        show_where_pango_is()
        # Takes a second to load, and most processes never make a PDF.
        from weasyprint import HTML, Attachment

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
        period = int(time.time()) // STYLES_KEPT_SECONDS
        fonts, sheets = _styles(tuple(STYLESHEET.findall(html)), folder, period)
        # The templates' indentation prints nothing, but each run of it would become a box.
        html = AROUND_BLOCKS.sub(r"\1", STYLESHEET.sub("", html))
        page = HTML(string=html, base_url=BASE_URL, url_fetcher=_fetcher(folder))
        return page.write_pdf(
            font_config=fonts,
            stylesheets=sheets,
            pdf_variant="pdf/a-3b",
            attachments=files,
            dpi=400,
        )
