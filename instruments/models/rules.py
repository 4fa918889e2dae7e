"""Validators that the register's models share."""

from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

EARLIEST_YEAR = 1950


def positive(value: Decimal) -> None:
    if value <= 0:
        raise ValidationError(_("It must be greater than zero."), code="not-positive")


def not_negative(value: Decimal) -> None:
    if value < 0:
        raise ValidationError(_("It cannot be negative."), code="negative")


def at_least_one(value: Decimal) -> None:
    if value < 1:
        raise ValidationError(_("It must be 1 or more."), code="below-one")


def up_to_today(day: date) -> None:
    if day > timezone.localdate():
        raise ValidationError(_("This date is in the future."), code="future-date")
    if day.year < EARLIEST_YEAR:
        raise ValidationError(_("Write the year with four digits."), code="ancient-date")
