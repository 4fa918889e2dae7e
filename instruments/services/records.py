from collections.abc import Sequence
from typing import TypeVar

from django.utils.translation import gettext as _

from instruments.kinds import CALIBRATED_OVER_DECADES
from instruments.models import (
    CertificatePoint,
    Instrument,
    InstrumentFunction,
    ReagentLot,
    ReferenceLot,
    ResolutionRange,
)
from instruments.services.rows import replace_rows, validate_row, written
from laboratory.access import BENCH, require_role
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.services.saving import require_reason, validate
from laboratory.tables.headers import spell_unit
from laboratory.writing import writing

AnyLot = TypeVar("AnyLot", ReagentLot, ReferenceLot)

# What can alter a result, or whether the lot may be used.
LOT_FIGURES = {
    ReagentLot: ("received_on", "expires_on", "formula", "purity", "purity_tolerance"),
    ReferenceLot: (
        *("received_on", "expires_on", "value", "unit", "expanded_uncertainty"),
        *("coverage_factor", "dof", "nominal", "follows_iso_17034"),
    ),
}


def save_instrument(
    *,
    user: User,
    instrument: Instrument,
    functions: Sequence[InstrumentFunction] | None = None,
    ranges: Sequence[ResolutionRange] | None = None,
    reason: str = "",
) -> Instrument:
    """`functions` and `ranges` replace the stored rows; left out, those stay as they are."""
    require_role(user, BENCH)
    instrument.code = instrument.code.strip()
    instrument.unit = spell_unit(instrument.unit)
    with writing(user, reason=reason):
        if stored := Instrument.objects.filter(pk=instrument.pk).first():
            if stored.kind != instrument.kind:
                message = _("An instrument keeps its kind. Retire it and register another.")
                raise Refused(message, code="kind-is-fixed", field="kind")
            instrument.state = stored.state
        elif instrument.interpolate_uncertainty is None:
            instrument.interpolate_uncertainty = instrument.kind in CALIBRATED_OVER_DECADES
        old_functions = list(stored.functions.all()) if stored else []
        old_ranges = list(stored.ranges.all()) if stored else []
        functions = old_functions if functions is None else functions
        ranges = old_ranges if ranges is None else ranges

        _check_code(instrument)
        validate(instrument)
        units = _check_functions(instrument, functions)
        _check_ranges(ranges, units)
        if stored:
            _check_certified_units(stored, units)

        instrument.save()
        for function in functions:
            function.instrument = instrument
        for row in ranges:
            row.instrument = instrument
        replace_rows(old_functions, functions, ("unit",))
        replace_rows(old_ranges, ranges, ("unit", "up_to"))
    instrument.refresh_from_db()
    return instrument


def _check_code(instrument: Instrument) -> None:
    if Instrument.objects.filter(code__iexact=instrument.code).exclude(pk=instrument.pk).exists():
        raise Refused(_("Another instrument has this code."), code="duplicate", field="code")


def _check_functions(instrument: Instrument, functions: Sequence[InstrumentFunction]) -> list[str]:
    """The instrument's units, the main one first."""
    units = [instrument.unit]
    for function in functions:
        function.unit = spell_unit(function.unit)
        validate_row(function, parent="instrument", field="functions", place=function.unit)
        if function.unit not in instrument.profile.further_units or function.unit in units:
            message = _("This instrument cannot have a further function in %(unit)s.")
            raise Refused(message % {"unit": function.unit}, code="unit", field="functions")
        units.append(function.unit)
    return units


def _check_ranges(ranges: Sequence[ResolutionRange], units: list[str]) -> None:
    seen = set()
    for number, row in enumerate(ranges, 1):
        place = _("Range %(number)s") % {"number": number}
        row.unit = spell_unit(row.unit) or units[0]
        validate_row(row, parent="instrument", field="ranges", place=place)
        if row.unit not in units:
            message = _("Use one of these units: %(units)s.") % {"units": ", ".join(units)}
            raise Refused(f"{place}: {message}", code="unit", field="ranges")
        if (row.unit, row.up_to) in seen:
            message = _("Two ranges end at the same value.")
            raise Refused(f"{place}: {message}", code="duplicate", field="ranges")
        seen.add((row.unit, row.up_to))


def _check_certified_units(stored: Instrument, units: list[str]) -> None:
    points = CertificatePoint.objects.filter(
        certificate__instrument=stored, certificate__void_reason=""
    )
    if stranded := points.exclude(unit__in=units).first():
        message = _("Certificate %(number)s has points in %(unit)s, so that unit must stay.")
        message %= {"number": stranded.certificate.number, "unit": stranded.unit}
        raise Refused(message, code="unit-in-use", field="unit")


def save_lot(*, user: User, lot: AnyLot, reason: str = "") -> AnyLot:
    """Changing a figure or a date of a stored lot takes a reason."""
    require_role(user, BENCH)
    if isinstance(lot, ReferenceLot):
        lot.unit = spell_unit(lot.unit)
    figures = LOT_FIGURES[type(lot)]
    with writing(user, reason=reason):
        stored = type(lot).objects.filter(pk=lot.pk).first()
        if stored:
            lot.state = stored.state
        validate(lot)
        if stored and written(stored, figures) != written(lot, figures):
            require_reason(reason)
        lot.save()
    return lot
