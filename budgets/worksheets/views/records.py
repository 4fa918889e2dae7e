"""Samples and solutions."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext as _

from budgets.models import Sample, Solution
from budgets.snapshot import resources_of, rows_of
from budgets.worksheets.forms import DiscardForm, SampleForm
from budgets.worksheets.services.items import is_submitted, save_sample
from budgets.worksheets.services.rechecking import register_errors
from budgets.worksheets.services.review import discard_solution
from laboratory.access import BENCH, EVERYONE, SignedInRequest, allow
from laboratory.pages import form_page, page_of, posted


@allow(EVERYONE)
def sample_detail(request: SignedInRequest, pk: int) -> HttpResponse:
    sample = get_object_or_404(Sample.objects.select_related("customer", "specification"), pk=pk)
    return render(request, "budgets/sample.html", {"sample": sample})


@allow(BENCH)
def sample_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    sample = get_object_or_404(Sample, pk=pk)
    form = SampleForm(**posted(request), instance=sample)
    if not is_submitted(sample):
        del form.fields["reason"]

    def save() -> str:
        save_sample(user=request.user, sample=sample, reason=form.cleaned_data.get("reason", ""))
        return sample.get_absolute_url()

    return form_page(request, form, title=sample.number, save=save, back=sample.get_absolute_url())


@allow(EVERYONE)
def solution_list(request: SignedInRequest) -> HttpResponse:
    solutions = Solution.objects.select_related("procedure", "result__worksheet")
    page, today = page_of(request, solutions), timezone.localdate()
    in_date = [each for each in page.rows if each.is_approved and each.expires_on >= today]
    unfit = [each for each in in_date if register_errors(each.result.worksheet)]
    listing = {"page": page, "today": today, "unfit": unfit}
    return render(request, "budgets/solution_list.html", listing)


@allow(EVERYONE)
def solution_detail(request: SignedInRequest, pk: int) -> HttpResponse:
    solution = get_object_or_404(Solution, pk=pk)
    snapshot = solution.result.submission.snapshot
    _stage, row = next(rows_of(snapshot))
    faults = register_errors(solution.result.worksheet) if solution.is_approved else []
    page = {
        "solution": solution,
        "faults": faults,
        "unfit": [solution] if faults else [],
        "row": row,
        "resources": resources_of(snapshot),
        "today": timezone.localdate(),
    }
    return render(request, "budgets/solution.html", page)


@allow(BENCH)
def solution_discard(request: SignedInRequest, pk: int) -> HttpResponse:
    solution = get_object_or_404(Solution, pk=pk)
    form = DiscardForm(**posted(request), initial={"day": timezone.localdate()})

    def save() -> str:
        discard_solution(user=request.user, solution=solution, **form.cleaned_data)
        return solution.get_absolute_url()

    return form_page(
        request,
        form,
        title=_("Discard %(number)s") % {"number": solution.number},
        intro=_("From that day on, no worksheet that uses it can be submitted or approved."),
        save=save,
        back=solution.get_absolute_url(),
    )
