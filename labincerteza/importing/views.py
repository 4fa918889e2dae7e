"""One page: choose a table, see what it would make, and confirm."""

import base64
from datetime import date
from decimal import Decimal

from django import forms
from django.contrib import messages
from django.db import models
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from labincerteza.importing.kinds import KINDS, Kind
from labincerteza.importing.reading import IGNORED, Line, TableOfRecords
from laboratory.access import BENCH, SignedInRequest, allow
from laboratory.canonical import sha256
from laboratory.errors import Refused
from laboratory.numbers import format_number
from laboratory.tables.export import csv_response, headings, wants_csv
from laboratory.tables.reader import LARGEST_FILE, choose_sheet, read_sheets


class SourceForm(forms.Form):
    file = forms.FileField(label=_("A file: XLSX, XLS, ODS or CSV"), required=False)
    pasted = forms.CharField(
        label=_("Or paste the table, with its titles"),
        required=False,
        strip=False,
        widget=forms.Textarea(attrs={"rows": 6}),
    )


def _content(request: SignedInRequest) -> bytes:
    """It travels with the preview, so that the server keeps nothing meanwhile."""
    if upload := request.FILES.get("file"):
        return upload.read(LARGEST_FILE + 1)
    try:
        kept = base64.b64decode(request.POST.get("content", ""))
    except ValueError:
        kept = b""
    return kept or request.POST.get("pasted", "").encode()


@allow(BENCH)
def import_table(request: SignedInRequest, name: str) -> HttpResponseBase:
    if name not in KINDS:
        raise Http404
    kind = KINDS[name]
    titles = headings(kind.model, list(kind.columns))
    if wants_csv(request):
        return csv_response(name, titles, [])
    context: dict[str, object] = {
        "kind": kind,
        "form": SourceForm(),
        "fields": [(n, t, kind.is_required(n)) for n, t in zip(kind.columns, titles, strict=True)],
        "ignored": IGNORED,
        **dict.fromkeys(("questions", "content", "reader", "asks_mark", "lines", "faulty")),
    }
    if request.method == "POST":
        try:
            if done := _preview_or_import(request, kind, context):
                return done
        except Refused as refusal:
            context["questions"] = [refusal.message]
            context["asks_mark"] = refusal.code == "ambiguous-number"
    return render(request, "importing/page.html", context)


def _preview_or_import(
    request: SignedInRequest, kind: Kind, context: dict[str, object]
) -> HttpResponse | None:
    content, sent = _content(request), request.POST
    sheets = read_sheets(content)
    sheet, mark = sent.get("sheet", ""), {"comma": ",", "point": "."}.get(sent.get("mark", ""), "")
    context |= {"content": base64.b64encode(content).decode(), "mark": mark, "sheet": sheet}
    context["sheets"] = [each.sheet for each in sheets] if len(sheets) > 1 else []
    roles = sent.getlist("role") if sheet == sent.get("roles_of") else []
    reader = TableOfRecords(kind, choose_sheet(sheets, sheet), roles)
    context |= {"reader": reader, "questions": list(reader.questions())}
    if context["questions"]:
        return None
    # Only what was shown is imported: a choice changed since gives a new preview.
    shown = sha256(repr([sheet, mark, [column.role for column in reader.columns]]))
    keep = sent.get("import") == shown
    lines = reader.load(request.user, keep=keep, decimal_mark=mark)
    faulty = [line for line in lines if line.problems]
    if keep and not faulty:
        messages.success(request, _("Records imported: %(count)s.") % {"count": len(lines)})
        return redirect(kind.list_name)
    context |= {
        "shown": shown,
        "faulty": len(faulty),
        "titles": [reader.label(column.role) for column in reader.used],
        "lines": [(line, _as_understood(reader, line)) for line in faulty or lines],
    }
    return None


def _as_understood(reader: TableOfRecords, line: Line) -> list[str]:
    return [_text(reader.kind.field(each.role), line.values.get(each.role)) for each in reader.used]


def _text(field: models.Field, value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(_("Yes") if value else _("No"))
        case Decimal():
            return format_number(value)
        case date():
            # With the month in words, so that a swapped day shows.
            return date_format(value, "j b Y")
    return str(dict(field.flatchoices).get(value, value))
