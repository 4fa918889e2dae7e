from decimal import Decimal as D

import pytest

from instruments import services
from instruments.performance import drifts, error_tables
from instruments.standing import instrument_badge
from laboratory.charts import linear_axis, log_axis
from tests.builders import days
from tests.instruments.support import certify, fresh, point, register

pytestmark = pytest.mark.usefixtures("english")


def test_each_point_is_judged_by_its_error_plus_u(analyst, balance):
    points = [point("50", "-0.0004", "0.0002"), point("10", "0.0003", "0.0002")]
    certificate = certify(analyst, balance, *points)
    [table] = error_tables(balance, [certificate])
    judged = [(row.point.largest_error, row.accepted) for row in table.rows]
    assert judged == [(D("0.0005"), True), (D("0.0006"), False)]
    assert instrument_badge(fresh(balance), days(0)).text == "Beyond the acceptance limit"
    certify(analyst, balance, since=-1)
    assert instrument_badge(fresh(balance), days(0)).text == "In service"


def test_each_function_has_its_own_certificate_and_limit(analyst, ph_meter):
    sensor = certify(analyst, ph_meter, point("25", "0.4", "0.2", "°C"), since=-50)
    main = certify(analyst, ph_meter, point("7", "0.9", "0.02"), since=-5)
    tables = error_tables(ph_meter, [main, sensor])
    assert [(each.certificate, each.rows[0].accepted) for each in tables] == [
        (main, None),
        (sensor, False),
    ]
    assert instrument_badge(fresh(ph_meter), days(0)).text == "Beyond the acceptance limit"


def test_drift_is_the_change_of_error_at_a_shared_point(analyst, manager):
    balance = register(analyst, drift="0.0003")
    certify(analyst, balance, point("100.0001", "0.0001"), point("10", "0"), since=-1471, until=-9)
    mistaken = certify(analyst, balance, point("100", "9"), since=-500)
    services.void_certificate(user=manager, certificate=mistaken, reason="Engano")
    certify(analyst, balance, point("99.9997", "-0.0003"), point("50", "0"), since=-10)
    [drift] = drifts(fresh(balance))
    # 1461 days are four years.
    assert (drift.change, drift.per_year) == (D("-0.0004"), pytest.approx(-0.0001))
    assert drift.beyond_declared


def test_a_chart_escapes_a_certificates_number(analyst, balance):
    certificate = certify(analyst, balance)
    certificate.number = "<b>1"
    assert "&lt;b&gt;1" in error_tables(balance, [certificate])[0].chart


def test_axes_have_round_ticks_around_the_values():
    assert list(linear_axis([-0.0003, 0.0005], 5).ticks) == pytest.approx(
        [-0.0004, -0.0002, 0, 0.0002, 0.0004, 0.0006]
    )
    assert list(log_axis([5, 5000], 8).ticks) == [1, 10, 100, 1000, 10_000]
    lone = linear_axis([7, 7], 5)
    assert lone.low < 7 < lone.high
