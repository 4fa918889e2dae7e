"""Bringing a lab's lists in from its spreadsheets."""

import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import Workbook

from instruments.models import Instrument, ReagentLot, ReferenceLot
from labincerteza.importing.kinds import KINDS
from laboratory.models import AuditEntry, Customer
from samples.models import SamplingPoint

REAGENTS = "Reagente\tLote\tValidade\tPureza (%)\tTolerância\n"
INSTRUMENTS = "Código;Tipo;Unidade;Resolução;Volume nominal\n"


@pytest.fixture
def bring(analyst, client_of):
    """Previews, and then confirms if it is offered. Gives what the page then says against it."""
    client = client_of(analyst, "en")

    def send(name, table, **choices):
        is_text = isinstance(table, str)
        source = {"pasted": table} if is_text else {"file": SimpleUploadedFile("a.xlsx", table)}
        before = AuditEntry.objects.count()
        page = client.post(f"/import/{name}/", source | {"roles_of": ""} | choices).context
        assert AuditEntry.objects.count() == before
        if page["questions"]:
            return " ".join(page["questions"])
        confirmed = {"content": page["content"], "import": page["shown"], "roles_of": ""}
        answer = client.post(f"/import/{name}/", confirmed | choices)
        lines = [] if answer.status_code == 302 else answer.context["lines"]
        return " ".join(f"{line.number}: {' '.join(line.problems)}" for line, _texts in lines)

    return send


def test_customers_and_then_their_points(bring):
    customers = "Clientes de 2026\nRazão social;CNPJ;Endereço;E-mail\n"
    customers += 'Águas Ltda;11.222.333/0001-81;"Rua 1; sala 2";a@example.com\nBeta;;Rua 2;\n'
    assert bring("customers", customers.encode("cp1252")) == ""
    assert bring("points", "Cliente\tPonto\tMatriz\naguas ltda\tPoço 1\tÁgua bruta\n") == ""
    point = SamplingPoint.objects.get()
    assert (point.name, point.customer.address) == ("Poço 1", "Rua 1; sala 2")
    assert AuditEntry.objects.get(record=point.key).channel == "import"
    assert "already registered" in bring("customers", customers)
    assert Customer.objects.count() == 2


def test_a_workbooks_dates_and_percentages(bring):
    book = Workbook()
    book.active.append(REAGENTS.strip().split("\t"))
    book.active.append(["KCl", 4471, date(2030, 3, 4), 0.995, 0.1])
    book.active["D2"].number_format = "0.0%"
    book.save(file := io.BytesIO())
    assert bring("reagents", file.getvalue()) == ""
    lot = ReagentLot.objects.get()
    assert (lot.lot_number, lot.expires_on, lot.purity) == (
        "4471",
        date(2030, 3, 4),
        Decimal("99.5"),
    )


def test_instruments_and_materials_keep_their_digits(bring):
    rows = "BAL-1;Balança;g;0,00010;\nPIP-1;pipette;ml;;50\n"
    assert bring("instruments", INSTRUMENTS + rows) == ""
    balance, pipette = Instrument.objects.all()
    assert (f"{balance.resolution:f}", pipette.unit, pipette.nominal_volume) == (
        "0.00010",
        "mL",
        50,
    )
    table = "Nome;Lote;Validade;Produtor;Certificado;Valor;Unidade;Incerteza expandida;k\n"
    assert bring("materials", table + "MRC;1;04/03/2030;P;C1;1.413,0;uS/cm;4,0;2\n") == ""
    lot = ReferenceLot.objects.get()
    assert (lot.value, lot.unit, lot.expires_on) == (1413, "µS/cm", date(2030, 3, 4))


@pytest.mark.parametrize(
    ("name", "table", "told"),
    [
        (
            "reagents",
            REAGENTS + "A\t1\t01/01/2030\t99,5\t0,1\nB\t2\t12/31/2030\t99\t1",
            "3: Expires",
        ),
        ("reagents", REAGENTS + "A\t1\t01/01/2030\t0,995\t0,001", "in percent"),
        ("reagents", REAGENTS + "A\t1\t01/01/2030\t≥ 99\t1", "Cell D2"),
        ("reagents", REAGENTS + "A\t1\t01/01/2030\t99\t1\na\t1\t01/01/2031\t99\t1", "earlier row"),
        ("reagents", "Reagente\tLote\nA\t1", "A column is needed for “Expires on”"),
        ("instruments", INSTRUMENTS + "B1;Balança;g;0,1;\nB2;Estufa;°C;1;", "not exactly one"),
        ("instruments", INSTRUMENTS + "B1;Balança;g;0,1 mg;", "It is in mg. Give it in g."),
        ("instruments", "Código;Tipo;Unidade;Resolução (mg)\nB1;Balança;g;0,1", "It is in mg"),
        ("instruments", "Código\tTipo\tUnidade\tFaixa até\nB1\tBalança\tg\t2.200", "can mean"),
        (
            "instruments",
            "Código;Tipo;Unidade;Estado\nB1;Balança;g;quebrada",
            "Say what each column",
        ),
        ("instruments", INSTRUMENTS + ";;;mg;\nB1;Balança;g;0,1;", "3: Resolution: It is in mg"),
        ("reagents", REAGENTS + "A\t1\t01/01/2030\t%\t1", "Cell D2"),
        ("reagents", REAGENTS + "A\t1\t5/21/2030\t99\t1", "Write every date"),
        ("points", "Cliente;Ponto\nNinguém;Poço", "not exactly one"),
        ("customers", "Nome;Endereço;CNPJ\nA;Rua;11.222.333/0001-80", "not a valid CNPJ"),
    ],
)
def test_one_fault_is_named_and_keeps_the_whole_table_out(bring, name, table, told):
    assert told in bring(name, table)
    assert not KINDS[name].model.objects.exists()


def test_an_unknown_column_is_named_or_left_out(bring):
    table = "Firma;Endereço;Vendedor\nAlfa;Rua 1;X\nBeta;Rua 2;Y"
    assert bring("customers", table, role=["name", "address", "-"]) == ""
    assert list(Customer.objects.values_list("name", flat=True)) == ["Alfa", "Beta"]


@pytest.mark.parametrize("language", ["en", "pt-br"])
def test_the_empty_tables_own_titles_are_all_understood(analyst, client_of, language):
    client = client_of(analyst, language)
    for name, kind in KINDS.items():
        titles = client.get(f"/import/{name}/?format=csv").getvalue().decode()
        table = titles + ";".join("x" * len(kind.columns))
        reader = client.post(f"/import/{name}/", {"pasted": table}).context["reader"]
        assert [column.role for column in reader.columns] == list(kind.columns)


@pytest.mark.parametrize("day", ["2030/12/04", "4 Dec 2030", "04/dez/30", "4 de dezembro de 2030"])
def test_a_row_of_units_and_a_date_however_it_is_spelt(bring, day):
    assert bring("reagents", f"{REAGENTS}\t\t-\t%\t(%)\nKCl\t1\t{day}\t99,5\t0,1") == ""
    lot = ReagentLot.objects.get()
    assert (lot.expires_on, lot.purity) == (date(2030, 12, 4), Decimal("99.5"))


def test_a_dash_is_none_and_repeated_titles_are_no_record(bring):
    titles = "Cliente;Endereço;Contato\n"
    assert bring("customers", f"{titles}Alfa;Rua 1;-\n{titles}Beta;Rua 2;Compras") == ""
    found = Customer.objects.values_list("name", "contact")
    assert list(found) == [("Alfa", ""), ("Beta", "Compras")]
