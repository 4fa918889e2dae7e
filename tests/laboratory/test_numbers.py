from decimal import Decimal

import pytest
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

from laboratory.numbers import (
    AmbiguousNumber,
    Hints,
    NumberError,
    format_figure,
    format_number,
    parse_number,
)

seeded = settings(derandomize=True, deadline=None, database=None)
decimals = st.builds(
    lambda digits, places: Decimal(digits).scaleb(-places),
    st.integers(-(10**12), 10**12),
    st.integers(0, 9),
)


@pytest.mark.parametrize("language", ["pt-br", "en"])
@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("113,3", "113.3"),
        ("113.3", "113.3"),
        ("1.413,0", "1413.0"),
        ("1,413.0", "1413.0"),
        ("1 413,0", "1413.0"),
        ("1\u00a0413,0", "1413.0"),
        ("1\u202f413", "1413"),
        ("−15,1", "-15.1"),
        ("1,2e-4", "0.00012"),
        ("1,20E+3", "1200"),
        ("25,00", "25.00"),
        ("0.745", "0.745"),
        ("0,745 52", "0.74552"),
        ("1.234.567", "1234567"),
        ("1413.000", "1413.000"),
        (",5", "0.5"),
        ("-0,0", "0.0"),
        (" \ufeff+7\r\n", "7"),
    ],
)
def test_a_number_means_what_it_seems_to(language, typed, meant):
    with translation.override(language):
        assert str(parse_number(typed)) == meant


@pytest.mark.parametrize(
    "typed",
    [
        *["", " ", "-", ",", "abc", "nan", "inf", "1e", "1e999", "10²", "1_000", "١٢", "5 mL"],
        *["1,2,3", "1.2.3", "1.41,3", "12 34", "113,3 113,8", "113\t114", "1\n234", "--1", "1-2"],
        "1" * 41,
    ],
)
def test_anything_else_is_refused(typed):
    with pytest.raises(NumberError) as error:
        parse_number(typed)
    assert error.value.code == "not-a-number"


@pytest.mark.parametrize(
    ("language", "plain", "unusual"), [("pt-br", "12,890", "12.890"), ("en", "12.890", "12,890")]
)
def test_an_ambiguous_number_is_asked_about_by_both_readings(language, plain, unusual):
    with translation.override(language):
        assert str(parse_number(plain)) == "12.890"
        with pytest.raises(AmbiguousNumber) as error:
            parse_number(unusual)
    assert plain in error.value.message
    assert "12890" in error.value.message


@pytest.mark.parametrize(
    ("hints", "meant"),
    [
        (Hints(resolution=Decimal("0.001")), "12.890"),
        (Hints(resolution=Decimal(10)), "12890"),
        (Hints(span=(0, 14)), "12.890"),
        (Hints(span=(1000, 20000)), "12890"),
        (Hints(neighbours=[Decimal(12880)]), "12890"),
        (Hints(neighbours=[Decimal(0), Decimal("12.9")]), "12.890"),
    ],
)
def test_what_is_known_of_the_field_settles_it(hints, meant):
    assert str(parse_number("12.890", hints=hints)) == meant


@pytest.mark.parametrize(
    "hints",
    [
        Hints(span=(0, 20000)),
        Hints(resolution=Decimal("0.1")),
        Hints(span=(0, 14), neighbours=[Decimal(12880)]),
    ],
)
def test_weak_or_conflicting_hints_settle_nothing(hints):
    with pytest.raises(AmbiguousNumber):
        parse_number("12.890", hints=hints)


def test_a_declared_mark_leaves_the_other_to_group_thousands():
    assert parse_number("12.890", decimal_mark=",") == 12890
    assert parse_number("12.890", decimal_mark=".") == Decimal("12.89")
    with pytest.raises(NumberError):
        parse_number("12.89", decimal_mark=",")


@seeded
@given(decimals, st.sampled_from(["pt-br", "en"]))
def test_a_shown_number_reads_back_digit_for_digit(number, language):
    with translation.override(language):
        assert parse_number(format_number(number)).as_tuple() == number.as_tuple()


@seeded
@given(decimals, st.sampled_from([",.", ".,", " ,", " ."]))
def test_a_grouped_number_is_understood_or_asked_about(number, marks):
    typed = format(number, ",f").translate(str.maketrans(",.", marks))
    try:
        readings = [parse_number(typed)]
    except AmbiguousNumber as question:
        readings = question.readings
    # A lone comma is the reader's own decimal mark, whatever the writer meant.
    if not (marks == ",." and typed.count(",") == 1 and "." not in typed):
        assert number in readings


@seeded
@given(st.text("0123456789.,  eE+-−\t", max_size=14) | st.text(max_size=6))
def test_any_text_gives_a_finite_number_or_a_clear_error(typed):
    try:
        assert parse_number(typed).is_finite()
    except NumberError as error:
        assert error.message


@pytest.mark.parametrize(
    ("number", "shown"),
    [
        (0.0, "0"),
        (0.123456, "0,1235"),
        (-2.5, "−2,5"),
        (123456.7, "123457"),
        (1.23456e-7, "1,235e−7"),
        (9.99996, "10"),
        (float("inf"), "∞"),
        (float("-inf"), "−∞"),
    ],
)
def test_figures_have_four_significant_digits(number, shown):
    assert format_figure(number) == shown
