from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from budgets.files.choices import Choices
from budgets.files.columns import quantities_of
from budgets.files.forms import (
    DECIMAL_MARKS,
    ReceiptForm,
    SourceForm,
    Upload,
    choices_from,
    tokens_of,
)
from budgets.files.importing import import_readings
from budgets.files.plan import Plan, plan_import
from budgets.models import Measurement, Purpose, Stage, Worksheet
from budgets.snapshot import find_row
from budgets.snapshot.build import snapshot_of
from budgets.snapshot.wording import translate
from budgets.worksheets.services.editing import require_state
from laboratory.access import BENCH, EVERYONE, SignedInRequest, allow
from laboratory.errors import Refused
from laboratory.numbers import format_number
from laboratory.pages import posted
from laboratory.services.files import XLSX, file_response
from laboratory.tables.accounting import role_labels
from laboratory.tables.questions import Question


@allow(EVERYONE)
def budget_xlsx(request: SignedInRequest, pk: int) -> HttpResponse:
    # openpyxl is slow to load, and most requests never need it.
    from budgets.files.workbook import budget_workbook

    worksheet = get_object_or_404(Measurement, pk=pk).stage.worksheet
    found = find_row(snapshot_of(worksheet), pk)
    if found is None:
        raise Http404
    stage, row = found
    if row["result"] is None:
        messages.error(request, _("That row has no budget yet. Complete its readings first."))
        return redirect(worksheet)
    point = f"{format_number(row['nominal'])} {row['unit']}" if row["nominal"] else ""
    subject = row["label"] or point or translate(stage["label"])
    adjusted = _("after adjustment") if stage["after_adjustment"] else ""
    parts = (worksheet.number, worksheet.procedure.title, subject, adjusted)
    title = " · ".join(filter(None, [*parts, worksheet.get_state_display()]))
    name = f"{worksheet.number} {subject}.xlsx".replace("/", "-")
    return file_response((name, budget_workbook(row["result"], title), XLSX))


@allow(BENCH)
def readings_import(request: SignedInRequest, pk: int) -> HttpResponse:
    stage = get_object_or_404(Stage.objects.select_related("worksheet", "definition"), pk=pk)
    try:
        require_state(stage.worksheet, Worksheet.State.DRAFT)
    except Refused as refusal:
        messages.error(request, refusal.message)
        return redirect(stage.worksheet)
    source = SourceForm(**posted(request))
    if source.is_valid():
        upload, choices = source.cleaned_data["upload"], choices_from(request.POST)
        plan = plan_import(stage=stage, content=upload.content, name=upload.name, choices=choices)
        if plan.sheets:
            return _preview(request, stage, upload, choices, plan)
        source.add_error("pasted" if source.cleaned_data["pasted"] else "file", str(plan.refusal))
    context = {"stage": stage, "form": source, "quantities": quantities_of(stage.definition.form)}
    return render(request, "files/upload.html", context)


def _preview(
    request: SignedInRequest, stage: Stage, upload: Upload, choices: Choices, plan: Plan
) -> HttpResponse:
    importing = "import" in request.POST and not plan.refusal
    receipt = None
    new_samples = any(place.is_new and not place.sample for _line, place in plan.imported)
    if new_samples and stage.worksheet.procedure.purpose == Purpose.TEST:
        receipt = ReceiptForm(request.POST if importing else None, initial=request.POST.dict())
    refusal = plan.refusal
    if importing and (receipt is None or receipt.is_valid()):
        try:
            return _import(request, stage, upload, choices, receipt)
        except Refused as refused:
            if receipt and refused.field in receipt.fields:
                receipt.add_error(refused.field, refused.message)
            else:
                refusal = refused
    context = {
        "stage": stage,
        "upload": upload,
        "choices": choices,
        "plan": plan,
        "refusal": refusal,
        "receipt": receipt,
        "marks": DECIMAL_MARKS,
        "roles": role_labels(plan.layout) if plan.layout else {},
        "question": refusal if isinstance(refusal, Question) else None,
        "settled": tokens_of(choices),
    }
    return render(request, "files/preview.html", context)


def _import(
    request: SignedInRequest,
    stage: Stage,
    upload: Upload,
    choices: Choices,
    receipt: ReceiptForm | None,
) -> HttpResponse:
    done = import_readings(
        user=request.user,
        stage=stage,
        content=upload.content,
        name=upload.name,
        choices=choices,
        receipt=receipt.cleaned_data if receipt else None,
        overwrite="overwrite" in request.POST,
        previewed=request.POST.get("previewed", ""),
    )
    message = ngettext(
        "%(count)s value imported. The file is kept with the worksheet.",
        "%(count)s values imported. The file is kept with the worksheet.",
        done.count,
    )
    messages.success(request, message % {"count": done.count})
    return redirect(stage.worksheet)
