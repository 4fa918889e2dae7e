import pytest

from tests.insight.titration import TitrationBench


@pytest.fixture
def titrations(analyst, manager, customer):
    return TitrationBench(analyst, manager, customer)
