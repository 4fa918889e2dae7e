from datetime import date

import pytest

from laboratory.errors import Refused
from laboratory.models import Signatory, Suspension
from laboratory.services.accreditation import standing
from laboratory.services.scope_records import authorise_signatory
from tests.scope.support import DAY, START

pytestmark = pytest.mark.usefixtures("english")


@pytest.fixture
def signer(manager, accreditation):
    authorise_signatory(user=manager, person=manager, services=["ph_meter"], valid_from=START)
    return manager


def obstacles(signer, *days, service="ph_meter"):
    return standing(service=service, signatory=signer, days=days).obstacles


def test_nothing_stands_in_the_way(signer, accreditation):
    found = standing(service="ph_meter", signatory=signer, days=[START, DAY])
    assert (found.accreditation, found.obstacles) == (accreditation, [])


def test_a_calibration_accreditation_does_not_cover_testing(signer):
    found = standing(service="testing", signatory=signer, days=[DAY])
    assert found.accreditation is None
    assert "no accreditation" in found.obstacles[0]


def test_it_must_be_valid_on_every_day(signer, accreditation):
    accreditation.valid_until = DAY
    accreditation.save()
    assert obstacles(signer, DAY) == []
    assert "not valid" in obstacles(signer, DAY, date(2025, 3, 2))[0]
    assert "not valid" in obstacles(signer, date(2024, 1, 9), DAY)[0]


@pytest.mark.parametrize(("day", "suspended"), [(9, False), (10, True), (20, True), (21, False)])
def test_a_suspension_includes_both_its_ends(signer, accreditation, day, suspended):
    Suspension.objects.create(
        accreditation=accreditation, valid_from=date(2025, 1, 10), valid_until=date(2025, 1, 20)
    )
    found = obstacles(signer, date(2025, 1, day), DAY)
    assert ["suspended" in reason for reason in found] == ([True] if suspended else [])


def test_the_signatory_needs_that_service_on_the_day_of_issue(signer, analyst):
    assert "not an authorised signatory" in obstacles(signer, DAY, service="simulator")[0]
    assert "not an authorised signatory" in obstacles(analyst, DAY)[0]
    authority = Signatory.objects.get()
    authority.valid_until = date(2025, 2, 28)
    authority.save()
    assert "not an authorised signatory" in obstacles(signer, DAY, START)[0]


def test_the_symbol_must_be_there(signer, accreditation):
    accreditation.symbol = None
    accreditation.save()
    assert obstacles(signer, DAY) == ["The accreditation symbol has not been uploaded."]


def test_overlapping_authority_is_refused_whole(signer):
    with pytest.raises(Refused, match="already signs"):
        authorise_signatory(
            user=signer, person=signer, services=["simulator", "ph_meter"], valid_from=DAY
        )
    assert Signatory.objects.count() == 1
