"""The instruments of a request, and putting others from the register in their place."""

from dataclasses import dataclass, field

from django.utils import timezone
from django.utils.translation import gettext as _

from budgets.engine.format import BudgetRow, Evaluation, RequestData
from budgets.methods.entry import Field
from budgets.models import Pick
from budgets.snapshot.format import Finding, Picked
from budgets.snapshot.resources import Resource, resource_of
from budgets.whatif.levels import Level, numbers_at, read_at, write_at
from budgets.worksheets.services.picks import fits
from instruments.models import Instrument
from laboratory.errors import Refused


@dataclass(frozen=True)
class Use:
    level: Level
    slot: Field

    def origin_in(self, request: RequestData) -> str | None:
        """The `origin.ref` that the budget's rows carry for this use."""
        separator = "_" if self.slot.gives == "resolution" else "."
        return read_at(request, f"{self.level.path_of(self.slot)}{separator}origin.ref")

    def swap(self, request: RequestData, instrument: Instrument) -> list[Finding]:
        """Take the instrument as it is today, and give what would keep it from being used."""
        resource = self._resource(instrument)
        figures = self.level.figures_with(self.slot, resource, request)
        if None in figures.values():
            message = _("The register gives no resolution for %(name)s. Enter it there.")
            raise Refused(message % {"name": instrument.code})
        for path, figure in figures.items():
            write_at(request, path, figure)
        return resource.findings

    def follow_range(
        self, request: RequestData, original: RequestData, instrument: Instrument
    ) -> None:
        """At another value, the same display may have another resolution."""
        measured = self.level.stage.definition.field(self.slot.at)
        paths = self.level.number_paths(measured, request) if measured else []
        if not instrument.ranges.all() or numbers_at(request, paths) == numbers_at(original, paths):
            return
        path = self.level.path_of(self.slot) or ""
        figures = self.level.figures_with(self.slot, self._resource(instrument), request)[path]
        if self.slot.gives != "resolution":
            path, figures = f"{path}.resolution", (figures or {}).get("resolution")
        if figures is not None:
            write_at(request, path, figures)

    def _resource(self, instrument: Instrument) -> Resource:
        pick = Pick(stage=self.level.stage, path=self.slot.path, instrument=instrument)
        resource = resource_of(pick, self.slot, timezone.localdate())
        assert resource is not None
        return resource


@dataclass
class UsedInstrument:
    resource: Picked
    uses: list[Use] = field(default_factory=list)

    @property
    def key(self) -> str:
        return self.resource["key"]

    def levels(self) -> list[Level]:
        return list({use.level.key: use.level for use in self.uses}.values())

    def uses_at(self, level_key: str) -> list[Use]:
        """With no level named, all of them."""
        return [use for use in self.uses if level_key in ("", use.level.key)]

    def could_be(self, instrument: Instrument) -> bool:
        return all(fits(instrument, use.slot, use.level.stage.definition) for use in self.uses)


def instruments_of(levels: list[Level]) -> list[UsedInstrument]:
    found: dict[str, UsedInstrument] = {}
    for level in levels:
        for slot in level.fields:
            resource = level.picked.get(slot.path)
            # Another set would not hold the same weights. Their sources can still be changed.
            is_placed = level.path_of(slot) and slot.gives != "weights"
            if resource and resource["kind"] == "instrument" and is_placed:
                used = found.setdefault(resource["key"], UsedInstrument(resource))
                used.uses.append(Use(level, slot))
    return list(found.values())


def sources_of(uses: list[Use], request: RequestData, result: Evaluation) -> list[BudgetRow]:
    """The rows of the budget that come from these uses."""
    places = {(use.level.key, use.origin_in(request)) for use in uses}
    return [
        row
        for row in result["rows"]
        if row["origin"]
        and (row["via"]["ref"] if row["via"] else "row", row["origin"]["ref"]) in places
    ]
