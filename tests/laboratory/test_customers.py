import re

import pytest
from django.urls import reverse

from laboratory.errors import Refused, Stale
from laboratory.models import Customer, Lab, record_event
from laboratory.services.audit import check_version, version_of
from laboratory.services.customers import save_customer

TYPED = {"name": "Águas do Vale", "address": "Rua Dois, 2"}


def version_in(response):
    return re.search(r'name="record_version" value="(\d+)"', response.text)[1]


@pytest.mark.parametrize(
    ("asked", "reached"),
    [
        ("", "/customers/{pk}/"),
        ("/back/%3Fprocedure=3%26customer=0", "/back/?procedure=3&customer={pk}"),
        ("//elsewhere.invalid/", "/customers/{pk}/"),
    ],
)
def test_a_new_customer_leads_back_to_the_caller(analyst, client_of, asked, reached):
    response = client_of(analyst).post(f"{reverse('customer-create')}?next={asked}", TYPED)
    assert response.url == reached.format(pk=Customer.objects.get().pk)


def test_only_the_bench_saves_customers(auditor, administrator):
    for user in (auditor, administrator):
        with pytest.raises(Refused):
            save_customer(user=user, customer=Customer(**TYPED))
    assert not Customer.objects.exists()


def test_the_service_refuses_an_invalid_customer(analyst):
    with pytest.raises(Refused) as refusal:
        save_customer(user=analyst, customer=Customer(**TYPED, email="no address"))
    assert refusal.value.field == "email"


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("aguas", 1),
        ("vale ÁGUAS", 1),
        ("00111222", 1),
        ("00.111", 1),
        ("", 2),
        (".*", 0),
        ("[\0", 0),
    ],
)
def test_search_ignores_case_accents_and_punctuation(auditor, customer, client_of, query, found):
    Customer.objects.create(**TYPED, tax_id="00.111.222/0001-00")
    response = client_of(auditor).get(reverse("customer-list"), {"q": query})
    assert len(response.context["page"].rows) == found


def test_the_second_editor_is_told_and_may_then_insist(customer, analyst, manager, client_of):
    url = reverse("customer-edit", args=[customer.pk])
    first, second = client_of(manager), client_of(analyst, "en")
    version = version_in(second.get(url))
    assert first.post(url, TYPED | {"record_version": version}).status_code == 302

    mine = TYPED | {"name": "Second thought"}
    invalid = second.post(url, mine | {"email": "bad", "record_version": version})
    assert version_in(invalid) == version
    told = second.post(url, mine | {"record_version": version})
    assert "Manager changed this record" in told.text
    assert 'value="Second thought"' in told.text
    assert Customer.objects.get().name == TYPED["name"]

    second.post(url, mine | {"record_version": version_in(told)})
    assert Customer.objects.get().name == "Second thought"


def test_the_profile_and_people_are_guarded_too(lab, administrator, analyst, client_of):
    client = client_of(administrator, "en")
    person = {"username": "analyst", "role": "analyst"}
    for record, url in [(lab, reverse("lab-edit")), (analyst, f"/people/{analyst.pk}/edit/")]:
        version = version_in(client.get(url))
        record.name = "Changed meanwhile"
        record.save()
        response = client.post(url, TYPED | person | {"record_version": version})
        assert "changed this record" in response.text
    assert Lab.current().name == "Changed meanwhile"


def test_a_version_follows_changes_and_not_other_events(analyst):
    version = version_of(analyst)
    record_event("signed-in", analyst)
    analyst.save()
    check_version(analyst, version)
    analyst.job_title = "Química"
    analyst.save()
    with pytest.raises(Stale):
        check_version(analyst, version)


@pytest.mark.parametrize("query", ["sao conceicao", "São Conceição", "Sa\u0303o"])
def test_a_name_with_decomposed_accents_is_found(analyst, client_of, query):
    Customer.objects.create(name="Sa\u0303o Jose\u0301 da Conceic\u0327a\u0303o", address="Rua")
    assert "da Conceic" in client_of(analyst).get(reverse("customer-list"), {"q": query}).text


@pytest.mark.parametrize(
    ("tax_id", "is_valid"),
    [
        # The second is the Receita Federal's example of an alphanumeric CNPJ.
        ("11.222.333/0001-81", True),
        ("12.ABC.345/01DE-35", True),
        ("111.444.777-35", True),
        ("11222333000181", True),
        ("11.222.333/0001-18", False),
        ("12.ABD.345/01DE-35", False),
        ("111.444.777-53", False),
        ("111.111.111-11", False),
        ("isento", False),
    ],
)
def test_check_digits_are_checked(analyst, client_of, tax_id, is_valid):
    page = client_of(analyst, "en").post(reverse("customer-create"), TYPED | {"tax_id": tax_id})
    assert Customer.objects.filter(tax_id=tax_id).exists() == is_valid
    assert ("not a valid CNPJ" in page.text) != is_valid


def test_a_number_stored_unchecked_does_not_stop_other_edits(analyst, client_of):
    customer = Customer.objects.create(name="Antigo", address="Rua", tax_id="123")
    url = reverse("customer-edit", args=[customer.pk])
    assert client_of(analyst).post(url, TYPED | {"tax_id": "123"}).status_code == 302
    assert client_of(analyst).post(url, TYPED | {"tax_id": "124"}).status_code == 200
