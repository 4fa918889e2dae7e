"""What `budgets` adds to an instrument's page."""

from datetime import date

from django import template

from budgets.models import Procedure
from budgets.models.items import kind_calibrated
from budgets.snapshot.balances import in_use, lacking, minimum_weight
from instruments.models import Instrument
from instruments.validity import last_calibration

register = template.Library()
# Of the capacity: the loads at which U is shown.
SHARES = (0.001, 0.01, 0.1, 0.5, 1)


@register.filter
def calibrations_for(instrument: Instrument) -> list[Procedure]:
    procedures = Procedure.objects.filter(state=Procedure.State.PUBLISHED).exclude(service="")
    return [each for each in procedures if kind_calibrated(each.service) == instrument.kind]


@register.inclusion_tag("budgets/parts/balance_in_use.html")
def balance_in_use(balance: Instrument, day: date) -> dict[str, object]:
    certificate = last_calibration(balance, day)
    use = in_use(balance, certificate) if certificate else None
    if use is None:
        return {"lacking": lacking(balance, certificate) if certificate else []}
    loads = [float(f"{share * use.capacity:.3g}") for share in SHARES]
    bounds = [(load, use.at_zero + use.per_gram * load) for load in loads]
    return {
        "balance": balance,
        "certificate": certificate,
        "use": use,
        "least": minimum_weight(balance, use),
        "lines": [(load, expanded, 100 * expanded / load) for load, expanded in bounds],
    }
