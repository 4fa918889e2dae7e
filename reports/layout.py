"""Arranges a document's content for its template. It changes no figure."""

import math
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from budgets.pictures import plots
from laboratory.canonical import canonical_json
from laboratory.models import Part, Service
from reports.content import Json, statements_of
from reports.content.parts import only

CHART = {"width": 390, "height": 240}
MOST_RESULTS_KEPT_TOGETHER = 11
MOST_PERCENT = Decimal("99.9")


def lay_out(content: Json) -> Json:
    statements = statements_of(content)
    worksheets = content["worksheets"]
    judgements = [each["conformity"] for each in statements if each["conformity"]]
    shared = {
        "references": _distinct(each["reference"] for each in worksheets if each["reference"]),
        "procedures": _distinct(worksheet["procedure"] for worksheet in worksheets),
        "rules": _distinct(
            only(each, ("specification", "rule", "guard_factor")) for each in judgements
        ),
        "is_raised": any(each["is_raised"] for each in statements),
    }
    return content | shared | (_report(content) if "samples" in content else _certificate(content))


def _distinct(items: Iterable) -> list:
    return list({canonical_json(item): item for item in items}.values())


def _report(content: Json) -> Json:
    worksheets = {worksheet["id"]: worksheet for worksheet in content["worksheets"]}
    samples = [_sample(sample, worksheets) for sample in content["samples"]]
    results = [result for sample in samples for result in sample["results"]]
    quantified = [result for result in results if not result["statement"]["below_limit"]]
    tests_by_coverage = defaultdict(list)
    for result in quantified:
        tests_by_coverage[_coverage(result["statement"])].append(result["procedure"]["code"])
    coverages = [
        {"kind": kind, "percent": percent, "codes": _distinct(codes)}
        for (kind, percent), codes in tests_by_coverage.items()
    ]
    return {
        "samples": samples,
        "coverages": coverages,
        "places": _places(content["worksheets"]),
        "has_customer_data": any(sample["customer_data"] for sample in samples),
        "shows_dof": any(coverage["kind"] == "t" for coverage in coverages),
        "has_unquantified": len(quantified) < len(results),
        "has_budgets": any(result["budget"] for result in results),
        "has_deviations": any(each["deviations"] for each in [*results, *worksheets.values()]),
    }


def _places(worksheets: list[Json]) -> list[Json]:
    codes = defaultdict(list)
    for worksheet in worksheets:
        codes[worksheet["place"]].append(worksheet["procedure"]["code"])
    return [{"name": place, "codes": _distinct(codes[place])} for place in codes]


def _sample(sample: Json, worksheets: dict[int, Json]) -> Json:
    results = [
        result | only(worksheets[result["worksheet"]], ("procedure", "measured_on"))
        for result in sample["results"]
    ]
    for result in results:
        result["deviations"] = _distinct(result["deviations"])
    judgements = filter(None, (result["statement"]["conformity"] for result in results))
    specifications = _distinct(each["specification"] for each in judgements)
    is_long = len(results) > MOST_RESULTS_KEPT_TOGETHER
    return sample | {"results": results, "specifications": specifications, "is_long": is_long}


def _certificate(content: Json) -> Json:
    stages = [_stage(stage, content["languages"]) for stage in content["stages"]]
    worksheet = content["worksheets"][0]
    coverages = dict.fromkeys(map(_coverage, statements_of(content)))
    standards = content["standards"]
    return {
        "worksheet": worksheet,
        "service": dict(Service.choices).get(worksheet["procedure"]["service"]),
        "stages": stages,
        "charts": [stage for stage in stages if stage["chart"]],
        "instruments": [each for each in standards if each["kind"] == "instrument"],
        "materials": [each for each in standards if each["kind"] != "instrument"],
        "coverages": [{"kind": kind, "percent": percent} for kind, percent in coverages],
        "has_budgets": any(row["budget"] for stage in stages for row in stage["rows"]),
        "has_deviations": any(each["deviations"] for each in [worksheet, *stages]),
    }


def _stage(stage: Json, languages: list[str]) -> Json:
    rows = [
        row | {"place": place, "value": row["statements"][0], "error": row["statements"][-1]}
        for place, row in enumerate(stage["rows"], 1)
    ]
    units = _distinct(row["unit"] for row in rows)
    is_judged = any(row["error"]["conformity"] for row in rows)
    if stage["part"] == Part.MATERIAL:
        fit = {"line": stage["line"], "intermediates": []}
        chart = plots.calibration_line(fit, languages, **CHART)
    else:
        chart = plots.error_curve(stage, languages, **CHART)
    return stage | {
        "rows": rows,
        "shared_unit": units[0] if len(units) == 1 else "",
        "range": _distinct(stage["range"]),
        "is_judged": is_judged,
        "columns": 6 + (len(units) > 1) + 2 * is_judged,
        "deviations": _deviations(rows),
        "chart": chart,
    }


def _deviations(rows: list[Json]) -> list[Json]:
    """Each once, with the points that it concerns; with none where it concerns them all."""
    deviations = []
    for deviation in _distinct(each for row in rows for each in row["deviations"]):
        concerned = [row for row in rows if deviation in row["deviations"]]
        deviations.append(deviation | {"rows": concerned if len(concerned) < len(rows) else []})
    return deviations


def _coverage(statement: Json) -> tuple[str, str]:
    """How U was expanded, and the percentage that it covers. 95.45 % is "about 95 %"."""
    probability = float(statement["coverage_probability"])
    if statement["coverage"] == "fixed":
        # A fixed k covers what it covers, whatever probability the procedure names.
        probability = math.erf(float(statement["coverage_factor"]) / math.sqrt(2))
    percent = min(Decimal(f"{100 * probability:.{0 if probability < 0.985 else 1}f}"), MOST_PERCENT)
    return statement["coverage"], f"{percent.normalize():f}"
