"""Follows a worksheet through its life: puts its controls in place, and records their results."""

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from budgets.models import Measurement, Purpose, Stage, Worksheet
from budgets.snapshot import rows_of
from budgets.snapshot.build import take_snapshot
from budgets.snapshot.format import Row, Snapshot
from budgets.snapshot.seam import Follower
from laboratory.access import BENCH
from laboratory.models import User
from quality import checks, claims, pictures, runs
from quality.services import placing, points


class Controls(Follower):
    def rows_changed(self, stage: Stage, added: list[Measurement]) -> None:
        placing.place_planned(stage)
        placing.mark_sampled_by_lab(stage, added)

    def withdrawing(self, worksheet: Worksheet, row: Measurement | None) -> None:
        if Measurement.objects.filter(stage__worksheet=worksheet).exclude(role="").exists():
            points.keep_failures(worksheet, take_snapshot(worksheet), row)

    def submitted(self, worksheet: Worksheet, snapshot: Snapshot) -> None:
        if any(row["control"] for stage in snapshot["stages"] for row in stage["rows"]):
            points.record_run(worksheet, snapshot)

    def approved(self, worksheet: Worksheet) -> None:
        for series, basis in {(each.series, each.basis) for each in runs.own_points(worksheet)}:
            claims.run_due_tests(series, basis)

    def panel(self, worksheet: Worksheet, snapshot: Snapshot, user: User) -> SafeString:
        if worksheet.procedure.purpose != Purpose.TEST:
            return SafeString("")
        if worksheet.state == Worksheet.State.DRAFT and user.role in BENCH:
            return _draft_panel(worksheet, snapshot)
        context = {
            "worksheet": worksheet,
            "user": user,
            "controls": runs.controls_in(worksheet, snapshot),
            "has_failed": checks.failures_in(snapshot),
            "awaits_ruling": checks.awaits_ruling(worksheet, snapshot),
        }
        return render_to_string("quality/parts/review_panel.html", context)

    def row_panel(self, worksheet: Worksheet, snapshot: Snapshot, row: Row) -> SafeString:
        controls = runs.controls_in(worksheet, snapshot) if row["control"] else []
        placed = next((each for each in controls if each.row["id"] == row["id"]), None)
        if placed is None:
            return SafeString("")
        context = {"placed": placed, "chart": pictures.run_chart(worksheet, placed, small=True)}
        return render_to_string("quality/parts/row_panel.html", context)


def _draft_panel(worksheet: Worksheet, snapshot: Snapshot) -> SafeString:
    context = {
        "stage": snapshot["stages"][0],
        "plan": [each for each in runs.series_of(worksheet.procedure.code) if each.is_active],
        "samples": [row for _stage, row in rows_of(snapshot) if row["sample"]],
        "sampling": worksheet.procedure.evidence.get("sampling"),
    }
    return render_to_string("quality/parts/draft_panel.html", context)
