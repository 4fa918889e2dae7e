"""Checks a budget pasted from a spreadsheet. Nothing is saved, unless it is made a procedure."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from budgets.engine.format import Json
from budgets.models import Procedure, Purpose
from budgets.procedures.forms.fields import given, stored
from budgets.procedures.forms.options import NamingForm
from budgets.procedures.services import create_procedure
from budgets.procedures.spreadsheet.checking import check_sheet
from budgets.procedures.spreadsheet.layout import ROLES, column_key, read_layout
from budgets.procedures.spreadsheet.reading import Sheet, read_sheet
from laboratory.access import EVERYONE, SignedInRequest, allow
from laboratory.errors import Refused
from laboratory.forms import NumberField
from laboratory.pages import posted
from laboratory.tables.reader import read_table

TYPED_TOTALS = ("coverage_factor", "expanded_uncertainty")


class SpreadsheetForm(forms.Form):
    text = forms.CharField(
        label=_("The budget, with its headers and totals"),
        help_text=_("Select it in the spreadsheet, copy, and paste it here."),
        strip=False,
        widget=forms.Textarea(attrs={"rows": 10, "spellcheck": "false"}),
    )
    value = NumberField(label=_("Value of the result"))
    unit = forms.CharField(label=_("Unit of the result"), max_length=40, required=False)
    coverage_factor = NumberField(label=_("Its k, if not in the table"), required=False)
    expanded_uncertainty = NumberField(label=_("Its U, if not in the table"), required=False)
    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"),
        choices={"": _("As the cells show"), ",": "1,5", ".": "1.5"},
        required=False,
    )
    non_negative = forms.BooleanField(label=_("The result cannot be negative"), required=False)

    def measurand(self) -> Json:
        return given({name: self.cleaned_data[name] for name in ("unit", "non_negative")})


@allow(EVERYONE)
def table_check(request: SignedInRequest) -> HttpResponse:
    form = SpreadsheetForm(**posted(request))
    naming = NamingForm(request.POST if "keep" in request.POST else None)
    context: dict[str, object] = {"form": form, "naming": naming, "roles": ROLES.items()}
    if form.is_valid():
        try:
            sheet = _read(request, form, context)
            measurand = form.measurand() | {"value": form.cleaned_data["value"]}
            context["check"] = check_sheet(sheet, measurand)
        except Refused as refusal:
            form.add_error("text", refusal.message)
        else:
            if naming.is_valid() and (draft := _keep(request, naming, form, sheet)):
                return redirect(draft)
    return render(request, "procedures/table_check.html", context)


def _read(request: SignedInRequest, form: SpreadsheetForm, context: dict[str, object]) -> Sheet:
    """How the columns were read goes into the context even if the rows are refused."""
    table = read_table(form.cleaned_data["text"])
    layout = read_layout(table, {name: str(request.POST[name]) for name in request.POST})
    context["columns"] = [
        {"key": column_key(cell), "header": cell.text or cell.address, "role": role}
        for cell, role in zip(layout.header, layout.roles, strict=True)
    ]
    sheet = read_sheet(table, layout, form.cleaned_data["decimal_mark"])
    for name in TYPED_TOTALS:
        if form.cleaned_data[name] is not None:
            sheet.totals[name] = form.cleaned_data[name]
    return sheet


def _keep(
    request: SignedInRequest, naming: NamingForm, form: SpreadsheetForm, sheet: Sheet
) -> Procedure | None:
    rows = [{key: stored(value) for key, value in line.source.items()} for line in sheet.lines]
    stage = {"method": "table", "settings": form.measurand() | {"rows": rows}}
    try:
        return create_procedure(
            user=request.user, purpose=Purpose.TEST, stages=[stage], **naming.cleaned_data
        )
    except Refused as refusal:
        naming.add_error(refusal.field if refusal.field in naming.fields else None, refusal.message)
        return None
