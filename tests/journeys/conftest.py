import pytest

from budgets.procedures.builtin import install_builtin_procedures


@pytest.fixture
def new_lab(page_of, analyst, manager, customer):
    """People, a customer and the built-in procedures, with nothing in the register."""
    install_builtin_procedures()
