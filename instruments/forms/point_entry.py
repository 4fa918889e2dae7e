"""Entering a certificate's points: typed or read from a table, shown back, then confirmed."""

from copy import copy
from decimal import Decimal

from django.http import HttpRequest
from django.utils.translation import gettext as _

from instruments.forms.certificates import PointForm, TableForm
from instruments.forms.grid import Grid, posted_rows, stored_rows
from instruments.models import Certificate, CertificatePoint
from instruments.points.reading import read_points
from instruments.points.signs import Stated, error_from, figure_from
from instruments.services.certificates import MOST_POINTS, POINT_FIGURES, check_points
from instruments.services.rows import written
from instruments.units import matching_unit, multiples_of
from laboratory.canonical import sha256
from laboratory.errors import Refused
from laboratory.tables.reader import LARGEST_FILE, read_table

PREFIX = "points"
# An error this large beside the highest point is more likely a column taken for another.
IMPLAUSIBLE = Decimal("0.2")


class PointEntry:
    def __init__(self, request: HttpRequest, certificate: Certificate) -> None:
        self.instrument = certificate.instrument
        self.units = self._units()
        self.notes: list[str] = []
        self.error = self.stated_error = ""
        self.table = TableForm()
        self.seen = request.POST.get("seen", "")
        self.points: list[CertificatePoint] = []

        if request.method == "POST":
            stated = request.POST.get("stated", "")
            self.stated = stated if stated in Stated.values else ""
            self.rows = posted_rows(request.POST, PREFIX, PointForm)
            self._read_table(request)
        else:
            # A new certificate has no default: a wrong sign must not come from a skipped question.
            self.stated = Stated.ERROR.value if certificate.pk else ""
            self.rows = stored_rows(certificate.points.all() if certificate.pk else [], PointForm)

        spare = 8 if request.POST.get("action") == "more" or not self.rows else 2
        self.grid = Grid(PointForm, PREFIX, self.rows, units=self.units, spare=spare)
        self.grid.relabel(error=self._figure_label())
        if self.rows:
            self._understand()

    @property
    def choices(self) -> list[tuple[str, str, str]]:
        """Each way of stating the error, with its heading for the grid."""
        headings = (_("Error"), _("Correction"), _("True value"))
        return [
            (way.value, str(way.label), text) for way, text in zip(Stated, headings, strict=True)
        ]

    @property
    def digest(self) -> str:
        return sha256("".join(written(point, POINT_FIGURES) for point in self.points))

    @property
    def worst(self) -> CertificatePoint:
        return max(self.points, key=lambda point: abs(point.error))

    @property
    def implausible(self) -> bool:
        return abs(self.worst.error) > IMPLAUSIBLE * max(abs(point.value) for point in self.points)

    def confirmed_points(self) -> list[CertificatePoint]:
        """The points, if they are the very ones that the person was shown."""
        if not self.points or self.table.errors:
            raise Refused(_("The points are missing or incomplete. See below."))
        if self.seen != self.digest:
            raise Refused(_("The points have changed. Look them over below, and confirm again."))
        return self.points

    def _units(self) -> list[str]:
        own = list(self.instrument.functions_by_unit())
        return list(dict.fromkeys([*own, *(each for unit in own for each in multiples_of(unit))]))

    def _figure_label(self) -> str:
        headings = {way: heading for way, _label, heading in self.choices}
        return headings.get(self.stated, _("Error, correction or true value"))

    def _read_table(self, request: HttpRequest) -> None:
        """Add a pasted or uploaded table's points under those already typed."""
        table = TableForm(request.POST, request.FILES)
        if table.is_valid():
            sent = table.cleaned_data
            if not (sent["pasted"].strip() or sent["table_file"]):
                return
            try:
                self._add_points(sent)
            except Refused as refusal:
                source = "table_file" if sent["table_file"] else "pasted"
                table.add_error("sheet" if refusal.field == "sheet" else source, refusal.message)
        if table.errors:
            self.table = table

    def _add_points(self, sent: dict) -> None:
        upload = sent["table_file"]
        if upload and sent["pasted"].strip():
            raise Refused(_("Paste a table or choose a file, not both."))
        content = upload.read(LARGEST_FILE + 1) if upload else sent["pasted"]
        reading = read_points(
            read_table(content, upload.name if upload else "", sheet=sent["sheet"]),
            stated=self.stated,
            is_measure=self.instrument.profile.is_measure,
            decimal_mark=sent["decimal_mark"],
        )
        if len(self.rows) + len(reading.points) > MOST_POINTS:
            raise Refused(
                _("A certificate takes from 1 to %(most)s points.") % {"most": MOST_POINTS}
            )
        if self.rows and not self.stated:
            raise Refused(_("Say first what the certificate gives beside each indication."))
        stated = self.stated if self.rows else reading.stated
        if not all(point.unit for point in reading.points):
            note = _("Points with no unit were taken to be in %(unit)s.")
            reading.notes.append(note % {"unit": self.instrument.unit})
        for point in reading.points:
            point.unit = point.unit or self.instrument.unit
            if not matching_unit(point.unit, self.units):
                message = _("%(unit)s cannot be converted to %(other)s.")
                raise Refused(message % {"unit": point.unit, "other": self.instrument.unit})
            point.error = figure_from(stated, point.value, point.error)
        self.stated, self.notes = stated, reading.notes
        self.rows += stored_rows(reading.points, PointForm)

    def _understand(self) -> None:
        if not self.stated:
            self.stated_error = _("Say first what the certificate gives beside each indication.")
        if not (self.grid.is_valid() and self.stated):
            return
        points = [copy(point) for point in self.grid.records()]
        for point in points:
            point.error = error_from(self.stated, point.value, point.error)
        try:
            check_points(self.instrument, points)
        except Refused as refusal:
            self.error = refusal.message
        else:
            self.points = points
