"""What is asked: first of the request, then of the sources that the changed request has."""

import copy
from decimal import Decimal
from typing import Any, TypedDict

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import QueryDict
from django.utils.translation import gettext as _

from budgets.engine.format import BudgetRow, Evaluation, RequestData
from budgets.methods.evaluation import SourceChanges
from budgets.snapshot.format import Finding
from budgets.snapshot.wording import source_label
from budgets.whatif.levels import Level
from budgets.whatif.swaps import UsedInstrument, instruments_of, sources_of
from budgets.whatif.values import Value, values_of
from instruments.models import Instrument, State
from instruments.validity import INSTRUMENT_PREFETCH
from laboratory.errors import Refused
from laboratory.forms import NumberField
from laboratory.numbers import Hints

MOST_REPLICATES = 1000
LARGEST_FACTOR = 1000


def level_label(level: Level) -> str:
    return level.solution["code"] if level.solution else _("This worksheet")


class InstrumentLine(TypedDict):
    used: UsedInstrument
    places: list[str]
    swap: forms.BoundField
    where: forms.BoundField
    times: forms.BoundField


class ValueLine(TypedDict):
    value: Value
    new: forms.BoundField
    times: forms.BoundField


class TableForm(forms.Form):
    """Fields that stand in the cells of a table, named by what they change."""

    def add(self, name: str, field: forms.Field, column: str, row: str) -> forms.BoundField:
        field.required = False
        field.widget.attrs["aria-label"] = f"{column}: {row}"
        self.fields[name] = field
        return self[name]


def _factor_field() -> NumberField:
    return NumberField(validators=[MinValueValidator(0), MaxValueValidator(LARGEST_FACTOR)])


class RequestForm(TableForm):
    def __init__(self, data: QueryDict, levels: list[Level], request: RequestData) -> None:
        super().__init__(data)
        self.request = request
        instruments = Instrument.objects.prefetch_related(*INSTRUMENT_PREFETCH)
        self.register = {instrument.key: instrument for instrument in instruments}
        self.instruments = [self._instrument_line(used) for used in instruments_of(levels)]
        self.values: list[ValueLine] = []
        for value in values_of(levels, request):
            name = f"{level_label(value.level)} · {value.label}"
            new = NumberField(hints=Hints(neighbours=[value.mean]))
            self.values.append(
                {
                    "value": value,
                    "new": self.add(f"value.{value.key}", new, _("New value"), name),
                    "times": self.add(f"times.{value.key}", _factor_field(), _("Times"), name),
                }
            )

    def _instrument_line(self, used: UsedInstrument) -> InstrumentLine:
        code = used.resource["code"]
        others = [
            (key, str(instrument))
            for key, instrument in self.register.items()
            if instrument.state != State.RETIRED and used.could_be(instrument)
        ]
        swap = forms.ChoiceField(choices=[("", "—"), *others])
        places = [(level.key, level_label(level)) for level in used.levels()]
        where = forms.ChoiceField(choices=[("", _("Everywhere")), *places])
        return {
            "used": used,
            "places": [label for _key, label in places],
            "swap": self.add(f"swap.{used.key}", swap, _("Replace with"), code),
            "where": self.add(f"where.{used.key}", where, _("Where"), code),
            "times": self.add(f"scale.{used.key}", _factor_field(), _("Uncertainty times"), code),
        }

    def _asked(self, field: forms.BoundField) -> Any:
        return self.cleaned_data.get(field.name)

    def clean(self) -> dict[str, Any]:
        """Leaves the changed copy in `changed`, and what the register objects in `objections`."""
        self.changed, self.objections = copy.deepcopy(self.request), []
        for line in self.values:
            new, factor = self._asked(line["new"]), self._asked(line["times"])
            if new is not None and factor is not None:
                self.add_error(line["times"].name, _("Give a new value or a factor, not both."))
            elif new is not None:
                line["value"].move_to(self.changed, new)
            elif factor is not None:
                line["value"].multiply(self.changed, factor)
        for instrument in self.instruments:
            try:
                self.objections += self._swap(instrument)
            except Refused as refusal:
                self.add_error(instrument["swap"].name, refusal.message)
        return self.cleaned_data

    def _swap(self, line: InstrumentLine) -> list[Finding]:
        used, other = line["used"], self.register.get(self._asked(line["swap"]))
        for use in used.uses:
            use.follow_range(self.changed, self.request, self.register[used.key])
        if other is None:
            return []
        uses = used.uses_at(self._asked(line["where"]) or "")
        return [found for use in uses for found in use.swap(self.changed, other)]

    def scaled_sources(self, result: Evaluation) -> dict[str, float]:
        """The new standard uncertainties of the instruments that were given a factor."""
        sizes = {}
        for line in self.instruments:
            if (factor := self._asked(line["times"])) is not None:
                uses = line["used"].uses_at(self._asked(line["where"]))
                for row in sources_of(uses, self.changed, result):
                    sizes[row["id"]] = (row["standard_uncertainty"] or 0) * float(factor)
        return sizes


class SourceForm(TableForm):
    def __init__(self, data: QueryDict, result: Evaluation) -> None:
        super().__init__(data)
        self.lines = {row["id"]: self._line(row) for row in result["rows"] if row["input"]}

    def _line(self, row: BudgetRow) -> dict[str, forms.BoundField]:
        key, name = row["id"], source_label(row)
        hints = Hints(neighbours=[Decimal(row["standard_uncertainty"] or 0)])
        size = NumberField(hints=hints, validators=[MinValueValidator(0)])
        line = {
            "off": self.add(f"off.{key}", forms.BooleanField(), _("Switch off"), name),
            "size": self.add(f"size.{key}", size, _("New standard uncertainty"), name),
        }
        if row["replicates"]:
            count = forms.IntegerField(min_value=1, max_value=MOST_REPLICATES)
            count.widget.attrs["placeholder"] = row["replicates"]
            line["count"] = self.add(f"count.{key}", count, _("Replicates"), name)
        return line

    def clean(self) -> dict[str, Any]:
        asked = self.cleaned_data
        for key in self.lines:
            if asked.get(f"count.{key}") and asked.get(f"size.{key}") is not None:
                message = _("Give a new uncertainty or a number of replicates, not both.")
                self.add_error(f"count.{key}", message)
        return asked

    def changes(self, scaled: dict[str, float]) -> SourceChanges:
        """What is asked of one source overrides its instrument's factor."""
        sizes, counts = dict(scaled), {}
        for key in self.lines:
            if self.cleaned_data[f"off.{key}"]:
                sizes[key] = 0.0
            elif (size := self.cleaned_data[f"size.{key}"]) is not None:
                sizes[key] = float(size)
            if count := self.cleaned_data.get(f"count.{key}"):
                counts[key] = count
        return SourceChanges(sizes, counts)
