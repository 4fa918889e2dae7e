import pytest
from django.urls import reverse

from budgets.worksheets.services import review
from budgets.worksheets.services.submitting import submit
from laboratory.access import may_open
from laboratory.models import Role
from reports.services.issuing import withdraw
from tests.builders import days, make_certificate, make_instrument, submit_and_approve, type_in
from tests.calibrations import issue_from
from tests.support import make_user


@pytest.fixture
def home(client_of):
    return lambda user: client_of(user).get("/").context


@pytest.mark.parametrize("role", Role)
def test_an_empty_lab_gives_each_role_steps_that_it_may_take(lab, client_of, role):
    user = make_user("first", role)
    client = client_of(user)
    steps = client.get("/").context["steps"]
    assert len(steps) >= 3
    for step in steps:
        assert not step.is_done
        assert may_open(user, reverse(step.url_name))


def test_the_steps_go_once_the_role_has_done_its_part(home, bench, administrator):
    bench.submitted()
    assert home(administrator)["steps"] == home(bench.analyst)["steps"] == []
    assert not home(bench.manager)["steps"][-1].is_done


def test_each_worksheet_waits_in_one_list(home, bench, analyst, manager):
    draft, returned, submitted = bench.draft(), bench.submitted(), bench.submitted()
    approved, managers_own = bench.approved(), bench.draft()
    review.send_back(user=manager, worksheet=returned, comment="Confira a leitura.")
    submit(user=manager, worksheet=managers_own)
    mine = home(analyst)
    assert mine["drafts"].rows == [draft]
    assert [(row, row.comment) for row in mine["returned"].rows] == [
        (returned, "Confira a leitura.")
    ]
    assert mine["submitted"].rows == [submitted, managers_own]
    assert not home(make_user("other", Role.ANALYST))["has_work"]
    theirs = home(manager)
    assert (theirs["to_review"].rows, theirs["submitted"].rows) == ([submitted], [managers_own])
    assert [(row, row.customers) for row in theirs["to_issue"].rows] == [
        (approved, [bench.customer])
    ]
    issue_from(approved, manager)
    assert not home(manager)["to_issue"]


def test_a_document_is_in_doubt_until_its_result_stands_again(home, bench, analyst, manager):
    worksheet = bench.approved()
    document = issue_from(worksheet, manager)
    assert home(manager)["in_doubt"] == []
    review.reopen(user=manager, worksheet=worksheet, comment="Conferir.")
    assert home(manager)["in_doubt"] == [(document, worksheet)]
    submit_and_approve(worksheet, analyst, manager)
    assert home(manager)["in_doubt"] == []
    review.reopen(user=manager, worksheet=worksheet, comment="Corrigir.")
    stage = worksheet.stages.get()
    type_in(analyst, stage, stage.measurements.get(), {"readings": ["120,1", "120,3", "120,2"]})
    submit_and_approve(worksheet, analyst, manager)
    assert home(manager)["in_doubt"] == [(document, worksheet)]
    withdraw(user=manager, document=document, reason="Resultado errado.")
    assert home(manager)["in_doubt"] == []


def test_what_is_overdue_or_due_soon(home, titrations, analyst):
    soon, discarded = titrations.acid(-27), titrations.acid(-28)
    titrations.acid(-1)
    review.discard_solution(user=analyst, solution=discarded, day=days(0), reason="Acabou.")
    late = make_instrument("thermometer", "TER-9", "°C")
    late.needs_certificate = True
    late.save()
    make_certificate(late, [("25", "0", "0.1")], since=-400, until=-2)
    due = [(each.record, each.date, each.overdue) for each in home(analyst)["due"]]
    assert due == [(late, days(-2), True), (soon, days(3), False)]
