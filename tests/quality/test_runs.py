"""Controls in a run: where they stand, what they stop, and what stays on the chart."""

from decimal import Decimal

import pytest
from django.db import connection
from django.db.models import QuerySet
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from budgets.files.destinations import Destinations
from budgets.snapshot.build import take_snapshot
from budgets.worksheets.services import entry, review, rows
from budgets.worksheets.services.many import why_alone
from budgets.worksheets.services.submitting import Blocked, submit
from laboratory.errors import Refused
from quality import pictures
from quality.charts import ChartPoint, control_chart, judged
from quality.models import Point
from quality.services import placing, plans, points, rulings
from quality.studies.control_chart import Limits
from tests.builders import days, make_material
from tests.calibrations import issue_from
from tests.quality.support import codes

SPIKE = {"added": Decimal("0.50"), "u_added": Decimal(1)}
pytestmark = pytest.mark.usefixtures("english")


def approve(chlorine, worksheet):
    reasons = dict.fromkeys(codes(worksheet), "Visto.")
    review.approve(user=chlorine.manager, worksheet=worksheet, reasons=reasons)


def decide(chlorine, worksheet, decision, reason=""):
    return rulings.rule(
        user=chlorine.manager,
        worksheet=worksheet,
        cause="Lâmpada",
        decision=decision,
        reason=reason,
    )


def roles(worksheet):
    return sorted(str(row) for row in worksheet.stages.get().measurements.exclude(role=""))


def test_with_no_plan_a_worksheet_has_no_controls(chlorine):
    worksheet = chlorine.approved(0.5)
    assert (roles(worksheet), codes(worksheet), Point.objects.count()) == ([], [], 0)


def test_the_controls_keep_up_with_the_samples(chlorine):
    chlorine.plan("blank")
    chlorine.plan(every=3)
    chlorine.plan("duplicate", every=2)
    worksheet = chlorine.draft()
    assert roles(worksheet) == ["Blank", "Control sample · M-1.00"]
    first, *_others = chlorine.add_samples(worksheet, 4)
    controls = ["Blank", *["Control sample · M-1.00"] * 2]
    assert roles(worksheet) == [*controls, "Duplicate · Ponto 1", "Duplicate · Ponto 3"]
    rows.remove_row(user=chlorine.analyst, row=first)
    assert roles(worksheet) == [*controls, "Duplicate · Ponto 2", "Duplicate · Ponto 3"]
    assert "control-missing" not in codes(worksheet)


def test_each_kind_is_charted_and_none_reaches_a_customer(chlorine, control):
    chlorine.plan("blank")
    chlorine.plan("duplicate")
    chlorine.plan("spike", **SPIKE)
    worksheet = chlorine.approved(0.95, blank=-0.01, control=1.01, duplicate=1.05, spike=1.43)
    charted = {point.series.role: point.value for point in Point.objects.all()}
    assert charted == pytest.approx({"blank": -0.01, "control": 1.01, "duplicate": 10, "spike": 96})
    assert codes(worksheet) == []
    assert [result.sample.name for result in worksheet.results.all()] == ["Ponto 1"]
    document = issue_from(worksheet, chlorine.manager)
    worksheet.refresh_from_db()
    assert not worksheet.awaits_issue
    assert [len(sample["results"]) for sample in document.content["samples"]] == [1]


def test_a_run_of_controls_alone_awaits_no_issue(chlorine, control):
    assert not chlorine.approved(control=1.0).awaits_issue


def test_a_duplicate_under_the_limit_is_present_but_not_charted(chlorine):
    chlorine.plan("duplicate")
    worksheet = chlorine.approved(0.01, duplicate=0.03)
    assert (codes(worksheet), Point.objects.count()) == ([], 0)


def test_a_failed_run_needs_a_release_for_each_submission(chlorine, control):
    worksheet = chlorine.submitted(0.5, control=1.07)
    assert why_alone(chlorine.manager, worksheet)
    with pytest.raises(Blocked, match="records the cause"):
        approve(chlorine, worksheet)
    with pytest.raises(Refused, match="Give the reason"):
        decide(chlorine, worksheet, "release")
    decide(chlorine, worksheet, "release", "Longe do limite legal.")
    approve(chlorine, worksheet)
    review.reopen(user=chlorine.manager, worksheet=worksheet, comment="Rever.")
    submit(user=chlorine.analyst, worksheet=worksheet)
    with pytest.raises(Blocked):
        approve(chlorine, worksheet)
    assert control.points.count() == 1


def test_to_repeat_cancels_the_run_and_keeps_its_point(chlorine, control):
    worksheet = chlorine.submitted(0.5, control=0.93)
    decide(chlorine, worksheet, "repeat")
    assert worksheet.state == "cancelled"
    assert [point.status for point in Point.objects.charted()] == ["action"]
    with pytest.raises(Refused, match="awaits no decision"):
        decide(chlorine, worksheet, "repeat")


def test_two_of_three_runs_beyond_a_warning_limit_stop_the_second(chlorine, control):
    assert codes(chlorine.approved(0.5, control=1.05)) == []
    assert codes(chlorine.approved(0.5, control=0.95)) == []
    assert codes(chlorine.draft(0.5, control=1.05)) == ["out-of-control"]


def test_a_run_that_lacks_a_control_needs_a_decision(chlorine, control):
    worksheet = chlorine.draft(0.5)
    rows.remove_row(user=chlorine.analyst, row=chlorine.row(worksheet, "control"))
    submit(user=chlorine.analyst, worksheet=worksheet)
    assert codes(worksheet) == ["control-missing"]
    with pytest.raises(Blocked):
        approve(chlorine, worksheet)


def test_a_plan_does_not_reach_back_to_a_submitted_run(chlorine):
    worksheet = chlorine.submitted(0.5)
    chlorine.plan()
    approve(chlorine, worksheet)
    assert worksheet.state == "approved"


@pytest.mark.parametrize("way", ["reading", "row", "retyped"])
def test_a_failed_control_cannot_be_made_to_go_away(chlorine, control, way):
    worksheet = chlorine.draft(0.5, control=["1.00", "1.01", "1.00", "1.30"])
    row, analyst = chlorine.row(worksheet, "control"), chlorine.analyst
    if way == "reading":
        entry.leave_out(user=analyst, reading=row.readings.last(), reason="Bolha")
    elif way == "row":
        rows.remove_row(user=analyst, row=row, reason="Frasco sujo")
        chlorine.read(placing.add_control(user=analyst, stage=row.stage, series=control), 1.0)
    else:
        submit(user=analyst, worksheet=worksheet)
        review.recall(user=analyst, worksheet=worksheet, comment="Erro de digitação")
        chlorine.read(row, ["1.00", "1.01", "1.00", "1.00"])
    submit(user=analyst, worksheet=worksheet)
    assert [point.status for point in Point.objects.charted()] == ["in-control", "action"]
    with pytest.raises(Blocked):
        approve(chlorine, worksheet)


def test_cancelling_keeps_a_failed_control_and_no_other(chlorine, control, client_of):
    for value in (1.0, 1.2):
        worksheet = chlorine.draft(0.5, control=value)
        review.cancel(user=chlorine.analyst, worksheet=worksheet, comment="Refazer")
    assert [point.value for point in Point.objects.charted()] == [1.2]
    assert "Record the cause and the decision" in client_of(chlorine.manager, "en").get("/").text
    assert decide(chlorine, worksheet, "repeat").submission is None


def test_a_slip_that_is_put_right_before_submitting_stops_nothing(chlorine, control, client_of):
    worksheet = chlorine.draft(0.5, control=10.1)
    chlorine.read(chlorine.row(worksheet, "control"), 1.01)
    submit(user=chlorine.analyst, worksheet=worksheet)
    page = client_of(chlorine.manager, "en").get(worksheet.get_absolute_url())
    assert codes(worksheet) == []
    assert "A reading was retyped" in page.text


def test_new_limits_never_rejudge_an_old_run(chlorine, control):
    worksheet = chlorine.approved(0.5, control=1.03)
    chlorine.limits(control, s=0.005)
    review.reopen(user=chlorine.manager, worksheet=worksheet, comment="Rever.")
    submit(user=chlorine.analyst, worksheet=worksheet)
    assert codes(worksheet) == []
    assert codes(chlorine.draft(0.5, control=1.03)) == ["out-of-control"]


def test_limits_leave_out_only_what_has_a_reason(chlorine):
    series = chlorine.plan()
    *_rest, wild = chlorine.paste(series, [0.99, 1.01] * 4 + [3.0])
    with pytest.raises(Refused, match="Give the reason"):
        points.exclude_point(user=chlorine.manager, point=wild, reason=" ")
    points.exclude_point(user=chlorine.manager, point=wild, reason="Outro frasco")
    limits = points.set_limits(user=chlorine.manager, series=series, reason="Revisão")
    assert (limits.centre, limits.s, limits.runs) == pytest.approx((1, 0.01 * (8 / 7) ** 0.5, 8))
    assert series.limits.count() == 2


def test_a_new_lot_starts_a_new_series(chlorine, control):
    new = chlorine.plan(material=make_material("2000", "20", "µg/L"), replacing=control)
    control.refresh_from_db()
    assert (control.is_active, new.limits.count()) == (False, 0)
    assert codes(chlorine.draft(0.5, control=2.01)) == []
    assert codes(chlorine.draft(0.5, control=1.0)) == ["control-far-off"]


def test_an_expired_lot_blocks_and_a_wrong_one_is_refused(chlorine, control):
    with pytest.raises(Refused, match="cannot be converted"):
        chlorine.plan(material=make_material("7.00", "0.02", "pH"))
    with pytest.raises(Refused, match="role"):
        plans.drop_control(user=chlorine.analyst, series=control, reason="Não")
    chlorine.lot.expires_on = days(-1)
    chlorine.lot.save()
    assert codes(chlorine.draft(0.5, control=1.0), "error") == ["lot-expired"]


def test_the_page_lists_the_samples_and_reports_since_the_last_good_control(chlorine, client_of):
    series = chlorine.plan()
    chlorine.limits(series)
    chlorine.approved(0.5, control=1.0)
    released = chlorine.submitted(0.6, control=1.1)
    decide(chlorine, released, "release", "Longe do limite.")
    approve(chlorine, released)
    document = issue_from(released, chlorine.manager)
    failed = chlorine.submitted(0.7, control=1.2)
    chlorine.draft(0.8)
    page = client_of(chlorine.manager).get(reverse("run-controls", args=[failed.pk])).text
    assert [f"Ponto {number}" in page for number in (1, 2, 3, 4)] == [False, True, True, False]
    assert document.number in page


def test_the_chart_marks_what_changed_and_links_each_run(chlorine, control):
    first = chlorine.approved(0.5, control=1.0)
    chlorine.analyst, chlorine.manager = chlorine.manager, chlorine.analyst
    chlorine.submitted(0.5, control=1.01)
    drawn = pictures.chart_points(control, list(Point.objects.all()))
    assert [point.mark for point in drawn] == ["", "A"]
    assert drawn[0].link == reverse("run-controls", args=[first.pk])


def test_plain_points_can_be_judged_and_drawn():
    plain = [ChartPoint(days(at), value, "/x/") for at, value in enumerate([0, 2.5, 2.5])]
    statuses = [point.status for point in judged(plain, Limits(0, 1))]
    assert statuses == ["in-control", "warning", "two-of-three"]
    assert control_chart(judged(plain, Limits(0, 1)), title="T", y_label="g").count("<a ") == 3


def test_a_long_history_costs_neither_the_chart_nor_the_typing(chlorine, control, client_of):
    worksheet, client = chlorine.draft(0.5, control=1.0), client_of(chlorine.manager)

    def cost():
        with CaptureQueriesContext(connection) as queries:
            page = client.get(control.get_absolute_url())
            take_snapshot(worksheet)
        return len(queries), page.text.count("<title>")

    chlorine.paste(control, [0.99, 1.01] * 30)
    before = cost()
    old = [Point(series=control, measured_on=days(-99 - n), value=1, result=1) for n in range(5000)]
    QuerySet(Point).bulk_create(old)
    assert cost() == before


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Cloro\nData\tResultado\n13/01/2024\t1,02\t0,04\n2024-01-14\t0,98", None),
        ("13/01/2024;1,02\n13/13/2024;1,01", "is not a date"),
        ("01/02/2024;1,02", "day or the month first"),
        ("13/01/2024;<0,1", "is not a number"),
        ("13/01/2024;1,02;0,04;2", "does not have the columns"),
        ("13/01/2024;0,04;1,02", "certified at 1"),
        ("13/01/2099;1,02", "Check the date"),
        ("13/01/2024;1,02;1,01\n14/01/2024;0,98;0,99", "a second result"),
        ("Data;Resultado;U (%)\n13/01/2024;1,02;4", "is in %"),
        ("Data;Resultado (mg/L);U (µg/L)\n13/01/2024;1,02;40", "is in µg/L"),
    ],
)
def test_pasted_results_are_read_whole_or_not_at_all(chlorine, control, client_of, text, said):
    client, url = client_of(chlorine.manager, "en"), reverse("series-paste", args=[control.pk])
    page = client.post(url, {"text": text})
    stored = list(control.points.values_list("result", "expanded_uncertainty"))
    if said:
        assert said in page.text and stored == []
    else:
        assert stored == [(0.98, None), (1.02, 0.04)]
        assert "already on this chart" in client.post(url, {"text": text}).text


def test_a_file_finds_the_control_by_its_name_or_its_lot(chlorine, control):
    chlorine.plan("blank")
    worksheet = chlorine.draft(0.5)
    places = Destinations(worksheet.stages.get(), [], "", "")
    found = [places.suggested(name).row for name in ("blank", "m-1.00", "Ponto 1")]
    assert [row.role for row in found] == ["blank", "control", ""]


def test_the_page_adds_a_duplicate_of_the_chosen_sample(chlorine, client_of):
    series, worksheet = chlorine.plan("duplicate"), chlorine.draft(0.5, 0.6)
    stage, client = worksheet.stages.get(), client_of(chlorine.analyst, "en")
    url = reverse("stage-controls", args=[stage.pk])
    assert "Choose the sample" in client.post(url, {"series": series.pk}, follow=True).text
    client.post(
        url, {"series": series.pk, "parent": stage.measurements.get(sample__name="Ponto 2").pk}
    )
    assert roles(worksheet) == ["Duplicate · Ponto 1", "Duplicate · Ponto 2"]


def test_pasted_spikes_with_their_columns_swapped_are_refused(chlorine, client_of):
    series = chlorine.plan("spike", **SPIKE)
    client, url = client_of(chlorine.manager, "en"), reverse("series-paste", args=[series.pk])
    assert "Check the columns" in client.post(url, {"text": "13/01/2024;0,79;0,30"}).text
    client.post(url, {"text": "13/01/2024;0,30;0,79"})
    assert series.points.get().value == pytest.approx(98)


def test_a_run_keeps_the_lot_that_it_was_opened_with(chlorine, control):
    worksheet = chlorine.approved(0.5, control=1.0)
    new = chlorine.plan(material=make_material("1.02", "0.01", "mg/L"), replacing=control)
    review.reopen(user=chlorine.manager, worksheet=worksheet, comment="Rever.")
    assert codes(worksheet) == []
    chlorine.add_samples(worksheet, 1)
    assert roles(worksheet) == ["Control sample · M-1.00"]
    # It stands in for one lot, and not for a second level too.
    chlorine.plan(material=make_material("4.00", "0.04", "mg/L"))
    assert codes(worksheet) == ["control-missing"]
    assert new.points.count() == 0


@pytest.mark.parametrize(
    ("role", "value", "expected"),
    [
        ("spike", 1.1, ["control-far-off"]),
        ("spike", 1.45, []),
        ("duplicate", 1.6, ["control-far-off"]),
        ("duplicate", 1.1, []),
    ],
)
def test_a_gross_failure_is_pointed_out_before_there_are_limits(chlorine, role, value, expected):
    chlorine.plan(role, **(SPIKE if role == "spike" else {}))
    assert codes(chlorine.draft(1.0, **{role: value})) == expected
