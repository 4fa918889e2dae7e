"""Gathers a document's content from its results and from today's records."""

import json
from dataclasses import dataclass
from datetime import UTC, date, datetime

from django.conf import settings
from django.urls import reverse
from django.utils import timezone

from laboratory.canonical import canonical_json
from laboratory.models import Customer, Lab, StoredFile, User
from reports.content import FORMAT, Json
from reports.content.calibration import describe_calibration
from reports.content.parts import describe_worksheet
from reports.content.samples import describe_samples
from reports.content.symbol import symbol_standing
from reports.content.texts import current_texts
from reports.models import Kind
from reports.order import Order
from reports.scope.tables import scope_table

PARTY = ("name", "tax_id", "address", "phone", "email")


@dataclass(frozen=True)
class Imprint:
    """What only issuing gives a document. A preview has just the moment."""

    at: datetime
    number: str | None = None
    token: str = ""
    is_signed: bool = False


@dataclass(frozen=True)
class Draft:
    """The content as canonical JSON, and the artwork that goes with it."""

    text: str
    logo: StoredFile | None
    symbol: StoredFile | None

    @property
    def content(self) -> Json:
        return json.loads(self.text)


def draw_up(order: Order, signatory: User, imprint: Imprint) -> Draft:
    lab, issued_on = Lab.current(), timezone.localdate(imprint.at)
    standing = symbol_standing(order.results, signatory, issued_on)
    accreditation = None if standing.obstacles else standing.accreditation
    customer = Customer.objects.filter(result=order.results[0]).get()
    submissions = {result.submission_id: result.submission for result in order.results}
    sample_ids = {result.sample_id for result in order.results}
    content = {
        "format": FORMAT,
        "kind": order.kind.value,
        "number": imprint.number,
        "languages": order.languages,
        "issued_on": issued_on,
        "issued_at": imprint.at.astimezone(UTC).isoformat(timespec="seconds"),
        "verification_url": _verification_url(order, imprint.token),
        "is_demo": lab.is_demo,
        "is_signed": imprint.is_signed,
        "remarks": order.remarks.strip(),
        "lab": _fields(lab, PARTY),
        "customer": _fields(customer, (*PARTY, "contact")),
        "signatory": _fields(signatory, ("name", "job_title")),
        "accreditation": accreditation and _fields(accreditation, ("number", "activity")),
        "replaces": _replaced(order),
        "texts": _texts(order, is_accredited=bool(accreditation)),
        "worksheets": [describe_worksheet(each, sample_ids) for each in submissions.values()],
    }
    if order.kind == Kind.TEST_REPORT:
        content["samples"] = describe_samples(order.results, order.with_budgets)
    else:
        content |= describe_calibration(order.results, order.with_budgets, bool(accreditation))
        content["scope"] = _scope(order) if accreditation else None
    return Draft(canonical_json(content), lab.logo, accreditation.symbol if accreditation else None)


def _fields(record: object, names: tuple[str, ...]) -> Json:
    return {name: getattr(record, name) for name in names}


def _verification_url(order: Order, token: str) -> str:
    site = settings.PUBLIC_URL or order.site.rstrip("/")
    return site + reverse("document-verify", args=[token]) if site and token else ""


def _replaced(order: Order) -> Json | None:
    if order.replaces is None:
        return None
    return {
        "number": order.replaces.number,
        "issued_on": order.replaces.content["issued_on"],
        "changes": order.changes.strip(),
        "reason": order.reason.strip(),
    }


def _texts(order: Order, is_accredited: bool) -> Json:
    names = ["uncertainty", "reproduction"]
    names += ["samples"] if order.kind == Kind.TEST_REPORT else ["item", "traceability"]
    names += ["accreditation"] if is_accredited else []
    texts = current_texts()
    return {name: {code: texts[name][code] for code in order.languages} for name in names}


def _scope(order: Order) -> Json:
    """As on the day of the calibration, whose CMCs the results were held to."""
    snapshot = order.results[0].submission.snapshot
    day = date.fromisoformat(snapshot["worksheet"]["measured_on"])
    return scope_table(snapshot["procedure"]["service"], day)
