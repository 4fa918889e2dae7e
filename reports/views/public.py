"""The page that a document's QR code leads to. It names no customer and shows no result."""

import hashlib

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from laboratory.access import public
from laboratory.pages import posted
from reports.forms import CopyForm
from reports.models import Document


@public
@never_cache
def document_verify(request: HttpRequest, token: str) -> HttpResponse:
    documents = Document.objects.for_lists().select_related("pdf").defer("pdf__content")
    document = documents.filter(token=token).first()
    form = CopyForm(**posted(request))
    page = {"document": document, "form": form}
    if document and form.is_valid():
        digest = hashlib.sha256()
        for chunk in form.cleaned_data["copy"].chunks():
            digest.update(chunk)
        page |= {"is_checked": True, "is_same": digest.hexdigest() == document.pdf.sha256}
    response = render(request, "reports/verify.html", page, status=200 if document else 404)
    response["X-Robots-Tag"] = "noindex, nofollow"
    return response
