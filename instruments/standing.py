"""Today's standing of an instrument or a lot in a word or two, as its badge shows it."""

from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from instruments.models import Instrument, Lot, State
from instruments.performance import beyond_limit
from instruments.validity import NOTICE, last_calibrations


class Badge(NamedTuple):
    text: str
    tone: str


def instrument_badge(instrument: Instrument, today: date) -> Badge:
    if instrument.state != State.IN_SERVICE:
        tone = "" if instrument.state == State.RETIRED else "error"
        return Badge(instrument.get_state_display(), tone)
    certificates = last_calibrations(instrument, today)
    if instrument.needs_certificate:
        if not certificates:
            return Badge(_("No calibration certificate"), "error")
        if certificates[0].due_on < today:
            return Badge(_("Calibration overdue"), "error")
    if any(beyond_limit(instrument, today, unit) for unit in instrument.functions_by_unit()):
        return Badge(_("Beyond the acceptance limit"), "warning")
    if instrument.needs_certificate and certificates[0].due_on <= today + NOTICE:
        return Badge(_("Calibration due soon"), "warning")
    return Badge(instrument.get_state_display(), "success")


def lot_badge(lot: Lot, today: date) -> Badge:
    if lot.state != State.IN_USE:
        return Badge(lot.get_state_display(), "error" if lot.state == State.BLOCKED else "")
    if lot.expires_on < today:
        return Badge(_("Expired"), "error")
    if lot.expires_on <= today + NOTICE:
        return Badge(_("Expires soon"), "warning")
    return Badge(lot.get_state_display(), "success")
