"""The two page shapes that most views share: a form, and a long list."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _

from laboratory.errors import Refused, Stale
from laboratory.forms import VersionField
from laboratory.models import Audited
from laboratory.services.audit import check_version, version_of
from laboratory.writing import writing

PAGE_SIZE = 50
VERSION_FIELD = "record_version"


def posted(request: HttpRequest) -> dict[str, Any]:
    """Arguments that bind a form on POST and leave it blank otherwise."""
    return {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    *,
    title: str,
    save: Callable[[], str],
    back: str,
    template: str = "form_page.html",
    done: str = "",
    with_parts: bool = False,
    is_versioned: bool = True,
    **context: Any,
) -> HttpResponse:
    """Show the form; once it is valid, call `save` and go to the address that it returns.

    A refusal by the service appears beside its field, with everything typed still there.
    The template also takes `intro`, and `button` for another word than Save.

    A model form for a saved record carries the record's version among its hidden fields. Its
    `save` then runs inside `writing`, and only if nobody has changed the record meanwhile.
    A page that also edits the record's rows passes `with_parts`, so that changes to them count.
    """
    record = _edited_record(form) if is_versioned else None
    version = request.POST.get(VERSION_FIELD, "")
    if form.is_bound and form.is_valid():
        try:
            if record and version:
                destination = _save_unchanged(record, version, save, with_parts)
            else:
                destination = save()
        except Refused as refusal:
            form.add_error(refusal.field if refusal.field in form.fields else None, refusal.message)
            if record and isinstance(refusal, Stale):
                advice = _(
                    "Nothing was saved. Look at the record in another tab: "
                    "saving again replaces it with what is below."
                )
                form.add_error(None, advice)
                version = ""
        else:
            messages.success(request, done or _("Saved."))
            return redirect(destination)
    if record:
        # Added after validation, so that it never reaches `cleaned_data`.
        version = version or version_of(record, with_parts=with_parts)
        form.fields[VERSION_FIELD] = VersionField(initial=version)
    return render(request, template, {"form": form, "title": title, "back": back, **context})


def _edited_record(form: forms.BaseForm) -> Audited | None:
    record = form.instance if isinstance(form, forms.BaseModelForm) else None
    return record if isinstance(record, Audited) and record.pk else None


def _save_unchanged(
    record: Audited, version: str, save: Callable[[], str], with_parts: bool
) -> str:
    with writing():
        check_version(record, version, with_parts=with_parts)
        return save()


def next_address(request: HttpRequest) -> str:
    """The page of this site that `?next=` names, or nothing."""
    address = request.GET.get("next", "")
    is_ours = address.startswith("/") and url_has_allowed_host_and_scheme(address, None)
    return address if is_ours and address.isprintable() else ""


@dataclass(frozen=True)
class Page:
    rows: list[Any]
    number: int
    has_next: bool


def page_of(request: HttpRequest, rows: QuerySet) -> Page:
    """One page of a list. It counts nothing, so it is as quick after ten years as after one."""
    asked = request.GET.get("page", "")
    number = max(int(asked), 1) if asked.isdecimal() and len(asked) < 7 else 1
    start = (number - 1) * PAGE_SIZE
    found = list(rows[start : start + PAGE_SIZE + 1])
    return Page(found[:PAGE_SIZE], number, has_next=len(found) > PAGE_SIZE)
