"""Turns a template that extends pdf/base.html into a PDF/A-3b."""

import base64
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from django.conf import settings
from django.template.loader import render_to_string
from django.utils import timezone

from laboratory.models import Lab, StoredFile
from reports import typesetters
from reports.printable import printable_image, printable_text
from reports.typesetting import BASE_URL as BASE_URL
from reports.typesetting import IMAGE_TYPES as IMAGE_TYPES
from reports.typesetting import Attached as Attached
from reports.typesetting import read_bundled, typeset


def image_address(file: StoredFile | None) -> str:
    """An uploaded image, as the `src` of an <img> in a PDF."""
    if file is None:
        return ""
    content, content_type = printable_image(bytes(file.content), file.content_type)
    return f"data:{content_type};base64,{base64.b64encode(content).decode()}"


def _static_folder() -> Path:
    return Path(settings.ASSETS_DIR, "static").resolve()


def read_asset(url: str) -> tuple[bytes, str]:
    return read_bundled(url, _static_folder())


def render_pdf(
    template: str, context: Mapping[str, object], attachments: Sequence[Attached] = ()
) -> bytes:
    """In the active language. `lab` and `logo` are today's, unless the context has its own."""
    context = dict(context)
    if not context.keys() >= {"lab", "logo", "is_demo"}:
        lab = Lab.current()
        context = {"lab": lab, "logo": image_address(lab.logo), "is_demo": lab.is_demo} | context
    html = printable_text(render_to_string(template, context))
    return typesetters.run(partial(typeset, html, attachments, _static_folder(), timezone.now()))
