from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from laboratory.access import EVERYONE, allow


@allow(EVERYONE)
def home(request: HttpRequest) -> HttpResponse:
    return render(request, "base.html")
