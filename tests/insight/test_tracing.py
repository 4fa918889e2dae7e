import csv
import io

import pytest
from django.urls import reverse

from budgets.models import Solution
from budgets.worksheets.services import review, rows
from budgets.worksheets.services.submitting import submit
from budgets.worksheets.services.worksheets import open_worksheet
from instruments.models import State
from labincerteza.tracing import lines
from reports.models import Document
from tests.builders import (
    days,
    make_certificate,
    make_instrument,
    make_procedure,
    make_sample,
    pick_all,
    type_in,
)
from tests.calibrations import CalibrationBench, issue_from


@pytest.fixture
def client(auditor, client_of):
    return client_of(auditor, "en")


@pytest.fixture
def resting(client):
    """The numbers of the worksheets that the page lists. The export must agree."""

    def ask(record, **period):
        url = reverse("reliance", args=[record.key])
        period = {name: days(day).isoformat() for name, day in period.items()}
        context = client.get(url, period).context
        listed = [line.worksheet.number for line in [*context["drafts"], *context["lines"]]]
        assert {row["Worksheet"] for row in exported(client, record, **period)} == set(listed)
        return sorted(listed)

    return ask


def exported(client, record, **period):
    response = client.get(reverse("reliance", args=[record.key]), period | {"format": "csv"})
    text = b"".join(response.streaming_content).decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text), delimiter=";"))


def numbers(*worksheets):
    return sorted(worksheet.number for worksheet in worksheets)


def flat(branches):
    return {branch.resource["code"]: flat(branch.branches) for branch in branches}


def tree(client, worksheet):
    return client.get(reverse("worksheet-trace", args=[worksheet.pk])).context["tree"]


def test_a_key_leads_to_its_record(client, titrations):
    certificate = titrations.balance.certificates.get()
    for record in (titrations.balance, certificate, titrations.carbonate, titrations.acid()):
        assert client.get(reverse("record", args=[record.key])).url == record.get_absolute_url()
    for key in ("laboratory.user:1", "budgets.solution:x", "budgets.solution:" + "9" * 30, "x"):
        assert client.get(reverse("record", args=[key])).status_code == 404
        assert client.get(reverse("reliance", args=[key])).status_code == 404


def test_the_tree_goes_through_the_solution_and_says_what_has_failed_since(client, titrations):
    acid = titrations.acid()
    worksheet = titrations.approve(titrations.draft(acid))
    titrations.balance.state = State.OUT_OF_SERVICE
    titrations.balance.save()
    ((_stage, branches),) = tree(client, worksheet)
    under_acid = {"L-Na2CO3": {}, "BAL-T": {}, "BUR-1": {}}
    assert flat(branches) == {acid.number: under_acid, "BUR-1": {}, "PIP-T": {}}
    page = client.get(reverse("worksheet-trace", args=[worksheet.pk])).text
    assert "C-BAL-T-1" in page
    assert page.count("Today: Out of service") == 1


def test_every_state_is_found_through_the_solution(resting, titrations, analyst):
    acid, own_draft = titrations.acid(), titrations.acid_draft()
    draft, submitted, cancelled, returned = (titrations.draft(acid) for _ in range(4))
    approved = titrations.approve(titrations.draft(acid))
    submit(user=analyst, worksheet=submitted)
    submit(user=analyst, worksheet=returned)
    review.send_back(user=titrations.manager, worksheet=returned, comment="Confira.")
    review.cancel(user=analyst, worksheet=cancelled, comment="Engano.")
    tests = [draft, submitted, returned, approved]
    for record in (titrations.balance, titrations.balance.certificates.get(), titrations.carbonate):
        assert resting(record) == numbers(acid.result.worksheet, own_draft, *tests)
    assert resting(acid) == resting(titrations.pipette) == numbers(*tests)
    assert resting(titrations.better) == []


def test_a_period_reaches_later_uses_of_a_solution_prepared_in_it(resting, titrations):
    earlier, within, later = titrations.acid(-25), titrations.acid(-15), titrations.acid(-8)
    titrations.approve(titrations.draft(earlier, -22))
    measured_within = titrations.approve(titrations.draft(earlier, -12))
    titrations.approve(titrations.draft(earlier, -5))
    titrations.approve(titrations.draft(later, -5))
    titrations.draft(later, -1)
    used_later = [titrations.approve(titrations.draft(within, -3)), titrations.draft(within, -1)]
    expected = numbers(within.result.worksheet, measured_within, *used_later)
    assert resting(titrations.balance, since=-20, until=-10) == expected
    assert resting(titrations.balance, until=-26) == []


def test_a_period_reaches_through_a_dilution_made_after_it(resting, titrations, analyst):
    stock = titrations.acid(-28)
    inputs = [{"symbol": "c0", "unit": "eq/L", "entry": {"role": "standard"}}]
    inputs.append({"symbol": "f", "entry": {"role": "typed"}})
    settings = {"measurand": "c", "equations": ["c = c0*f"], "inputs": inputs, "unit": "eq/L"}
    stage = {"method": "model", "settings": settings}
    procedure = make_procedure("DIL", "solution", stage, shelf_days=90)
    dilution = open_worksheet(user=analyst, procedure=procedure, measured_on=days(-10))
    stage = dilution.stages.get()
    pick_all(analyst, stage, {"inputs.0.standard": stock})
    type_in(analyst, stage, stage.measurements.get(), {"inputs.1.value": "0,5"})
    diluted = Solution.objects.get(result__worksheet=titrations.approve(dilution))
    tests = [titrations.approve(titrations.draft(diluted)), titrations.draft(diluted)]
    expected = numbers(stock.result.worksheet, dilution, *tests)
    assert resting(titrations.balance, until=-20) == expected


def test_a_draft_rests_on_the_certificate_of_its_day(resting, titrations):
    old = titrations.balance.certificates.get()
    new = make_certificate(titrations.balance, [("0.02", "0", "0.0001")], since=-5)
    before, after = titrations.acid_draft(-10), titrations.acid_draft(-1)
    assert (resting(old), resting(new)) == ([before.number], [after.number])


def test_a_document_that_stands_on_an_earlier_approval_is_found(client, titrations, manager):
    worksheet = titrations.approve(titrations.draft(titrations.acid(), names=("Poço", "Rio")))
    document = issue_from(worksheet, manager)
    review.reopen(user=manager, worksheet=worksheet, comment="Outra pipeta.")
    other = make_instrument("pipette", "PIP-2", "mL", nominal_volume="50", tolerance="0.05")
    pick_all(titrations.analyst, worksheet.stages.get(), {"pipette": other})
    found = exported(client, titrations.pipette)
    assert [row["Item"].split(" · ")[1] for row in found] == ["Poço", "Rio"]
    said = {(r["State"], r["Document"], r["State of the document"], r["Customer"]) for r in found}
    assert said == {("Earlier approval", document.number, "Valid", "Cliente de Teste")}
    assert document.number in client.get(reverse("reliance", args=[titrations.pipette.key])).text


def test_both_ways_go_through_a_calibration_made_in_the_lab(
    client, resting, analyst, manager, customer
):
    bench = CalibrationBench(analyst, manager, customer)
    meter = make_instrument("ph_meter", "PH-1", "pH", tolerance="0.05", resolution="0.01")
    calibration = bench.ph_meter(points=1, own_instrument=meter, recalibration_months=12)
    bench.certificate(calibration)
    reading = {"symbol": "x", "unit": "pH"}
    reading["entry"] = {"role": "typed", "instrument_kinds": ["ph_meter"]}
    settings = {"measurand": "y", "equations": ["y = x"], "inputs": [reading], "unit": "pH"}
    procedure = make_procedure("OWN-PH", "test", {"method": "model", "settings": settings})
    tests = [open_worksheet(user=analyst, procedure=procedure) for _ in range(2)]
    for stage in (test.stages.get() for test in tests):
        pick_all(analyst, stage, {"inputs.0.instrument": meter})
        (row,) = rows.add_samples(user=analyst, stage=stage, samples=[make_sample(customer, "A")])
        type_in(analyst, stage, row, {"inputs.0.value": "6,9"})
    bench.approve(tests[0])
    assert resting(bench.buffers[0]) == numbers(calibration, *tests)
    assert resting(bench.buffers[0], until=-1) == []
    through = {row["Through"] for row in exported(client, bench.source)}
    assert through == {"", Document.objects.get().number}
    ((_stage, branches),) = tree(client, tests[0])
    assert {"FON-1", "TER-1", "M-1.679"} <= set(flat(branches)["PH-1"])


def test_the_export_goes_past_a_batch(client, titrations, monkeypatch):
    monkeypatch.setattr(lines, "BATCH", 2)
    acid = titrations.acid(-3)
    tests = [titrations.approve(titrations.draft(acid, day)) for day in (-1, -2, -1, -1, -3)]
    assert sorted(row["Worksheet"] for row in exported(client, acid)) == numbers(*tests)


@pytest.mark.parametrize("period", [{"since": "x"}, {"since": "2026-02-02", "until": "2026-02-01"}])
def test_a_bad_period_never_reads_as_nothing_found(client, titrations, period):
    response = client.get(reverse("reliance", args=[titrations.balance.key]), period)
    assert response.context["form"].errors
    assert "No worksheet rests" not in response.text
