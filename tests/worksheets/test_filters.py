import pytest

from budgets.models import Worksheet
from budgets.worksheets.filters import of_customer, of_procedure
from laboratory.models import Customer
from tests.calibrations import CalibrationBench


@pytest.mark.parametrize("few", [1, 200], ids=["walking back", "by ids"])
def test_both_ways_find_the_same_worksheets(bench, customer, monkeypatch, few):
    monkeypatch.setattr("budgets.worksheets.filters.FEW", few)
    batch = bench.draft({"A": ["1"], "B": ["2"]})
    meter = CalibrationBench(bench.analyst, bench.manager, customer).simulator(points=1)
    bench.customer = Customer.objects.create(name="Outro", address="Rua 3")
    others = bench.draft()
    every = Worksheet.objects.all()

    assert list(of_customer(every, customer)) == [meter, batch]
    assert list(of_customer(every, bench.customer)) == [others]
    assert list(of_procedure(every, "COND")) == [others, batch]
    assert list(of_procedure(every, "NONE")) == []
