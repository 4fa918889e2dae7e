import pytest

from laboratory.models import Accreditation, StoredFile
from tests.scope.support import START


@pytest.fixture
def accreditation(lab):
    symbol = StoredFile.objects.create(name="symbol.png", content_type="image/png", content=b"x")
    return Accreditation.objects.create(
        activity="calibration", number="CAL 0000", valid_from=START, symbol=symbol
    )
