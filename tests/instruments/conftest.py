import pytest

from instruments.models import InstrumentFunction
from tests.instruments.support import register


@pytest.fixture
def balance(analyst):
    return register(analyst, resolution="0.0001", acceptance_limit="0.0005")


@pytest.fixture
def ph_meter(analyst):
    functions = [InstrumentFunction(unit="°C", acceptance_limit="0.5")]
    return register(analyst, "ph_meter", "PH-1", "pH", functions=functions)
