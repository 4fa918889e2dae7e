import csv
import datetime
import io
import re
from decimal import Decimal

import pytest
from django.urls import reverse

from laboratory.models import Customer
from laboratory.tables import export
from laboratory.tables.export import csv_response
from laboratory.writing import writing
from tests.builders import TAP_WATER, make_material


def exported(*row):
    return b"".join(csv_response("list", ["Título"], [row]).streaming_content).decode()


def test_a_list_opens_in_a_brazilian_excel():
    noon = datetime.datetime(2026, 3, 1, 15, tzinfo=datetime.UTC)
    text = exported("a;b", Decimal("-1.50"), 1e-7, None, noon.date(), noon)
    assert text == '\ufeffTítulo\r\n"a;b";-1,50;0,0000001;;01/03/2026;01/03/2026 12:00:00\r\n'


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+1", "@SUM(A1)", " =1", "\t=1"])
def test_text_never_becomes_a_formula(text):
    assert exported(text).endswith(f"\r\n'{text}\r\n")


def test_rows_are_fetched_only_as_they_are_sent():
    rows = iter([["x" * 100]] * 5000)
    response = csv_response("relação", ["Title"], rows)
    next(iter(response.streaming_content))
    assert len(list(rows)) > 4000
    assert "rela%C3%A7%C3%A3o.csv" in response["Content-Disposition"]


def downloaded(client, name, **filters):
    response = client.get(reverse(name), {"format": "csv", **filters})
    text = b"".join(response.streaming_content).decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text), delimiter=";"))


def test_worksheets_export_with_all_their_samples(bench, auditor, client_of, monkeypatch):
    monkeypatch.setattr(export, "BATCH", 1)
    draft = bench.draft({"Rio": TAP_WATER, "Lago": TAP_WATER}, reference="=OS 7")
    client = client_of(auditor, "en")
    newest, preparation = downloaded(client, "worksheet-list")
    assert (newest["Number"], preparation["State"]) == (draft.number, "Approved")
    assert re.fullmatch(r"\S+ · Rio \| \S+ · Lago", newest["Samples or item"])
    assert newest["Customers"] == "Cliente de Teste"
    assert newest["Order or LIMS reference"] == "'=OS 7"
    assert downloaded(client, "worksheet-list", state="draft") == [newest]


def test_customers_export_as_filtered(customer, auditor, client_of):
    Customer.objects.create(name="Águas; Serra", address="Rua 1")
    [line] = downloaded(client_of(auditor), "customer-list", q="aguas")
    assert (line["Nome"], line["Endereço"]) == ("Águas; Serra", "Rua 1")


def test_the_trail_exports_each_changed_field(customer, analyst, client_of):
    with writing(analyst, reason="Mudou-se"):
        customer.name, customer.address = "Novo", "Rua Nova"
        customer.save()
    lines = downloaded(client_of(analyst, "en"), "audit-trail", event="changed", user=analyst.pk)
    assert {(line["Field"], line["Before"], line["After"]) for line in lines} == {
        ("Name", "Cliente de Teste", "Novo"),
        ("Address", "Avenida do Cliente, 2", "Rua Nova"),
    }
    assert {(line["Person"], line["Reason"]) for line in lines} == {("Analyst", "Mudou-se")}


def test_the_register_exports_its_figures(bench, auditor, client_of):
    make_material("6.865", "0.010", "pH")
    client = client_of(auditor, "en")
    [meter] = downloaded(client, "instrument-list", kind="conductivity_meter")
    assert (meter["Resolution"], meter["Certificate"]) == ("0,1", "C-CON-1-1")
    assert downloaded(client, "reagent-list")[0]["Purity (%)"] == "100,0"
    assert downloaded(client, "material-list")[0]["Expanded uncertainty"] == "0,010"
