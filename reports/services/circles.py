"""An instrument cannot be calibrated against what it has itself calibrated."""

from collections.abc import Iterator

from django.utils.translation import gettext_noop

from budgets.models import Reliance, Worksheet
from budgets.snapshot import resources_of
from budgets.snapshot.findings import finding
from budgets.snapshot.format import Finding, Snapshot
from budgets.worksheets.services.submitting import relied_on
from instruments.models import Certificate, Instrument
from laboratory.models import record_key
from reports.models import CarriedResult


def check_chain(worksheet: Worksheet, snapshot: Snapshot) -> Iterator[Finding]:
    own_id = snapshot["device"]["own_instrument_id"] if snapshot["device"] else None
    if own_id is None:
        return
    itself = record_key(Instrument, own_id)
    reached = relied_on(snapshot)
    for resource in resources_of(snapshot):
        keys = {key for key, through in reached.items() if through == resource["code"]}
        keys |= {resource["key"], (resource["certificate"] or resource)["key"]}
        if itself in _behind(keys):
            template = gettext_noop(
                "The traceability of %(name)s leads back to the instrument being calibrated. "
                "Use another standard."
            )
            yield finding("circular-traceability", template, name=resource["code"])


def _behind(keys: set[str]) -> set[str]:
    """These records, and all that this lab's own certificates among them rest on."""
    prefix = record_key(Certificate, "")
    found: set[str] = set()
    while fresh := keys - found:
        found |= fresh
        ids = [key.removeprefix(prefix) for key in fresh if key.startswith(prefix)]
        issued = CarriedResult.objects.filter(document__register_entry__in=ids)
        reliances = Reliance.objects.filter(submission__in=issued.values("result__submission"))
        keys = set(reliances.values_list("record", flat=True))
    return found
