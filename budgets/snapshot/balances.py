"""A registered balance's uncertainty in use, from its certificate and its room."""

from decimal import ROUND_UP, Context, Decimal

from django.utils.translation import gettext_lazy as _

from budgets.engine.units import convert
from budgets.methods.instruments import Point
from budgets.methods.weighing import InUse
from instruments.models import Certificate, CertificatePoint, Instrument


def _above_zero(balance: Instrument, certificate: Certificate) -> list[CertificatePoint]:
    return [each for each in certificate.points_by_unit().get(balance.unit, []) if each.value > 0]


def lacking(balance: Instrument, certificate: Certificate) -> list[str]:
    """What the register must still be told, in words."""
    needed = (
        (balance.resolution, _("resolution")),
        (balance.temperature_span, _("span of the room's temperature (°C)")),
        (balance.temperature_coefficient, _("temperature coefficient (ppm/°C)")),
        (certificate.repeatability, _("the certificate's repeatability")),
        (certificate.eccentricity_load, _("the certificate's eccentricity test")),
        (_above_zero(balance, certificate)[1:] or None, _("two calibrated points above zero")),
    )
    return [str(name) for figure, name in needed if figure is None]


def in_use(balance: Instrument, certificate: Certificate) -> InUse | None:
    def grams(figure: Decimal | None) -> float:
        return float(convert(figure or Decimal(0), balance.unit, "g"))

    if lacking(balance, certificate):
        return None
    points = [
        Point(
            value=grams(point.value),
            error=grams(point.error),
            expanded_uncertainty=grams(point.expanded_uncertainty),
            coverage_factor=float(point.coverage_factor),
        )
        for point in _above_zero(balance, certificate)
    ]
    return InUse(
        grams(balance.resolution),
        grams(certificate.repeatability),
        grams(certificate.eccentricity) / grams(certificate.eccentricity_load),
        points,
        float(balance.temperature_span or 0),
        float(balance.temperature_coefficient or 0) / 1e6,
        None if balance.drift is None else grams(balance.drift),
    )


def minimum_weight(balance: Instrument, use: InUse) -> Decimal | None:
    """In g, rounded up. None with no requirement, or with one that no load meets."""
    requirement = float(balance.weighing_requirement or 0) / 100
    least = use.minimum_weight(requirement, float(balance.safety_factor or 1))
    return None if least is None else Context(3, ROUND_UP).create_decimal(f"{least:.12g}")
