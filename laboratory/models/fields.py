from decimal import Decimal
from typing import TYPE_CHECKING, Any

from django.db import models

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
        return None if value in (None, "") else Decimal(str(value))

    def get_prep_value(self, value: Any) -> str | None:
        number = self.to_python(value)
        return None if number is None else format(number, "f")

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(**{"form_class": NumberField, **kwargs})
