"""Shows the parts of a snapshot, on pages and in PDFs."""

import re
from datetime import date

from django import template
from django.utils.formats import date_format
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from budgets.engine.coverage import whole_dof
from budgets.engine.format import BudgetRow, Evaluation, Summary
from budgets.models import Worksheet
from budgets.models.procedures import in_readers_language
from budgets.pictures import bars, fishbone, plots
from budgets.snapshot import cells, seam, wording
from budgets.snapshot.deviations import deviations_in
from budgets.snapshot.format import (
    EarlierEntry,
    Named,
    ReadingData,
    Row,
    Snapshot,
    StageData,
)
from instruments.models import InstrumentKind
from laboratory.models import User
from laboratory.numbers import format_figure, format_number
from laboratory.services import conformity

register = template.Library()

DISTRIBUTIONS = {
    "normal": _("normal"),
    "rectangular": _("rectangular"),
    "triangular": _("triangular"),
    "arcsine": _("arcsine"),
}

register.filter("t", wording.translate)
for function in (
    wording.sentence,
    wording.field_label,
    wording.stage_label,
    wording.row_label,
    wording.stated_result,
    wording.stated_figures,
    wording.percent,
    deviations_in,
    cells.moment,
    cells.stage_groups,
    cells.by_column,
    cells.grid_columns,
    conformity.rule_label,
    conformity.outcome_label,
    bars.contribution_bars,
    bars.histogram,
    fishbone.cause_and_effect,
    plots.error_curve,
    plots.calibration_line,
    plots.residuals,
):
    register.filter(function.__name__, function)
register.simple_tag(cells.cells_of)


@register.simple_tag
def panels(worksheet: Worksheet, snapshot: Snapshot, user: User) -> SafeString:
    return SafeString("".join(each.panel(worksheet, snapshot, user) for each in seam.FOLLOWERS))


@register.simple_tag
def row_panels(worksheet: Worksheet, snapshot: Snapshot, row: Row) -> SafeString:
    return SafeString("".join(each.row_panel(worksheet, snapshot, row) for each in seam.FOLLOWERS))


@register.filter
def has_samples(stage: StageData) -> bool:
    return any(row["sample"] for row in stage["rows"])


@register.filter
def day(text: str | None) -> str:
    return date_format(date.fromisoformat(text), "SHORT_DATE_FORMAT") if text else "—"


@register.filter
def dof(value: float | None) -> str:
    """Beyond a hundred thousand, degrees of freedom are as good as infinite."""
    if value is None or value > 1e5:
        return "∞"
    # With no decimal left to show, it is truncated as in the statement of the result.
    return str(whole_dof(value)) if value >= 100 else format_figure(value, 3)


@register.filter
def probability(value: float) -> str:
    """With its sign of comparison, since rounding must not make it a certainty."""
    if value > 0.999:
        return f"> {wording.percent(0.999)}"
    if value < 0.001:
        return f"< {wording.percent(0.001)}"
    return f"= {wording.percent(value)}"


@register.filter
def distribution(name: str | None) -> str:
    return str(DISTRIBUTIONS.get(name or "", name or ""))


@register.filter
def symbol(text: str) -> str:
    """κ_s as κ with a subscript."""
    base, _underscore, subscript = text.partition("_")
    return format_html("<i>{}</i><sub>{}</sub>", base, subscript)


@register.filter
def equation(text: str) -> str:
    """Subscripts, simple powers and signs as they are printed."""
    shown: str = escape(text.replace("**", "^").replace("*", "·").replace("-", "−"))
    shown = re.sub(r"(?<=\w)_(\w+)", r"<sub>\1</sub>", shown)
    return SafeString(re.sub(r"\^(−?[\d.]+)", r"<sup>\1</sup>", shown))


@register.filter
def named(record: Named) -> str:
    """A procedure's or a resource's name."""
    name = in_readers_language(record["name"], record["english_name"])
    return name or str(InstrumentKind(str(record.get("instrument_kind"))).label)


@register.filter
def sources_by_input(table: Summary, result: Evaluation) -> list[dict[str, object]]:
    """A step's rows are few of the result's, and its first quantity is not among the inputs."""
    values = {each["symbol"]: each["value"] for each in result.get("inputs", [])}
    values |= {step["symbol"]: step["value"] for step in result.get("steps", [])}
    groups: dict[str, list[BudgetRow]] = {}
    for row in table["rows"]:
        groups.setdefault(row["input"], []).append(row)
    return [
        {
            "symbol": name,
            # An input with no name of its own is labelled with its symbol, which is shown anyway.
            "label": "" if rows[0]["input_label"] == name else rows[0]["input_label"],
            "value": values.get(name),
            "unit": rows[0]["unit"],
            "via": rows[0]["via"],
            "sources": rows,
        }
        for name, rows in groups.items()
    ]


@register.filter
def tables_of(result: Evaluation) -> list[Summary]:
    """Under the guide's approach there are two: the slope's or cell constant's comes first."""
    return result["steps"] or [result]


@register.filter
def stated_quantity(quantity: Summary) -> str:
    reported = quantity["reported"]
    if not quantity["expanded_uncertainty"]:
        return wording.with_unit(reported["value"], quantity["unit"])
    return wording.stated_result(
        {
            "value": reported["value"],
            "expanded_uncertainty": reported["expanded_uncertainty"],
            "unit": quantity["unit"],
            "below_limit": None,
        }
    )


@register.filter
def to_scale_of(value: float | None, result: Evaluation) -> str:
    """One digit more than the result is reported with, so that two estimates can be compared."""
    if value is None:
        return "—"
    decimals = len(result["reported"]["value"].partition(".")[2]) + 1
    return format_number(f"{value:.{decimals}f}")


@register.filter
def as_understood(reading: ReadingData) -> str:
    return reading["text"] if reading["value"] is None else format_number(reading["value"])


@register.filter
def corrections(reading: ReadingData) -> list[EarlierEntry]:
    """Earlier entries that a person typed, as against the procedure's suggestions."""
    return [old for old in reading["earlier"] if old["by"]]


@register.filter
def computed_rows(stage: StageData) -> list[Row]:
    return [row for row in stage["rows"] if row["result"]]


@register.filter
def specifications_of(stage: StageData) -> list[conformity.Judgement]:
    """One judgement for each specification that the stage's results were judged against."""
    judged = [each["conformity"] for row in stage["rows"] for each in row["statements"]]
    return list({each["specification"]: each for each in judged if each}.values())
