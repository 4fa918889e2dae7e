"""The schema and its page. Both describe the product and hold nothing of the lab's."""

from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from labincerteza.api.openapi import EnglishGenerator
from laboratory.access import public


@cache
def openapi_schema() -> dict[str, Any]:
    return EnglishGenerator().get_schema(public=True)


@public
@require_safe
def schema(request: HttpRequest) -> HttpResponse:
    return JsonResponse(openapi_schema(), json_dumps_params={"ensure_ascii": False})


@public
@require_safe
def page(request: HttpRequest) -> HttpResponse:
    return render(request, "api/documentation.html")
