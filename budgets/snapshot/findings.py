"""The shape of what a worksheet's own checks find. The engine's findings take the same one."""

from typing import Any

from budgets.snapshot import Json
from budgets.wording import freeze_param


def finding(code: str, template: str, *, level: str = "error", **params: Any) -> Json:
    return {
        "code": code,
        "level": level,
        "template": template,
        "params": {name: freeze_param(value) for name, value in params.items()},
        "deviation": False,
        "path": "",
        "stage": None,
        "row": None,
    }


def from_engine(message: Json) -> Json:
    """A refusal has no level of its own: it blocks."""
    found = finding(message["code"], message["template"], level=message.get("level", "error"))
    return found | {"params": message["params"], "deviation": message.get("deviation", False)}


def at_level(snapshot: Json, level: str) -> list[Json]:
    return [found for found in snapshot["findings"] if found["level"] == level]
