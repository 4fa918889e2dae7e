"""Gathers a document's content from its results and from today's records."""

from dataclasses import dataclass
from datetime import UTC, date, datetime

from django.conf import settings
from django.urls import reverse
from django.utils import timezone

from laboratory.canonical import canonical_json
from laboratory.models import Accreditation, Customer, Lab, StoredFile, User
from reports.content import FORMAT
from reports.content.calibration import describe_calibration
from reports.content.format import (
    Accredited,
    Content,
    Heading,
    Party,
    Replaced,
    ReportContent,
    ScopeTable,
)
from reports.content.lifting import read_content
from reports.content.parts import describe_worksheet
from reports.content.samples import describe_samples
from reports.content.symbol import symbol_standing
from reports.content.texts import current_texts
from reports.models import Kind
from reports.order import Order
from reports.scope.tables import scope_table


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
    def content(self) -> Content:
        return read_content(self.text)


def draw_up(order: Order, signatory: User, imprint: Imprint) -> Draft:
    lab, issued_on = Lab.current(), timezone.localdate(imprint.at)
    standing = symbol_standing(order.results, signatory, issued_on)
    accreditation = None if standing.obstacles else standing.accreditation
    customer = Customer.objects.filter(result=order.results[0]).get()
    submissions = {result.submission_id: result.submission for result in order.results}
    sample_ids = {result.sample_id for result in order.results}
    heading: Heading = {
        "format": FORMAT,
        "kind": order.kind.value,
        "number": imprint.number,
        "languages": order.languages,
        "issued_on": issued_on.isoformat(),
        "issued_at": imprint.at.astimezone(UTC).isoformat(timespec="seconds"),
        "verification_url": _verification_url(order, imprint.token),
        "is_demo": lab.is_demo,
        "is_signed": imprint.is_signed,
        "remarks": order.remarks.strip(),
        "lab": _party(lab),
        "customer": {**_party(customer), "contact": customer.contact},
        "signatory": {"name": signatory.name, "job_title": signatory.job_title},
        "accreditation": _accredited(accreditation) if accreditation else None,
        "replaces": _replaced(order),
        "texts": _texts(order, is_accredited=bool(accreditation)),
        "worksheets": [describe_worksheet(each, sample_ids) for each in submissions.values()],
    }
    content = _with_results(heading, order)
    return Draft(canonical_json(content), lab.logo, accreditation.symbol if accreditation else None)


def _with_results(heading: Heading, order: Order) -> Content:
    is_accredited = heading["accreditation"] is not None
    if order.kind == Kind.TEST_REPORT:
        samples = describe_samples(order.results, order.with_budgets, is_accredited, order.replaces)
        return ReportContent(**heading, samples=samples)
    calibration = describe_calibration(order.results, order.with_budgets, is_accredited)
    return {**heading, **calibration, "scope": _scope(order) if is_accredited else None}


def _party(party: Lab | Customer) -> Party:
    return {
        "name": party.name,
        "tax_id": party.tax_id,
        "address": party.address,
        "phone": party.phone,
        "email": party.email,
    }


def _accredited(accreditation: Accreditation) -> Accredited:
    return {"number": accreditation.number, "activity": accreditation.activity}


def _verification_url(order: Order, token: str) -> str:
    site = settings.PUBLIC_URL or order.site.rstrip("/")
    return site + reverse("document-verify", args=[token]) if site and token else ""


def _replaced(order: Order) -> Replaced | None:
    if order.replaces is None:
        return None
    return {
        "number": order.replaces.number,
        "issued_on": order.replaces.content["issued_on"],
        "changes": order.changes.strip(),
        "reason": order.reason.strip(),
    }


def _texts(order: Order, is_accredited: bool) -> dict[str, dict[str, str]]:
    names = ["uncertainty", "reproduction"]
    names += ["samples"] if order.kind == Kind.TEST_REPORT else ["item", "traceability"]
    names += ["accreditation"] if is_accredited else []
    texts = current_texts()
    return {name: {code: texts[name][code] for code in order.languages} for name in names}


def _scope(order: Order) -> ScopeTable:
    """As on the day of the calibration, whose CMCs the results were held to."""
    snapshot = order.results[0].submission.snapshot
    day = date.fromisoformat(snapshot["worksheet"]["measured_on"])
    return scope_table(snapshot["procedure"]["service"], day)


# Released as a list of keys, which the format now declares.
PARTY = tuple(key for key in Party.__annotations__ if key != "contact")
