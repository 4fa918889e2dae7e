import io
from decimal import Decimal as D

import pypdfium2
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone
from PIL import Image

from laboratory.models import AccreditedTest, Limit, ScopeLine, Specification
from laboratory.services.accreditation import standing
from laboratory.services.cmcs import scope_version
from laboratory.services.scope import Scope
from tests.builders import make_procedure
from tests.scope.support import DAY, START, hold, set_scope


@pytest.fixture
def client(client_of, manager):
    return client_of(manager, "en")


def artwork():
    content = io.BytesIO()
    Image.new("RGB", (60, 90), "navy").save(content, "PNG")
    return SimpleUploadedFile("symbol.png", content.getvalue())


def post_grid(client, **cells):
    data = {"valid_from": START, "version": scope_version("ph_meter"), **cells}
    return client.post(reverse("cmc-edit", args=["ph_meter"]), data)


def test_from_nothing_to_the_symbol_and_a_suspension(client, manager):
    address = reverse("accreditation-edit", args=["testing"])
    data = {"number": "CRL 0000", "valid_from": START}
    refused = client.post(address, data | {"artwork": SimpleUploadedFile("a.png", b"text")})
    assert list(refused.context["form"].errors) == ["artwork"]
    client.post(address, data | {"artwork": artwork()})
    signatory = {"person": manager.pk, "services": ["testing"], "valid_from": START}
    client.post(reverse("signatory-new"), signatory)
    assert standing(service="testing", signatory=manager, days=[DAY]).obstacles == []

    client.post(reverse("suspension-new", args=["testing"]), {"valid_from": DAY, "reason": "Move"})
    assert "is suspended" in client.get(reverse("scope")).text
    assert "is suspended" not in client.get(reverse("scope"), {"day": START}).text


def test_the_grid_saves_listed_and_extra_points(client):
    cells = {"mv_-500_constant": "0,10", "mv_-500_percent": "0.02"}
    cells |= {"ph_new1_nominal": "13", "ph_new1_constant": "0.004"}
    assert post_grid(client, **cells).status_code == 302
    scope = Scope("ph_meter", DAY)
    assert [scope.point_cmc("mv", D(-500)), scope.point_cmc("ph", D(13))] == [D("0.2"), D("0.004")]
    page = client.get(reverse("cmc-edit", args=["ph_meter"])).text
    assert 'name="mv_-500_constant" value="0.10"' in page
    assert 'name="ph_13_constant" value="0.004"' in page


@pytest.mark.parametrize(
    ("cells", "field"),
    [
        ({"mv_0_constant": "abc"}, "mv_0_constant"),
        ({"mv_0_percent": "1"}, "mv_0_constant"),
        ({"mv_new1_constant": "1"}, "mv_new1_nominal"),
        ({"mv_new1_nominal": "25"}, "mv_new1_constant"),
        ({"mv_new1_nominal": "50", "mv_new1_constant": "1"}, "mv_new1_nominal"),
        ({"material_new1_nominal": "6.86", "material_new1_constant": "1"}, "material_new1_nominal"),
    ],
)
def test_an_error_in_the_grid_stands_beside_its_cell(client, cells, field):
    response = post_grid(client, mv_50_constant="0.777", **cells)
    assert list(response.context["form"].errors) == [field]
    assert 'value="0.777"' in response.text
    assert not ScopeLine.objects.exists()


def test_an_auditor_reads_and_is_offered_no_change(client_of, auditor, manager, accreditation):
    set_scope(manager, "ph_meter", [("mv", 0, "0.06"), ("material", 9, "0.02")])
    client, edit = client_of(auditor, "en"), reverse("cmc-edit", args=["ph_meter"])
    page = client.get(reverse("scope")).text
    assert "0.06&nbsp;mV" in page
    assert "no usable lot" in page
    assert edit not in page
    assert client.post(edit).status_code == 403


def test_a_day_that_is_no_date(client):
    assert client.get(reverse("scope"), {"day": "soon"}).context["form"].errors
    assert client.get(reverse("scope-pdf"), {"day": "soon"}).status_code == 302


def test_the_pdf_shows_the_scope_of_its_day(client_of, analyst, manager, accreditation):
    hold(7)
    set_scope(manager, "ph_meter", [("mv", 0, "0.06"), ("material", 7, "0.02")])
    set_scope(manager, "ph_meter", [("mv", 0, "0.09")], DAY)
    response = client_of(analyst).get(reverse("scope-pdf"), {"day": START})
    pages = pypdfium2.PdfDocument(response.content)
    text = " ".join(pages[0].get_textpage().get_text_range().split())
    for expected in ("CAL 0000", "MEDIDOR DE pH", "0 mV 0,06 mV", "pH 7 0,02"):
        assert expected in text
    assert "SIMULADOR" not in text


def test_a_test_is_added_replaced_and_ended(client):
    make_procedure("COND", "test", "conductivity")
    line = {"product": "Water", "test": "Conductivity", "procedure_code": "COND"}
    client.post(reverse("accredited-test-new"), line | {"valid_from": START})
    replace = reverse("accredited-test-replace", args=[AccreditedTest.objects.get().pk])
    client.post(replace, line | {"valid_from": DAY, "quantification_limit": "1.0"})
    (test,) = Scope("testing", DAY).tests
    assert (test.quantification_limit, test.unit) == (D("1.0"), "µS/cm")
    today = timezone.localdate()
    client.post(reverse("accredited-test-end", args=[test.pk]), {"valid_from": today})
    assert Scope("testing", today).is_empty
    assert Scope("testing", START).tests[0].quantification_limit is None


@pytest.fixture
def add_limit(client):
    make_procedure("COND", "test", "conductivity")
    make_procedure("PH", "calibration", "ph-meter-mv", "ph-meter-ph", service="ph_meter")
    client.post(reverse("specification-new"), {"name": "S", "rule": "simple", "guard_factor": "1"})
    address = reverse("limit-new", args=[Specification.objects.get().pk])
    return lambda code, **data: client.post(address, {"procedure_code": code, **data})


def test_a_limit_is_added_once_and_removed(client, add_limit):
    page = client.get(add_limit("PH", part="mv", lower="-0.5", upper="0.5").url).text
    assert "−0.5 mV" in page
    assert "already has a limit" in add_limit("PH", part="mv", lower="-1", upper="1").text
    assert ">S</a>" in client.get(reverse("specification-list")).text
    client.post(reverse("limit-remove", args=[Limit.objects.get().pk]))
    assert not Limit.objects.exists()


@pytest.mark.parametrize(
    ("code", "data", "field"),
    [
        ("COND", {"upper": "1", "unit": "mg/L"}, "unit"),
        ("COND", {"upper": "1", "part": "mv"}, "part"),
        ("COND", {"lower": "1", "upper": "2", "percent": "1"}, "percent"),
        ("PH", {"lower": "-1", "upper": "1"}, "part"),
        ("PH", {"upper": "1", "part": "mv"}, "lower"),
    ],
)
def test_a_limit_must_suit_its_procedure(add_limit, code, data, field):
    assert list(add_limit(code, **data).context["form"].errors) == [field]
