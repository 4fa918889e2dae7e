"""A document with the accreditation symbol holds accredited results only (NIE-Cgcre-009)."""

from decimal import Decimal

import pytest

from budgets.worksheets.services.rows import add_point
from laboratory.models import Accreditation, Role, Signatory, Suspension
from reports.order import Order
from reports.services.issuing import issue
from reports.services.results import awaiting_issue
from tests.builders import TAP_WATER, days, make_procedure, make_sample, type_in
from tests.calibrations import accredit, issue_from
from tests.reports.support import MENTION_OF_ACCREDITATION, Printed, approved_batch
from tests.support import make_user


@pytest.fixture(autouse=True)
def accredited(manager):
    accredit(manager)


def assert_no_trace_of_accreditation(document):
    printed = Printed(document)
    assert not document.is_accredited
    assert sum(printed.images) == 0
    assert not MENTION_OF_ACCREDITATION.search(printed.text)
    for attached in printed.attachments.values():
        assert b"L 9999" not in attached
        assert b"CAL 0000" not in attached


def test_one_test_outside_the_scope_takes_it_from_the_whole_report(bench, customer, manager):
    bench.approved()
    other = make_procedure("OUTRO", "test", "conductivity")
    approved_batch(bench, [(make_sample(customer, "Poço"), TAP_WATER)], other)
    order = Order(results=awaiting_issue(customer.pk), language="both")
    assert_no_trace_of_accreditation(issue(user=manager, order=order))


def test_one_point_beyond_the_scope_takes_it_from_the_certificate(calibrations, analyst):
    worksheet = calibrations.simulator(points=1)
    stage = worksheet.stages.first()
    row = add_point(user=analyst, stage=stage, nominal=Decimal(2050))
    type_in(analyst, stage, row, {"readings": ["2050,11", "2050,12", "2050,10"]})
    assert_no_trace_of_accreditation(calibrations.certificate(worksheet))


def test_a_suspension_that_began_after_the_approval_takes_it(bench, manager):
    worksheet = bench.approved()
    accreditation = Accreditation.objects.get(activity="testing")
    Suspension.objects.create(accreditation=accreditation, valid_from=days(0), reason="Auditoria")
    assert_no_trace_of_accreditation(issue_from(worksheet, manager))


def test_a_signatory_for_another_service_cannot_give_it(bench):
    deputy = make_user("deputy", Role.MANAGER)
    Signatory.objects.create(user=deputy, service="ph_meter", valid_from=days(-1))
    assert_no_trace_of_accreditation(issue_from(bench.approved(), deputy))


def test_the_page_says_beforehand_whether_it_will_be_there_and_why_not(
    bench, customer, manager, client_of
):
    inside = bench.approved().results.get()
    other = make_procedure("OUTRO", "test", "conductivity")
    approved_batch(bench, [(make_sample(customer, "Poço"), TAP_WATER)], other)
    client, address = client_of(manager, "en"), f"/documents/new/report/{customer.pk}/"
    assert "1 result is outside the scope" in client.get(address).text
    ticked = client.post(address, {"results": [inside.pk]}, headers={"HX-Request": "true"})
    assert "It will carry the accreditation symbol (CRL 9999)" in ticked.text
