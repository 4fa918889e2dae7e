"""Entering a certificate's points: typed or read from a table, shown back, then confirmed."""

from copy import copy
from datetime import date
from decimal import Decimal

from django.core import signing
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from instruments.forms.certificates import CertificateForm, PointForm, TableForm, WeightForm
from instruments.forms.grid import Grid, posted_rows, stored_rows
from instruments.forms.table_source import TableSource, table_source
from instruments.models import Certificate, CertificatePoint, InstrumentKind
from instruments.points.comparison import Comparison, compare
from instruments.points.files import GLASSWARE, read_certificate
from instruments.points.parts import Heading
from instruments.points.questions import Known, Question
from instruments.points.signs import Stated, error_from, figure_from
from instruments.services.certificates import (
    MOST_POINTS,
    POINT_FIELDS,
    check_points,
    remember_answers,
)
from instruments.services.rows import written
from instruments.units import matching_unit, multiples_of
from laboratory.canonical import sha256
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.tables.headers import fold

PREFIX = "points"
LEARNT = "instruments.layout-answers"
# An error this large beside the highest point is more likely a column taken for another.
IMPLAUSIBLE = Decimal("0.2")


class PointEntry:
    def __init__(self, request: HttpRequest, certificate: Certificate) -> None:
        self.certificate, self.instrument = certificate, certificate.instrument
        is_weights = self.instrument.kind == InstrumentKind.WEIGHTS
        self.row_form = WeightForm if is_weights else PointForm
        self.typed = request.POST.dict()
        self.source: TableSource | None = None
        self.question: Question | None = None
        self.answers: dict[str, str] = {}
        self.units = self._units()
        self.notes: list[str] = []
        self.error = self.stated_error = ""
        self.recalled = dict(self.instrument.layout_answers.values_list("layout", "answers"))
        self.table = TableForm(has_answers=bool(self.recalled))
        # The answers to remember once the certificate is saved, carried along by the form.
        self.learnt = request.POST.get("learnt", "")
        self.seen = request.POST.get("seen", "")
        self.points: list[CertificatePoint] = []

        if request.method == "POST":
            stated = request.POST.get("stated", "")
            self.stated = stated if stated in Stated.values else ""
            self.rows = posted_rows(request.POST, PREFIX, self.row_form)
            self._read_table(request)
        else:
            # A new certificate has no default: a wrong sign must not come from a skipped question.
            self.stated = Stated.ERROR.value if certificate.pk else ""
            self.rows = stored_rows(
                certificate.points.all() if certificate.pk else [], self.row_form
            )

        spare = 8 if request.POST.get("action") == "more" or not self.rows else 2
        self.grid = Grid(self.row_form, PREFIX, self.rows, units=self.units, spare=spare)
        self.grid.relabel(error=self._figure_label())
        if self.rows and not self.question:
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
        return sha256("".join(written(point, POINT_FIELDS) for point in self.points))

    @property
    def worst(self) -> CertificatePoint:
        return max(self.points, key=lambda point: abs(point.error))

    @property
    def implausible(self) -> bool:
        return abs(self.worst.error) > IMPLAUSIBLE * max(abs(point.value) for point in self.points)

    @property
    def comparisons(self) -> list[Comparison]:
        try:
            day = date.fromisoformat(str(self.typed.get("calibrated_on")))
        except ValueError:
            day = self.certificate.calibrated_on or timezone.localdate()
        return compare(self.certificate, self.points, day)

    def confirmed_points(self) -> list[CertificatePoint]:
        """The points, if they are the very ones that the person was shown."""
        if not self.points or self.table.errors or self.question:
            raise Refused(_("The points are missing or incomplete. See below."))
        if self.seen != self.digest:
            raise Refused(_("The points have changed. Look them over below, and confirm again."))
        return self.points

    def remember_answers(self, user: User) -> None:
        try:
            layout, answers = signing.loads(self.learnt, salt=LEARNT)
        except signing.BadSignature:
            return
        remember_answers(user=user, instrument=self.instrument, layout=layout, answers=answers)

    def _units(self) -> list[str]:
        own = list(self.instrument.functions_by_unit())
        return list(dict.fromkeys([*own, *(each for unit in own for each in multiples_of(unit))]))

    def _figure_label(self) -> str:
        headings = {way: heading for way, _label, heading in self.choices}
        return headings.get(self.stated, _("Error, correction or true value"))

    def _read_table(self, request: HttpRequest) -> None:
        """Add a pasted or uploaded table's points under those already typed."""
        table = TableForm(request.POST, request.FILES, has_answers=bool(self.recalled))
        if table.is_valid():
            sent = table.cleaned_data
            if sent.get("afresh"):
                self.recalled = {}
            try:
                self.source = table_source(request.POST, sent["pasted"], sent["table_file"])
                if self.source:
                    self.answers = self.source.answers(request.POST)
                    self._add_points(self.source, sent["decimal_mark"], sent["sheet"])
            except Question as question:
                self.question = question
                self.answers.pop(question.key, None)
            except Refused as refusal:
                field = "pasted" if sent["pasted"].strip() else "table_file"
                table.add_error("sheet" if refusal.field == "sheet" else field, refusal.message)
        if table.errors or self.question:
            self.table = table

    def _add_points(self, source: TableSource, decimal_mark: str, sheet: str) -> None:
        known = Known(
            is_measure=self.instrument.profile.is_measure,
            is_glassware=self.instrument.kind in (*GLASSWARE, InstrumentKind.WEIGHTS),
            units=tuple(self.instrument.functions_by_unit()),
            answers=self.answers,
        )
        reading = read_certificate(
            source.content,
            source.name,
            known,
            stated=self.stated,
            decimal_mark=decimal_mark,
            sheet=sheet,
            recalled=self.recalled,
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
        self.rows += stored_rows(reading.points, self.row_form)
        if reading.layout:
            self.learnt = signing.dumps([reading.layout, reading.answers], salt=LEARNT)
        if reading.heading:
            self._fill_in(reading.heading)

    def _fill_in(self, heading: Heading) -> None:
        """A digital certificate fills the blanks. What was typed stays, with a note."""
        for name, field in CertificateForm.base_fields.items():
            given = str(getattr(heading, name, "") or "")
            typed = str(self.typed.get(name, "")).strip()
            if not typed:
                self.typed[name] = given
            elif given and given != typed:
                note = _("%(field)s: the file says “%(text)s”. What was typed has been kept.")
                self.notes.append(note % {"field": field.label, "text": given})
        ours = {fold(self.instrument.serial_number), fold(self.instrument.code)}
        theirs = set(map(fold, heading.identifications))
        if self.instrument.serial_number and theirs and not ours & theirs:
            note = _(
                "The file does not name the serial number %(number)s. Is it this instrument's?"
            )
            self.notes.append(note % {"number": self.instrument.serial_number})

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
