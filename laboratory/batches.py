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
from laboratory.writing import acting


class Step(TypedDict):
    """What became of one item."""

    item: str
    is_done: bool
    text: str
    url: str


# Takes an item as the page sent it. Gives a word on the outcome, and where it can be seen.
Work = Callable[[str], tuple[str, str]]


def batch_response(request: SignedInRequest, work: Work, back: str) -> HttpResponseBase:
    """Each item stands or falls alone, so a lost connection leaves whole items, done or not."""
    items = list(dict.fromkeys(request.POST.getlist("items")))
    try:
        if not items:
            raise Refused(_("Tick at least one."))
        confirm_password(request=request, password=request.POST.get("password", ""))
    except Refused as refusal:
        messages.error(request, refusal.message)
        return redirect(back)
    lines = _steps(request, items, work, translation.get_language())
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return StreamingHttpResponse(lines, content_type="application/x-ndjson", headers=headers)


def _steps(
    request: SignedInRequest, items: Sequence[str], work: Work, language: str
) -> Iterator[str]:
    for item in items:
        # This runs after the view has returned, when the request's language and person are gone.
        with translation.override(language), acting(request.user, channel="page"):
            try:
                text, url = work(item)
                step = Step(item=item, is_done=True, text=text, url=url)
            except Refused as refusal:
                step = Step(item=item, is_done=False, text=refusal.message, url="")
        yield json.dumps(step) + "\n"
