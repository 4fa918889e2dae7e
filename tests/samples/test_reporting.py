"""One report for each sample, against its limits, alone or among many."""

import json
from decimal import Decimal

import pytest

from budgets.models import Worksheet
from budgets.worksheets.services.submitting import submit
from laboratory.errors import Refused
from reports.models import Document
from reports.services import issuing
from reports.services.ready import issue_ready, ready_samples
from samples.models import OutsideResult
from samples.services.plans import confirm_starter
from samples.services.tests import save_outside_result
from samples.starters import STARTERS
from tests.builders import days, type_in
from tests.reports.support import Printed
from tests.samples.water import states, waiting
from tests.support import PASSWORD

TEN = {
    "TURBIDEZ": "0.50",
    "COR-A": "6",
    "SDT": "180",
    "CLORETO": "23",
    "SULFATO": "12",
    "NITRATO": "2",
    "NITRITO": "0.10",
    "FLUORETO": "0.70",
    "DUREZA": "60",
    "FERRO-T": "0.12",
}


def starter(water, key):
    return confirm_starter(user=water.manager, starter=STARTERS[key])


def in_the_field(code, value):
    return [OutsideResult(procedure_code=code, value=Decimal(value))]


def batch(client, address, items, **more):
    response = client.post(address, {"items": items, "password": PASSWORD} | more)
    return [json.loads(line) for line in response.getvalue().splitlines()]


def test_ten_tests_fit_one_page_with_the_sampling_data(water):
    water.offer(*TEN, reference="SMEWW 4500 B", quantification_limit=Decimal("0.05"))
    specification = starter(water, "drinking-water")
    sample = water.sample(*TEN, specification=specification, preservation="Refrigeração")
    for code, reading in TEN.items():
        water.approved(code, reading)
    report = water.report(sample)
    assert len(report.pages) == 1
    assert not report.lacks("Poço 1", "by the customer", "Refrigeração", "Portaria GM/MS 888/2021")
    # The meter's U at 23 is 0.22 + 13 × 19.78/990 = 0.48.
    assert "CLORETO 23.00 0.48 mg/L 0.05 ≤ 250 Pass SMEWW 4500 B" in report.text
    assert "Partial" not in report.text


def test_a_partial_report_says_so_and_the_last_one_names_it(water):
    sample = water.sample("TURBIDEZ", "DBO")
    water.approved("TURBIDEZ", "0.50")
    first = water.report(sample)
    assert not first.lacks("Partial test report", "Still to be reported Procedimento DBO")
    water.approved("DBO", "3")
    assert first.document.number in water.report(sample).between("In other reports", "Test Result")


def test_another_labs_result_stands_in_for_the_test_and_is_marked(water):
    sample = water.sample("TURBIDEZ", "SULFATO", specification=starter(water, "class-2"))
    given = {"sample": sample, "procedure_code": "SULFATO", "source": "other-lab"}
    given |= {"value": Decimal("0.3"), "measured_on": days(0), "laboratory": "Outro, laudo 7"}
    with pytest.raises(Refused, match="converts"):
        save_outside_result(user=water.analyst, result=OutsideResult(unit="NTU", **given))
    save_outside_result(user=water.analyst, result=OutsideResult(unit="g/L", **given))
    assert (states(sample)["SULFATO"], list(waiting())) == ("supplied", ["TURBIDEZ"])
    water.approved("TURBIDEZ", "0.50")
    report = water.report(sample)
    assert not report.lacks("SULFATO ** 0.3 — g/L ≤ 0.25 Fail", "supplied by Outro, laudo 7")


@pytest.mark.parametrize(
    ("ph", "stated"),
    [("7.5", "≤ 3.7 Pass"), ("7.6", "≤ 2.0 Pass"), ("8.6", "≤ 0.5 Fail"), (None, "is not known")],
)
def test_the_limit_of_ammonia_in_a_river_follows_its_ph(water, ph, stated):
    water.offer("PH")
    field = in_the_field("PH", ph) if ph else []
    sample = water.sample("AMONIA", specification=starter(water, "class-2"), field_results=field)
    water.approved("AMONIA", "1.50")
    assert stated in water.report(sample).text


@pytest.mark.parametrize(
    ("kind", "stated"), [("still", "≤ 0.030 Fail"), ("flowing", "≤ 0.1 Pass"), ("", "is not known")]
)
def test_the_limit_of_phosphorus_follows_the_kind_of_water_body(water, kind, stated):
    sample = water.sample("FOSFORO-T", specification=starter(water, "class-2"))
    point = sample.arrival.point
    point.water = kind
    point.save()
    water.approved("FOSFORO-T", "0.07")
    assert stated in water.report(sample).text


def test_nitrate_and_nitrite_may_each_pass_and_fail_together(water):
    sample = water.sample("NITRATO", "NITRITO", specification=starter(water, "drinking-water"))
    water.approved("NITRATO", "7")
    water.approved("NITRITO", "0.60")
    assert ready_samples()[0].fails
    # 7/10 + 0.6/1.
    line = water.report(sample).between("NITRATO/10 + NITRITO/1", "Calculated")
    assert "1.300" in line
    assert "≤ 1 Fail" in line


def test_many_are_approved_at_once_but_none_with_a_warning_or_ones_own_work(water, client_of):
    water.sample("TURBIDEZ", "CLORETO", "FERRO-D", "FERRO-T")
    readings = {"TURBIDEZ": "0.50", "CLORETO": "23", "FERRO-D": "2", "FERRO-T": "0.20"}
    sheets = {code: water.draft(code, reading) for code, reading in readings.items()}
    own = sheets["CLORETO"].stages.get()
    type_in(water.manager, own, own.measurements.get(), {"readings": "23,02"})
    for worksheet in sheets.values():
        submit(user=water.analyst, worksheet=worksheet)
    items = [f"{each.pk}-{each.revision}" for each in Worksheet.objects.order_by("pk")]
    client = client_of(water.manager, "en")

    assert batch(client, "/review/many/", items, password="wrong") == []
    steps = batch(client, "/review/many/", items)
    assert [step["is_done"] for step in steps] == [True, False, False, False]
    assert "someone else" in steps[1]["text"]
    assert "of which it is a part" in steps[2]["text"]
    assert Worksheet.objects.filter(state="approved").get() == sheets["TURBIDEZ"]


def test_many_are_issued_at_once_and_never_twice(water, client_of):
    pending = water.sample("TURBIDEZ", "DBO")
    warm = water.sample("TURBIDEZ", point="Poço 2", temperature=Decimal(9), decision="reserved")
    plain = water.sample("TURBIDEZ", point="Poço 3")
    water.approved("TURBIDEZ", "0.50")
    ready = ready_samples()
    assert [each.sheet.sample for each in ready] == [warm, plain, pending]

    client, keys = client_of(water.manager, "en"), [each.key for each in ready]
    for expected in ([False, True, False], [False] * 3):
        steps = batch(client, "/documents/new/reports/", keys, language="en")
        assert [step["is_done"] for step in steps] == expected
    assert Document.objects.get().subject == plain.name


def test_a_points_results_are_exported_with_their_uncertainty(water, client_of):
    sample = water.sample("CLORETO")
    water.approved("CLORETO", "23")
    address = f"{sample.arrival.point.get_absolute_url()}?format=csv"
    lines = client_of(water.analyst).get(address).getvalue().decode().splitlines()
    assert len(lines) == 2
    assert all(text in lines[1] for text in (sample.number, "23,00;0,48"))


def test_when_one_of_several_falls_the_rest_keep_their_numbers_without_a_gap(water, monkeypatch):
    water.order(*(water.bottle("TURBIDEZ", point=f"Poço {n}") for n in range(3)))
    water.approved("TURBIDEZ", "0.50")
    first, second, third = ready = ready_samples()
    record = issuing._record

    def refuse_the_second(order, *others):
        if order.results == second.results:
            raise Refused("No.")
        return record(order, *others)

    monkeypatch.setattr(issuing, "_record", refuse_the_second)
    keys = [each.key for each in ready]
    one, refusal, two = issue_ready(user=water.manager, keys=keys, language="en", site="")
    assert (one.number[-4:], refusal.message, two.number[-4:]) == ("0001", "No.", "0002")
    for document, each in ((one, first), (two, third)):
        assert not Printed(document).lacks(document.number, each.sheet.sample.number)


def test_a_sum_has_no_uncertainty_if_one_of_its_terms_has_none(water):
    water.offer("NITRATO")
    specification, field = starter(water, "drinking-water"), in_the_field("NITRATO", "7")
    sample = water.sample("NITRITO", specification=specification, field_results=field)
    water.approved("NITRITO", "0.20")
    summed = water.report(sample).document.content["samples"][0]["sum"]
    assert (summed["value"], summed["expanded_uncertainty"]) == ("0.900", None)


def test_a_result_that_comes_after_the_report_says_that_it_needs_an_amendment(water, client_of):
    sample = water.sample("TURBIDEZ", "SULFATO")
    water.approved("TURBIDEZ", "0.50")
    water.report(sample)
    sent = {"procedure_code": "SULFATO", "source": "other-lab", "value": "30"}
    sent |= {"measured_on": days(0), "laboratory": "Outro, laudo 7"}
    address = f"/samples/{sample.pk}/outside/"
    assert "amends it" in client_of(water.analyst, "en").post(address, sent, follow=True).text
