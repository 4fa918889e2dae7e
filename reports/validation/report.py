"""The validation report as a PDF."""

from typing import Any

from django.utils import timezone

from laboratory.models import Lab
from reports.pdf import image_address, render_pdf
from reports.validation.outcomes import Validation
from reports.validation.versions import fingerprints, versions


def describe(validation: Validation) -> dict[str, Any]:
    """What the page and the PDF both show."""
    return {
        "validation": validation,
        "versions": versions(),
        "fingerprints": fingerprints(),
        "run_at": timezone.localtime(),
    }


def render_report(validation: Validation, lab: Lab, run_by: str = "") -> bytes:
    frame = {"lab": lab, "logo": image_address(lab.logo), "is_demo": lab.is_demo}
    return render_pdf("validation/report.html", describe(validation) | frame | {"run_by": run_by})


def file_name() -> str:
    return f"labincerteza-validation-{timezone.localtime():%Y-%m-%d-%H%M%S}.pdf"
