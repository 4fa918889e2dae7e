"""Issuing, amending and withdrawing: the rules, the pages and what is kept."""

import hashlib
import json
import re

import pytest
from django.db import DatabaseError, connection, transaction
from django.urls import reverse

from budgets.worksheets.services import review
from instruments.services.certificates import void_certificate
from laboratory.errors import Refused, Stale
from laboratory.models import AuditEntry, Customer
from reports.models import Document, State
from reports.order import Order
from reports.services import issuing
from reports.services.results import awaiting_issue, documents_in_doubt, is_outdated, results_of
from reports.services.wording import reword
from reports.verification import check_documents
from tests.builders import TAP_WATER, days, make_material, make_sample, pick_all, submit_and_approve
from tests.calibrations import issue_from
from tests.reports.support import Printed, approved_batch, correct, day
from tests.support import PASSWORD

WHY = {"changes": "O resultado da torneira.", "reason": "Leitura mal transcrita."}
HIGHER = ["123,3", "123,8", "123,7"]
quick = pytest.mark.usefixtures("title_only")


@pytest.fixture
def worksheet(bench):
    return bench.approved()


@pytest.fixture
def document(title_only, worksheet, manager):
    return issue_from(worksheet, manager)


def refusal_of(user, results, **options):
    with pytest.raises(Refused) as caught:
        issuing.issue(user=user, order=Order(results=results, **options))
    return caught.value


def state_of(document):
    return Document.objects.get(pk=document.pk).state


def test_it_is_served_byte_for_byte_whatever_changes_later(document, lab, manager, client_of):
    issued = bytes(document.pdf.content)
    lab.name = document.customer.name = "Outro nome"
    lab.save()
    document.customer.save()
    reword(user=manager, texts={("samples", "pt-br"): "Outra frase."})
    issuing.withdraw(user=manager, document=document, reason="Amostra trocada.")
    client = client_of(manager, "en")
    assert client.get(f"/documents/{document.pk}/pdf/").content == issued
    assert hashlib.sha256(issued).hexdigest() in client.get(document.get_absolute_url()).text
    stated = client.get(f"/documents/{document.pk}/json/").content
    assert stated == Printed(issued).attachments[f"{document.number}.json"]
    assert json.loads(stated)["customer"]["name"] == "Cliente de Teste"
    assert client.get(f"/documents/{document.pk}/dcc/").status_code == 404


@pytest.mark.parametrize("change", ["UPDATE {} SET id = id", "DELETE FROM {}"])
def test_the_database_refuses_to_change_any_part_of_it(document, manager, change):
    issuing.withdraw(user=manager, document=document, reason="Amostra trocada.")
    tables = ["reports_document", "reports_carriedresult", "reports_withdrawal"]
    for table in [*tables, "laboratory_storedfile"]:
        refused = pytest.raises(DatabaseError, match="permanent record")
        with refused, transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(change.format(table))


def test_only_a_manager_previews_issues_or_withdraws(document, bench, analyst, auditor):
    order = Order(results=results_of(bench.approved()))
    for user in (analyst, auditor):
        for act in (issuing.preview, issuing.issue):
            with pytest.raises(Refused):
                act(user=user, order=order)
        with pytest.raises(Refused):
            issuing.withdraw(user=user, document=document, reason="Amostra trocada.")
    assert [each.state for each in Document.objects.all()] == [State.VALID]


def test_what_cannot_go_into_one_document_is_refused(bench, calibrations, worksheet, manager):
    other = Customer.objects.create(name="Outro", address="Rua 3")
    others = results_of(approved_batch(bench, [(make_sample(other, "Poço"), TAP_WATER)]))
    points = results_of(calibrations.approve(calibrations.simulator(points=1)))
    own = results_of(worksheet)
    assert refusal_of(manager, []).code == "required"
    assert refusal_of(manager, own + others).code == "several-customers"
    assert refusal_of(manager, own + points).code == "not-one-calibration"
    assert refusal_of(manager, points[:1]).code == "not-one-calibration"
    assert refusal_of(manager, [bench.solution().result]).field == "results"
    assert refusal_of(manager, own, language="fr").field == "language"
    assert not Document.objects.exists()


def test_results_of_a_reopened_worksheet_are_refused(worksheet, manager):
    results = results_of(worksheet)
    review.reopen(user=manager, worksheet=worksheet, comment="Rever.")
    assert refusal_of(manager, results).code == "not-standing"


def test_an_instrument_found_faulty_since_the_approval_blocks_it(bench, worksheet, manager):
    certificate = bench.meter.certificates.get()
    void_certificate(user=manager, certificate=certificate, reason="Cancelado pelo emissor.")
    assert "CON-1" in refusal_of(manager, results_of(worksheet)).message


def test_a_result_is_in_one_valid_document_at_a_time(document, worksheet, manager):
    assert refusal_of(manager, results_of(worksheet)).document == document


@quick
def test_a_record_that_changes_while_it_is_drawn_stops_it_and_uses_no_number(
    worksheet, manager, customer, monkeypatch
):
    draw = issuing.print_document

    def draw_while_someone_edits(draft):
        customer.address = "Endereço novo, 9"
        customer.save()
        return draw(draft)

    monkeypatch.setattr(issuing, "print_document", draw_while_someone_edits)
    assert isinstance(refusal_of(manager, results_of(worksheet)), Stale)
    document = issue_from(worksheet, manager)
    assert document.number == f"RE-{days(0).year}-0001"
    assert document.content["customer"]["address"] == "Endereço novo, 9"


def test_an_amendment_names_what_it_replaces_what_changed_and_why(bench, worksheet, manager):
    first = issue_from(worksheet, manager)
    correct(bench, worksheet, HIGHER)
    assert is_outdated(first)
    second = issue_from(worksheet, manager, replaces=first, **WHY)
    assert second.number == f"RE-{days(0).year}-0002"
    assert not Printed(second).lacks(
        first.number, day(days(0)), "substitui", "123,6", *WHY.values()
    )
    assert "113,6" in Printed(Document.objects.get(pk=first.pk)).text
    assert (state_of(first), state_of(second)) == (State.REPLACED, State.VALID)
    assert AuditEntry.objects.filter(reason=WHY["reason"], user=manager).exists()
    assert list(check_documents()) == []


def test_the_page_that_amends_points_out_a_changed_result(
    bench, document, worksheet, manager, client
):
    client.force_login(manager)
    address = f"{document.get_absolute_url()}amend/"
    assert "Antes:" not in client.get(address).text
    correct(bench, worksheet, HIGHER)
    assert "Antes: (113,6" in client.get(address).text


def test_an_amendment_takes_both_explanations_and_a_valid_document(document, worksheet, manager):
    results = results_of(worksheet)
    for name in WHY:
        assert refusal_of(manager, results, replaces=document, **WHY | {name: " "}).field == name
    second = issue_from(worksheet, manager, replaces=document, **WHY)
    assert refusal_of(manager, results, replaces=document, **WHY).document == second
    issuing.withdraw(user=manager, document=second, reason="Amostra trocada.")
    assert refusal_of(manager, results, replaces=second, **WHY).code == "wrong-state"


def test_another_customers_results_cannot_replace_it(document, bench, manager):
    other = Customer.objects.create(name="Outro", address="Rua 3")
    others = results_of(approved_batch(bench, [(make_sample(other, "Poço"), TAP_WATER)]))
    assert refusal_of(manager, others, replaces=document, **WHY).code == "unrelated"


@quick
def test_correcting_one_sample_of_a_batch_leaves_other_customers_reports_alone(
    bench, customer, manager
):
    other = Customer.objects.create(name="Outro", address="Rua 3")
    batch = [(make_sample(each, "Poço"), TAP_WATER) for each in (customer, other)]
    worksheet = approved_batch(bench, batch)
    orders = [Order(results=awaiting_issue(each.pk)) for each in (customer, other)]
    documents = [issuing.issue(user=manager, order=order) for order in orders]
    correct(bench, worksheet, HIGHER)
    assert [is_outdated(each) for each in documents] == [True, False]


def test_a_document_whose_worksheet_was_cancelled_is_listed_until_withdrawn(
    document, worksheet, manager
):
    review.reopen(user=manager, worksheet=worksheet, comment="Amostra trocada.")
    review.cancel(user=manager, worksheet=worksheet, comment="Amostra trocada.")
    assert documents_in_doubt() == [(document, worksheet)]
    issuing.withdraw(user=manager, document=document, reason="Amostra trocada.")
    assert documents_in_doubt() == []


def test_the_issue_page_tells_of_a_lot_corrected_since(bench, customer, manager, client_of):
    material = make_material("146.9", "1.0", "µS/cm")
    worksheet = bench.draft()
    pick_all(bench.analyst, worksheet.stages.get(), {"standard": material})
    submit_and_approve(worksheet, bench.analyst, manager)
    address = reverse("report-issue", args=[customer.pk])
    notice = "These results were computed with the old ones."
    assert notice not in client_of(manager, "en").get(address).text
    material.coverage_factor = 1
    material.save()
    assert notice in client_of(manager, "en").get(address).text


def test_withdrawing_takes_a_reason_and_frees_the_results(document, worksheet, customer, manager):
    with pytest.raises(Refused):
        issuing.withdraw(user=manager, document=document, reason=" ")
    assert awaiting_issue(customer.pk) == []
    issuing.withdraw(user=manager, document=document, reason="Endereço errado.")
    with pytest.raises(Refused):
        issuing.withdraw(user=manager, document=document, reason="De novo.")
    assert state_of(document) == State.WITHDRAWN
    assert awaiting_issue(customer.pk) == results_of(worksheet)
    assert issue_from(worksheet, manager).number.endswith("-0002")


@quick
def test_the_pages_ask_for_the_password_again(worksheet, customer, manager, client_of):
    client = client_of(manager, "en")

    def only_with_the_password(address, fields):
        before = [each.state for each in Document.objects.all()]
        assert "required" in client.post(address, fields).text
        page = client.post(address, fields | {"password": "another-password"}).text
        assert "The password is wrong." in page
        assert "Texto digitado" in page
        assert [each.state for each in Document.objects.all()] == before
        return client.post(address, fields | {"password": PASSWORD})["Location"]

    fields = {"results": [worksheet.results.get().pk], "language": "en"}
    new = f"/documents/new/report/{customer.pk}/"
    first = only_with_the_password(new, fields | {"remarks": "Texto digitado"})
    second = only_with_the_password(f"{first}amend/", fields | WHY | {"reason": "Texto digitado"})
    only_with_the_password(f"{second}withdraw/", {"reason": "Texto digitado"})
    assert [each.state for each in Document.objects.all()] == [State.WITHDRAWN, State.REPLACED]
    assert "Replaced by" in client.get(first).text
    assert "Withdrawn on" in client.get(second).text


@quick
def test_a_preview_needs_no_password_and_leaves_no_record(worksheet, customer, manager, client_of):
    client = client_of(manager)
    entries = AuditEntry.objects.count()
    fields = {"results": [worksheet.results.get().pk], "language": "en", "preview": ""}
    response = client.post(f"/documents/new/report/{customer.pk}/", fields)
    assert "PREVIEW: NOT VALID" in Printed(response.content).text
    assert AuditEntry.objects.count() == entries


@quick
def test_the_list_shows_what_awaits_issue_and_filters_what_was_issued(bench, manager, client_of):
    first, second = (issue_from(bench.approved(), manager) for _ in range(2))
    issuing.withdraw(user=manager, document=first, reason="Endereço errado.")
    client = client_of(manager, "en")

    def listed(query):
        return set(re.findall(r"RE-\d{4}-\d{4}", client.get(f"/documents/?{query}").text))

    assert "1 sample, 1 result" in client.get("/documents/").text
    assert listed("state=valid") == listed("q=-0002") == {second.number}
    assert listed(f"since={days(0)}&until={days(0)}") == {first.number, second.number}
    assert listed("kind=certificate") == listed(f"until={days(-1)}") == set()
    assert listed("until=9999-12-31") == set()


@quick
def test_the_labs_wording_holds_until_its_box_is_emptied(bench, manager, client_of):
    def sentence_after(fields):
        assert client_of(manager).post("/documents/wording/", fields).status_code == 302
        return issue_from(bench.approved(), manager).content["texts"]["reproduction"]["pt-br"]

    assert sentence_after({"reproduction:pt-br": "Não copie."}) == "Não copie."
    assert "por inteiro" in sentence_after({})
