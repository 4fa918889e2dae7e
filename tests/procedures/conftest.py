import pytest

from budgets.procedures.builtin import install_builtin_procedures


@pytest.fixture
def builtins(lab):
    return {procedure.code: procedure for procedure in install_builtin_procedures()}
