"""Doing many things in one request, with progress that the page shows as it comes."""

import json
from collections.abc import Callable, Iterator, Sequence
from typing import TypedDict

from django.contrib import messages
from django.http import StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils import translation
from django.utils.translation import gettext as _

from laboratory.access import SignedInRequest
from laboratory.errors import Refused
from laboratory.services.people import confirm_password
from laboratory.typing_first import giving_way
from laboratory.writing import acting


class Step(TypedDict):
    """What became of one item."""

    item: str
    is_done: bool
    text: str
    url: str


# A word on an item's outcome and where it can be seen, or else why it was not done.
Outcome = tuple[str, str] | Refused
# Takes a few items as the page sent them, and gives an outcome for each.
Work = Callable[[Sequence[str]], Sequence[Outcome]]


def batch_response(
    request: SignedInRequest, work: Work, back: str, at_once: int = 1
) -> HttpResponseBase:
    """Each item stands or falls alone, so a lost connection leaves whole items, done or not."""
    items = list(dict.fromkeys(request.POST.getlist("items")))
    try:
        if not items:
            raise Refused(_("Tick at least one."))
        confirm_password(request=request, password=request.POST.get("password", ""))
    except Refused as refusal:
        messages.error(request, refusal.message)
        return redirect(back)
    groups = [items[start : start + at_once] for start in range(0, len(items), at_once)]
    lines = _steps(request, groups, work, translation.get_language())
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return StreamingHttpResponse(lines, content_type="application/x-ndjson", headers=headers)


def _steps(
    request: SignedInRequest, groups: list[list[str]], work: Work, language: str
) -> Iterator[str]:
    for items in groups:
        # This runs after the view has returned, when the request's language and person are gone.
        with translation.override(language), acting(request.user, channel="page"), giving_way():
            try:
                outcomes = work(items)
            except Refused as refusal:
                outcomes = [refusal] * len(items)
        for item, outcome in zip(items, outcomes, strict=True):
            if isinstance(outcome, Refused):
                step = Step(item=item, is_done=False, text=outcome.message, url="")
            else:
                step = Step(item=item, is_done=True, text=outcome[0], url=outcome[1])
            yield json.dumps(step) + "\n"
