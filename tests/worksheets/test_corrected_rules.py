"""Results frozen with the first models stay, verify, are listed, and go into no new document."""

import pytest
from django.urls import reverse

from budgets.models import Reassessment, Unassessed
from budgets.snapshot import evaluating
from budgets.worksheets.services import review
from budgets.worksheets.services.verification import check_submissions
from instruments.models import InstrumentKind
from laboratory.errors import Refused
from reports.order import Order
from reports.services.issuing import issue
from tests.builders import make_instrument, make_material, make_procedure, submit_and_approve
from tests.procedures.waterlab import WaterLab
from tests.worksheets.test_slips import draft


@pytest.fixture
def frozen(analyst, manager, customer, monkeypatch):
    """Two titres: 0 mL, which the first model read as 0.05 mL and so as 1 mg/L, and 20 mL."""
    water = WaterLab(analyst, manager, customer)
    points = [("10", "-0.05", "0.02"), ("50", "0", "0.02")]
    records = {
        "titrant": make_material("0.02", "0.00004", "eq/L"),
        "burette": make_instrument("burette", "B", "mL", points),
        "pipette": water.pipettes[50],
    }
    procedure = make_procedure("ALC", "test", "alkalinity")
    with monkeypatch.context() as first_release:
        first_release.setattr(evaluating, "MODEL_VERSION", 1)
        first_release.setattr("budgets.worksheets.services.corrected_rules.MODEL_VERSION", 1)
        first_release.setattr("budgets.snapshot.resources.InstrumentKind", type("", (), KINDS))
        worksheets = [
            draft(water, procedure, records, {"readings": [titre] * 3}) for titre in ("0", "20")
        ]
        for worksheet in worksheets:
            submit_and_approve(worksheet, analyst, manager)
            Unassessed.objects.create(submission=worksheet.submission)
    return worksheets


# The first release did not tell the engine which instruments are burettes.
# The first release treated a burette as it did any other instrument.
KINDS = {**InstrumentKind.__members__, "BURETTE": None}


def test_they_verify_and_only_the_wrong_one_is_kept_from_a_report(frozen, manager, english):
    wrong, right = frozen
    assert list(check_submissions()) == []
    issue(user=manager, order=Order(results=list(right.results.all())))
    with pytest.raises(Refused, match=r"stated as \(1.00 ± 0.40\).* give \(0.00 ± 0.40\)"):
        issue(user=manager, order=Order(results=list(wrong.results.all())))


@pytest.mark.parametrize("decision", ["keep", "reopen"])
def test_the_manager_is_led_to_the_list_until_it_is_dealt_with(
    frozen, manager, client_of, decision
):
    wrong, right = frozen
    client, address = client_of(manager), reverse("correction-list")
    assert address in client.get("/").text
    listed = client.post(reverse("correction-search"), follow=True).text
    assert wrong.number in listed
    assert right.number not in listed
    if decision == "keep":
        keep = reverse("correction-keep", args=[Reassessment.objects.get().pk])
        assert wrong.number in client.post(keep, {"reason": " "}, follow=True).text
        client.post(keep, {"reason": "O cliente foi avisado."})
    else:
        review.reopen(user=manager, worksheet=wrong, comment="Regra corrigida.")
    assert wrong.number not in client.get(address).text
    assert address not in client.get("/").text
