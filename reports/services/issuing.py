"""Issuing, amending and withdrawing. A document is written whole or not at all."""

import secrets
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from django.db import connection
from django.utils import timezone
from django.utils.translation import gettext as _

from laboratory.access import MANAGERS, require_role
from laboratory.errors import Refused, Stale
from laboratory.models import User
from laboratory.services.files import PDF, store_file
from laboratory.services.numbering import next_number, take_number
from laboratory.services.saving import require_reason
from laboratory.writing import writing
from reports.content.build import Draft, Imprint, draw_up
from reports.content.format import Content
from reports.models import CarriedResult, Document, Kind, Withdrawal
from reports.order import Order
from reports.printing import JSON, XML, Files, print_document
from reports.services import own_instruments, rules
from reports.services.results import update_awaits_issue, with_snapshots
from reports.services.turns import turn_to_issue
from reports.signing import load_signer, sign
from samples.services.tests import close_reported

if TYPE_CHECKING:
    from pyhanko.sign.signers import SimpleSigner

PREFIXES = {Kind.TEST_REPORT: "RE", Kind.CERTIFICATE: "CC"}
TOKEN_BYTES = 16
LONGEST_SUBJECT = 300


def preview(*, user: User, order: Order) -> bytes:
    """The PDF as this person would issue it, watermarked and with no number."""
    require_role(user, MANAGERS)
    order = _checked(order)
    return print_document(draw_up(order, user, Imprint(timezone.now()))).pdf


def issue(*, user: User, order: Order) -> Document:
    """Slow: never call it inside `writing`. An order that `replaces` a document amends it."""
    require_role(user, MANAGERS)
    order = _checked(order)
    signer = load_signer()
    with turn_to_issue():
        rules.check_records(order)
        imprint = _imprint(order, signer)
        draft = draw_up(order, user, imprint)
        return _keep(order, user, imprint, draft, _printed(draft, signer))


def issue_together(*, user: User, orders: Sequence[Order]) -> list[Document | Refused]:
    """Of one kind. Their PDFs are drawn at the same time, and each stands or falls alone.

    If one falls, the next bears a number that is not its own, so it is drawn again by itself.
    """
    done: list[Document | Refused] = []
    if len(orders) > 1:
        with suppress(Refused):
            _issue_side_by_side(user, orders, done)
    for order in orders[len(done) :]:
        try:
            done.append(issue(user=user, order=order))
        except Refused as refusal:
            done.append(refusal)
    return done


def _issue_side_by_side(
    user: User, orders: Sequence[Order], done: list[Document | Refused]
) -> None:
    """Adds each to `done`, and stops at the first refusal."""
    require_role(user, MANAGERS)
    orders = [_checked(order) for order in orders]
    signer = load_signer()

    def printed(draft: Draft) -> Files:
        with closing(connection):
            return _printed(draft, signer)

    with turn_to_issue(), ThreadPoolExecutor(len(orders)) as threads:
        imprints = [_imprint(order, signer, ahead) for ahead, order in enumerate(orders)]
        drafts = [draw_up(order, user, each) for order, each in zip(orders, imprints, strict=True)]
        drawn = threads.map(printed, drafts)
        for order, imprint, draft, files in zip(orders, imprints, drafts, drawn, strict=True):
            done.append(_keep(order, user, imprint, draft, files))


def _imprint(order: Order, signer: "SimpleSigner | None", ahead: int = 0) -> Imprint:
    number = next_number(PREFIXES[order.kind], ahead)
    token = secrets.token_urlsafe(TOKEN_BYTES)
    return Imprint(timezone.now(), number, token, is_signed=bool(signer))


def _printed(draft: Draft, signer: "SimpleSigner | None") -> Files:
    files = print_document(draft)
    return replace(files, pdf=sign(files.pdf, signer)) if signer else files


def _keep(order: Order, user: User, imprint: Imprint, draft: Draft, files: Files) -> Document:
    with writing(user, reason=order.reason.strip()):
        _require_unchanged(order, user, imprint, draft)
        return _record(order, user, imprint, draft, files)


def _checked(order: Order) -> Order:
    order = replace(order, results=with_snapshots(order.results))
    rules.check_order(order)
    rules.check_records(order)
    rules.check_register(order)
    return order


def _require_unchanged(order: Order, user: User, imprint: Imprint, draft: Draft) -> None:
    """Others went on writing while the PDF was drawn."""
    user.refresh_from_db(fields=["name", "job_title", "role", "is_active"])
    require_role(user, MANAGERS)
    rules.check_records(order)
    rules.check_register(order)
    number = take_number(PREFIXES[order.kind])
    if draw_up(order, user, replace(imprint, number=number)) != draft:
        message = _("A record changed while the document was being made. Look it over again.")
        raise Stale(message)


def _record(order: Order, user: User, imprint: Imprint, draft: Draft, files: Files) -> Document:
    content, number = draft.content, str(imprint.number)
    document = Document(
        kind=order.kind,
        number=number,
        customer=order.results[0].customer,
        subject=_subject(content),
        language=order.language,
        issued_by=user,
        issued_at=imprint.at,
        is_accredited=bool(content["accreditation"]),
        is_signed=imprint.is_signed,
        token=imprint.token,
        frozen=store_file(name=f"{number}.json", content=draft.text.encode(), content_type=JSON),
        pdf=store_file(name=f"{number}.pdf", content=files.pdf, content_type=PDF),
        replaces=order.replaces,
    )
    if files.dcc:
        document.dcc = store_file(name=f"{number}.xml", content=files.dcc, content_type=XML)
    worksheet_ids = [result.worksheet_id for result in order.results]
    if order.replaces:
        reason = _("Replaced by %(number)s.") % {"number": number}
        own_instruments.void_entry(user, order.replaces, reason)
        worksheet_ids += _worksheet_ids(order.replaces)
    if "device" in content:
        entry = own_instruments.enter_in_register(user, order, content, document.pdf)
        document.register_entry = entry
    document.save()
    for result in order.results:
        CarriedResult.objects.create(document=document, result=result)
    update_awaits_issue(worksheet_ids)
    close_reported(order.results)
    return document


def _subject(content: Content) -> str:
    if "device" in content:
        device = content["device"]
        subject = f"{device['make']} {device['model']} · {device['serial_number']}"
    else:
        subject = "; ".join(sample["name"] for sample in content["samples"])
    return subject if len(subject) <= LONGEST_SUBJECT else subject[: LONGEST_SUBJECT - 1] + "…"


def _worksheet_ids(document: Document) -> list[int]:
    return [worksheet["id"] for worksheet in document.content["worksheets"]]


def withdraw(*, user: User, document: Document, reason: str) -> Withdrawal:
    """The document stays on record. Those of its results that still stand await issue again."""
    require_role(user, MANAGERS)
    reason = require_reason(reason)
    with writing(user, reason=reason):
        rules.require_valid(document)
        withdrawal = Withdrawal.objects.create(
            document=document, reason=reason, withdrawn_by=user, withdrawn_at=timezone.now()
        )
        own_instruments.void_entry(user, document, reason)
        update_awaits_issue(_worksheet_ids(document))
    return withdrawal
