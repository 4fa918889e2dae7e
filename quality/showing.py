"""A study as its page and the dossier print it."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from budgets.engine.curves import describe_curve
from budgets.engine.format import Json
from budgets.methods.schema import validate
from budgets.pictures import plots
from budgets.snapshot.wording import translate
from laboratory import charts
from laboratory.numbers import format_figure, format_number
from quality.kinds import KINDS
from quality.models import Study
from quality.models.studies import StudyContent
from quality.services.studies import content_of
from quality.studies.calibration import Linearity
from quality.studies.labels import LABELS, unit_of

SIZE = {"width": 420, "height": 240}
CONCENTRATION, RESPONSE = gettext_noop("Concentration"), gettext_noop("Response")


class Figure(NamedTuple):
    label: str
    value: str
    unit: str
    # The lab's criterion for it, if any.
    criterion: str
    is_met: bool


class Series(NamedTuple):
    label: str
    numbers: str


def _shown(figure: float | list[float] | None, digits: int = 4) -> str:
    if isinstance(figure, list):
        return "; ".join(_shown(each, 5) for each in figure)
    return "—" if figure is None else format_figure(figure, digits)


def _listed(label: str, numbers: list[str | float | None]) -> Series:
    """Typed numbers keep their digits."""
    texts = (format_number(n) if isinstance(n, str) else _shown(n, 6) for n in numbers)
    return Series(label, "; ".join(texts))


@dataclass
class ShownStudy:
    study: Study

    def __post_init__(self) -> None:
        self.content: StudyContent = content_of(self.study)
        self.data: Json = self.content["data"]

    def figures(self) -> Iterator[Figure]:
        result = self.content["result"]
        criteria = {each["figure"]: each for each in self.content["criteria"]}
        for name in (*LABELS, *(f"{name}_percent" for name in LABELS)):
            judged = criteria.get(name)
            if result.get(name) is None and not judged:
                continue
            label = translate(LABELS.get(name) or LABELS[name.removesuffix("_percent")])
            value = _shown(result[name], 6 if name == "r_squared" else 4)
            sign = "≥" if judged and judged["is_minimum"] else "≤"
            criterion = f"{sign} {format_number(judged['limit'])}" if judged else ""
            unit = unit_of(name, self.content["unit"])
            yield Figure(label, value, unit, criterion, not judged or judged["is_met"])

    def options(self) -> Iterator[tuple[str, str]]:
        for option in KINDS[self.study.kind].options:
            if value := self.content["options"].get(option.name):
                yield str(option.label), str(option.choices.get(value) or format_number(value))

    def table(self) -> Iterator[Series]:
        """The data as they were understood."""
        data = self.data
        if "x" in data:
            for level in dict.fromkeys(data["x"]):
                responses = [y for x, y in zip(data["x"], data["y"], strict=True) if x == level]
                yield _listed(f"{format_number(level)} {data['unit']}", responses)
        rows = data.get("groups") or data.get("targets") or []
        keys = ("found", "added", "native")
        rows = rows or [[each[k] for k in keys if k in each] for each in data.get("portions", [])]
        yield from (_listed(str(place), row) for place, row in enumerate(rows, 1))
        if "results" in data:
            yield _listed(_("Results"), data["results"])
        for name, title in (("absolute", _("Absolute terms")), ("relative", _("Relative terms"))):
            for part in _block(data[name]) if name in data else ():
                yield Series(f"{title} · {part.label}", part.numbers)

    def plots(self) -> list[SafeString]:
        data, result = self.data, self.content["result"]
        if "x" in data:
            given = {key: data[key] for key in Linearity.model_fields if key in data}
            line = describe_curve(validate(Linearity, given, "").fit(), CONCENTRATION, RESPONSE)
            return [plots.line_chart(line, "", (), **SIZE), plots.residual_chart(line, **SIZE)]
        label, limits = f"{_('Result')} ({data['unit']})", []
        rows = data.get("groups") or data.get("targets")
        if "portions" in data:
            rows, label = [[each] for each in result["recoveries"]], f"{_('Recovery')} (%)"
            bounds = (Decimal(each["limit"]) for each in self.content["criteria"])
            limits = [charts.Limit(bound, _("Acceptance criteria")) for bound in bounds]
        elif not rows:
            results = data.get("results") or data["absolute"]["control"]["results"]
            rows = [[each] for each in results]
        points = [
            charts.Point(place, float(value))
            for place, row in enumerate(rows, 1)
            for value in row
            if value is not None
        ]
        drawn = charts.xy_chart(
            title=self.study.kind_label,
            series=[charts.Series(points)],
            x_label=_("Row"),
            y_label=label,
            limits=limits,
            width=SIZE["width"],
            height=SIZE["height"],
        )
        return [drawn]


def _block(block: Json) -> Iterator[Series]:
    certified = block["crms"][0]["certified"]
    keys = ("value", "expanded_uncertainty", "coverage_factor")
    yield _listed(_("Certified value, U and k"), [certified[key] for key in keys])
    yield _listed(_("Control results"), block["control"]["results"])
    if pairs := block.get("duplicates"):
        yield _listed(_("Duplicates, pair by pair"), [each for pair in pairs for each in pair])
    if recovery := block.get("recovery"):
        yield _listed(f"{_('Recovery')} (%)", recovery["percent"])
    for each in block.get("proficiency_tests", []):
        figures = [each["result"], each["assigned"], each["u_assigned"]]
        yield _listed(_("Proficiency: result, assigned value and its u"), figures)
