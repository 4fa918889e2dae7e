"""The three ways in which certificates state how far off an instrument is."""

from collections.abc import Mapping
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.points.questions import Question
from laboratory.errors import Refused
from laboratory.numbers import format_number


class Stated(models.TextChoices):
    ERROR = "error", _("The error (indication − true value)")
    CORRECTION = "correction", _("The correction (true value − indication)")
    TRUE_VALUE = "true_value", _("The true value (reference, conventional or actual)")


def error_from(stated: str, indication: Decimal, figure: Decimal) -> Decimal:
    if stated == Stated.TRUE_VALUE:
        return indication - figure
    return -figure if stated == Stated.CORRECTION else figure


def figure_from(stated: str, indication: Decimal, error: Decimal) -> Decimal:
    """Each of the three conversions is its own inverse."""
    return error_from(stated, indication, error)


class Disagreement(Refused):
    def __init__(self, way: str, error: Decimal, other: Decimal) -> None:
        cause = _(
            "this gives an error of %(error)s, but the other columns give %(other)s "
            "(indication − true value). Check the headers, or leave one of the columns out."
        )
        figures = {"error": format_number(error), "other": format_number(other)}
        super().__init__(cause % figures, code="columns-disagree")
        self.way = way


def value_and_error(
    figures: Mapping[str, Decimal], *, either_sign: bool = False
) -> tuple[Decimal, Decimal]:
    """Where a certificate states the error in more than one way, they must agree.

    With `either_sign`, a true value or a correction decides the sign of an error beside it.
    """
    ways = [way for way in Stated.values if way in figures]
    if "value" in figures:
        value = figures["value"]
    else:
        value = figures["true_value"] + error_from(ways[0], Decimal(0), figures[ways[0]])
    errors = {way: error_from(way, value, figures[way]) for way in ways}
    checks = [errors[way] for way in ways if way != "error" and "value" in figures]
    if either_sign and checks and "error" in errors:
        errors["error"] = errors["error"].copy_sign(checks[0]) if checks[0] else checks[0]
        # What the sign was taken from must still agree in size.
        errors["size"] = figures["error"].copy_sign(errors["error"])
    error, *others = errors.values()
    # Each printed figure was rounded on its own. Whole numbers are nominal, and so exact.
    printed = [value, *(figures[way] for way in ways)]
    steps = [Decimal(1).scaleb(int(figure.as_tuple().exponent)) for figure in printed]
    rounding = max((step for step in steps if step < 1), default=Decimal(1))
    for other in others:
        if abs(other - error) > rounding or other * error < 0:
            raise Disagreement(ways[0], error, other)
    return value, error


def sign_question(place: str, key: str) -> Question:
    """ISO 8655 and ISO 4787 subtract the nominal volume, and the VIM subtracts the true one."""
    message = _(
        "%(place)s: certificates of glassware and weights give the error with either sign. "
        "Which is it here?"
    )
    choices = {
        Stated.CORRECTION.value: _("Measured value − nominal value"),
        Stated.ERROR.value: _("Nominal value − measured value"),
    }
    # No answer is offered: a wrong sign must not come from a skipped question.
    return Question(message % {"place": place}, key, {k: str(v) for k, v in choices.items()})
