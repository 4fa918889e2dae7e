"""An order's receipt, and its samples' labels."""

import re
from typing import TypedDict

from barcode import Code128
from django import forms
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from reports.pdf import render_pdf
from samples.models import SampleOrder
from samples.sheets import Sheet, sheets_of

ON_A_SHEET = 21
MOST_COPIES = 10
# The blank that a scanner needs on each side, in the narrowest bar's widths.
QUIET_ZONE = 10


class LabelOptions(TypedDict):
    is_roll: bool
    copies: int
    skip: int


class LabelsForm(forms.Form):
    paper = forms.ChoiceField(
        label=_("Paper"),
        choices=[("a4", _("A4 sheet of 21 labels")), ("roll", _("Label printer, 50 × 30 mm"))],
        required=False,
    )
    copies = forms.IntegerField(
        label=_("For each sample"), min_value=1, max_value=MOST_COPIES, required=False, initial=1
    )
    skip = forms.IntegerField(
        label=_("Already used on the sheet"),
        min_value=0,
        max_value=ON_A_SHEET - 1,
        required=False,
        initial=0,
    )

    def options(self) -> LabelOptions:
        given = self.cleaned_data
        return {
            "is_roll": given["paper"] == "roll",
            "copies": given["copies"] or 1,
            "skip": given["skip"] or 0,
        }


def barcode(text: str) -> SafeString:
    """Code 128, stretched to whatever box it is put in."""
    modules = Code128(text).build()[0]
    bars = "".join(
        f"M{QUIET_ZONE + bar.start()} 0h{len(bar[0])}v1h-{len(bar[0])}z"
        for bar in re.finditer("1+", modules)
    )
    width = len(modules) + 2 * QUIET_ZONE
    picture = '<svg viewBox="0 0 {} 1" preserveAspectRatio="none"><path d="{}"/></svg>'
    return format_html(picture, width, bars)


def _sheets(order: SampleOrder) -> list[Sheet]:
    arrivals = order.arrivals.select_related("sample__specification")
    return list(sheets_of(each.sample for each in arrivals).values())


def print_receipt(order: SampleOrder) -> bytes:
    title = _("Receipt of samples %(number)s") % {"number": order.number}
    return render_pdf(
        "pdf/receipt.html",
        {"title": title, "order": order, "sheets": _sheets(order), "watermark": ""},
    )


def print_labels(order: SampleOrder, *, is_roll: bool, copies: int, skip: int) -> bytes:
    """A refused sample gets none."""
    accepted = [each for each in _sheets(order) if each.arrival and not each.arrival.is_refused]
    labels: list[tuple[Sheet, SafeString] | None] = [None] * (0 if is_roll else skip)
    labels += [
        (sheet, barcode(sheet.sample.number)) for sheet in accepted for _copy in range(copies)
    ]
    size = 1 if is_roll else ON_A_SHEET
    pages = [labels[start : start + size] for start in range(0, len(labels), size)]
    return render_pdf(
        "pdf/labels.html", {"title": order.number, "pages": pages, "is_roll": is_roll}
    )
