from decimal import Decimal as D

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from instruments import services
from instruments.kinds import PROFILES
from instruments.models import Certificate, InstrumentFunction, ReagentLot
from tests.builders import days
from tests.instruments.support import (
    BALANCE_TABLE,
    PDF,
    certify,
    figures,
    fresh,
    material,
    point,
    reagent,
    register,
)

HEADING = {"number": "C-9", "issuer": "Emissor", "calibrated_on": days(-9), "due_on": days(99)}


@pytest.fixture
def client(analyst, client_of):
    return client_of(analyst, "en")


def filled(page):
    """What a browser would send back from the certificate's page."""
    entry, form = page.context["entry"], page.context["form"]
    fields = [*form, *(field for row in entry.grid.filled for field in row)]
    sent = {field.html_name: field.value() or "" for field in fields}
    hidden = {"seen": entry.digest, "kept_file": page.context["attachment"].token}
    return sent | hidden | {"stated": entry.stated, "action": "save"}


def test_everyone_reads_and_only_the_bench_writes(analyst, auditor, balance, client, client_of):
    records = {
        "instrument": balance,
        "certificate": certify(analyst, balance),
        "reagent": reagent(analyst),
        "material": material(analyst),
    }
    reader = client_of(auditor)
    for noun, record in records.items():
        edit = reverse(f"{noun}-edit", args=[record.pk])
        page = reader.get(record.get_absolute_url()).text
        assert str(record) in page
        assert edit not in page
        assert (reader.post(edit).status_code, client.get(edit).status_code) == (403, 200)


@pytest.mark.parametrize("kind", PROFILES)
def test_the_form_asks_only_what_suits_the_kind(client, kind):
    page = client.get(reverse("instrument-create"), {"kind": kind}).text
    assert ('name="eccentricity"' in page) == (kind in ("balance", "other"))
    assert ('name="nominal_volume"' in page) == (kind in ("pipette", "flask"))


def test_a_bad_cell_keeps_everything_typed(client):
    typed = {"code": "CON-1", "unit": "µS/cm", "needs_certificate": "on", "resolution": "1"}
    typed |= {"ranges-0-up_to": "199,9", "ranges-0-resolution": "abc", "ranges-0-unit": "µS/cm"}
    address = reverse("instrument-create") + "?kind=conductivity_meter"
    page = client.post(address, typed).text
    assert "“abc” is not a number" in page
    assert 'value="199,9"' in page
    meter = client.post(address, typed | {"ranges-0-resolution": "0,1"}, follow=True)
    assert meter.context["instrument"].resolution_at(D(100)) == D("0.1")


def test_an_uploaded_table_and_the_original_are_saved_after_a_preview(client, balance):
    address = reverse("certificate-create", args=[balance.pk])
    files = {
        "table_file": SimpleUploadedFile("points.csv", BALANCE_TABLE.read_bytes()),
        "original": SimpleUploadedFile("c.pdf", PDF),
    }
    preview = client.post(address, HEADING | files | {"action": "read"})
    assert "indicates 199.9995 g, the true value is <strong>200.0000 g" in preview.text
    assert not Certificate.objects.exists()
    client.post(address, filled(preview))
    certificate = Certificate.objects.get()
    assert figures(certificate.points.all())[1] == ("10.0001", "0.0001", "0.0002", "g")
    assert client.get(reverse("file-download", args=[certificate.file_id])).getvalue() == PDF


def test_points_are_saved_only_as_they_were_shown(client, balance):
    address = reverse("certificate-create", args=[balance.pk])
    pasted = {"pasted": "Indicação;Correção;U;k\n10,0;0,1;0,2;2", "action": "read"}
    sent = filled(client.post(address, HEADING | pasted))
    assert "The points have changed" in client.post(address, sent | {"stated": "error"}).text
    assert "Say first what" in client.post(address, sent | {"stated": ""}).text
    client.post(address, sent)
    assert figures(Certificate.objects.get().points.all()) == [("10.0", "-0.1", "0.2", "g")]


def test_a_table_that_cannot_be_read_stays_in_its_box(client, balance):
    address = reverse("certificate-create", args=[balance.pk])
    page = client.post(address, HEADING | {"pasted": "Indicação;Erro;U\n1,0;x;0,2"}).text
    assert "Cell B2" in page
    assert "1,0;x;0,2</textarea>" in page
    assert 'value="Emissor"' in page


@pytest.mark.parametrize("language", ["en", "pt-br"])
def test_saving_an_untouched_certificate_changes_no_figure(analyst, balance, client_of, language):
    certificate = certify(analyst, balance, point("12.890", "-1.000", "1.500"))
    address, client = (
        reverse("certificate-edit", args=[certificate.pk]),
        client_of(analyst, language),
    )
    assert client.post(address, filled(client.get(address))).status_code == 302
    assert figures(certificate.points.all()) == [("12.890", "-1.000", "1.500", "g")]


def test_an_old_page_does_not_undo_a_corrected_point(client, manager, analyst, balance):
    certificate = certify(analyst, balance)
    address = reverse("certificate-edit", args=[certificate.pk])
    sent = filled(client.get(address)) | {"reason": "Outra coisa"}
    corrected = [point(error="-0.0003")]
    services.save_certificate(
        user=manager, certificate=certificate, points=corrected, reason="Sinal"
    )
    assert "Manager changed this record" in client.post(address, sent).text
    assert certificate.points.get().error == D("-0.0003")


def test_an_old_page_does_not_drop_a_new_function(client, manager, analyst):
    meter = register(analyst, "ph_meter", unit="pH")
    address = reverse("instrument-edit", args=[meter.pk])
    sent = {field.name: field.value() or "" for field in client.get(address).context["form"]}
    services.save_instrument(
        user=manager, instrument=meter, functions=[InstrumentFunction(unit="mV")]
    )
    assert "Manager changed this record" in client.post(address, sent).text
    assert meter.functions.count() == 1


def test_a_lot_keeps_its_file_through_a_refusal(client):
    typed = {"name": "KCl", "lot_number": "1", "purity_tolerance": "0,5", "expires_on": days(9)}
    address, original = reverse("reagent-create"), SimpleUploadedFile("c.pdf", PDF)
    page = client.post(address, typed | {"purity": "0,995", "original": original})
    assert "Give the purity in percent" in page.text
    client.post(address, typed | {"purity": "99,50", "kept_file": page.context["attachment"].token})
    lot = ReagentLot.objects.get()
    assert (str(lot.purity), lot.file.name) == ("99.50", "c.pdf")


def test_a_failed_check_says_so_and_shows_on_the_instruments_page(client, balance):
    typed = {"checked_on": days(0), "standard": "Peso P-1", "unit": "g", "limit": "0,0005"}
    typed |= {"reference_value": "100,0000", "indication": "100,0011"}
    page = client.post(reverse("check-create", args=[balance.pk]), typed, follow=True).text
    assert "BAL-1 was out of service" in page
    assert "look over the work done since the last good check" in page
    assert "Failed the intermediate check against Peso P-1" in page
    assert fresh(balance).state == "out_of_service"


def test_the_search_ignores_accents(client, analyst, balance):
    found = register(analyst, code="BAL-2", description="Balança analítica")
    page = client.get(reverse("instrument-list"), {"q": "ANALITICA balanca"})
    assert page.context["page"].rows == [found]


def test_the_list_takes_as_many_queries_for_many_instruments(client, analyst, balance):
    def count():
        with CaptureQueriesContext(connection) as queries:
            client.get(reverse("instrument-list"))
        return len(queries)

    certify(analyst, balance)
    count()
    few = count()
    for number in range(5):
        certify(analyst, register(analyst, code=f"B{number}"))
    assert count() == few
