import pytest

from tests.samples.water import WaterLab


@pytest.fixture
def water(analyst, manager, customer, english):
    return WaterLab(analyst, manager, customer)
