from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from laboratory.forms import NumberField


class ExactDecimalField(models.Field):
    """A Decimal stored as text, because 25.0 and 25.00 are different readings.

    Numeric columns pad or drop trailing zeros. The price: sort and compare in Python.
    """

    empty_strings_allowed = False

    if TYPE_CHECKING:
        _pyi_private_set_type: Decimal | str | int
        _pyi_private_get_type: Decimal

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *args: Any) -> Decimal | None:
        return self.to_python(value)

    def to_python(self, value: Any) -> Decimal | None:
        if value is None or value == "":
            return None
        with suppress(InvalidOperation):
            if (number := Decimal(str(value))).is_finite():
                return number
        raise ValidationError(_("Enter a number."), code="invalid")

    def get_prep_value(self, value: Any) -> str | None:
        number = self.to_python(value)
        return None if number is None else format(number, "f")

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(**{"form_class": NumberField, **kwargs})
