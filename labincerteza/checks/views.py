from dataclasses import dataclass, replace

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import OuterRef, Subquery
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from instruments.models import Instrument, IntermediateCheck, RoutineCheck, State
from instruments.models.routines import WAYS
from labincerteza.checks import services
from labincerteza.checks.forms import LineForm, RoutineForm
from laboratory.access import BENCH, EVERYONE, SignedInRequest, allow
from laboratory.canonical import sha256
from laboratory.errors import Refused
from laboratory.pages import form_page, posted
from quality.charts import ChartPoint, control_chart
from quality.studies.control_chart import DRIFTING, OUT_OF_CONTROL, Limits

CHARTED = 60


@dataclass(frozen=True)
class Line:
    form: LineForm
    last: IntermediateCheck | None

    @property
    def would_fail(self) -> bool:
        return bool(self.form.measured and services.is_beyond_limit(self.form.measured))

    @property
    def relied_on_it(self) -> str:
        return _relied_on(self.last) if self.last and not self.last.passed else ""


def _relied_on(failed: IntermediateCheck) -> str:
    address, since = (
        reverse("reliance", args=[failed.instrument.key]),
        services.last_known_good(failed),
    )
    return f"{address}?since={since}" if since else address


def _lines(request: SignedInRequest) -> list[Line]:
    latest = IntermediateCheck.objects.filter(routine=OuterRef("pk")).values("pk")[:1]
    routines = list(
        RoutineCheck.objects.filter(is_active=True)
        .exclude(instrument__state=State.RETIRED)
        .select_related("instrument", "standard", "thermometer", "material")
        .annotate(last_id=Subquery(latest))
    )
    last = IntermediateCheck.objects.in_bulk([each.last_id for each in routines])
    today = timezone.localdate()
    return [
        Line(LineForm(each, today, **posted(request)), last.get(each.last_id)) for each in routines
    ]


@allow(EVERYONE)
def daily_checks(request: SignedInRequest) -> HttpResponse:
    lines, failing = _lines(request), ""
    if request.method == "POST":
        if request.user.role not in BENCH:
            raise PermissionDenied
        _refuse_failing_standards([line for line in lines if line.form.is_valid()])
        faulty = [line for line in lines if line.form.errors]
        checks = [line.form.measured for line in lines if line.form.measured]
        # A slip of the keyboard must not take an instrument out of service unseen.
        requests = "".join(check.request for check in checks if services.is_beyond_limit(check))
        failing = requests and sha256(requests)
        if checks and not faulty and failing in ("", request.POST.get("confirmed")):
            try:
                return _record(request, checks)
            except Refused as refusal:
                messages.error(request, refusal.message)
    context = {
        "title": _("Daily checks"),
        "lines": lines,
        "failing": failing,
        "today": timezone.localdate(),
        "may_record": request.user.role in BENCH,
    }
    return render(request, "checks/daily.html", context)


def _refuse_failing_standards(lines: list[Line]) -> None:
    """A pipette must be neither passed nor failed by a balance that is wrong."""
    failing = {line.form.routine.instrument for line in lines if line.would_fail}
    message = _("%(name)s fails its own check, so it cannot serve here. Leave this line blank.")
    for form in (line.form for line in lines if line.form.measured):
        for standard in failing & {form.routine.standard, form.routine.thermometer}:
            form.measured = None
            form.add_error(None, message % {"name": standard.code})


def _record(request: SignedInRequest, checks: list[IntermediateCheck]) -> HttpResponse:
    services.record_checks(user=request.user, checks=checks)
    messages.success(request, _("Checks recorded: %(count)s.") % {"count": len(checks)})
    failed = [check for check in checks if not check.passed]
    for check in failed:
        message = _("%(name)s failed, and is out of service. Look over what relied on it.")
        messages.warning(request, message % {"name": check.instrument.code})
    return redirect(_relied_on(failed[0]) if len(failed) == 1 else "daily-checks")


def _points(checks: list[IntermediateCheck]) -> list[ChartPoint]:
    """The action lines are the check's limits. Only a failed check is drawn as out of control."""
    points: list[ChartPoint] = []
    for check in checks:
        limits, error = Limits(0, float(check.limit or 0) / 3), float(check.error or 0)
        status = limits.judge(error, [point.value for point in points])
        point = ChartPoint(check.checked_on, error, limits=limits, status=status)
        if not check.passed or status in OUT_OF_CONTROL:
            point = replace(point, status="warning" if check.passed else "action")
        points.append(point)
    return points


@allow(EVERYONE)
def routine_detail(request: SignedInRequest, pk: int) -> HttpResponse:
    routine = get_object_or_404(RoutineCheck, pk=pk)
    checks = list(routine.checks.select_related("by")[:CHARTED])
    label = f"{_('Error')} ({routine.instrument.unit})"
    points = _points(checks[::-1])
    context = {
        "title": str(routine),
        "routine": routine,
        "checks": checks,
        "chart": control_chart(points, title=str(routine), y_label=label),
        "is_drifting": bool(points) and points[-1].status in DRIFTING,
    }
    return render(request, "checks/routine.html", context)


@allow(BENCH)
def routine_create(request: SignedInRequest, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    if instrument.kind not in WAYS:
        raise Http404
    return _routine_page(
        request, RoutineCheck(instrument=instrument), instrument.get_absolute_url()
    )


@allow(BENCH)
def routine_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    routine = get_object_or_404(RoutineCheck, pk=pk)
    return _routine_page(request, routine, routine.get_absolute_url())


def _routine_page(request: SignedInRequest, routine: RoutineCheck, back: str) -> HttpResponse:
    form = RoutineForm(**posted(request), instance=routine)

    def save() -> str:
        services.save_routine(user=request.user, routine=routine)
        return reverse("daily-checks")

    title = _("Daily check of %(name)s") % {"name": routine.instrument.code}
    return form_page(request, form, title=title, save=save, back=back)
