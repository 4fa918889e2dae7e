"""Short ways to write `model` requests and to read their results."""

from budgets.methods.evaluation import evaluate


def normal(u, **more):
    return {"name": "normal", "distribution": "normal", "standard_uncertainty": u, **more}


def limits(half_width, distribution="rectangular", **more):
    return {"name": distribution, "distribution": distribution, "half_width": half_width, **more}


def given(symbol, value, *sources, **more):
    key = "readings" if isinstance(value, list) else "value"
    return {"symbol": symbol, key: value, "sources": list(sources), **more}


def model(equations, *inputs, **data):
    equations = [equations] if isinstance(equations, str) else equations
    data = {"measurand": "y", "equations": equations, "inputs": list(inputs), **data}
    return {"method": "model", "data": data}


def result(request, **options):
    answer = evaluate({**request, **options})
    assert "errors" not in answer, answer
    return answer


def refusal(request, **options):
    """The path and the code of the first error."""
    error = evaluate({**request, **options})["errors"][0]
    return error["path"], error["code"]


def levels(answer):
    return {finding["code"]: finding["level"] for finding in answer["findings"]}


def warnings(answer):
    return {code for code, level in levels(answer).items() if level != "note"}
