import pytest

from tests.api.support import Lims, secret_for


@pytest.fixture
def secret(administrator, analyst):
    return secret_for(administrator, analyst)


@pytest.fixture
def lims(secret):
    return Lims(secret)


@pytest.fixture
def draft(lims, bench):
    """Tap water's conductivity, complete, as the API shows it."""
    return lims.get(f"worksheets/{bench.draft().pk}/")
