"""The import page's forms. The file travels with the preview, so the server keeps no state."""

import base64
import binascii
from collections import defaultdict
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from budgets.files.choices import Choices
from budgets.models import Sample
from laboratory.forms import ModelForm
from laboratory.models import Customer, Specification
from laboratory.tables.questions import Option
from laboratory.tables.reader import LARGEST_FILE

DECIMAL_MARKS = {
    "": _("Work it out from the file"),
    ",": _("Comma: 1.413,0"),
    ".": _("Point: 1,413.0"),
}


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes

    @property
    def packed(self) -> str:
        return base64.urlsafe_b64encode(self.content).decode()


class SourceForm(forms.Form):
    file = forms.FileField(
        label=_("File"),
        required=False,
        help_text=_("CSV, TSV, text, XLSX, XLS or ODS, of up to 5 MB."),
        widget=forms.FileInput(attrs={"accept": ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods"}),
    )
    pasted = forms.CharField(
        label=_("Or paste the cells, with their headers"),
        required=False,
        strip=False,
        widget=forms.Textarea(attrs={"rows": 8, "spellcheck": "false", "wrap": "off"}),
    )
    name = forms.CharField(required=False, widget=forms.HiddenInput)
    packed = forms.CharField(required=False, widget=forms.HiddenInput)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        file, pasted = data.get("file"), data.get("pasted", "")
        if file and pasted.strip():
            self.add_error("pasted", _("Choose a file or paste the cells, not both."))
        elif file:
            data["upload"] = Upload(file.name, file.read(LARGEST_FILE + 1))
        elif pasted.strip():
            data["upload"] = Upload(str(_("pasted-readings.txt")), pasted.encode())
        elif content := _unpack(data.get("packed", "")):
            data["upload"] = Upload(data.get("name", ""), content)
        elif not self.errors:
            self.add_error("file", _("Choose a file or paste the cells."))
        return data


def _unpack(packed: str) -> bytes:
    try:
        return base64.urlsafe_b64decode(packed.encode())
    except binascii.Error:
        return b""


class ReceiptForm(ModelForm):
    """What the new samples of one file have in common."""

    class Meta:
        model = Sample
        fields = ("customer", "received_on", "condition", "matrix", "specification")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        customer: Any = self.fields["customer"]
        customer.queryset = Customer.objects.filter(is_active=True)
        specification: Any = self.fields["specification"]
        specification.queryset = Specification.objects.filter(is_active=True)


def choices_from(posted: QueryDict) -> Choices:
    """Choices made for one sheet, or for other columns, do not carry over to the next preview."""
    sheet, mark = posted.get("sheet", ""), posted.get("decimal_mark", "")
    if "ask_again" in posted:
        return Choices(sheet, recall=False)
    mark, recall = mark if mark in DECIMAL_MARKS else "", "afresh" not in posted
    if sheet != posted.get("shown_sheet", ""):
        return Choices(sheet, mark, recall=recall)
    answered = posted.getlist("option") if "answered" in posted else []
    settled = _settled([*posted.getlist("settled"), *answered])
    changed = _changed_roles(posted)
    destinations: dict[str, str] = {}
    if not changed and not answered:
        pairs = zip(posted.getlist("line"), posted.getlist("destination"), strict=False)
        destinations = _filled(pairs)
    return Choices(
        sheet, mark, settled["column"] | changed, destinations, settled["answer"], recall
    )


def tokens_of(choices: Choices) -> list[str]:
    """The answers so far, for the page to send back."""
    roles = [Option("", key, role, "column") for key, role in choices.roles.items()]
    answers = [Option("", key, value) for key, value in choices.answers.items()]
    return [option.token for option in (*roles, *answers)]


def _settled(tokens: list[str]) -> dict[str, dict[str, str]]:
    settled: dict[str, dict[str, str]] = defaultdict(dict)
    for token in tokens:
        about, _space, pair = token.partition(" ")
        key, _sign, value = pair.rpartition("=")
        settled[about][key] = value
    return settled


def _changed_roles(posted: QueryDict) -> dict[str, str]:
    """A role that the page showed, and that nobody touched, is still the reader's own."""
    columns = zip_longest(*map(posted.getlist, ("letter", "role", "shown_role")))
    return {letter: role for letter, role, shown in columns if letter and role and role != shown}


def _filled(pairs: "zip[tuple[str, str]]") -> dict[str, str]:
    return {key: value for key, value in pairs if value}
