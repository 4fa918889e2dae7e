"""Instruments and their calibration certificates."""

from typing import Any

import django_filters

from instruments.kinds import IN_USE, InstrumentKind
from instruments.models import (
    Certificate,
    CertificatePoint,
    Instrument,
    InstrumentFunction,
    ResolutionRange,
)
from instruments.models.states import INSTRUMENT_STATES
from instruments.services import save_certificate, save_instrument
from instruments.services.certificates import BALANCE_TESTS, MOST_POINTS, POINT_FIELDS
from labincerteza.api.endpoints import Json, assign
from labincerteza.api.fields import RecordShape, list_of, reason_field
from labincerteza.api.listing import DayFilter, IdFilter
from labincerteza.api.openapi import summaries
from labincerteza.api.resources.register_actions import HasFile, WithFile, WithState
from laboratory.models.tokens import TokenScope

FIGURES = (
    *("unit", "range_from", "range_to", "resolution", "tolerance", "eccentricity", "drift"),
    *("standard_uncertainty", "ignore_below", "acceptance_limit"),
)
MOST_PARTS = 50
OWN_UNIT = {"unit": {"required": False, "help_text": "The instrument's, unless given."}}


def _rows(model: Any, given: Json, name: str) -> list[Any] | None:
    """Take a list of child rows out of `given`. None leaves the stored ones as they are."""
    rows = given.pop(name, None)
    return None if rows is None else [model(**row) for row in rows]


class FunctionSerializer(RecordShape):
    """A further function, such as a pH meter's mV."""

    class Meta:
        model = InstrumentFunction
        fields = FIGURES


class RangeSerializer(RecordShape):
    """A finer resolution that holds up to an indication."""

    class Meta:
        model = ResolutionRange
        fields = ("unit", "up_to", "resolution")
        extra_kwargs = OWN_UNIT


class InstrumentSerializer(RecordShape):
    """Its figures are in `unit`. A list that is sent replaces the stored one."""

    functions = list_of(FunctionSerializer, required=False, max_length=MOST_PARTS)
    ranges = list_of(RangeSerializer, required=False, max_length=MOST_PARTS)
    reason = reason_field("For the audit trail.")

    class Meta:
        model = Instrument
        fields = (
            *("id", "kind", "code", "state", "description", "make", "model", "serial_number"),
            *("location", *FIGURES, "nominal_volume", "needs_certificate", "check_interval_days"),
            *("accuracy_class", *IN_USE),
            *("interpolate_uncertainty", "functions", "ranges", "reason"),
        )
        # Whether the code is taken is the service's to say.
        extra_kwargs: Json = {"code": {"validators": []}}


class InstrumentFilter(django_filters.FilterSet):
    code = django_filters.CharFilter()
    kind = django_filters.ChoiceFilter(choices=InstrumentKind.choices)
    state = django_filters.ChoiceFilter(choices=[(s.value, s.label) for s in INSTRUMENT_STATES])


@summaries("instruments", "an instrument")
class Instruments(WithState):
    queryset = Instrument.objects.prefetch_related("functions", "ranges")
    serializer_class = InstrumentSerializer
    filterset_class = InstrumentFilter
    write_scopes = (TokenScope.REGISTER,)

    def save(self, record: Instrument, given: Json) -> Instrument:
        return save_instrument(
            user=self.user,
            functions=_rows(InstrumentFunction, given, "functions"),
            ranges=_rows(ResolutionRange, given, "ranges"),
            reason=given.pop("reason", ""),
            instrument=assign(record, given),
        )


class PointSerializer(RecordShape):
    """`value` is the indication or setting, and `error` is that minus the true value."""

    class Meta:
        model = CertificatePoint
        fields = POINT_FIELDS
        extra_kwargs = OWN_UNIT


class CertificateSerializer(RecordShape):
    """The calibration certificate of one of the lab's instruments."""

    points = list_of(PointSerializer, max_length=MOST_POINTS)
    has_file = HasFile()
    reason = reason_field("Needed to change a stored point or date.")

    class Meta:
        model = Certificate
        fields = (
            *("id", "instrument", "number", "issuer", "accreditation_number", "calibrated_on"),
            *("due_on", *BALANCE_TESTS, "points", "has_file", "void_reason", "reason"),
        )


class CertificateFilter(django_filters.FilterSet):
    instrument = IdFilter()
    number = django_filters.CharFilter()
    due_from = DayFilter("due_on", "gte")
    due_until = DayFilter("due_on", "lte")


@summaries("instruments' certificates", "an instrument's certificate")
class Certificates(WithFile):
    queryset = Certificate.objects.prefetch_related("points")
    serializer_class = CertificateSerializer
    filterset_class = CertificateFilter
    write_scopes = (TokenScope.REGISTER,)

    def save(self, record: Certificate, given: Json) -> Certificate:
        return save_certificate(
            user=self.user,
            points=_rows(CertificatePoint, given, "points"),
            reason=given.pop("reason", ""),
            certificate=assign(record, given),
        )
