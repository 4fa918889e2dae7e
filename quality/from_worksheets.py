"""A study's table, drawn from approved worksheets instead of being pasted."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from budgets.engine.units import convert
from budgets.models import Worksheet
from budgets.snapshot import evaluated_rows
from budgets.snapshot.build import snapshot_of
from budgets.snapshot.format import EvaluatedRow
from budgets.snapshot.quantification import for_sample
from budgets.snapshot.roles import ControlRole
from budgets.snapshot.wording import row_label
from instruments.models import ReferenceLot
from laboratory.errors import Refused
from laboratory.tables.headers import fold
from quality.dilutions import dilution_of
from quality.kinds import Options, takes_points
from quality.models import Study
from quality.pasting import Rows

MOST_WORKSHEETS = 60


class Drawn(NamedTuple):
    table: Rows
    # Of each worksheet.
    dilutions: list[float]


def _refused(message: str, field: str = "worksheets") -> Refused:
    return Refused(message, code="invalid", field=field)


def _number(figure: float) -> Decimal:
    return Decimal(f"{figure:.10g}")


def _value(row: EvaluatedRow) -> Decimal:
    """Unrounded, and whatever the LQ: a limit needs the results under it too."""
    return _number(row["result"]["value"])


def _undiluted(row: EvaluatedRow) -> Decimal:
    """A procedure's LQ is that of an undiluted sample, and each worksheet multiplies it."""
    times = for_sample(Decimal("1.0000000000"), row["request"]["data"])
    return _number(row["result"]["value"] / float(times))


def _holds(label: str, name: str) -> bool:
    """As whole words: “Ponto 12” is no result of “Ponto 1”."""
    return not name or f" {fold(name)} " in f" {fold(label)} "


def _rows_named(
    study: Study, number: str, name: str
) -> tuple[list[EvaluatedRow], list[EvaluatedRow]]:
    """Those whose name holds `name`, and all of them."""
    approved = Worksheet.objects.filter(state=Worksheet.State.APPROVED)
    worksheet = approved.filter(number=number, procedure__code=study.procedure_code).first()
    pairs = list(evaluated_rows(snapshot_of(worksheet))) if worksheet else []
    if not pairs or pairs[0][0]["unit"] != study.unit:
        message = _("%(number)s is not an approved worksheet of this procedure.")
        raise _refused(message % {"number": number})
    named = [row for stage, row in pairs if _holds(row_label(row, stage), name)]
    if study.kind != "recovery":
        # A spike bears its sample's name, but is no result of that sample.
        named = [row for row in named if not (row["control"] and row["control"]["added"])] or named
    if not named:
        message = _("%(number)s has no row of that name.") % {"number": number}
        raise _refused(message, "row_name")
    return named, [row for _stage, row in pairs]


def draw_rows(study: Study, numbers: Sequence[str], name: str, options: Options) -> Drawn:
    if len(numbers) > MOST_WORKSHEETS:
        raise _refused(_("Give at most %(max_length)s.") % {"max_length": MOST_WORKSHEETS})
    is_curve = takes_points(study.kind, options)
    if not (name or is_curve or study.kind == "recovery"):
        raise _refused(_("This is required."), "row_name")
    table: Rows = []
    dilutions = []
    for number in numbers:
        named, every = _rows_named(study, number, name)
        dilutions.append(dilution_of(named[0]))
        if is_curve:
            table += _points(number, named[0], study.kind)
        elif study.kind == "recovery":
            table += _portions(number, named, every, study.unit)
        elif study.kind == "precision":
            table.append([_value(row) for row in named])
        elif study.kind == "top-down":
            table.append([_value(named[0])])
        else:
            table += [[_undiluted(row)] for row in named]
    return Drawn(table, dilutions)


def _points(number: str, row: EvaluatedRow, kind: str) -> Rows:
    line = row["result"]["line"]
    if line is None:
        raise _refused(_("%(number)s has no calibration line.") % {"number": number})
    if kind != "linearity" and line.get("is_logarithmic"):
        message = _("The curve of %(number)s is logarithmic. Take the limits from blanks instead.")
        raise _refused(message % {"number": number})
    return [[_number(x), _number(y)] for x, y in zip(line["x"], line["y"], strict=True)]


def _portions(number: str, named: list[EvaluatedRow], every: list[EvaluatedRow], unit: str) -> Rows:
    values = {row["id"]: _value(row) for row in every}
    spikes: Rows = []
    controls: Rows = []
    for row in named:
        control = row["control"]
        if control and control["added"] and control["parent"] in values:
            spikes.append([_value(row), Decimal(control["added"]), values[control["parent"] or 0]])
        elif control and control["role"] == ControlRole.CONTROL:
            lot = ReferenceLot.objects.get(pk=control["material"] or 0)
            controls.append([_value(row), convert(lot.value, lot.unit, unit)])
    if not (spikes or controls):
        raise _refused(_("%(number)s has no spike and no control sample.") % {"number": number})
    return spikes or controls


def approvals_of(numbers: Sequence[str]) -> str:
    """Which submissions stand approved. It changes when any of these worksheets is reopened."""
    approved = Worksheet.objects.filter(number__in=numbers, state=Worksheet.State.APPROVED)
    return " ".join(map(str, approved.order_by("pk").values_list("submission", flat=True)))
