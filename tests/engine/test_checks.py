import pytest

from tests.engine.support import given, levels, limits, model, normal, result


@pytest.mark.parametrize(("rest", "level"), [(0.3, "note"), (0.31, None)])
def test_dominant_rectangular(rest, level):
    answer = result(model("y = x", given("x", 1, limits(3**0.5), normal(rest))))
    assert levels(answer).get("dominant-rectangular") == level


@pytest.mark.parametrize(
    ("equation", "spread", "level"),
    [
        # GUM 5.1.2: x² adds 2u⁴ and a·x adds u⁴ to a variance of one. 5 % is 0.1025.
        ("y = z + x^2", 0.48, "warning"),
        ("y = z + x^2", 0.47, None),
        ("y = z + a*x", 0.57, "warning"),
        ("y = z + a*x", 0.56, None),
        ("y = z + (x + 0.0001)^2", 3, "warning"),
        ("y = z + x - x", 10, None),
        ("y = z + x^2 + 10*x", 1, None),
    ],
)
def test_zero_sensitivity(equation, spread, level):
    inputs = given("z", 1, normal(1)), given("x", 0, normal(spread)), given("a", 0, normal(spread))
    assert levels(result(model(equation, *inputs))).get("zero-sensitivity") == level


@pytest.mark.parametrize("item", [given("x", 1), given("x", [7, 7, 7]), given("x", 0, normal(1))])
def test_no_result_is_silently_exact(item):
    assert levels(result(model("y = x^2", item)))["zero-uncertainty"] == "error"


@pytest.mark.parametrize(("k", "level"), [(2.09, None), (2.11, "warning"), (1.89, "warning")])
def test_coverage_factor_mismatch(k, level):
    answer = result(model("y = x", given("x", 1, normal(1))), coverage_factor=k)
    assert levels(answer).get("coverage-factor-mismatch") == level
