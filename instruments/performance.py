"""What an instrument's certificates say of it: errors, acceptance and drift."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from django.utils.translation import gettext as _

from instruments.models import Certificate, CertificatePoint, Instrument
from instruments.validity import last_calibration
from laboratory.charts import Limit, Point, Series, spans_decades, xy_chart

CURVES_SHOWN = 3
SAME_POINT = Decimal("0.01")
# The register holds the errors as left. An app above adds what tells those before an adjustment.
BEFORE_ADJUSTMENT: list[Callable[[Sequence[Certificate]], Iterable[CertificatePoint]]] = []


@dataclass(frozen=True)
class Judged:
    point: CertificatePoint
    accepted: bool | None  # None where there is no limit.


@dataclass(frozen=True)
class ErrorTable:
    """One function's points in one certificate."""

    certificate: Certificate
    unit: str
    limit: Decimal | None
    rows: list[Judged]
    chart: str


@dataclass(frozen=True)
class Drift:
    before: CertificatePoint
    after: CertificatePoint
    declared: Decimal | None

    @property
    def change(self) -> Decimal:
        return self.after.error - self.before.error

    @property
    def per_year(self) -> float | None:
        days = (self.after.certificate.calibrated_on - self.before.certificate.calibrated_on).days
        return float(self.change) * 365.25 / days if days else None

    @property
    def beyond_declared(self) -> bool:
        return self.declared is not None and abs(self.change) > self.declared


def acceptance_limit(instrument: Instrument, unit: str) -> Decimal | None:
    function = instrument.functions_by_unit().get(unit)
    return function.acceptance_limit if function else None


def judge(point: CertificatePoint, limit: Decimal | None) -> Judged:
    return Judged(point, None if limit is None else point.largest_error <= limit)


def beyond_limit(instrument: Instrument, day: date, unit: str) -> bool:
    """Whether that function's last calibration up to `day` has a point that is not accepted."""
    certificate = last_calibration(instrument, day, unit)
    points = certificate.points_by_unit()[unit] if certificate else []
    limit = acceptance_limit(instrument, unit)
    return any(judge(point, limit).accepted is False for point in points)


def error_tables(instrument: Instrument, certificates: Sequence[Certificate]) -> list[ErrorTable]:
    """Each function in its newest certificate, with earlier ones drawn behind for comparison."""
    tables = []
    for unit in dict.fromkeys(unit for each in certificates for unit in each.points_by_unit()):
        limit = acceptance_limit(instrument, unit)
        shown = [each for each in certificates if unit in each.points_by_unit()][:CURVES_SHOWN]
        rows = [judge(point, limit) for point in shown[0].points_by_unit()[unit]]
        curves = [(each.number, each.points_by_unit()[unit]) for each in shown]
        tables.append(ErrorTable(shown[0], unit, limit, rows, error_curve(curves, unit, limit)))
    return tables


def error_curve(
    curves: Sequence[tuple[str, Sequence[CertificatePoint]]], unit: str, limit: Decimal | None
) -> str:
    """Each curve with its name. The first has bars for U."""
    series: list[Series] = []
    for name, points in curves:
        drawn = [
            Point(point.value, point.error, None if series else point.expanded_uncertainty)
            for point in points
        ]
        series.append(Series(drawn, name, line=True))
    label = _("Acceptance limit")
    return xy_chart(
        title=_("Error at each point, with its expanded uncertainty, in %(unit)s") % {"unit": unit},
        series=series,
        x_label=f"{_('Indication')} ({unit})",
        y_label=f"{_('Error')} ({unit})",
        limits=[Limit(limit, label), Limit(-limit, label)] if limit else [],
        log_x=spans_decades([point.x for point in series[0].points]),
        zero_line=True,
    )


def as_found(certificates: Sequence[Certificate]) -> dict[tuple[int, str], list[CertificatePoint]]:
    """By certificate and unit, where an adjustment is known of. These points are never saved."""
    found: dict[tuple[int, str], list[CertificatePoint]] = {}
    for point in (point for tell in BEFORE_ADJUSTMENT for point in tell(certificates)):
        found.setdefault((point.certificate.pk, point.unit), []).append(point)
    return found


def drifts(instrument: Instrument) -> list[Drift]:
    """The change of error at each point that two successive certificates share, newest first."""
    certificates = [each for each in instrument.certificates.all() if not each.is_void]
    found, unadjusted = [], as_found(certificates[:-1])
    for unit, function in instrument.functions_by_unit().items():
        curves = filter(None, (each.points_by_unit().get(unit) for each in certificates))
        for newer, older in pairwise(curves):
            for point in unadjusted.get((newer[0].certificate_id, unit), newer):
                if before := _same_point(point, older):
                    found.append(Drift(before, point, function.drift))
    return found


def _same_point(point: CertificatePoint, others: list[CertificatePoint]) -> CertificatePoint | None:
    """Indications of one point differ a little between calibrations: by the drift itself."""
    others = [other for other in others if other.marking == point.marking]
    if not others:
        return None
    nearest = min(others, key=lambda other: abs(other.value - point.value))
    slack = max(SAME_POINT * abs(point.value), abs(point.error - nearest.error))
    return nearest if abs(nearest.value - point.value) <= slack else None
