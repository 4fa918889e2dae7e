import pytest
from django.core.management.sql import emit_post_migrate_signal
from django.urls import reverse

from budgets.worksheets.services.worksheets import update_heading
from labincerteza.search.models import Term
from laboratory.models import Customer
from tests.calibrations import CalibrationBench, issue_from


@pytest.fixture
def find(auditor, client_of):
    client = client_of(auditor)

    def ask(query, **more):
        groups = client.get(reverse("search"), {"q": query, **more}).context["groups"]
        return {group["kind"].name: [hit["name"] for hit in group["hits"]] for group in groups}

    return ask


def add_customers(*names, **fields):
    return [Customer.objects.create(name=name, address="Rua", **fields) for name in names]


def test_any_part_in_any_case_and_order_with_or_without_accents(find):
    add_customers("Águas de São João", tax_id="12.345.678/0001-95")
    add_customers("Águas do Norte")
    for query in ("sao joao", "JOÃO águas", "oão", "guas s de", "12345678", "345.678/0001"):
        assert find(query) == {"customer": ["Águas de São João"]}, query
    assert find("aguas") == {"customer": ["Águas do Norte", "Águas de São João"]}
    for query in ("joao norte", "", "%", "_", "\0", "日本", "z" * 500):
        assert find(query) == {}, query


def test_each_kind_is_found(find, bench, analyst, manager, customer):
    worksheet = bench.draft({"Poço artesiano": ["113,3", "113,8", "113,7"]}, reference="OS-7781")
    calibrations = CalibrationBench(analyst, manager, customer)
    document = issue_from(calibrations.approve(worksheet), manager)
    calibrations.simulator(points=1, serial_number="XK-4471")
    assert set(find("artesi")) == {"sample", "document"}
    assert find("7781") == find(worksheet.number.lower()) == {"worksheet": [worksheet.number]}
    assert find(document.number) == {"document": [document.number]}
    assert list(find("xk4471")) == ["device"]
    assert find("bal-1")["instrument"] == find("balança")["instrument"] == ["BAL-1 · Balança"]
    assert find("C-CON-1") == {"certificate": ["C-CON-1-1"]}
    assert list(find("L-KCl")) == ["reagentlot"]
    assert list(find("M-1415")) == ["referencelot"]
    assert list(find(bench.solution().number)) == ["solution"]


def test_a_change_is_followed(find, bench):
    worksheet = bench.draft(reference="OS-111")
    update_heading(user=bench.analyst, worksheet=worksheet, reference="OS-222")
    assert (find("os-111"), find("os-222")) == ({}, {"worksheet": [worksheet.number]})


def test_the_exact_number_comes_first_and_each_record_once(find):
    add_customers("P1", *(f"P1{index} P1{index}1" for index in range(60)))
    assert find("p1")["customer"][0] == "P1"
    pages = [find("1", kind="customer", page=number)["customer"] for number in (1, 2)]
    assert len(pages[0] + pages[1]) == len(set(pages[0] + pages[1])) == 61


def test_an_empty_index_is_filled_after_migrating(bench):
    bench.approved()
    before = set(Term.objects.values_list("kind", "record", "text"))
    Term.objects.all().delete()
    emit_post_migrate_signal(0, False, "default")
    assert set(Term.objects.values_list("kind", "record", "text")) == before != set()


def test_a_procedures_name_finds_it_and_its_worksheets(find, bench):
    worksheet = bench.draft()
    for query in (worksheet.procedure.name, worksheet.procedure.code):
        assert find(query)["worksheet"] == [worksheet.number]
        assert str(worksheet.procedure) in find(query)["procedure"]
