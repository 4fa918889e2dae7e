from datetime import date, timedelta
from decimal import Decimal as D

import pytest
from django.utils import timezone

from laboratory.errors import Refused, Stale
from laboratory.models import AccreditedTest, ScopeLine
from laboratory.services import cmcs, scope_records
from laboratory.services.scope import Scope
from tests.scope.support import DAY, START, cmc, set_scope


@pytest.fixture
def ph_scope(manager):
    electrical = [("mv", -100, "0.3"), ("mv", 0, "0.1"), ("mv", 100, "0.2"), ("ph", 7, "0.004")]
    materials = [("material", 4, "0.02"), ("material", 7, "0.03"), ("material", 10, "0.05")]
    set_scope(manager, "ph_meter", electrical + materials)


def mv_cmc(day, point=0):
    return Scope("ph_meter", day).point_cmc("mv", D(point))


@pytest.mark.parametrize(
    ("point", "expected"),
    [
        ("0", D("0.1")),
        ("100.0", D("0.2")),
        ("-100", D("0.3")),
        ("1", D("0.2")),
        ("-1", D("0.3")),
        ("7", D("0.2")),
        ("100.1", None),
        ("-100.1", None),
    ],
)
def test_a_point_takes_its_own_cmc_or_its_larger_neighbours(ph_scope, point, expected):
    assert mv_cmc(DAY, point) == expected


def test_listed_points_only(ph_scope, accreditation):
    accreditation.listed_points_only = True
    accreditation.save()
    assert (mv_cmc(DAY, 50), mv_cmc(DAY, 100)) == (None, D("0.2"))


def test_percentages_are_taken_of_the_point(manager):
    lines = [("conductivity", 100, None, "0.5"), ("conductivity", 500, "1.0", "0.1")]
    set_scope(manager, "conductivity_meter", lines)
    scope = Scope("conductivity_meter", DAY)
    # At 200: 1.0 against 1.0 + 0.2. At 400: 2.0 against 1.0 + 0.4.
    found = [scope.point_cmc("conductivity", D(point)) for point in (100, 200, 400, 500)]
    assert found == [D("0.5"), D("1.2"), D("2.0"), D("1.5")]


def test_a_negative_point_has_a_positive_cmc(manager):
    set_scope(manager, "ph_meter", [("mv", -500, "0.1", "0.02")])
    assert mv_cmc(DAY, -500) == D("0.2")


def test_a_stage_takes_the_largest_cmc_of_its_materials(ph_scope):
    scope = Scope("ph_meter", DAY)
    used = [(D(4), D("4.008")), (D(7), D("6.865"))]
    assert scope.material_cmc(used, D("5.0")) == D("0.03")
    assert scope.material_cmc([*used, (D(9), D("9.18"))], D(5)) is None
    assert scope.material_cmc([*used, (None, D("10.0"))], D(5)) is None
    assert scope.material_cmc([], D(5)) is None


@pytest.mark.parametrize(("result", "expected"), [("1400", "7.077"), ("1500", "7.5")])
def test_a_materials_percentage_is_of_the_larger_of_certified_and_result(manager, result, expected):
    set_scope(manager, "conductivity_meter", [("material", 1400, None, "0.5")])
    scope = Scope("conductivity_meter", DAY)
    assert scope.material_cmc([(D(1400), D("1415.4"))], D(result)) == D(expected)


def test_a_scope_is_read_in_two_queries(ph_scope, django_assert_num_queries):
    with django_assert_num_queries(2):
        scope = Scope("ph_meter", DAY)
        assert [scope.point_cmc("mv", D(point)) for point in range(100)]
    assert Scope("simulator", DAY).is_empty
    assert Scope("ph_meter", START - timedelta(days=1)).is_empty


def test_a_revision_leaves_earlier_days_as_they_were(manager, ph_scope):
    kept = ScopeLine.objects.get(part="mv", nominal=100)
    set_scope(manager, "ph_meter", [("mv", 0, "0.05"), ("mv", 100, "0.2")], DAY)
    eve = DAY - timedelta(days=1)
    assert (mv_cmc(eve), mv_cmc(DAY)) == (D("0.1"), D("0.05"))
    assert (mv_cmc(eve, -100), mv_cmc(DAY, -100)) == (D("0.3"), None)
    assert ScopeLine.objects.get(part="mv", nominal=100, valid_until=None) == kept
    assert cmcs.change_days("ph_meter") == [START, DAY]


def test_a_slip_is_corrected_from_the_same_day_but_not_from_before(manager, ph_scope):
    set_scope(manager, "ph_meter", [("mv", 0, "5")], DAY)
    set_scope(manager, "ph_meter", [("mv", 0, "0.5")], DAY)
    assert [line.constant for line in Scope("ph_meter", DAY).lines] == [D("0.5")]
    with pytest.raises(Refused) as refusal:
        set_scope(manager, "ph_meter", [("mv", 0, "0.4")], DAY - timedelta(days=1))
    assert refusal.value.field == "valid_from"


def test_a_change_still_to_come_can_be_replaced_but_not_by_adoption(manager, ph_scope):
    today = timezone.localdate()
    far = today + timedelta(days=4000)
    set_scope(manager, "ph_meter", [("mv", 0, "0.9")], far)
    with pytest.raises(Refused):
        cmcs.adopt_cmcs(user=manager, service="ph_meter", cmcs=[], valid_from=today)
    set_scope(manager, "ph_meter", [("mv", 0, "0.1")], today)
    assert [line.constant for line in Scope("ph_meter", far).lines] == [D("0.1")]
    assert cmcs.change_days("ph_meter") == [START, today]


def test_adopting_keeps_the_other_lines(manager, ph_scope):
    cmcs.adopt_cmcs(user=manager, service="ph_meter", cmcs=[cmc("mv", 0, "0.07")], valid_from=DAY)
    assert (mv_cmc(DAY), mv_cmc(DAY, 100)) == (D("0.07"), D("0.2"))


def test_a_revision_of_a_scope_that_has_changed_is_refused(manager, ph_scope):
    seen = cmcs.scope_version("ph_meter")
    set_scope(manager, "ph_meter", [("mv", 0, "0.5")], DAY)
    with pytest.raises(Stale):
        cmcs.revise_cmcs(user=manager, service="ph_meter", cmcs=[], valid_from=DAY, version=seen)


@pytest.mark.parametrize(
    "lines",
    [
        [("mv", 0, "0")],
        [("mv", 100, "-0.1")],
        [("mv", 0, None, "1")],
        [("mv", 100)],
        [("material", "6.865", "0.02")],
        [("conductivity", 5, "0.1")],
        [("mv", 100, "0.1"), ("mv", "100.0", "0.2")],
    ],
)
def test_unsound_lines_are_refused(manager, lines):
    with pytest.raises(Refused):
        set_scope(manager, "ph_meter", lines)
    assert not ScopeLine.objects.exists()


def test_only_the_quality_manager_changes_the_scope(analyst):
    with pytest.raises(Refused):
        set_scope(analyst, "ph_meter", [("mv", 0, "0.1")])


def test_the_testing_scope_keeps_its_past(manager):
    def add(code, day, replaces=None):
        test = AccreditedTest(product="Water", test="Cd", procedure_code=code, valid_from=day)
        return scope_records.add_accredited_test(user=manager, test=test, replaces=replaces)

    second = add("PE-02", DAY, replaces=add("PE-01", START))
    scope_records.end_accredited_test(user=manager, test=second, valid_from=date(2025, 4, 1))

    def covered(day):
        return [code for code in ("PE-01", "PE-02") if Scope("testing", day).covers_test(code)]

    days = [date(2025, 2, 28), DAY, date(2025, 3, 31), date(2025, 4, 1)]
    assert [covered(day) for day in days] == [["PE-01"], ["PE-02"], ["PE-02"], []]
