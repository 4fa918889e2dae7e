from collections.abc import Sequence
from typing import Any

from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from instruments.models import Instrument, InstrumentKind, ReagentLot, ReferenceLot
from instruments.models.states import INSTRUMENT_STATES, LOT_STATES
from instruments.standing import instrument_badge, lot_badge
from instruments.validity import last_calibration
from laboratory.access import EVERYONE, allow
from laboratory.pages import page_of
from laboratory.tables.export import csv_response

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
    for word in request.GET.get("q", "").replace("\0", "").split()[:8]:
        matches = Q()
        for name in searched:
            matches |= Q(**{f"{name}__icontains": word})
        rows = rows.filter(matches)
    if (state := request.GET.get("state")) in (*INSTRUMENT_STATES, *LOT_STATES):
        rows = rows.filter(state=state)
    return rows


def _headings(model: type[Model], names: Sequence[str]) -> list[Any]:
    labels = {field.name: field.verbose_name for field in model._meta.fields}
    return [capfirst(labels[name]) for name in names]


@allow(EVERYONE)
def instrument_list(request: HttpRequest) -> HttpResponseBase:
    today = timezone.localdate()
    instruments = _filtered(request, Instrument.objects.all(), INSTRUMENT_TEXT)
    if (kind := request.GET.get("kind")) in InstrumentKind.values:
        instruments = instruments.filter(kind=kind)
    instruments = instruments.prefetch_related("certificates__points", "functions")
    if request.GET.get("format") == "csv":
        return _instruments_csv(instruments)
    page = page_of(request, instruments)
    rows = [(i, last_calibration(i, today), instrument_badge(i, today)) for i in page.rows]
    context = {"page": page, "rows": rows, "kinds": InstrumentKind.choices}
    context |= {"title": _("Instruments"), "states": INSTRUMENT_STATES}
    return render(request, "instruments/instrument_list.html", context)


def _instruments_csv(instruments: QuerySet) -> HttpResponseBase:
    today = timezone.localdate()
    names = (*INSTRUMENT_TEXT, *INSTRUMENT_FIGURES)
    header = [_("Kind"), *_headings(Instrument, names)]
    header += [_("Certificate"), _("Calibrated on"), _("Due on"), _("State")]
    rows = []
    for instrument in instruments:
        last = last_calibration(instrument, today)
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
    if request.GET.get("format") == "csv":
        names = (*exported, "received_on", "expires_on")
        lines = ([*(getattr(lot, n) for n in names), lot_badge(lot, today).text] for lot in lots)
        return csv_response(title, [*_headings(lots.model, names), _("State")], lines)
    page = page_of(request, lots)
    rows = [(lot, lot_badge(lot, today)) for lot in page.rows]
    context = {"title": title, "page": page, "rows": rows, "states": LOT_STATES}
    return render(request, f"instruments/{noun}_list.html", context)
