"""A report tells its customer's deviations, and nothing of anyone else's."""

from decimal import Decimal

import pytest

from budgets.snapshot.build import snapshot_of
from budgets.snapshot.deviations import deviations_in
from budgets.worksheets.services import rows
from budgets.worksheets.services.worksheets import update_heading
from laboratory.models import Customer
from reports.order import Order
from reports.services.issuing import issue
from tests.builders import (
    TAP_WATER,
    make_instrument,
    make_procedure,
    make_sample,
    submit_and_approve,
    type_in,
)
from tests.procedures.waterlab import WaterLab
from tests.reports.support import Printed
from tests.worksheets.test_slips import draft


@pytest.fixture
def batch(bench):
    """Samples 1 to 3 are one customer's, and 4 and 5 another's."""
    worksheet = bench.draft(dict.fromkeys(["Poço", "Poço 1", "A"], TAP_WATER))
    other = Customer.objects.create(name="Curtume Fictício", address="Rua 3")
    stage = worksheet.stages.get()
    samples = [make_sample(other, name) for name in ("Efluente bruto", "Poço 1")]
    for row in rows.add_samples(user=bench.analyst, stage=stage, samples=samples):
        type_in(bench.analyst, stage, row, {"readings": TAP_WATER})
    return worksheet


def test_a_line_belongs_to_the_samples_that_it_names(bench, batch):
    year = batch.measured_on.year
    expected = {
        "EFLUENTE BRUTO chegou com óleo.": ([4], []),
        "Poco: filtrada.": ([1], []),
        "A amostra A estava turva.": ([3], []),
        f"AM-{year}-0002 (Poço 1) foi filtrada.": ([2], []),
        "A pedido do Curtume Fictício, sem filtrar.": ([4, 5], []),
        "A sala estava a 28 °C.": ([], ["deviation-for-all"]),
        "Poço 1 foi filtrada.": ([2, 5], ["deviation-of-several-customers"]),
    }
    for text, (numbers, codes) in expected.items():
        update_heading(user=bench.analyst, worksheet=batch, deviations=text)
        snapshot = snapshot_of(batch)
        (deviation,) = deviations_in(snapshot)
        assert sorted(int(each["number"][-4:]) for each in deviation.samples) == numbers, text
        assert [f["code"] for f in snapshot["findings"] if "deviation-" in f["code"]] == codes, text


def test_each_report_prints_only_its_own_deviations(bench, batch):
    text = "Efluente bruto chegou com óleo.\nA sala estava a 28 °C."
    update_heading(user=bench.analyst, worksheet=batch, deviations=text)
    submit_and_approve(batch, bench.analyst, bench.manager)
    for customer in Customer.objects.all():
        order = Order(results=list(batch.results.filter(customer=customer)))
        document = issue(user=bench.manager, order=order)
        for told in (Printed(document).text, str(document.content)):
            assert "28 °C" in told
            assert ("óleo" in told) == (customer != bench.customer)


def test_below_the_limit_a_deviation_does_not_give_the_reading_away(analyst, manager, customer):
    meter = make_instrument("photometer", "TUR", "NTU", [("1", "0", "0.05"), ("100", "0", "1")])
    stage = {"method": "direct-reading", "settings": {"unit": "NTU"}}
    procedure = make_procedure("TUR", "test", stage, quantification_limit=Decimal("0.5"))
    water = WaterLab(analyst, manager, customer)
    worksheet = draft(water, procedure, {"meter": meter}, {"readings": ["0,37"] * 3})
    submit_and_approve(worksheet, analyst, manager)
    document = issue(user=manager, order=Order(results=list(worksheet.results.all())))
    assert "fora da faixa calibrada" in Printed(document).text
    assert "0,37" not in Printed(document).text
    assert "0.37" not in str(document.content)
