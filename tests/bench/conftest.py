import pytest

from tests.bench.metrology import Metrology


@pytest.fixture
def metrology(english, analyst, manager, customer):
    return Metrology(analyst, manager, customer)
