"""The three ways in which certificates state how far off an instrument is."""

from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _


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
