"""Filters that every template has, with no need to load them."""

from decimal import Decimal
from typing import Any

from django import template

from laboratory import access
from laboratory.models import Service
from laboratory.models.accreditation import BENCH_PARTS
from laboratory.numbers import format_figure, format_number

register = template.Library()

BLANK = "—"


@register.filter
def number(value: Decimal | str | int | None) -> str:
    """A typed or reported number, with all its digits."""
    return BLANK if value is None or value == "" else format_number(value)


@register.filter
def figure(value: float | str | None, digits: int = 4) -> str:
    """A computed number, to so many significant digits."""
    return BLANK if value is None or value == "" else format_figure(float(value), digits)


@register.filter
def may_open(user: Any, url: str) -> bool:
    """Offer a link only to those who may follow it."""
    return bool(url) and access.may_open(user, url)


@register.filter
def service_name(service: str) -> str:
    return str(Service(service).label)


@register.filter
def is_bench(service: str) -> bool:
    return service in BENCH_PARTS
