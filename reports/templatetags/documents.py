"""Shows documents on other apps' pages."""

from django import template
from django.template import Context

from budgets.models import Sample, Worksheet
from laboratory.access import MANAGERS
from reports.models import CarriedResult, Document, State
from reports.services.results import is_outdated, never_stated, waiting_customers

register = template.Library()

BADGES = {State.VALID: "success", State.REPLACED: "warning", State.WITHDRAWN: "error"}


@register.inclusion_tag("reports/worksheet_card.html", takes_context=True)
def documents_of(context: Context, worksheet: Worksheet) -> dict[str, object]:
    """A card with the worksheet's documents and what is still to issue. Nothing if neither."""
    carrying = Document.objects.for_lists().filter(results__worksheet=worksheet)
    documents = list(carrying.distinct())
    may_be_outdated = worksheet.awaits_issue or worksheet.state != Worksheet.State.APPROVED
    valid = [each for each in documents if each.state == State.VALID]
    return {
        "worksheet": worksheet,
        "documents": documents,
        "outdated": [each for each in valid if may_be_outdated and is_outdated(each)],
        "customers": waiting_customers(worksheet) if worksheet.awaits_issue else [],
        "may_issue": getattr(context.get("user"), "role", None) in MANAGERS,
    }


@register.inclusion_tag("reports/sample_card.html", takes_context=True)
def reports_of(context: Context, sample: Sample) -> dict[str, object]:
    carrying = CarriedResult.objects.filter(result__sample=sample).values("document")
    documents = list(Document.objects.for_lists().filter(pk__in=carrying))
    may_issue = getattr(context.get("user"), "role", None) in MANAGERS
    return {
        "sample": sample,
        "documents": documents,
        "outdated": [each for each in documents if each.state == State.VALID and is_outdated(each)],
        "awaits": may_issue and never_stated().filter(sample=sample).exists(),
    }


@register.inclusion_tag("reports/state.html")
def document_state(document: Document) -> dict[str, object]:
    return {"state": document.state, "badge": BADGES[document.state]}
