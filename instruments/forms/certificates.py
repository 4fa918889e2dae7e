from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.forms.grid import RowForm
from instruments.forms.instruments import change_reason_field
from instruments.models import Certificate, CertificatePoint, InstrumentKind
from instruments.services.certificates import BALANCE_TESTS
from laboratory.forms import ModelForm


class CertificateForm(ModelForm):
    class Meta:
        model = Certificate
        fields = [
            "number",
            "issuer",
            "accreditation_number",
            "calibrated_on",
            "due_on",
            *BALANCE_TESTS,
        ]
        help_texts = {
            "accreditation_number": _("The issuer's, such as CAL 0123."),
            "due_on": _("The last day on which the certificate counts."),
            "repeatability": _("In the balance's unit. These three give its uncertainty in use."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.instrument.kind != InstrumentKind.BALANCE:
            for name in BALANCE_TESTS:
                del self.fields[name]
        if self.instance.pk:
            self.fields["reason"] = change_reason_field()


class PointForm(RowForm):
    """Until the entry is converted, `error` holds the figure as the certificate states it."""

    class Meta:
        model = CertificatePoint
        fields = ["value", "error", "expanded_uncertainty", "coverage_factor", "dof", "unit"]
        labels = {
            "value": _("Indication or nominal value"),
            "expanded_uncertainty": "U",
            "coverage_factor": "k",
            "dof": _("ν (blank for ∞)"),
        }


class WeightForm(PointForm):
    class Meta(PointForm.Meta):
        fields = [*PointForm.Meta.fields, "marking", "tolerance"]
        labels = PointForm.Meta.labels | {
            "value": _("Nominal value"),
            "tolerance": _("Tolerance, if not its class's"),
        }


class TableForm(forms.Form):
    pasted = forms.CharField(
        label=_("Paste the table here"),
        required=False,
        strip=False,
        widget=forms.Textarea(attrs={"rows": 4}),
        help_text=_(
            "Copy the headers too. With none, the columns are taken in the order of the grid."
        ),
    )
    table_file = forms.FileField(
        label=_("Or choose a file"), required=False, help_text="CSV, TSV, XLSX, XLS, ODS, DCC (XML)"
    )
    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[("", _("Work it out")), (",", _("Comma")), (".", _("Full stop"))],
    )
    sheet = forms.CharField(
        label=_("Sheet"), required=False, help_text=_("Only for a workbook with several.")
    )
    afresh = forms.BooleanField(
        label=_("Ask again about the columns"),
        required=False,
        help_text=_("Otherwise the answers given for this instrument's earlier files are applied."),
    )

    def __init__(self, *args: Any, has_answers: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not has_answers:
            del self.fields["afresh"]
