"""One 15-input budget through the engine, bare GTC, suncal and MetroloPy, in one run.

    python -m benchmarks.engine

suncal and MetroloPy are GPL and are no dependency of the product: install them in a separate
environment, with GTC and pydantic. A peer that is missing is skipped.
"""

import importlib.util
import math
import os
import platform
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import GTC

from budgets.methods.evaluation import evaluate

TRIALS = 10**6
EXPRESSION = "x0*x1*x2/(x3*x4)*(1 + x5*(x6 - x7)) + x8*x9/x10 + x11 - x12 + x13/x14"
# Value, standard uncertainty, distribution and degrees of freedom: five inputs of each kind.
KINDS = [("normal", 9.0), ("normal", math.inf), ("rectangular", math.inf)]
INPUTS = [(1 + index / 10, 0.001 * (index + 1), *KINDS[index % 3]) for index in range(15)]

Task = Callable[[], float]


def formula(x: list[Any]) -> Any:
    product = x[0] * x[1] * x[2] / (x[3] * x[4]) * (1 + x[5] * (x[6] - x[7]))
    return product + x[8] * x[9] / x[10] + x[11] - x[12] + x[13] / x[14]


def request() -> dict[str, Any]:
    inputs = []
    for index, (value, u, distribution, dof) in enumerate(INPUTS):
        source = {"name": "u", "distribution": distribution, "standard_uncertainty": u}
        if dof != math.inf:
            source |= {"type": "A", "dof": dof}
        inputs.append({"symbol": f"x{index}", "value": value, "sources": [source]})
    data = {"measurand": "y", "equations": [f"y = {EXPRESSION}"], "inputs": inputs}
    return {"method": "model", "data": data}


REQUEST = request()


def engine() -> float:
    return evaluate(REQUEST)["standard_uncertainty"]


def bare_gtc() -> float:
    """The same figures: u, the degrees of freedom, k and each component."""
    inputs = [GTC.ureal(value, u, dof) for value, u, _, dof in INPUTS]
    result = formula(inputs)
    GTC.reporting.k_factor(result.df, 95.45)
    GTC.reporting.budget(result, trim=0)
    return result.u


def suncal() -> float:
    import suncal

    model = suncal.Model(f"y = {EXPRESSION}")
    for index, (value, u, distribution, dof) in enumerate(INPUTS):
        variable = model.var(f"x{index}").measure(value)
        if distribution == "normal":
            variable.typeb(std=u, degf=dof)
        else:
            variable.typeb(dist="uniform", a=u * math.sqrt(3))
    return float(model.calculate_gum().uncertainty["y"])


def engine_monte_carlo() -> float:
    result = evaluate({**REQUEST, "monte_carlo": {"trials": TRIALS, "seed": 1}})
    return result["monte_carlo"]["standard_uncertainty"]


def metrolopy_monte_carlo() -> float:
    import metrolopy

    inputs = [
        metrolopy.gummy(value, u, dof=dof)
        if distribution == "normal"
        else metrolopy.gummy(metrolopy.UniformDist(center=value, half_width=u * math.sqrt(3)))
        for value, u, distribution, dof in INPUTS
    ]
    result = formula(inputs)
    result.p = 0.9545
    result.cimethod = "symmetric"
    result.sim(TRIALS)
    assert result.cisim
    return float(result.usim)


def best_times(tasks: list[Task], calls: list[int], rounds: int = 7) -> list[tuple[float, float]]:
    """The least wall and CPU seconds for a call. Tasks take turns, to meet the same load."""
    best = [(math.inf, math.inf)] * len(tasks)
    for _ in range(rounds):
        for place, (task, count) in enumerate(zip(tasks, calls, strict=True)):
            wall, cpu = time.perf_counter(), time.process_time()
            for _ in range(count):
                task()
            wall, cpu = (time.perf_counter() - wall) / count, (time.process_time() - cpu) / count
            best[place] = min(best[place][0], wall), min(best[place][1], cpu)
    return best


def peak_megabytes(task: Task) -> float:
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def compare(title: str, entries: list[tuple[str, Task, int]]) -> None:
    """Each entry is a module that it needs, the task, and its calls in a round."""
    entries = [entry for entry in entries if importlib.util.find_spec(entry[0])]
    tasks = [task for _, task, _ in entries]
    uncertainties = [task() for task in tasks]
    times = best_times(tasks, [calls for _, _, calls in entries])
    print(f"\n{title}\n{'':24}{'u':>10}{'wall ms':>10}{'CPU ms':>10}{'peak MB':>10}{'ratio':>10}")
    for task, u, (wall, cpu) in zip(tasks, uncertainties, times, strict=True):
        figures = f"{u:10.6f}{wall * 1e3:10.3f}{cpu * 1e3:10.3f}{peak_megabytes(task):10.2f}"
        print(f"{task.__name__:24}{figures}{times[0][0] / wall:10.4f}")


def main() -> None:
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    print("The ratio is the engine's wall time over that row's.")
    compare("First order", [("GTC", engine, 200), ("GTC", bare_gtc, 200), ("suncal", suncal, 1)])
    compare(
        f"{TRIALS:,} Monte Carlo trials",
        [("numpy", engine_monte_carlo, 1), ("metrolopy", metrolopy_monte_carlo, 1)],
    )


if __name__ == "__main__":
    main()
