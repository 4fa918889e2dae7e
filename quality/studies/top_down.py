"""Uncertainty from control data and bias (Nordtest TR 537, ISO 11352)."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from budgets.engine.messages import gettext_noop
from budgets.engine.problems import Refusal, warning
from budgets.engine.sources import mean, standard_deviation
from budgets.methods.schema import MAX_READINGS, Data, Flag, NonNegative, Number, Positive
from quality.studies.control_chart import RANGE_FACTORS
from quality.studies.shapes import (
    Count,
    Findings,
    Reference,
    Row,
    Several,
    Some,
    Study,
    StudyData,
    one_of,
    percent_of,
    refuse_unused,
    require,
    require_count,
    settled,
    whole_rows,
)

COVERAGE_FACTOR = 2
LEAST_RUNS, LEAST_FOR_BIAS = 8, 6
ROBUST_FACTOR = 1.25
CONTROLS, DUPLICATES = gettext_noop("control results"), gettext_noop("duplicates")
RECOVERIES = gettext_noop("recoveries")


class Control(Data):
    results: Several[Number] | None = None
    s: Positive | None = None
    warning_limit: Positive | None = None


class Material(Data):
    certified: Reference
    results: Some[Number] | None = None
    mean: Number | None = None
    s: Positive | None = None
    n: Count | None = None


class Round(Data):
    result: Number
    assigned: Number
    u_assigned: NonNegative | None = None
    s_R: Positive | None = None
    labs: Count | None = None
    robust: Flag = False


class Recovery(Data):
    percent: Some[Number]
    u_added: Some[NonNegative]


class Block(Data):
    control: Control | None = None
    duplicates: Some[Row | None] | None = None
    duplicates_by: Literal["pooled", "range"] = "pooled"
    extra: Annotated[list[NonNegative], Field(max_length=MAX_READINGS)] = []
    crms: Some[Material] | None = None
    proficiency_tests: Some[Round] | None = None


class RelativeBlock(Block):
    recovery: Recovery | None = None


class TopDown(StudyData):
    absolute: Block | None = None
    relative: RelativeBlock | None = None
    crossover: Positive | None = None
    levels: Some[Number] | None = None


@dataclass
class Estimate:
    """One block's figures."""

    s_control: float | None = None
    s_duplicates: float | None = None
    u_rw: float | None = None
    rms_bias: float | None = None
    u_cref: float | None = None
    u_bias: float | None = None
    standard_uncertainty: float | None = None
    expanded_uncertainty: float | None = None


class Bias(NamedTuple):
    source: str
    biases: Sequence[float]
    uncertainties: Sequence[float]
    # What is counted, and how many there are, where so few may be too few.
    counted: tuple[str, int] | None
    of_mean: float = 0.0

    @property
    def rms(self) -> float:
        return math.hypot(*self.biases) / math.sqrt(len(self.biases))

    @property
    def uncertainty(self) -> float:
        return math.hypot(self.rms, mean(self.uncertainties), self.of_mean)


def _scaled(block: Block, figure: float, reference: float, path: str) -> float:
    return percent_of(figure, reference, path) if isinstance(block, RelativeBlock) else figure


def _control(block: Block, findings: Findings) -> float | None:
    control = block.control
    if control is None:
        return None
    one_of(control, "results", "s", "warning_limit", path="control")
    if control.warning_limit:
        return control.warning_limit / 2
    if not control.results:
        return control.s
    findings.expect(CONTROLS, len(control.results), LEAST_RUNS)
    spread = standard_deviation(control.results)
    return _scaled(block, spread, mean(control.results), "control.results")


def _duplicates(block: Block, findings: Findings) -> float | None:
    if block.duplicates is None:
        refuse_unused(block, ["duplicates_by"])
        return None
    pairs = whole_rows(block.duplicates, 2, "duplicates", findings)
    require_count(len(pairs), 1, "duplicates")
    findings.expect(DUPLICATES, len(pairs), LEAST_RUNS)
    gaps = [
        _scaled(block, abs(a - b), (a + b) / 2, f"duplicates.{place}")
        for place, (a, b) in pairs.items()
    ]
    if block.duplicates_by == "range":
        return mean(gaps) / RANGE_FACTORS[2].mean
    return math.hypot(*gaps) / math.sqrt(2 * len(gaps))


def _from_materials(block: Block, materials: list[Material]) -> Bias:
    biases, uncertainties = [], []
    for place, material in enumerate(materials):
        path, certified = f"crms.{place}", material.certified
        if one_of(material, "results", "mean", path=path) == "results":
            refuse_unused(material, ["s", "n"], path)
        found = mean(material.results or []) if material.mean is None else material.mean
        at = f"{path}.certified.value"
        biases.append(_scaled(block, found - certified.value, certified.value, at))
        uncertainty = certified.expanded_uncertainty / certified.coverage_factor
        uncertainties.append(_scaled(block, uncertainty, certified.value, at))
    if len(materials) > 1:
        return Bias("crms", biases, uncertainties, None)
    spread, count = _scatter_of(block, materials[0])
    counted = gettext_noop("results of the reference material"), count
    return Bias("crms", biases, uncertainties, counted, spread / math.sqrt(count))


def _scatter_of(block: Block, lone: Material) -> tuple[float, int]:
    if not lone.results:
        require(lone, "s", "n", path="crms.0")
        assert lone.s and lone.n
        return lone.s, lone.n
    require_count(len(lone.results), 2, "crms.0.results")
    spread = standard_deviation(lone.results)
    return _scaled(block, spread, mean(lone.results), "crms.0.results"), len(lone.results)


def _from_rounds(block: Block, rounds: list[Round]) -> Bias:
    biases, uncertainties = [], []
    for place, each in enumerate(rounds):
        path = f"proficiency_tests.{place}"
        one_of(each, "u_assigned", "s_R", path=path)
        biases.append(
            _scaled(block, each.result - each.assigned, each.assigned, f"{path}.assigned")
        )
        if each.u_assigned is not None:
            refuse_unused(each, ["labs", "robust"], path)
            uncertainties.append(_scaled(block, each.u_assigned, each.assigned, path))
        else:
            require(each, "labs", path=path)
            assert each.s_R and each.labs
            factor = ROBUST_FACTOR if each.robust else 1
            uncertainties.append(factor * each.s_R / math.sqrt(each.labs))
    counted = gettext_noop("proficiency tests"), len(rounds)
    return Bias("proficiency_tests", biases, uncertainties, counted)


def _largest_bias(block: Block) -> Bias | None:
    sources = []
    if block.crms:
        sources.append(_from_materials(block, block.crms))
    if block.proficiency_tests:
        sources.append(_from_rounds(block, block.proficiency_tests))
    if isinstance(block, RelativeBlock) and (recovery := block.recovery):
        biases = [percent - 100 for percent in recovery.percent]
        counted = RECOVERIES, len(biases)
        sources.append(Bias("recovery", biases, [math.hypot(*recovery.u_added)], counted))
    return max(sources, key=lambda source: source.uncertainty, default=None)


def _estimate(block: Block, findings: Findings) -> tuple[Estimate, str | None]:
    if block.duplicates is None:
        require(block, "control")
    found = Estimate(_control(block, findings), _duplicates(block, findings))
    findings.expect_scatter(found.s_control, CONTROLS)
    findings.expect_scatter(found.s_duplicates, DUPLICATES)
    found.u_rw = math.hypot(found.s_control or 0, found.s_duplicates or 0, *block.extra)
    if block.control is None and not block.extra:
        template = gettext_noop(
            "Duplicates show only the repeatability. Add a control sample, for what changes "
            "between runs."
        )
        findings.add(warning("repeatability-only", template))
    bias = _largest_bias(block)
    if bias is None:
        template = gettext_noop(
            "Nothing shows the bias, so there is no U. Add a reference material, proficiency "
            "tests or recoveries."
        )
        findings.add(warning("no-bias-evidence", template))
        return found, None
    if bias.counted:
        findings.expect(*bias.counted, LEAST_FOR_BIAS)
    found.rms_bias, found.u_cref = bias.rms, mean(bias.uncertainties)
    found.u_bias = bias.uncertainty
    found.standard_uncertainty = math.hypot(found.u_rw, found.u_bias)
    found.expanded_uncertainty = COVERAGE_FACTOR * found.standard_uncertainty
    return found, bias.source


def _of_block(data: TopDown, name: str, findings: Findings) -> tuple[Estimate, str | None]:
    block = getattr(data, name)
    try:
        return _estimate(block, findings) if block else (Estimate(), None)
    except Refusal as refused:
        raise refused.under(name) from None


def at_level(
    level: float, absolute: float | None, percent: float | None, crossover: float | None
) -> float:
    """With a crossover, the absolute figure below it and the relative one from it up."""
    if percent is None or (crossover is not None and settled(level / crossover) < 1):
        return absolute or 0.0
    return abs(level) * percent / 100


def run(data: TopDown, findings: Findings) -> dict[str, object]:
    if data.relative is None:
        require(data, "absolute")
    has_both = bool(data.absolute and data.relative)
    if not has_both:
        refuse_unused(data, ["crossover"])
    absolute, source = _of_block(data, "absolute", findings)
    relative, relative_source = _of_block(data, "relative", findings)
    low, percent = absolute.expanded_uncertainty, relative.expanded_uncertainty
    crossover = None
    if low is not None and percent is not None:
        crossover = data.crossover or (100 * low / percent if low and percent else None)
    is_known = crossover is not None if has_both else (low, percent) != (None, None)
    levels = None
    if data.levels and is_known:
        levels = [at_level(level, low, percent, crossover) for level in data.levels]
    return {
        **asdict(absolute),
        "bias_source": source,
        **{f"{key}_percent": figure for key, figure in asdict(relative).items()},
        "bias_source_relative": relative_source,
        "crossover": crossover,
        "level_uncertainties": levels,
    }


STUDY = Study("top-down", gettext_noop("Top-down uncertainty"), TopDown, run)
