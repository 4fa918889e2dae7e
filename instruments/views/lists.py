from collections.abc import Sequence
from datetime import date

from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from instruments.models import Certificate, Instrument, InstrumentKind, ReagentLot, ReferenceLot
from instruments.models.states import INSTRUMENT_STATES, LOT_STATES
from instruments.standing import instrument_badge, lot_badge
from instruments.validity import last_calibrations
from laboratory.access import EVERYONE, allow
from laboratory.pages import page_of
from laboratory.search import matching
from laboratory.tables.export import csv_response, headings, wants_csv

INSTRUMENT_TEXT = ("code", "description", "make", "model", "serial_number", "location")
INSTRUMENT_FIGURES = (
    *("unit", "nominal_volume", "range_from", "range_to", "resolution", "tolerance"),
    *("eccentricity", "drift", "standard_uncertainty", "acceptance_limit"),
)
REAGENT_TEXT = ("name", "lot_number", "formula", "supplier")
REAGENT_FIGURES = ("purity", "purity_tolerance")
MATERIAL_TEXT = ("name", "lot_number", "producer", "certificate_number")
MATERIAL_FIGURES = (
    *("value", "unit", "expanded_uncertainty", "coverage_factor", "dof", "nominal"),
    "follows_iso_17034",
)


def _filtered(request: HttpRequest, rows: QuerySet, searched: Sequence[str]) -> QuerySet:
    """Rows in the chosen state that hold every word of the search."""
    rows = rows.filter(matching(request.GET.get("q", ""), *searched))
    if (state := request.GET.get("state")) in (*INSTRUMENT_STATES, *LOT_STATES):
        rows = rows.filter(state=state)
    return rows


def _first_due(instrument: Instrument, today: date) -> Certificate | None:
    return next(iter(last_calibrations(instrument, today)), None)


@allow(EVERYONE)
def instrument_list(request: HttpRequest) -> HttpResponseBase:
    today = timezone.localdate()
    instruments = _filtered(request, Instrument.objects.all(), INSTRUMENT_TEXT)
    if (kind := request.GET.get("kind")) in InstrumentKind.values:
        instruments = instruments.filter(kind=kind)
    instruments = instruments.prefetch_related("certificates__points", "functions")
    if wants_csv(request):
        return _instruments_csv(instruments)
    page = page_of(request, instruments)
    rows = [(i, _first_due(i, today), instrument_badge(i, today)) for i in page.rows]
    context = {"page": page, "rows": rows, "kinds": InstrumentKind.choices}
    context |= {"title": _("Instruments"), "states": INSTRUMENT_STATES}
    return render(request, "instruments/instrument_list.html", context)


def _instruments_csv(instruments: QuerySet) -> HttpResponseBase:
    today = timezone.localdate()
    names = (*INSTRUMENT_TEXT, *INSTRUMENT_FIGURES)
    header = [_("Kind"), *headings(Instrument, names)]
    header += [_("Certificate"), _("Calibrated on"), _("Due on"), _("State")]
    rows = []
    for instrument in instruments:
        last = _first_due(instrument, today)
        calibration = (last.number, last.calibrated_on, last.due_on) if last else (None,) * 3
        own = (getattr(instrument, name) for name in names)
        state = instrument_badge(instrument, today).text
        rows.append([instrument.get_kind_display(), *own, *calibration, state])
    return csv_response(_("Instruments"), header, rows)


@allow(EVERYONE)
def reagent_list(request: HttpRequest) -> HttpResponseBase:
    lots = _filtered(request, ReagentLot.objects.all(), REAGENT_TEXT)
    return _lot_list(request, lots, _("Reagents"), (*REAGENT_TEXT, *REAGENT_FIGURES), "reagent")


@allow(EVERYONE)
def material_list(request: HttpRequest) -> HttpResponseBase:
    lots = _filtered(request, ReferenceLot.objects.all(), MATERIAL_TEXT)
    exported = (*MATERIAL_TEXT, *MATERIAL_FIGURES)
    return _lot_list(request, lots, _("Reference materials"), exported, "material")


def _lot_list(
    request: HttpRequest, lots: QuerySet, title: str, exported: Sequence[str], noun: str
) -> HttpResponseBase:
    today = timezone.localdate()
    if wants_csv(request):
        names = (*exported, "received_on", "expires_on")
        lines = ([*(getattr(lot, n) for n in names), lot_badge(lot, today).text] for lot in lots)
        return csv_response(title, [*headings(lots.model, names), _("State")], lines)
    page = page_of(request, lots)
    rows = [(lot, lot_badge(lot, today)) for lot in page.rows]
    context = {"title": title, "page": page, "rows": rows, "states": LOT_STATES}
    return render(request, f"instruments/{noun}_list.html", context)
