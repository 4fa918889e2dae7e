"""The parts of every shape. They take exactly what the schema says, and guess nothing."""

import re
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiSerializerFieldExtension
from rest_framework import serializers
from rest_framework.exceptions import ErrorDetail, ValidationError

from laboratory.models import ExactDecimalField
from laboratory.numbers import LONGEST, NumberError, parse_number

LARGEST_ID = 2**63 - 1
LARGEST_WHOLES: dict[type, int] = {
    models.PositiveSmallIntegerField: 2**15 - 1,
    models.PositiveIntegerField: 2**31 - 1,
}
DECIMAL_TEXT = r"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?$"
DECIMAL_IN = {"type": ["string", "number"], "pattern": DECIMAL_TEXT, "maxLength": LONGEST}
DECIMAL_OUT = {"type": "string", "format": "decimal", "pattern": r"^-?[0-9]+(\.[0-9]+)?$"}


def read_decimal(given: object) -> Decimal:
    """No comma is taken: a program's “12,890” could be either of two numbers."""
    text = str(given) if type(given) in (str, int, Decimal) else ""
    if not re.fullmatch(DECIMAL_TEXT, text):
        message = _("Give a number with a decimal point and no grouping, such as 1413.5.")
        raise ValidationError(message, "not-a-number")
    try:
        # Once more without its exponent, since that is the form in which it is kept.
        return parse_number(f"{parse_number(text, decimal_mark='.'):f}", decimal_mark=".")
    except NumberError as error:
        raise ValidationError(error.message, "not-a-number") from error


class Exact(serializers.Field):
    """A decimal that keeps its digits."""

    def to_internal_value(self, data: Any) -> Decimal:
        return read_decimal(data)

    def to_representation(self, value: Decimal | str) -> str:
        return format(Decimal(value), "f")


class ExactSchema(OpenApiSerializerFieldExtension):
    target_class = Exact

    def map_serializer_field(self, auto_schema: Any, direction: str) -> dict[str, Any]:
        return dict(DECIMAL_IN if direction == "request" else DECIMAL_OUT)


class Text(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            raise ValidationError(_("Give text."))
        return super().to_internal_value(data)


class Flag(serializers.BooleanField):
    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            raise ValidationError(_("Give true or false."))
        return data


def _whole(given: Any) -> int:
    if type(given) is not int:
        raise ValidationError(_("Give a whole number."))
    return given


class Whole(serializers.IntegerField):
    def to_internal_value(self, data: Any) -> int:
        return _whole(data)


class Link(serializers.PrimaryKeyRelatedField):
    """Another record, by its id."""

    def to_internal_value(self, data: Any) -> Any:
        if not 0 < _whole(data) <= LARGEST_ID:
            self.fail("does_not_exist", pk_value=data)
        return super().to_internal_value(data)


def reason_field(help_text: str, *, required: bool = False) -> Text:
    return Text(write_only=True, required=required, max_length=300, help_text=help_text)


class Shape(serializers.Serializer):
    def to_internal_value(self, data: Any) -> Any:
        """A key that would have no effect is refused, so that nothing is dropped in silence."""
        faults = {}
        for key in data if isinstance(data, dict) else ():
            if key not in self.fields:
                message = _("“%(key)s” is not a known key. Check its spelling.") % {"key": key}
                faults[key] = [ErrorDetail(message, "unknown-key")]
            elif self.fields[key].read_only:
                faults[key] = [ErrorDetail(_("This cannot be set here."), "read-only")]
        if faults:
            raise ValidationError(faults)
        return super().to_internal_value(data)


def list_of(shape: type[serializers.Serializer], **options: Any) -> Any:
    """Takes `min_length` and `max_length`, which the framework's type stubs leave out."""
    return shape(many=True, **options)


class RecordShape(Shape, serializers.ModelSerializer):
    serializer_related_field = Link
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.BigAutoField: Whole,
        models.BooleanField: Flag,
        models.CharField: Text,
        models.EmailField: Text,
        models.PositiveIntegerField: Whole,
        models.PositiveSmallIntegerField: Whole,
        models.TextField: Text,
        ExactDecimalField: Exact,
    }

    def build_standard_field(self, field_name: str, model_field: models.Field) -> Any:
        kind, options = super().build_standard_field(field_name, model_field)
        if kind is Whole and (largest := LARGEST_WHOLES.get(type(model_field))):
            # The framework would take the database's range, which differs between the two.
            options["min_value"] = max(options.get("min_value", 0), 0)
            options["max_value"] = min(options.get("max_value", largest), largest)
        return kind, options
