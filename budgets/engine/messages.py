"""Text that the engine writes in English and that pages show in the reader's language."""

from dataclasses import dataclass, field

from budgets.engine.format import Param, Worded


def gettext_noop(text: str) -> str:
    """Mark text for the translation catalogue."""
    return text


def plain(param: Param) -> str:
    if isinstance(param, list):
        return ", ".join(param)
    if isinstance(param, float):
        return f"{param:.6g}"
    return str(param)


@dataclass(frozen=True)
class Message:
    """A sentence with `%(name)s` slots.

    The template and its figures travel in the result, so that a frozen result can be
    read in either language years later.
    """

    template: str
    params: dict[str, Param] = field(default_factory=dict)

    def __str__(self) -> str:
        if not self.params:
            return self.template
        return self.template % {name: plain(param) for name, param in self.params.items()}

    def as_json(self) -> Worded:
        return {"message": str(self), "template": self.template, "params": self.params}
