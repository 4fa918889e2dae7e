"""The manual's tutorial, run as a reader would run it."""

import os
import subprocess
import sys
from pathlib import Path

from budgets.models import Worksheet
from budgets.worksheets.services import review
from tests.calibrations import issue_from

CLIENT = Path(__file__).parents[2] / "docs/examples/lims_client.py"


def test_the_client_sends_readings_and_collects_the_report(live_server, secret, bench, tmp_path):
    def run(command, *arguments):
        environment = {"LABINCERTEZA_TOKEN": secret, "PYTHONUTF8": "1", "TZ": os.environ["TZ"]}
        done = subprocess.run(
            [sys.executable, "-S", CLIENT, command, live_server.url, *arguments],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    bench.preparation.code = "KCL-0.001"
    bench.preparation.save()
    bench.solution()
    for _attempt in range(2):
        printed = run("send", "ORDER-17", "113.3", "113.8", "113.7")
        worksheet = Worksheet.objects.get(reference="ORDER-17")
        assert printed[-1] == f"{worksheet.number} is submitted"
    run("collect")

    review.approve(user=bench.manager, worksheet=worksheet)
    report = issue_from(worksheet, bench.manager)
    assert run("collect") == ["ORDER-17: 113.6 ± 1.2 µS/cm", f"{report.number} is valid"]
    assert (tmp_path / f"{report.number}.pdf").read_bytes() == bytes(report.pdf.content)
    assert run("collect") == []
