"""Monte Carlo on request. It only reads, and streams its progress as lines of JSON."""

import json
import secrets
from collections.abc import Iterator
from queue import SimpleQueue
from threading import Thread

from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.template.loader import render_to_string
from django.utils import translation

from budgets.engine.format import RequestData, SimulationRequest
from budgets.methods.evaluation import evaluate
from budgets.snapshot import find_row
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.forms import SimulationForm
from budgets.worksheets.views.context import get_row
from laboratory.access import EVERYONE, SignedInRequest, allow


@allow(EVERYONE)
def monte_carlo(request: SignedInRequest, pk: int) -> HttpResponseBase:
    worksheet = get_row(pk).stage.worksheet
    found = find_row(snapshot_of(worksheet), pk)
    request_made = found[1]["request"] if found else None
    if request_made is None:
        raise Http404
    form = SimulationForm(request.GET)
    if not form.is_valid():
        return HttpResponse(status=400)
    trials = form.cleaned_data["trials"]
    run: SimulationRequest = {
        "interval_kind": form.cleaned_data["interval_kind"],
        "trials": int(trials) if trials.isdecimal() else trials,
        "seed": secrets.randbelow(2**31),
    }
    interval = worksheet.procedure.coverage_interval
    simulation: RequestData = {**request_made, "monte_carlo": run, "coverage_interval": interval}
    lines = _progress_then_result(simulation, translation.get_language())
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return StreamingHttpResponse(lines, content_type="application/x-ndjson", headers=headers)


def _progress_then_result(request: RequestData, language: str) -> Iterator[str]:
    events: SimpleQueue[dict[str, object] | None] = SimpleQueue()

    def run() -> None:
        try:
            result = evaluate(request, progress=lambda done, due: events.put({"done": done / due}))
            with translation.override(language):
                shown = {"result": result, "with_findings": True}
                html = render_to_string("budgets/parts/monte_carlo.html", shown)
            events.put({"html": html})
        finally:
            events.put(None)

    Thread(target=run, daemon=True).start()
    for event in iter(events.get, None):
        yield json.dumps(event) + "\n"
