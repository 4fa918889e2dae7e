import json

import pypdfium2
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from budgets.models import Sample
from tests.builders import TAP_WATER
from tests.support import PASSWORD
from tests.worksheets.support import stage_and_row, texts

MARKUP = '<script>alert("x")</script><img src=x>'


def post_cell(client, worksheet, text, position=0, **headers):
    stage, row = stage_and_row(worksheet)
    cell = {"row": row.pk, "path": "readings", "position": position, "text": text}
    body = {"cells": [cell], "revision": worksheet.revision, "row": row.pk}
    url = reverse("stage-cells", args=[stage.pk])
    return client.post(url, body, content_type="application/json", headers=headers)


def test_a_saved_cell_answers_with_the_result_the_budget_and_the_bars(bench, analyst, client_of):
    worksheet = bench.draft({"A": TAP_WATER[:2]})
    html = post_cell(client_of(analyst), worksheet, "113.7", position=2).json()["html"]
    assert "(113,6 ± 1,2)" in html["summary"]
    assert "<svg" in html["summary"]
    assert reverse("record", args=[bench.kcl.key]) in html["budget"]


def test_readings_waiting_in_a_browser_are_not_saved_as_another_persons(
    bench, analyst, manager, client_of
):
    worksheet = bench.draft()
    response = post_cell(client_of(manager), worksheet, "1", **{"X-Typist": str(analyst.pk)})
    assert response.status_code == 403
    assert texts(worksheet) == [TAP_WATER]


@pytest.mark.parametrize("body", ["", "[]", '{"cells": [{}], "revision": 1}'])
def test_a_malformed_request_is_a_bad_request(bench, analyst, client_of, body):
    url = reverse("stage-cells", args=[bench.draft().stages.get().pk])
    assert client_of(analyst).post(url, body, content_type="application/json").status_code == 400


def test_saving_takes_as_many_queries_for_thirty_samples_as_for_three(
    bench, analyst, client_of, monkeypatch
):
    client, counts = client_of(analyst), []
    for size in (3, 30):
        worksheet = bench.draft({f"A{index}": TAP_WATER for index in range(size)})
        monkeypatch.setattr("budgets.snapshot.live._kept", {})
        with CaptureQueriesContext(connection) as queries:
            post_cell(client, worksheet, "113,4")
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_samples_are_pasted_with_their_readings(bench, analyst, customer, client_of):
    worksheet = bench.draft({})
    fields = {
        "names": "Torneira\t113,3\t113,8\t113,7\r\nPoço\t250,1\t\t250,3\r\n",
        "customer": customer.pk,
        "condition": "Íntegra",
        "received_on": worksheet.measured_on.isoformat(),
    }
    url = reverse("stage-new-samples", args=[worksheet.stages.get().pk])
    page = client_of(analyst).post(url, fields | {"customer": ""}).text
    assert "Poço\t250,1" in page
    assert not Sample.objects.exists()
    client_of(analyst).post(url, fields)
    assert texts(worksheet) == [TAP_WATER, ["250,1", "250,3"]]


def test_a_bad_heading_keeps_what_was_typed_beside_its_error(bench, analyst, client_of):
    worksheet = bench.draft()
    url = reverse("worksheet-heading", args=[worksheet.pk])
    page = client_of(analyst, "en").post(url, {"ambient_humidity": "155"}).text
    assert 'value="155"' in page
    assert "Give a value from 0 to 100." in page


def test_approving_asks_for_the_password_again(bench, manager, client_of):
    worksheet, client = bench.submitted(), client_of(manager)
    url = reverse("worksheet-decide", args=[worksheet.pk])
    for password, state in [("", "submitted"), ("wrong", "submitted"), (PASSWORD, "approved")]:
        client.post(url, {"revision": worksheet.revision, "password": password, "approve": ""})
        worksheet.refresh_from_db()
        assert worksheet.state == state


def test_the_queue_holds_what_awaits_review_and_nothing_else(bench, manager, client_of):
    draft, waiting = bench.draft(), bench.submitted()
    page = client_of(manager).get(reverse("review-queue")).text
    assert waiting.number in page
    assert draft.number not in page


def test_under_the_guide_the_slopes_table_comes_first(calibrations, analyst, client_of):
    worksheet = calibrations.ph_meter(points=1)
    row = worksheet.stages.last().measurements.get()
    url = reverse("worksheet-panels", args=[worksheet.pk])
    html = client_of(analyst, "en").get(url, {"row": row.pk}).json()["html"]
    assert html["budget"].index("1. Practical slope") < html["budget"].index(
        "2. pH of the solution"
    )
    assert "Residuals of the calibration line" in html["budget"]
    assert "By the strict GUM" in html["summary"]


def test_a_calibration_is_drawn_as_its_error_curve_and_its_line(calibrations, analyst, client_of):
    worksheet = calibrations.ph_meter(points=3)
    url, client = reverse("worksheet-panels", args=[worksheet.pk]), client_of(analyst, "en")
    electrical, buffers = (
        client.get(url, {"row": stage.measurements.first().pk}).json()["html"]["budget"]
        for stage in (worksheet.stages.first(), worksheet.stages.last())
    )
    assert "Error at each point, with U" in electrical
    assert "Error at each point, with U" not in buffers
    assert "% of Nernst" in buffers
    assert "Cause and effect" in buffers


def test_monte_carlo_on_request_reports_progress_and_writes_nothing(bench, analyst, client_of):
    worksheet = bench.draft()
    url = reverse("row-monte-carlo", args=[stage_and_row(worksheet)[1].pk])
    response = client_of(analyst, "en").get(url, {"trials": "1000000", "interval_kind": "shortest"})
    *progress, last = map(json.loads, response.streaming_content)
    assert 0 < progress[0]["done"] <= progress[-1]["done"] == 1
    assert "Shortest interval." in last["html"]
    assert not worksheet.submissions.exists()


def test_users_text_stays_text(bench, analyst, client_of):
    client = client_of(analyst)
    draft = bench.draft({MARKUP: [MARKUP]}, notes=MARKUP, reference=MARKUP)
    submitted = bench.submitted({MARKUP: TAP_WATER})
    row = stage_and_row(draft)[1]
    urls = [draft.get_absolute_url(), submitted.get_absolute_url(), row.sample.get_absolute_url()]
    for url in [*urls, reverse("row-readings", args=[row.pk]), reverse("worksheet-list")]:
        page = client.get(url).text
        assert "&lt;script&gt;" in page
        assert "<img src=x" not in page


def test_the_worksheet_prints_with_its_budget_and_diagram(bench, auditor, client_of):
    worksheet = bench.approved()
    response = client_of(auditor, "en").get(reverse("worksheet-pdf", args=[worksheet.pk]))
    pages = pypdfium2.PdfDocument(response.content)
    text = " ".join(page.get_textpage().get_text_range() for page in pages)
    for expected in (worksheet.number, "113.3", "Uncertainty budget", "0.572", "BAL-1", "Approved"):
        assert expected in text
    # Once in the diagram, once in the table, once beside its bar.
    assert text.count("Repeatability") == 3


def test_the_analyst_is_told_whom_a_deviation_reaches(calibrations, analyst, client_of):
    page = client_of(analyst, "en").get(calibrations.simulator(points=1).get_absolute_url()).text
    assert "A line that names samples is printed only on their reports" in page
