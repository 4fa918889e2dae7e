"""Which of a certificate's tables of points hold: after adjustment, and one for each range."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

from django.utils.translation import gettext as _

from instruments.models import CertificatePoint
from instruments.points.questions import IGNORE, READ, Known
from instruments.points.wording import AFTER, BEFORE
from instruments.units import convert, matching_unit
from laboratory.errors import Refused


@dataclass(frozen=True)
class Heading:
    """What a digital certificate says of itself."""

    number: str = ""
    issuer: str = ""
    accreditation_number: str = ""
    calibrated_on: date | None = None
    due_on: date | None = None
    identifications: tuple[str, ...] = ()


@dataclass
class Reading:
    """`stated` is how the table gave the errors. A point with no k has None there."""

    points: list[CertificatePoint] = field(default_factory=list)
    stated: str = ""
    notes: list[str] = field(default_factory=list)
    heading: Heading | None = None
    # A table's layout, and the answers that will hold for the next file that has it.
    layout: str = ""
    answers: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Part:
    """`load` is called only for a part that may count, so the others need not be complete."""

    key: str
    place: str
    phase: str
    unit: str
    load: Callable[[], list[CertificatePoint]]


def points_that_hold(parts: list[Part], known: Known, notes: list[str]) -> list[CertificatePoint]:
    loaded = [(part, part.load()) for part in parts if part.phase != BEFORE]
    loaded = [(part, points) for part, points in loaded if points]
    kept = {part.key: points for part, points in loaded if _holds(part, points, loaded, known)}
    units = {point.unit for points in kept.values() for point in points}
    for part in (part for part in parts if part.phase == BEFORE):
        is_replaced = units and (not part.unit or "" in units or matching_unit(part.unit, units))
        message = _(
            "%(place)s: these results are from before adjustment, and none from after it were "
            "found. They hold only if the instrument was not adjusted."
        )
        if not is_replaced and known.reads(message % {"place": part.place}, part.key):
            kept[part.key] = part.load()
        else:
            note = _("%(place)s: the results from before adjustment were left out.")
            notes.append(note % {"place": part.place})
    points = [point for part in parts for point in kept.get(part.key, [])]
    if not points:
        raise Refused(_("The table has no points."), code="no-points")
    return points


def _holds(
    part: Part,
    points: list[CertificatePoint],
    loaded: list[tuple[Part, list[CertificatePoint]]],
    known: Known,
) -> bool:
    """Two tables over one span may be two instruments, two channels or two calibrations."""
    rivals = [
        other
        for other, theirs in loaded
        if other is not part and known.answers.get(other.key) != IGNORE and _overlap(points, theirs)
    ]
    if not rivals and known.answers.get(part.key) != IGNORE:
        return True
    message = _("%(place)s: these results cover the same values as others in the file.")
    is_superseded = part.phase != AFTER and any(other.phase == AFTER for other in rivals)
    return known.reads(message % {"place": part.place}, part.key, IGNORE if is_superseded else READ)


def _overlap(ours: list[CertificatePoint], theirs: list[CertificatePoint]) -> bool:
    for unit in {point.unit for point in ours}:
        own = [point for point in ours if point.unit == unit]
        values = [
            convert(point.value, point.unit, unit)
            for point in theirs
            if point.unit == unit or matching_unit(point.unit, [unit])
        ]
        # Indications of one point differ by its errors.
        slack = max(abs(point.error) + point.expanded_uncertainty for point in own + theirs)
        low, high = min(point.value for point in own), max(point.value for point in own)
        if values and min(values) <= high + slack and max(values) >= low - slack:
            return True
    return False
