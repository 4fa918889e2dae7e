"""A pipette into a flask, any number of times."""

from typing import Annotated

from pydantic import Field

from budgets.engine.messages import gettext_noop
from budgets.engine.model import Input
from budgets.engine.problems import refusal
from budgets.methods.draft import Draft
from budgets.methods.instruments import Glassware, Volumetric, add_glassware
from budgets.methods.schema import Data

_PIPETTE = gettext_noop("Pipette of the dilution")
_FLASK = gettext_noop("Flask of the dilution")


class Dilution(Data):
    pipette: Glassware
    flask: Glassware


class Diluted(Volumetric):
    dilutions: Annotated[list[Dilution], Field(max_length=10)] = []


def add_dilutions(draft: Draft, data: Diluted, *, undo: bool = False) -> str:
    """The factors to append to an equation. `undo` leads back to the undiluted sample."""
    factors = ""
    for index, step in enumerate(data.dilutions):
        path = f"dilutions.{index}"
        if step.pipette.volume > step.flask.volume:
            template = gettext_noop("The pipette holds more than the flask. Check both.")
            raise refusal(draft.at(path, "pipette"), "conflict", template)
        pipette, flask = f"V_p{index + 1}", f"V_f{index + 1}"
        add_glassware(draft, pipette, _PIPETTE, step.pipette, data, f"{path}.pipette")
        add_glassware(draft, flask, _FLASK, step.flask, data, f"{path}.flask")
        factors += f"*{flask}/{pipette}" if undo else f"*{pipette}/{flask}"
    return factors


def is_of_dilution(item: Input) -> bool:
    """That of the sample itself, and not of a solution that it rests on."""
    return item.id == item.symbol and item.label in (_PIPETTE, _FLASK)
