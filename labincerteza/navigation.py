"""What surrounds every page: the lab's name and the menu."""

from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy as _

from laboratory.access import BENCH, may_open
from laboratory.models import Lab
from laboratory.restoring.models import UnsettledRestore

# This section is folded for those who work at the bench, unless they are on one of its pages.
SELDOM_USED = _("Laboratory")
MENU = [
    (
        _("Work"),
        [
            ("home", _("To do")),
            ("daily-checks", _("Daily checks")),
            ("work-list", _("Samples")),
            ("worksheet-list", _("Worksheets")),
            ("review-queue", _("Review queue")),
            ("document-list", _("Documents")),
            ("customer-list", _("Customers")),
        ],
    ),
    (
        _("Register"),
        [
            ("instrument-list", _("Instruments")),
            ("reagent-list", _("Reagents")),
            ("material-list", _("Reference materials")),
            ("solution-list", _("Solutions")),
        ],
    ),
    (
        _("Quality"),
        [
            ("quality", _("Quality control")),
            ("procedure-list", _("Procedures")),
            ("specification-list", _("Specifications")),
        ],
    ),
    (
        SELDOM_USED,
        [
            ("lab-profile", _("Profile")),
            ("user-list", _("People")),
            ("scope", _("Accreditation and scope")),
            ("validation", _("Software validation")),
            ("audit-trail", _("Audit trail")),
            ("token-list", _("API tokens")),
            ("server", _("Server")),
        ],
    ),
]
ONLY_WITH_SAMPLES = ("work-list",)


def menu(request: HttpRequest) -> list[dict[str, object]]:
    sections = []
    is_at_the_bench = request.user.is_authenticated and request.user.role in BENCH
    left_out = ONLY_WITH_SAMPLES if Lab.objects.filter(only_calibrates=True).exists() else ()
    for title, entries in MENU:
        links = []
        for name, label in entries:
            url = reverse(name)
            if name not in left_out and may_open(request.user, url):
                current = request.path == url or (url != "/" and request.path.startswith(url))
                links.append({"url": url, "label": label, "current": current})
        is_open = not is_at_the_bench or any(link["current"] for link in links)
        folds = title is SELDOM_USED
        sections.append({"title": title, "links": links, "folds": folds, "is_open": is_open})
    return sections


def frame(request: HttpRequest) -> dict[str, object]:
    # Lazy, so that the fragments sent while an analyst types pay for neither.
    return {
        "lab": SimpleLazyObject(Lab.current),
        "menu": lambda: menu(request),
        "numbers_unsettled": lambda: request.path == "/" and UnsettledRestore.objects.exists(),
    }
