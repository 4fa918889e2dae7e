"""Arranges a document's content for its template. It changes no figure."""

import math
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import TypeVar

from django.utils.safestring import SafeString
from django.utils.translation import gettext_noop

from budgets.pictures import plots
from budgets.snapshot.format import Sentence, Stated
from laboratory.canonical import canonical_json
from laboratory.models import Part, Service
from laboratory.models.accreditation import BENCH_UNITS
from laboratory.services.conformity import Verdict
from reports.content import statements_of
from reports.content.format import (
    CertificateContent,
    CertifiedRow,
    CertifiedStage,
    Content,
    ReportContent,
    ReportedResult,
    ReportedSample,
    Source,
)
from reports.content.parts import only

CHART = {"width": 390, "height": 240}
MOST_RESULTS_KEPT_TOGETHER = 11
MOST_PERCENT = Decimal("99.9")

Item = TypeVar("Item")
# What only a template reads.
Shown = dict[str, object]


def lay_out(content: Content) -> Shown:
    statements = statements_of(content)
    worksheets = content["worksheets"]
    judgements = [each["conformity"] for each in statements if each["conformity"]]
    if "samples" in content:
        judgements = [each for sample in content["samples"] for each in _verdicts(sample)]
    return {
        **content,
        "references": _distinct(each["reference"] for each in worksheets if each["reference"]),
        "procedures": _distinct(worksheet["procedure"] for worksheet in worksheets),
        "rules": _distinct(
            only(each, ("specification", "rule", "guard_factor")) for each in judgements
        ),
        "is_raised": any(each["is_raised"] for each in statements),
        **(_report(content) if "samples" in content else _certificate(content)),
    }


def _distinct(items: Iterable[Item]) -> list[Item]:
    return list({canonical_json(item): item for item in items}.values())


def _report(content: ReportContent) -> Shown:
    worksheets = {worksheet["id"]: worksheet for worksheet in content["worksheets"]}
    samples = content["samples"]
    results = [result for sample in samples for result in sample["results"]]
    quantified = [result for result in results if not result["statement"]["below_limit"]]
    tests = defaultdict(list)
    for result in quantified:
        code = worksheets[result["worksheet"]]["procedure"]["code"]
        tests[_coverage(result["statement"])].append(code)
    has_own_words = any(each["deviations"] for each in worksheets.values())
    return {
        "samples": [_sample(sample, worksheets) for sample in samples],
        "coverages": [
            {"kind": kind, "percent": percent, "codes": _distinct(codes)}
            for (kind, percent), codes in tests.items()
        ],
        "places": _places(content["worksheets"]),
        "references": _references(content),
        "is_partial": any(not each["document"] for sample in samples for each in sample["absent"]),
        "has_customer_data": any(map(_has_customer_data, samples)),
        "has_unquantified": len(quantified) < len(results),
        "has_budgets": any(result["budget"] for result in results),
        "has_deviations": has_own_words or any(result["deviations"] for result in results),
    }


def _references(content: ReportContent) -> list[str]:
    orders = [sample["sampling"] for sample in content["samples"] if sample["sampling"]]
    of_orders = [text for each in orders for text in (each["order"], each["reference"])]
    of_worksheets = [each["reference"] for each in content["worksheets"]]
    return _distinct(filter(None, [*of_orders, *of_worksheets]))


def _has_customer_data(sample: ReportedSample) -> bool:
    sampling = sample["sampling"]
    return bool(sample["customer_data"] or (sampling and sampling["sampled_by"] == "customer"))


def _places(worksheets: list[Source]) -> list[Shown]:
    codes = defaultdict(list)
    for worksheet in worksheets:
        codes[worksheet["place"]].append(worksheet["procedure"]["code"])
    return [{"name": place, "codes": _distinct(codes[place])} for place in codes]


def _sample(sample: ReportedSample, worksheets: dict[int, Source]) -> Shown:
    further = {each["row"]: each for each in sample["further"]}
    results: list[Shown] = []
    for result in sample["results"]:
        judged = further.get(result["row"])
        results.append(
            {
                **result,
                "procedure": worksheets[result["worksheet"]]["procedure"],
                "measured_on": worksheets[result["worksheet"]]["measured_on"],
                "deviations": _distinct(result["deviations"]),
                "verdict": judged["verdict"] if judged else result["statement"]["conformity"],
                "note": _note(result, judged["note"] if judged else None),
            }
        )
    return {
        **sample,
        "results": results,
        "quantified": [
            shown
            for shown, result in zip(results, sample["results"], strict=True)
            if not result["statement"]["below_limit"]
        ],
        "specifications": _distinct(each["specification"] for each in _verdicts(sample)),
        "has_limits_of_quantification": any(
            each["statement"]["quantification_limit"] for each in sample["results"]
        ),
        "has_field_results": any(each["source"] == "field" for each in sample["outside"]),
        "pending": [each for each in sample["absent"] if not each["document"]],
        "elsewhere": [each for each in sample["absent"] if each["document"]],
        "is_long": len(results) + len(sample["outside"]) > MOST_RESULTS_KEPT_TOGETHER,
    }


def _note(result: ReportedResult, of_verdict: Sentence | None) -> Sentence | None:
    if not result["with_sampling"] or result["statement"]["below_limit"]:
        return of_verdict
    template = gettext_noop("U includes the uncertainty of sampling, apart from any bias in it.")
    own = Sentence(template=template, params={})
    both = Sentence(template="%(first)s %(second)s", params={"first": of_verdict, "second": own})
    return both if of_verdict else own


def _verdicts(sample: ReportedSample) -> list[Verdict]:
    verdicts = [
        *(result["statement"]["conformity"] for result in sample["results"]),
        *(each["verdict"] for each in sample["further"]),
        *(each["conformity"] for each in sample["outside"]),
        sample["sum"]["conformity"] if sample["sum"] else None,
    ]
    return [each for each in verdicts if each]


def _certificate(content: CertificateContent) -> Shown:
    stages = [_stage(stage, content["languages"]) for stage in content["stages"]]
    worksheet = content["worksheets"][0]
    coverages = dict.fromkeys(map(_coverage, statements_of(content)))
    standards = content["standards"]
    rows = [row for stage in content["stages"] for row in stage["rows"]]
    return {
        "worksheet": worksheet,
        "service": dict(Service.choices).get(worksheet["procedure"]["service"]),
        "stages": stages,
        "charts": [stage for stage in stages if stage["chart"]],
        "instruments": [each for each in standards if each["kind"] == "instrument"],
        "materials": [each for each in standards if each["kind"] != "instrument"],
        "coverages": [{"kind": kind, "percent": percent} for kind, percent in coverages],
        "has_budgets": any(row["budget"] for row in rows),
        "has_deviations": bool(worksheet["deviations"]) or any(row["deviations"] for row in rows),
    }


def _stage(stage: CertifiedStage, languages: list[str]) -> Shown:
    rows: list[Shown] = [
        {**row, "place": place, "value": row["statements"][0], "error": row["statements"][-1]}
        for place, row in enumerate(stage["rows"], 1)
    ]
    units = _distinct(row["unit"] for row in stage["rows"])
    is_judged = any(row["statements"][-1]["conformity"] for row in stage["rows"])
    return {
        **stage,
        "rows": rows,
        "shared_unit": units[0] if len(units) == 1 else "",
        "range": _distinct(stage["range"]),
        "is_judged": is_judged,
        "columns": 6 + (len(units) > 1) + 2 * is_judged + 2 * (stage["part"] == Part.VOLUME),
        "is_bench": stage["part"] in BENCH_UNITS,
        "deviations": _deviations(stage["rows"], rows),
        "chart": _chart(stage, languages),
    }


def _chart(stage: CertifiedStage, languages: list[str]) -> SafeString:
    if stage["part"] == Part.MATERIAL:
        return plots.line_chart(stage["line"], "", languages, **CHART)
    errors = [(row["nominal"], row["statements"][-1]) for row in stage["rows"]]
    unit = stage["rows"][0]["unit"] if stage["part"] == Part.VOLUME else stage["unit"]
    return plots.error_chart(errors, unit, languages, **CHART)


def _deviations(rows: list[CertifiedRow], shown: list[Shown]) -> list[Shown]:
    """Each once, with the points that it concerns; with none where it concerns them all."""
    deviations: list[Shown] = []
    for deviation in _distinct(each for row in rows for each in row["deviations"]):
        concerned = [shown[at] for at, row in enumerate(rows) if deviation in row["deviations"]]
        deviations.append({**deviation, "rows": concerned if len(concerned) < len(rows) else []})
    return deviations


def _coverage(statement: Stated) -> tuple[str, str]:
    """How U was expanded, and the percentage that it covers. 95.45 % is "about 95 %"."""
    probability = float(statement["coverage_probability"])
    if statement["coverage"] == "fixed":
        # A fixed k covers what it covers, whatever probability the procedure names.
        probability = math.erf(float(statement["coverage_factor"]) / math.sqrt(2))
    percent = min(Decimal(f"{100 * probability:.{0 if probability < 0.985 else 1}f}"), MOST_PERCENT)
    return statement["coverage"], f"{percent.normalize():f}"
