import pytest

from tests.calibrations import CalibrationBench


@pytest.fixture
def calibrations(analyst, manager, customer):
    return CalibrationBench(analyst, manager, customer)
