"""One 15-input budget through the engine, bare GTC, suncal and MetroloPy, in one run.

    python3 -m venv /tmp/peers
    /tmp/peers/bin/pip install -r benchmarks/requirements.txt
    /tmp/peers/bin/python -m benchmarks.engine

suncal and MetroloPy are GPL and are no dependency of the product, hence the separate environment.
Every call starts from the raw figures. The engine keeps parsed equations, as it does in a server.
"""

import math
import os
import platform
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import GTC
import metrolopy
import suncal

from budgets.methods.evaluation import evaluate

TRIALS = 10**6
ROUNDS = 7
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
    """The least that GTC can do: u and its degrees of freedom, with no k and no budget."""
    result = formula([GTC.ureal(value, u, dof) for value, u, _, dof in INPUTS])
    assert result.df > 1
    return result.u


def suncal_gum() -> float:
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


@dataclass
class Measured:
    task: Task
    calls: int
    uncertainty: float = 0.0
    # The least seconds for one call.
    wall: float = math.inf
    cpu: float = math.inf
    peak_bytes: int = 0

    def time_a_round(self) -> None:
        wall, cpu = time.perf_counter(), time.process_time()
        for _ in range(self.calls):
            self.task()
        self.wall = min(self.wall, (time.perf_counter() - wall) / self.calls)
        self.cpu = min(self.cpu, (time.process_time() - cpu) / self.calls)

    def trace_memory(self) -> None:
        tracemalloc.start()
        self.uncertainty = self.task()
        self.peak_bytes = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()


def measure(title: str, *entries: Measured) -> None:
    """The tasks take turns, so that they meet the same load."""
    for _ in range(ROUNDS):
        for entry in entries:
            entry.time_a_round()
    print(f"\n{title:32}{'u':>10}{'wall ms':>10}{'CPU ms':>10}{'peak MB':>10}")
    for entry in entries:
        entry.trace_memory()
        times = f"{entry.wall * 1e3:10.3f}{entry.cpu * 1e3:10.3f}"
        name, megabytes = entry.task.__name__, entry.peak_bytes / 1e6
        print(f"{name:32}{entry.uncertainty:10.6f}{times}{megabytes:10.2f}")
        if not math.isclose(entry.uncertainty, entries[0].uncertainty, rel_tol=0.01):
            raise SystemExit(f"{name} computes another budget, so the times do not compare.")


def judge(what: str, ratio: float, most: float) -> None:
    print(f"{what:32}{ratio:10.4f}  at most {most:<5} {'met' if ratio <= most else 'MISSED'}")


def main() -> None:
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    ours, gtc, sun = Measured(engine, 200), Measured(bare_gtc, 200), Measured(suncal_gum, 1)
    measure("First order", ours, gtc, sun)
    trials, peer = Measured(engine_monte_carlo, 1), Measured(metrolopy_monte_carlo, 1)
    measure(f"{TRIALS:,} Monte Carlo trials", trials, peer)
    print()
    judge("Time over bare GTC's", ours.wall / gtc.wall, 8)
    judge("Time over suncal's", ours.wall / sun.wall, 0.01)
    judge("Time over MetroloPy's", trials.wall / peer.wall, 0.6)
    judge("Peak memory over MetroloPy's", trials.peak_bytes / peer.peak_bytes, 0.5)


if __name__ == "__main__":
    main()
