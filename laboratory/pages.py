"""The two page shapes that most views share: a form, and a long list."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from laboratory.errors import Refused

PAGE_SIZE = 50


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
    **context: Any,
) -> HttpResponse:
    """Show the form; once it is valid, call `save` and go to the address that it returns.

    A refusal by the service appears beside its field, with everything typed still there.
    The template also takes `intro`, and `button` for another word than Save.
    """
    if form.is_bound and form.is_valid():
        try:
            destination = save()
        except Refused as refusal:
            form.add_error(refusal.field if refusal.field in form.fields else None, refusal.message)
        else:
            messages.success(request, done or _("Saved."))
            return redirect(destination)
    return render(request, template, {"form": form, "title": title, "back": back, **context})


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
