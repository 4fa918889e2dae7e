"""How a worksheet's requests reach the engine."""

import json
from collections.abc import Callable
from functools import lru_cache
from typing import NotRequired

from budgets.engine.format import Answer, RequestData, SimulationRequest
from budgets.methods.evaluation import evaluate
from budgets.methods.request import MODEL_VERSION
from budgets.models import Procedure
from budgets.snapshot import Json
from budgets.snapshot.resources import text

# Takes a request; gives the request that was really evaluated, and its result.
Evaluator = Callable[[RequestData], tuple[RequestData, Answer]]


class ProcedureRequest(RequestData):
    """With what the procedure takes from its studies."""

    top_down: NotRequired[Json]
    sampling: NotRequired[Json]


def request_for(
    procedure: Procedure, method: str, data: Json, *, with_sampling: bool = False
) -> RequestData:
    request: ProcedureRequest = {
        "method": method,
        "data": data,
        "approach": procedure.approach,
        "coverage_probability": text(procedure.coverage_probability),
        "rounding": procedure.rounding,
        "significant_digits": procedure.significant_digits,
        "model_version": MODEL_VERSION,
    }
    if procedure.coverage_factor:
        request["coverage_factor"] = text(procedure.coverage_factor)
    if top_down := procedure.evidence.get("top_down"):
        request["top_down"] = top_down
    if with_sampling:
        request["sampling"] = procedure.evidence["sampling"]
    return request


@lru_cache(maxsize=1000)
def _remembered(request_text: str) -> Answer:
    return evaluate(json.loads(request_text))


def first_order(request: RequestData) -> tuple[RequestData, Answer]:
    """One new reading changes one request, so the other rows' results are remembered.

    The key is the whole request, so nothing can go stale. Callers share results: never alter one.
    """
    return request, _remembered(json.dumps(request, sort_keys=True))


def simulation_of(request: RequestData, procedure: Procedure, seed: int) -> RequestData:
    run: SimulationRequest = {"trials": procedure.monte_carlo_trials, "seed": seed}
    return {**request, "monte_carlo": run, "coverage_interval": procedure.coverage_interval}


def only_what_is_stated(request: RequestData) -> RequestData:
    """Without its simulation, which takes most of the time, unless U comes from it."""
    request = request.copy()
    if request.get("coverage_interval") != "monte-carlo":
        request.pop("monte_carlo", None)
    return request


def with_monte_carlo(procedure: Procedure, seed: int) -> Evaluator:
    def evaluator(request: RequestData) -> tuple[RequestData, Answer]:
        simulation = simulation_of(request, procedure, seed)
        return simulation, evaluate(simulation)

    return evaluator
