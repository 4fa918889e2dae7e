"""Draws a document's PDF from its content, with that content attached."""

from dataclasses import dataclass

import segno
from django.utils import translation
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from reports.content.build import Draft
from reports.content.format import Content
from reports.dcc import dcc_xml
from reports.layout import lay_out
from reports.models import Kind
from reports.pdf import Attached, image_address, render_pdf

JSON, XML = "application/json", "application/xml"
TEMPLATES = {Kind.TEST_REPORT: "pdf/test_report.html", Kind.CERTIFICATE: "pdf/certificate.html"}


@dataclass(frozen=True)
class Files:
    pdf: bytes
    dcc: bytes | None


def print_document(draft: Draft) -> Files:
    """A preview has no attachments, which could not carry its watermark."""
    content = draft.content
    number, kind = content["number"], Kind(content["kind"])
    with translation.override(content["languages"][0]):
        attachments, dcc = [], None
        if number:
            attachments.append(Attached(f"{number}.json", draft.text.encode(), _("Results")))
        if number and "stages" in content:
            dcc = dcc_xml(content)
            description = _("Digital calibration certificate (XML)")
            attachments.append(Attached(f"{number}.xml", dcc, description))
        context = lay_out(content) | {
            "title": kind.label,
            "logo": image_address(draft.logo),
            "symbol": image_address(draft.symbol),
            "qr_code": _qr_code(content),
            "watermark": "" if number else _("PREVIEW: NOT VALID"),
        }
        return Files(render_pdf(TEMPLATES[kind], context, attachments), dcc)


def _qr_code(content: Content) -> SafeString:
    address = content["verification_url"]
    if not address:
        return SafeString("")
    return SafeString(segno.make(address, error="m").svg_inline(border=0, omitsize=True))
