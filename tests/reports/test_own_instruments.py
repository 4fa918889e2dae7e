"""The certificate of the lab's own instrument goes into the register."""

from datetime import date
from decimal import Decimal

import pytest

from budgets.worksheets.services.worksheets import repeat_after_adjustment
from instruments.validity import last_calibration
from laboratory.errors import Refused
from reports.models import Document
from reports.services.issuing import withdraw
from reports.services.own_instruments import _months_after
from tests.builders import days, make_instrument
from tests.calibrations import accredit, issue_from
from tests.support import PASSWORD

pytestmark = pytest.mark.usefixtures("title_only")


def points_of(document):
    points = document.register_entry.points.order_by("pk")
    return [(each.unit, str(each.value), str(each.error)) for each in points]


def test_it_enters_as_left_with_the_u_that_was_printed(calibrations, analyst, manager):
    accredit(manager, mv="0.124")
    meter = make_instrument("ph_meter", "PHM-1", "pH", resolution="0.01")
    worksheet = calibrations.ph_meter(points=2, own_instrument=meter)
    repeat = repeat_after_adjustment(user=analyst, stage=worksheet.stages.first())
    calibrations.fill_meter(repeat, calibrations.source, Decimal("0.1"), 2, digits_off=(0, 1, 0))
    document = calibrations.certificate(worksheet, due_on=days(200))

    entry = last_calibration(meter, days(0))
    assert (entry.number, entry.issuer) == (document.number, "Laboratório de Teste")
    assert (entry.accreditation_number, entry.file) == ("CAL 9999", document.pdf)
    assert (entry.calibrated_on, entry.due_on) == (days(0), days(200))
    # After adjustment it read −500.0, −499.9 and −500.0 mV. The pH is DOQ-CGCRE-022's, 13.1.2.2.
    assert points_of(document) == [
        ("mV", "-499.97", "0.03"),
        ("mV", "-399.97", "0.03"),
        ("pH", "6.870", "-0.046"),
    ]
    assert entry.points.filter(unit="mV").first().expanded_uncertainty == Decimal("0.13")


def test_with_no_due_date_nothing_is_issued(calibrations, manager, client_of):
    simulator = make_instrument("simulator", "SIM-1", "mV")
    worksheet = calibrations.approve(calibrations.simulator(points=1, own_instrument=simulator))
    with pytest.raises(Refused) as caught:
        issue_from(worksheet, manager)
    assert caught.value.field == "due_on"

    client, address = client_of(manager), f"/documents/new/certificate/{worksheet.pk}/"
    fields = {"language": "pt-br", "password": PASSWORD}
    assert client.post(address, fields | {"due_on": days(-1)}).context["form"].errors["due_on"]
    assert not Document.objects.exists()
    client.post(address, fields | {"due_on": days(90)})
    assert simulator.certificates.get().number == f"CC-{days(0).year}-0001"


def test_amending_and_withdrawing_void_the_entry_and_keep_the_usual_interval(calibrations, manager):
    meter = make_instrument("conductivity_meter", "CON-9", "µS/cm", [("147", "0", "1")])
    earlier = meter.certificates.get()
    worksheet = calibrations.conductivity_meter(points=1, own_instrument=meter)
    first = calibrations.certificate(worksheet)
    assert points_of(first) == [("µS/cm", "1408", "0")]
    second = issue_from(worksheet, manager, replaces=first, changes="Idioma", reason="Pedido")
    assert last_calibration(meter, days(0)) == second.register_entry
    assert second.register_entry.due_on == days(365)
    withdraw(user=manager, document=second, reason="Célula trocada.")
    assert list(meter.certificates.filter(void_reason="")) == [earlier]


def test_a_customers_meter_stays_out_of_the_register(calibrations):
    assert calibrations.certificate(calibrations.simulator(points=1)).register_entry is None


@pytest.mark.parametrize(
    ("start", "months", "due"),
    [("2027-12-15", 12, "2028-12-15"), ("2027-08-31", 6, "2028-02-29")],
)
def test_an_interval_in_months_ends_on_a_day_that_exists(start, months, due):
    assert _months_after(date.fromisoformat(start), months).isoformat() == due
