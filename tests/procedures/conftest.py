import pytest

from budgets.procedures.builtin import install_builtin_procedures
from tests.procedures.waterlab import WaterLab


@pytest.fixture
def builtins(lab):
    return {procedure.code: procedure for procedure in install_builtin_procedures()}


@pytest.fixture
def water(analyst, manager, customer):
    return WaterLab(analyst, manager, customer)


@pytest.fixture
def client(client_of, manager):
    return client_of(manager, "en")
