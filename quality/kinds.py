"""The studies that a lab keeps as records: what each is given, and what it is judged by."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from budgets.engine.format import Json
from laboratory.errors import Refused
from quality.evidence import control_block
from quality.models.controls import INTERVAL_UNITS
from quality.pasting import Rows

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Options = Mapping[str, str]


class Option(NamedTuple):
    """A choice, or with no choices a number."""

    name: str
    label: "StrOrPromise"
    choices: "Mapping[str, StrOrPromise]" = {}
    is_required: bool = False


class Criterion(NamedTuple):
    figure: str
    is_minimum: bool = False


@dataclass(frozen=True)
class Kind:
    name: str
    layout: "StrOrPromise"
    # From the table, the options and the unit to the study's data.
    to_data: Callable[[Rows, Options, str], Json]
    options: tuple[Option, ...]
    criteria: tuple[Criterion, ...]
    # What is taken from worksheets. Blank where the data can only be pasted.
    drawn: "StrOrPromise" = ""


def _texts(row: list[Decimal | None]) -> list[str | None]:
    return [None if number is None else f"{number:f}" for number in row]


def _whole(rows: Rows, least: int, most: int) -> list[list[str]]:
    for place, row in enumerate(rows, 1):
        if None in row or not least <= len(row) <= most:
            message = gettext("Row %(row)s does not have the columns asked for.") % {"row": place}
            raise Refused(message, code="length")
    return [[f"{number:f}" for number in row if number is not None] for row in rows]


def _column(rows: Rows) -> list[str]:
    """One column, or one row."""
    width = len(rows[0]) if len(rows) == 1 else 1
    return [number for row in _whole(rows, width, width) for number in row]


def _points(rows: Rows) -> Json:
    present: Rows = [[*row[:1], *(y for y in row[1:] if y is not None)] for row in rows]
    pairs = [(x, y) for x, *responses in _whole(present, 2, 100) for y in responses]
    return {"x": [x for x, _y in pairs], "y": [y for _x, y in pairs]}


def _given(options: Options, *names: str) -> Json:
    return {name: options[name] for name in names if options.get(name)}


def _linearity(rows: Rows, options: Options, unit: str) -> Json:
    return _points(rows) | _given(options, "model", "weights")


def is_from_curve(options: Options) -> bool:
    return options.get("procedure") in ("curve", "din-32645")


def takes_points(kind: str, options: Options) -> bool:
    return kind == "linearity" or is_from_curve(options)


def _limits(rows: Rows, options: Options, unit: str) -> Json:
    data = _points(rows) if is_from_curve(options) else {"results": _column(rows)}
    return data | _given(options, "procedure", "replicates", "blank_replicates")


def _recovery(rows: Rows, options: Options, unit: str) -> Json:
    names = ("found", "added", "native")
    return {"portions": [dict(zip(names, row, strict=False)) for row in _whole(rows, 2, 3)]}


def _precision(rows: Rows, options: Options, unit: str) -> Json:
    return {"groups": list(map(_texts, rows))} | _given(options, "mass_fraction")


def _top_down(rows: Rows, options: Options, unit: str) -> Json:
    certified = _given(options, "value", "expanded_uncertainty", "coverage_factor")
    block = control_block(_column(rows), certified)
    return {"absolute": block} | ({} if unit in INTERVAL_UNITS else {"relative": block})


def _sampling(rows: Rows, options: Options, unit: str) -> Json:
    return {"targets": [_texts(row) + [None] * (4 - len(row)) for row in rows]}


_MODELS = {"line": _("Straight line"), "quadratic": _("Quadratic"), "log": _("Logarithmic")}
_WEIGHTS: "dict[str, StrOrPromise]" = {
    "none": _("No weights"),
    "1/x": "1/x",
    "1/x2": "1/x²",
    "1/s2": "1/s²",
}
_PROCEDURES = {
    "spiked": _("Spiked blanks (DOQ-CGCRE-008)"),
    "blanks": _("Blanks (DOQ-CGCRE-008)"),
    "eurachem": _("Blanks or low samples (Eurachem)"),
    "curve": _("Calibration line (DOQ-CGCRE-008)"),
    "din-32645": _("Calibration line (DIN 32645)"),
}
_REPLICATES = _("Replicates that a result averages")

# In the order of DOQ-CGCRE-008.
KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            "linearity",
            _("One standard a row: its concentration, then each of its responses."),
            _linearity,
            (Option("model", _("Curve"), _MODELS), Option("weights", _("Weights"), _WEIGHTS)),
            (Criterion("r_squared", is_minimum=True),),
            _("Their calibration points are taken."),
        ),
        Kind(
            "detection-limits",
            _(
                "One result a row, as a concentration. For a calibration line, one standard a "
                "row: its concentration, then each of its responses."
            ),
            _limits,
            (
                Option("procedure", _("Calculated from"), _PROCEDURES),
                Option("replicates", _("Replicates that a result averages (Eurachem, DIN)")),
                Option("blank_replicates", _("Blanks that correct a result (Eurachem)")),
            ),
            (Criterion("lq"),),
            _("The named rows' results are taken, or for a calibration line its points."),
        ),
        Kind(
            "recovery",
            _("One portion a row: the result, the amount added, and any that the sample held."),
            _recovery,
            (),
            (Criterion("lowest_recovery", is_minimum=True), Criterion("highest_recovery")),
            _("Their spikes are taken, or with none their control samples."),
        ),
        Kind(
            "precision",
            _("One day or analyst a row, with its results side by side."),
            _precision,
            (Option("mass_fraction", _("Mass fraction of one unit, for HorRat (mg/L: 1e-6)")),),
            (Criterion("rsd_r"), Criterion("rsd_i"), Criterion("horrat_i")),
            _("The named rows of each worksheet make one group."),
        ),
        Kind(
            "top-down",
            _("One run a row: the result of a certified control sample."),
            _top_down,
            (
                Option("value", _("Certified value"), is_required=True),
                Option("expanded_uncertainty", _("Its expanded uncertainty"), is_required=True),
                Option("coverage_factor", _("Coverage factor"), is_required=True),
                Option("replicates", _REPLICATES, is_required=True),
            ),
            (Criterion("expanded_uncertainty"), Criterion("expanded_uncertainty_percent")),
            _("The first named row of each worksheet is taken."),
        ),
        Kind(
            "sampling",
            _("One target a row: two analyses of its first sample, then two of its second."),
            _sampling,
            (),
            (Criterion("U_measurement_percent"),),
        ),
    )
}
