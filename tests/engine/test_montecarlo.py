import math
import tracemalloc

import pytest
from scipy import stats

from budgets.engine import montecarlo
from budgets.methods.evaluation import evaluate
from tests.engine.support import given, levels, limits, model, normal, refusal, result

RUN = {"trials": 400_000, "seed": 7}
TEN = [9.1, 10.4, 9.7, 10.9, 10.0, 9.5, 10.2, 10.6, 9.3, 10.3]
# A mean of ten is a t with nine degrees of freedom, whose variance is 9/7 of s²/n.
TEN_VARIANCE = stats.sem(TEN) ** 2 * 9 / 7


def simulated(request, **options):
    return result(request, monte_carlo=RUN, **options)["monte_carlo"]


def correlated(r):
    return [{"a": "a", "b": "b", "r": r}]


@pytest.mark.parametrize(
    ("source", "law"),
    [
        (normal(1), stats.norm()),
        (limits(1), stats.uniform(-1, 2)),
        (limits(1, "triangular"), stats.triang(0.5, -1, 2)),
        (limits(1, "arcsine"), stats.arcsine(-1, 2)),
        (normal(1, type="A", dof=5), stats.t(5)),
    ],
)
def test_each_source_has_its_distribution(source, law):
    figures = simulated(model("y = x", given("x", 0, source)), coverage_probability=0.9)
    assert figures["interval"] == pytest.approx(law.interval(0.9), rel=0.01)
    assert figures["standard_uncertainty"] == pytest.approx(law.std(), rel=0.01)


def test_several_sources_on_one_input_with_type_a():
    sources = normal(0.1), normal(0.2), limits(0.3), limits(0.4, "triangular")
    figures = simulated(model("y = x", given("x", TEN, *sources)))
    variance = TEN_VARIANCE + 0.01 + 0.04 + 0.09 / 3 + 0.16 / 6
    assert figures["standard_uncertainty"] == pytest.approx(math.sqrt(variance), rel=0.005)


@pytest.mark.parametrize("r", [-0.9, 0.5, 0.9])
@pytest.mark.parametrize(
    ("sources", "variance"),
    [([normal(0.6), normal(0.8)], 1), ([limits(3)], 3), ([limits(3), normal(0.5)], 3.25)],
)
def test_correlated_inputs_have_the_covariance_that_was_typed(sources, variance, r):
    inputs = given("a", 0, *sources), given("b", 0, *sources)
    figures = simulated(model("y = a - b", *inputs, correlations=correlated(r)))
    expected = math.sqrt(2 * variance * (1 - r))
    assert figures["standard_uncertainty"] == pytest.approx(expected, rel=0.01)


def test_correlated_type_a_with_type_b():
    inputs = given("a", TEN, limits(0.3)), given("b", 0, normal(0.2))
    figures = simulated(model("y = a + b", *inputs, correlations=correlated(0.6)))
    variance = TEN_VARIANCE + 0.03
    expected = math.sqrt(variance + 0.04 + 2 * 0.6 * 0.2 * math.sqrt(variance))
    assert figures["standard_uncertainty"] == pytest.approx(expected, rel=0.01)


def test_full_correlation_keeps_a_rectangle_a_rectangle():
    inputs = given("a", 0, limits(1)), given("b", 0, limits(1))
    figures = simulated(model("y = a + b", *inputs, correlations=correlated(1)))
    assert figures["interval"] == pytest.approx([-1.909, 1.909], abs=0.01)


def test_a_line_is_a_multivariate_t():
    fit = {"intercept": "a", "slope": "b", "x": [1, 2, 3, 4, 5], "y": [2.1, 3.9, 6.2, 7.8, 10.1]}
    answer = result(model("y = a + 4*b", fits=[fit]), monte_carlo=RUN)
    low, high = answer["monte_carlo"]["interval"]
    expected = stats.t(3).ppf(0.97725) * answer["standard_uncertainty"]
    assert (high - low) / 2 == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("trials", [400_000, "adaptive"])
def test_three_readings_give_an_interval_and_no_standard_uncertainty(trials):
    answer = result(model("y = x", given("x", [9, 10, 11])), monte_carlo={"trials": trials})
    figures = answer["monte_carlo"]
    assert figures["standard_uncertainty"] is None
    assert figures["interval"] == pytest.approx([10 - 2.613, 10 + 2.613], abs=0.07)
    assert figures["trials"] < 10**7


@pytest.mark.parametrize("trials", [100_001, "adaptive"])
def test_the_seed_decides_and_the_threads_do_not(monkeypatch, trials):
    inputs = given("a", TEN, limits(1)), given("b", 2, normal(0.1))
    request = model("y = a/b", *inputs, correlations=correlated(0.3))
    runs = []
    for threads, seed in ((1, 5), (3, 5), (8, 5), (1, 6)):
        monkeypatch.setattr(montecarlo, "thread_count", lambda count=threads: count)
        runs.append(result(request, monte_carlo={"trials": trials, "seed": seed})["monte_carlo"])
    assert runs[0] == runs[1] == runs[2]
    assert runs[0]["interval"] != runs[3]["interval"]


@pytest.mark.slow
def test_a_million_trials_of_two_hundred_inputs_take_under_100_mb(monkeypatch):
    monkeypatch.setattr(montecarlo, "thread_count", lambda: 8)
    symbols = [f"x{index}" for index in range(200)]
    request = model("y = " + "+".join(symbols), *(given(s, 1, limits(1)) for s in symbols))
    tracemalloc.start()
    try:
        result(request, monte_carlo={"trials": 10**6})
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def test_progress_and_histogram():
    calls = []
    request = {**model("y = x", given("x", 0, limits(1))), "monte_carlo": RUN}
    histogram = evaluate(request, progress=lambda *call: calls.append(call))["monte_carlo"][
        "histogram"
    ]
    assert len(calls) > 5 and calls == sorted(calls) and calls[-1] == (400_000, 400_000)
    assert sum(histogram["counts"]) == 400_000
    assert len(histogram["edges"]) == len(histogram["counts"]) + 1


def test_the_interval_from_monte_carlo_gives_the_k_of_ea_4_02_s9():
    request = model("y = a - b", given("a", 100.1, limits(0.05)), given("b", 100, normal(0.001)))
    answer = result(request, coverage_probability=0.95, coverage_interval="monte-carlo")
    assert answer["coverage_factor"] == pytest.approx(1.65, abs=0.01)
    assert answer["coverage_interval"] == "monte-carlo"
    assert levels(answer) == {}
    assert refusal(request, coverage_interval="monte-carlo", coverage_factor=2)[1] == "conflict"


@pytest.mark.parametrize(("trials", "level"), [(1000, "warning"), (200_000, None)])
def test_a_u_from_too_few_trials_is_a_warning(trials, level):
    request = model("y = x", given("x", [9, 10, 11]))
    answer = result(request, coverage_interval="monte-carlo", monte_carlo={"trials": trials})
    assert levels(answer).get("monte-carlo-too-few-trials") == level


def test_the_shortest_interval_of_a_skewed_result():
    run = {**RUN, "interval_kind": "shortest"}
    answer = result(model("y = x^2", given("x", 0, normal(1))), monte_carlo=run)
    expected = [0, stats.chi2(1).ppf(0.9545)]
    assert answer["monte_carlo"]["interval"] == pytest.approx(expected, abs=0.04)


def test_the_adaptive_rule_stops_within_its_tolerance():
    """JCGM 101, 9.2.3: four rectangular inputs give ± 3.88, and u = 2.0 allows 0.05."""
    inputs = [given(symbol, 0, limits(3**0.5)) for symbol in "abcd"]
    request = model("y = a + b + c + d", *inputs)
    figures = result(request, coverage_probability=0.95, monte_carlo={"trials": "adaptive"})
    assert figures["monte_carlo"]["interval"] == pytest.approx([-3.88, 3.88], abs=0.05)
    assert figures["monte_carlo"]["trials"] < 10**6


def test_a_skewed_interval_is_not_understated():
    request = model("y = x^2", given("x", 0, normal(1)))
    answer = result(request, coverage_interval="monte-carlo", monte_carlo=RUN)
    assert answer["expanded_uncertainty"] == pytest.approx(stats.chi2(1).ppf(0.97725), rel=0.02)
    assert levels(answer) == {}


@pytest.mark.parametrize(
    ("inputs", "level"),
    [
        ([given("x", 0, normal(0.5))], "warning"),
        ([given("x", [-0.01, 0, 0.01], normal(0.5))], "warning"),
        ([given("x", [-0.01, 0, 0.01], normal(0.008))], "note"),
        ([given("x", 0, normal(0.01))], None),
        ([given("x", 0, limits(0.01))], None),
    ],
)
def test_when_monte_carlo_disagrees(inputs, level):
    answer = result(model("y = exp(x)", *inputs), monte_carlo=RUN)
    assert levels(answer).get("monte-carlo-disagrees") == level


def test_sampling_noise_is_no_disagreement():
    request = model("y = x", given("x", 0, normal(0.94)))
    for seed in range(100):
        assert levels(result(request, monte_carlo={"trials": 2000, "seed": seed})) == {}


def test_undefined_trials_are_counted():
    answer = result(model("y = sqrt(x)", given("x", 1, normal(1))), monte_carlo=RUN)
    finding = next(f for f in answer["findings"] if f["code"] == "monte-carlo-undefined")
    assert finding["level"] == "warning"
    assert finding["params"]["count"] / 400_000 == pytest.approx(stats.norm.cdf(-1), abs=0.003)


@pytest.mark.parametrize("trials", [10**7 + 1, 0, 150, "many", True, 1000.5])
def test_trials_are_limited(trials):
    request = model("y = x", given("x", 0, normal(1)))
    assert refusal(request, monte_carlo={"trials": trials})[0] == "monte_carlo.trials"
