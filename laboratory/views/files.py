from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_safe

from laboratory.access import EVERYONE, SignedInRequest, allow
from laboratory.models import StoredFile
from laboratory.services.files import file_response


@allow(EVERYONE)
@require_safe
def download(request: SignedInRequest, pk: int) -> HttpResponse:
    """Every role reads every record, and so every file. `?inline` shows it in the browser."""
    return file_response(get_object_or_404(StoredFile, pk=pk), inline="inline" in request.GET)
