"""An order, from the grid and over the API."""

from datetime import timedelta
from decimal import Decimal

import pypdfium2
import pytest
from django.utils import timezone

from budgets.models import Sample
from laboratory.errors import Refused
from laboratory.models import Specification
from samples.grid import COLUMNS
from samples.models import Arrival, Package, SampleOrder, SamplingPoint
from samples.services.reception import correct_arrival
from tests.api.support import Lims, secret_for
from tests.builders import days
from tests.reports.support import Printed, day
from tests.samples.water import states, waiting

GOOD = {
    "point": "Poço 1",
    "date": day(days(-1)),
    "time": "8:30",
    "sampled_by": "cliente",
    "temperature": "4,0",
    "tests": "TURBIDEZ",
}


@pytest.fixture
def send(water, client_of):
    water.offer("TURBIDEZ", "CLORETO", "PH", "CLORO-L")
    client = client_of(water.analyst, "en")

    def post(*rows, token="t1", button="receive"):
        columns = {name: [row.get(name, "") for row in rows] for name in [*COLUMNS, "decision"]}
        heading = {
            "customer": water.customer.pk,
            "received_at": f"{timezone.localtime():%Y-%m-%dT%H:%M}",
            "form_token": token,
            button: "",
        }
        return client.post("/samples/orders/new/", heading | columns)

    return post


def test_a_blank_cell_takes_the_row_above_but_never_its_time_or_field_results(send):
    first = GOOD | {"tests": "turbidez + Cloreto", "field_results": "pH 7,2; CLORO-L <0,1"}
    assert send(first, {"point": "Poço 2"}).context["rows"][1].errors.keys() == {"time"}
    assert send(first, {"point": "Poço 2", "time": "9h15"}).status_code == 302

    one, two = Sample.objects.order_by("pk")
    assert states(one) == states(two) == {"TURBIDEZ": "waiting", "CLORETO": "waiting"}
    assert f"{timezone.localtime(two.arrival.sampled_at):%F %H:%M}" == f"{days(-1)} 09:15"
    assert (two.arrival.temperature, two.outside_results.count()) == (Decimal("4.0"), 0)
    stated = one.outside_results.values_list("procedure_code", "value", "is_below_limit")
    assert list(stated) == [("PH", Decimal("7.2"), False), ("CLORO-L", Decimal("0.1"), True)]


def test_a_known_point_brings_its_own_package_and_specification_not_its_neighbours(send, water):
    strict = Specification.objects.create(name="Portaria 888")
    package = Package.objects.create(name="Rede", procedure_codes=["CLORETO"])
    SamplingPoint.objects.create(customer=water.customer, name="Poço 2", package=package)
    send(GOOD | {"specification": "888"}, {"point": "POCO  2", "time": "9:00"})

    one, two = Sample.objects.order_by("pk")
    assert (one.specification, one.arrival.point.specification) == (strict, strict)
    assert (two.name, two.specification, states(two)) == ("Poço 2", None, {"CLORETO": "waiting"})
    assert SamplingPoint.objects.count() == 2


@pytest.mark.parametrize(
    ("column", "text"),
    [
        ("date", "12/31/2025"),
        ("date", day(days(1))),
        ("date", day(days(-400))),
        ("time", "25:00"),
        ("time", "0,354"),
        ("sampled_by", "courier"),
        ("temperature", "400"),
        ("temperature", "cold"),
        ("tests", "TURBIDEZ, CHUMBO"),
        ("specification", "none such"),
        ("field_results", "pH 72"),
        ("field_results", "pH 7,2 CLORO-L 0,8"),
        ("field_results", "pH 7,2; pH 7,3"),
        ("point", "x" * 200),
    ],
)
def test_one_bad_cell_is_marked_and_nothing_is_stored_or_lost(send, column, text):
    rows = send(GOOD, GOOD | {"point": "Poço 2", column: text}).context["rows"]
    assert (rows[0].errors, list(rows[1].errors), rows[1].cells[column]) == ({}, [column], text)
    assert not (Sample.objects.exists() or SampleOrder.objects.exists())


@pytest.mark.parametrize(
    ("cells", "told"),
    [
        ({"temperature": "6,1"}, "It arrived at 6.1 °C"),
        ({"temperature": "-2"}, "outside 0 °C to 6 °C"),
        ({"temperature": ""}, "was not measured"),
        ({"date": day(days(-3))}, "after the holding time of TURBIDEZ"),
        ({"damage": "Tampa solta"}, "damaged: Tampa solta"),
    ],
)
def test_a_fault_needs_a_decision_and_the_reservation_reaches_the_report(send, water, cells, told):
    assert told in send(GOOD | cells).context["rows"][0].errors["decision"]
    send(GOOD | cells | {"decision": "reserved"})
    water.approved("TURBIDEZ", "0.50")
    assert not water.report(Sample.objects.get()).lacks(told, "may have been affected")


def test_six_degrees_is_no_fault_and_nor_is_a_warm_bottle_that_needs_no_cold(send):
    warm = GOOD | {"point": "Poço 2", "temperature": "22", "tests": "PH"}
    assert send(GOOD | {"temperature": "6,0 °C"}, warm).status_code == 302


def test_a_refused_sample_is_on_the_receipt_but_has_no_label_and_no_work(send, water, client_of):
    send(GOOD, GOOD | {"point": "Poço 2", "damage": "Quebrado", "decision": "refused"})
    kept, refused = Sample.objects.order_by("pk")
    assert waiting() == {"TURBIDEZ": [kept]}
    client, address = client_of(water.analyst, "en"), SampleOrder.objects.get().get_absolute_url()
    assert not Printed(client.get(f"{address}receipt/").content).lacks(refused.number, "Quebrado")
    labels = client.get(f"{address}labels/?paper=roll&copies=2").content
    assert [kept.number in page for page in Printed(labels).pages] == [True, True]
    in_points = pypdfium2.PdfDocument(labels)[0].get_size()
    assert [round(each * 25.4 / 72) for each in in_points] == [50, 30]

    arrival = refused.arrival
    arrival.decision = Arrival.Decision.RESERVED
    correct_arrival(user=water.analyst, arrival=arrival, reason="The customer wants it tested.")
    assert waiting() == {"TURBIDEZ": [kept, refused]}


def test_an_order_sent_twice_is_received_once(send):
    assert send(GOOD).url == send(GOOD).url
    assert Sample.objects.count() == 1


def test_the_last_order_is_copied_without_its_times_and_temperatures(send):
    send(GOOD | {"field_results": "pH 7,0"})
    cells = send(token="t2", button="copy").context["rows"][0].cells
    assert (cells["point"], cells["tests"]) == ("Poço 1", "TURBIDEZ")
    assert not cells.keys() & {"date", "time", "temperature", "field_results"}


def test_once_a_result_is_submitted_only_a_manager_corrects_the_arrival(water):
    arrival = water.sample("TURBIDEZ").arrival
    water.approved("TURBIDEZ", "0.50")
    arrival.sampled_at -= timedelta(minutes=30)
    with pytest.raises(Refused, match="Only the quality manager"):
        correct_arrival(user=water.analyst, arrival=arrival, reason="Typing slip.")
    correct_arrival(user=water.manager, arrival=arrival, reason="Typing slip.")
    assert Arrival.objects.get().sampled_at == arrival.sampled_at


def test_over_the_api_each_faulty_sample_is_named_and_none_is_stored(water, administrator):
    water.offer("TURBIDEZ")
    lims = Lims(secret_for(administrator, water.analyst))
    good = {"point": "Poço 1", "sampled_at": f"{days(-1)}T20:00:00-03:00", "sampled_by": "lab"}
    good |= {"temperature": "4", "tests": ["TURBIDEZ"]}
    samples = [good, good | {"temperature": "12"}, good | {"tests": ["CHUMBO"]}]
    assert lims.refusal("post", "orders/", {"customer": water.customer.pk, "samples": samples}) == (
        400,
        [("samples.1.decision", "decision-needed"), ("samples.2.tests", "not-found")],
    )
    assert not Sample.objects.exists()
