import pytest

from tests.quality.support import Chlorine


@pytest.fixture
def chlorine(analyst, manager, customer):
    return Chlorine(analyst, manager, customer)


@pytest.fixture
def control(chlorine):
    """In the plan, with limits of 1.00 ± 0.04 and ± 0.06."""
    series = chlorine.plan()
    chlorine.limits(series)
    return series
