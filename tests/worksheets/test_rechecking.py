"""What the lab learns of a day after a worksheet was submitted."""

from decimal import Decimal

import pytest

from budgets.worksheets.services import review
from budgets.worksheets.services.submitting import Blocked, submit
from instruments.services import change_state
from instruments.services.certificates import save_certificate, void_certificate
from instruments.services.records import save_lot
from laboratory.errors import Refused
from laboratory.models import AccreditedTest, Service
from laboratory.services.cmcs import Cmc, adopt_cmcs
from tests.builders import days, make_certificate, make_instrument, submit_and_approve
from tests.calibrations import accredit, issue_from
from tests.worksheets.support import stated

POINTS = [("0.5", "0.0003", "0.0002"), ("1", "0.0003", "0.0002")]
OTHER_SIGN = [("0.5", "-0.0003", "0.0002"), ("1", "-0.0003", "0.0002")]


@pytest.fixture
def balance(bench):
    bench.kcl_picks["balance"] = make_instrument("balance", "BAL-2", "g", POINTS)
    return bench.kcl_picks["balance"]


@pytest.fixture
def weighed(bench, balance, analyst):
    worksheet = bench.kcl_draft()
    submit(user=analyst, worksheet=worksheet)
    return worksheet


def page_of(worksheet, client, user):
    client.force_login(user)
    return client.get(worksheet.get_absolute_url()).content.decode()


def enter_again(balance, manager, points):
    void_certificate(user=manager, certificate=balance.certificates.get(), reason="Reemitido")
    make_certificate(balance, points)


def test_a_void_certificate_blocks_approval_though_another_took_its_place(
    weighed, balance, manager
):
    enter_again(balance, manager, OTHER_SIGN)
    with pytest.raises(Blocked, match="C-BAL-2-1"):
        review.approve(user=manager, worksheet=weighed)


def test_a_certificate_issued_again_with_the_same_figures_is_only_pointed_out(
    weighed, balance, manager, client
):
    enter_again(balance, manager, POINTS)
    assert "C-BAL-2-2" in page_of(weighed, client, manager)
    review.approve(user=manager, worksheet=weighed)


@pytest.mark.parametrize("corrected", ["certificate", "lot"])
def test_the_reviewer_is_told_of_a_figure_corrected_since(
    bench, weighed, balance, analyst, manager, client, corrected
):
    notice = "notice warning recheck"
    assert notice not in page_of(weighed, client, manager)
    if corrected == "lot":
        bench.kcl.purity = Decimal("99.0")
        save_lot(user=analyst, lot=bench.kcl, reason="Erro de digitação")
    else:
        certificate = balance.certificates.get()
        points = list(certificate.points.all())
        points[0].error = -points[0].error
        save_certificate(user=analyst, certificate=certificate, points=points, reason="Sinal")
    assert notice in page_of(weighed, client, manager)


def test_a_faulty_balance_behind_a_solution_blocks_every_later_step(bench, analyst, manager):
    draft, submitted, approved = bench.draft(), bench.submitted(), bench.approved()
    change_state(
        user=analyst, record=bench.balance, state="out_of_service", reason="Queda", since=days(-5)
    )
    names = f"{bench.solution().number}.*BAL-1"
    with pytest.raises(Blocked, match=names):
        submit(user=analyst, worksheet=draft)
    with pytest.raises(Blocked, match=names):
        review.approve(user=manager, worksheet=submitted)
    with pytest.raises(Refused, match=names):
        issue_from(approved, manager)


def test_a_solution_weighed_on_a_faulty_balance_is_not_shown_as_valid(bench, analyst, client):
    solution = bench.solution()
    client.force_login(analyst)
    assert "Válida" in client.get("/solutions/").content.decode()
    change_state(
        user=analyst, record=bench.balance, state="out_of_service", reason="Queda", since=days(-5)
    )
    assert "Preparo sob suspeita" in client.get("/solutions/").content.decode()
    own_page = page_of(solution, client, analyst)
    assert "Preparo sob suspeita" in own_page
    assert "Queda" in own_page
    assert "podem usar esta solução" not in page_of(solution.result.worksheet, client, analyst)


def test_a_balance_that_failed_after_the_weighing_leaves_the_solution_good(bench, analyst, manager):
    submit_and_approve(bench.kcl_draft(measured_on=days(-5)), analyst, manager)
    change_state(
        user=analyst, record=bench.balance, state="out_of_service", reason="Queda", since=days(-4)
    )
    assert bench.approved().state == "approved"


def test_a_cmc_raised_for_the_day_of_the_work_stops_a_smaller_u(calibrations, manager):
    accredit(manager)
    worksheet = calibrations.approve(calibrations.ph_meter(points=1))
    assert Decimal(stated(worksheet)[1]) < Decimal("0.5")
    larger = [Cmc("mv", Decimal(-500), Decimal("0.5"))]
    adopt_cmcs(user=manager, service=Service.PH_METER, cmcs=larger, valid_from=days(-1))
    with pytest.raises(Refused) as refusal:
        issue_from(worksheet, manager)
    assert refusal.value.code == "blocked"

    review.reopen(user=manager, worksheet=worksheet, comment="Nova CMC")
    assert stated(calibrations.approve(worksheet))[1] == "0.50"


def test_a_test_that_had_left_the_scope_is_not_approved_as_accredited(bench, manager):
    accredit(manager)
    worksheet = bench.submitted()
    line = AccreditedTest.objects.get()
    line.valid_until = days(-1)
    line.save()
    with pytest.raises(Blocked):
        review.approve(user=manager, worksheet=worksheet)
