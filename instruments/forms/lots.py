from typing import Any

from django.utils.translation import gettext_lazy as _

from instruments.forms.instruments import change_reason_field
from instruments.models import ReagentLot, ReferenceLot
from laboratory.forms import ModelForm


class LotForm(ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["reason"] = change_reason_field()


class ReagentForm(LotForm):
    class Meta:
        model = ReagentLot
        fields = [
            *("name", "formula", "supplier", "lot_number"),
            *("purity", "purity_tolerance", "received_on", "expires_on"),
        ]
        help_texts = {
            "formula": _("Such as KCl, Na2CO3 or CuSO4·5H2O."),
            "purity_tolerance": _(
                "The ±a of the label. It gives u = a/√3. For a minimum purity of 99, enter "
                "99.5 with a tolerance of 0.5."
            ),
        }


class ReferenceForm(LotForm):
    class Meta:
        model = ReferenceLot
        fields = [
            *("name", "producer", "lot_number", "certificate_number", "value", "unit"),
            *("expanded_uncertainty", "coverage_factor", "dof", "nominal"),
            *("received_on", "expires_on", "follows_iso_17034"),
        ]
        help_texts = {
            "unit": _("Such as pH, µS/cm or mg/L."),
            "expanded_uncertainty": _(
                "In the unit of the value, not in percent. It gives u = U/k."
            ),
            "dof": _("Leave it blank for infinite."),
            "nominal": _(
                "Its line in the accreditation scope, in the unit of the value: 7 for pH 6.865, "
                "and 1400 for 1415.4 µS/cm. Without it, a calibration is outside the scope."
            ),
        }
