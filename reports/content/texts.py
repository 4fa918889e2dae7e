"""The fixed sentences of documents. A lab may put each in its own words."""

from dataclasses import dataclass

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext, gettext_noop

from reports.models import Wording


@dataclass(frozen=True)
class Text:
    title: str
    usual: str


TEXTS = {
    "accreditation": Text(
        gettext_noop("Accreditation (its number follows)"),
        gettext_noop(
            "Laboratory accredited by Cgcre in accordance with ABNT NBR ISO/IEC 17025, under number"
        ),
    ),
    "uncertainty": Text(
        gettext_noop("Uncertainty (after the sentence on the coverage factor)"),
        gettext_noop(
            "The measurement uncertainty was evaluated in accordance with the Guide to the "
            "Expression of Uncertainty in Measurement (GUM, JCGM 100)."
        ),
    ),
    "traceability": Text(
        gettext_noop("Traceability, on certificates"),
        gettext_noop(
            "The results are metrologically traceable to the International System of Units (SI) "
            "through the standards listed below."
        ),
    ),
    "item": Text(
        gettext_noop("What the results concern, on certificates"),
        gettext_noop(
            "The results concern only the item identified in this certificate, as received, "
            "and hold only over the calibrated range."
        ),
    ),
    "samples": Text(
        gettext_noop("What the results concern, on test reports"),
        gettext_noop(
            "The results concern only the samples identified in this report, as received."
        ),
    ),
    "reproduction": Text(
        gettext_noop("Reproduction"),
        gettext_noop(
            "This document may be reproduced only in full, unless the laboratory agrees in writing."
        ),
    ),
}


def usual_text(name: str, language: str) -> str:
    with translation.override(language):
        return gettext(TEXTS[name].usual)


def current_texts() -> dict[str, dict[str, str]]:
    """By name, then by language."""
    own = {(each.name, each.language): each.text for each in Wording.objects.all()}
    return {
        name: {
            language: own.get((name, language)) or usual_text(name, language)
            for language, _label in settings.LANGUAGES
        }
        for name in TEXTS
    }
