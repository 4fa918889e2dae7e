"""Changing a calibration service's CMCs from a date, so that every past day keeps its scope."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from laboratory.access import MANAGERS, require_role
from laboratory.canonical import canonical_json, sha256
from laboratory.errors import Refused, Stale
from laboratory.models import Part, ScopeLine, Service, User
from laboratory.models.accreditation import BENCH_UNITS
from laboratory.numbers import format_number
from laboratory.writing import writing

ONE_DAY = timedelta(days=1)

# The points of DOQ-CGCRE-022, 12.1.3 to 12.1.5, as printed: the pH meter's table skips pH 13.
# The guide has none for volume, mass or temperature: those are usual sizes.
GUIDE_POINTS: dict[str, dict[str, Sequence[int | Decimal]]] = {
    Service.PH_METER: {
        Part.MV: sorted([*range(-500, 501, 100), -50, 50]),
        Part.PH: [*range(13), 14],
        Part.MATERIAL: [2, 4, 7, 9, 10],
    },
    Service.SIMULATOR: {
        Part.MV: sorted([*range(-2000, 2001, 100), -50, 50]),
        Part.PH: list(range(15)),
    },
    Service.CONDUCTIVITY_METER: {
        Part.CONDUCTIVITY: [1, 5, 50, 100, 500, 1000, 10_000, 20_000],
        Part.MATERIAL: [5, 25, 50, 100, 500, 1400, 5000],
    },
    Service.FLASK: {Part.VOLUME: [5, 10, 25, 50, 100, 250, 500, 1000, 2000]},
    Service.PIPETTE: {Part.VOLUME: [1, 2, 5, 10, 25, 50, 100]},
    Service.BURETTE: {Part.VOLUME: [1, 10, 25, 50, 100]},
    Service.MICROPIPETTE: {Part.VOLUME: [Decimal("0.001"), Decimal("0.01"), Decimal("0.1"), 1, 10]},
    Service.BALANCE: {Part.MASS: [0, 1, 10, 50, 100, 200, 500, 1000, 5000]},
    Service.THERMOMETER: {Part.TEMPERATURE: [-20, 0, 25, 50, 100, 200]},
}


@dataclass(frozen=True)
class Cmc:
    """The figures of one scope line."""

    part: str
    nominal: Decimal
    constant: Decimal | None = None
    percent: Decimal | None = None

    @classmethod
    def of(cls, line: ScopeLine) -> "Cmc":
        return cls(line.part, line.nominal, line.constant, line.percent)

    @property
    def point(self) -> tuple[str, Decimal]:
        return self.part, self.nominal

    def as_written(self) -> str:
        """Tells 0.1 from 0.10, which a scope prints differently."""
        return canonical_json([self.constant, self.percent])


def unit_of(service: str, part: str) -> str:
    if part in BENCH_UNITS:
        return BENCH_UNITS[part]
    if service == Service.CONDUCTIVITY_METER:
        return "µS/cm"
    return "mV" if part == Part.MV else "pH"


def latest_lines(service: str) -> list[ScopeLine]:
    """The lines that have no end, also those that start on a day to come."""
    return list(ScopeLine.objects.filter(service=service, valid_until=None))


def scope_version(service: str) -> str:
    return sha256(canonical_json(sorted(line.pk for line in latest_lines(service))))


def change_days(service: str) -> list[date]:
    """The days on which the service's CMCs changed or will change, in order."""
    days = set()
    periods = ScopeLine.objects.filter(service=service).values_list("valid_from", "valid_until")
    for first, last in periods:
        if last is None:
            days.add(first)
        elif first <= last:
            days |= {first, last + ONE_DAY}
    return sorted(days)


def check_cmc(service: str, cmc: Cmc) -> None:
    if cmc.part not in GUIDE_POINTS.get(service, {}):
        raise Refused(_("This service has no such part."), field="part")
    if cmc.part == Part.MATERIAL and cmc.nominal != cmc.nominal.to_integral_value():
        message = _("A reference material is named by its nominal value, with no decimals.")
        raise Refused(message, field="nominal")
    is_positive = service == Service.CONDUCTIVITY_METER or cmc.part == Part.VOLUME
    if is_positive and cmc.nominal <= 0:
        raise Refused(_("It must be greater than zero."), field="nominal")
    for field, figure in (("constant", cmc.constant), ("percent", cmc.percent)):
        if figure is not None and figure <= 0:
            raise Refused(_("It must be greater than zero."), field=field)
    if not cmc.constant and not (cmc.percent and cmc.nominal):
        raise Refused(_("The CMC would be zero here. Give a constant."), field="constant")


def revise_cmcs(
    *,
    user: User,
    service: str,
    cmcs: Iterable[Cmc],
    valid_from: date,
    reason: str = "",
    version: str | None = None,
) -> None:
    """Make `cmcs` the whole scope of the service from that day on.

    It replaces any change that was to start later. `version` is the `scope_version` that the
    caller saw.
    """
    require_role(user, MANAGERS)
    wanted = _by_point(service, cmcs)
    with writing(user, reason=reason):
        if version is not None and version != scope_version(service):
            raise Stale(_("Someone has changed this scope meanwhile. Open the page again."))
        _refuse_to_rewrite_history(service, valid_from)
        for line in ScopeLine.objects.filter(service=service).exclude(valid_until__lt=valid_from):
            point = Cmc.of(line).point
            if _carries_on(line, wanted.get(point), valid_from):
                del wanted[point]
            else:
                # A line that had not yet started ends before its first day, and so never holds.
                line.valid_until = valid_from - ONE_DAY
                line.save()
        for cmc in wanted.values():
            ScopeLine.objects.create(service=service, valid_from=valid_from, **vars(cmc))


def adopt_cmcs(
    *, user: User, service: str, cmcs: Iterable[Cmc], valid_from: date, reason: str = ""
) -> None:
    """Change or add these lines from that day on, and keep the rest."""
    adopted = _by_point(service, cmcs)
    with writing(user):
        _refuse_if_before(change_days(service), valid_from)
        kept = _by_point(service, map(Cmc.of, latest_lines(service)))
        merged = (kept | adopted).values()
        revise_cmcs(user=user, service=service, cmcs=merged, valid_from=valid_from, reason=reason)


def _by_point(service: str, cmcs: Iterable[Cmc]) -> dict[tuple[str, Decimal], Cmc]:
    found = {}
    for cmc in cmcs:
        check_cmc(service, cmc)
        if cmc.point in found:
            message = _("The point %(point)s appears twice.")
            raise Refused(message % {"point": format_number(cmc.nominal)})
        found[cmc.point] = cmc
    return found


def _carries_on(line: ScopeLine, cmc: Cmc | None, day: date) -> bool:
    if cmc is None or line.valid_until is not None or line.valid_from > day:
        return False
    return Cmc.of(line).as_written() == cmc.as_written()


def _refuse_to_rewrite_history(service: str, valid_from: date) -> None:
    today = timezone.localdate()
    _refuse_if_before([day for day in change_days(service) if day <= today], valid_from)


def _refuse_if_before(changes: list[date], valid_from: date) -> None:
    if valid_from == date.min:
        raise Refused(_("Enter a valid date."), field="valid_from")
    if changes and valid_from < changes[-1]:
        message = _(
            "The last change to this scope is dated %(day)s. Choose that day or a later one."
        )
        day = date_format(changes[-1], "SHORT_DATE_FORMAT")
        raise Refused(message % {"day": day}, code="before-last-change", field="valid_from")
