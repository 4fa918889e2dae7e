"""One control: its place in the plan, its chart, its limits and its earlier results."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from budgets.models import Procedure
from budgets.snapshot.roles import ControlRole
from laboratory.access import EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.errors import Refused
from laboratory.pages import form_page, page_of, posted
from quality import pictures
from quality.basis import latest_version, unit_of
from quality.forms import ControlForm, LimitsForm, PasteForm, ReasonForm
from quality.models import Point, Series
from quality.pasting import read_past_results
from quality.services import plans, points
from quality.studies.control_chart import LEAST_RUNS
from quality.views.procedures import get_procedure, page_of_code


def _get_series(pk: int) -> Series:
    return get_object_or_404(Series.objects.select_related("material"), pk=pk)


@allow(EVERYONE)
def series_detail(request: SignedInRequest, pk: int) -> HttpResponse:
    series = _get_series(pk)
    charted = Point.objects.filter(series=series).charted()
    page = page_of(request, charted.select_related("limits", "worksheet"))
    versions = list(series.limits.select_related("set_by"))
    context = {
        "series": series,
        "back": page_of_code(series.procedure_code),
        "page": page,
        "chart": pictures.series_chart(series, page.rows, width=1060, height=300),
        "quantity": pictures.quantity_of(series),
        "versions": [(each, each.for_chart(series).lines) for each in versions],
        "is_preliminary": bool(versions) and 0 < versions[0].runs < LEAST_RUNS,
        "least_runs": LEAST_RUNS,
    }
    return render(request, "quality/series.html", context)


def _plan_page(request: SignedInRequest, procedure: Procedure, old: Series | None) -> HttpResponse:
    form = ControlForm(**posted(request), unit=unit_of(procedure), series=old)

    def save() -> str:
        given = form.cleaned_data
        series = plans.plan_control(user=request.user, procedure=procedure, replacing=old, **given)
        return series.get_absolute_url()

    return form_page(
        request,
        form,
        title=str(old) if old else f"{procedure.code} · {_('Add a control')}",
        intro=_("Each new worksheet comes with the plan's controls in place."),
        save=save,
        back=page_of_code(procedure.code),
    )


@allow(MANAGERS)
def series_new(request: SignedInRequest, pk: int) -> HttpResponse:
    return _plan_page(request, get_procedure(pk), None)


@allow(MANAGERS)
def series_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    series = _get_series(pk)
    return _plan_page(request, latest_version(series.procedure_code), series)


@allow(MANAGERS)
def series_drop(request: SignedInRequest, pk: int) -> HttpResponse:
    series, form = _get_series(pk), ReasonForm(**posted(request))

    def save() -> str:
        plans.drop_control(user=request.user, series=series, **form.cleaned_data)
        return page_of_code(series.procedure_code)

    title = f"{series} · {_('Take out of the plan')}"
    return form_page(request, form, title=title, save=save, back=series.get_absolute_url())


@allow(MANAGERS)
def series_limits(request: SignedInRequest, pk: int) -> HttpResponse:
    series = _get_series(pk)
    form, back = LimitsForm(**posted(request), series=series), series.get_absolute_url()

    def save() -> str:
        reason = form.cleaned_data["reason"]
        points.set_limits(user=request.user, series=series, reason=reason, **form.figures())
        return back

    intro = _(
        "What you leave blank comes from the last %(count)s results that are not left out. New "
        "limits judge only the runs to come."
    )
    intro %= {"count": points.RUNS_FOR_LIMITS}
    title = f"{series} · {_('Set the limits')}"
    return form_page(request, form, title=title, intro=intro, save=save, back=back)


@allow(MANAGERS)
def series_paste(request: SignedInRequest, pk: int) -> HttpResponse:
    series, form = _get_series(pk), PasteForm(**posted(request))

    def save() -> str:
        try:
            results = read_past_results(series, form.cleaned_data["text"])
            points.add_past_results(user=request.user, series=series, results=results)
        except Refused as refused:
            refused.field = "text"
            raise
        return series.get_absolute_url()

    layouts = {
        ControlRole.DUPLICATE.value: _("One run a row: the date, then the two results."),
        ControlRole.SPIKE.value: _(
            "One run a row: the date, the sample's result, then the spiked portion's."
        ),
    }
    usual = _(
        "One run a row: the date, the result and, if you have it, the U that this version of the "
        "procedure gives it, at k = 2."
    )
    unit = _("Give every figure in %(unit)s.") % {"unit": series.unit}
    form.fields["text"].help_text = f"{layouts.get(series.role, usual)} {unit}"
    title = f"{series} · {_('Paste earlier results')}"
    return form_page(request, form, title=title, save=save, back=series.get_absolute_url())


@allow(MANAGERS)
def point_exclude(request: SignedInRequest, pk: int) -> HttpResponse:
    point, form = get_object_or_404(Point, pk=pk), ReasonForm(**posted(request))
    is_excluded, back = "back" not in request.GET, point.series.get_absolute_url()

    def save() -> str:
        given = form.cleaned_data
        points.exclude_point(user=request.user, point=point, is_excluded=is_excluded, **given)
        return back

    action = _("Leave out of the limits") if is_excluded else _("Count it again")
    intro = _(
        "A result that is left out stays on the chart, but counts neither for new limits nor for "
        "the check of U. Leave one out only for a cause that you know."
    )
    title = f"{point} · {action}"
    return form_page(request, form, title=title, intro=intro, save=save, back=back, button=action)
