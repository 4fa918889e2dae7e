"""Reads PDFs as a customer would, and builds what the tests of documents share."""

import re
from contextlib import contextmanager
from types import SimpleNamespace

import pypdfium2
from django.db import transaction

from budgets.worksheets.services import review, rows
from budgets.worksheets.services.worksheets import open_worksheet
from laboratory.models import Customer, Lab, Role
from reports.models import Document
from tests.builders import pick_all, submit_and_approve, type_in
from tests.support import make_user

IMAGE = pypdfium2.raw.FPDF_PAGEOBJ_IMAGE
MENTION_OF_ACCREDITATION = re.compile(r"(?i)acredit|accredit|cgcre(?!-022)|\bC[AR]L \d{4}")


class Printed:
    """A PDF's text, with single spaces and with hyphens for minus signs."""

    def __init__(self, source):
        self.document = source if isinstance(source, Document) else None
        self.content = bytes(source.pdf.content) if self.document else source
        with pypdfium2.PdfDocument(self.content) as pdf:
            texts = [page.get_textpage().get_text_range() for page in pdf]
            self.images = [len(list(page.get_objects([IMAGE]))) for page in pdf]
            attached = map(pdf.get_attachment, range(pdf.count_attachments()))
            self.attachments = {each.get_name(): bytes(each.get_data()) for each in attached}
        self.pages = [" ".join(text.replace("−", "-").split()) for text in texts]
        self.text = " ".join(self.pages)

    def lacks(self, *phrases):
        return [phrase for phrase in phrases if phrase not in self.text]

    def between(self, first, last):
        start = self.text.index(first)
        return self.text[start : self.text.index(last, start + len(first))]


@contextmanager
def passing_lab(db_blocker):
    """A lab for a module's fixture to print in. It is gone afterwards; what was read stays."""
    with db_blocker.unblock(), transaction.atomic():
        yield SimpleNamespace(
            lab=Lab.objects.create(name="Laboratório de Teste", address="Rua do Teste, 1"),
            customer=Customer.objects.create(name="Cliente de Teste", address="Avenida Dois, 2"),
            analyst=make_user("analyst", Role.ANALYST),
            manager=make_user("manager", Role.MANAGER, "Gerente de Teste"),
        )
        transaction.set_rollback(True)


def approved_batch(bench, readings, procedure=None, **heading):
    """`readings` are pairs of a sample and its conductivities."""
    records = {"standard": bench.solution(), "resolution": bench.meter}
    procedure = procedure or bench.procedure
    worksheet = open_worksheet(user=bench.analyst, procedure=procedure, **heading)
    stage = worksheet.stages.get()
    pick_all(bench.analyst, stage, records)
    for sample, typed in readings:
        (row,) = rows.add_samples(user=bench.analyst, stage=stage, samples=[sample])
        type_in(bench.analyst, stage, row, {"readings": typed})
    return submit_and_approve(worksheet, bench.analyst, bench.manager)


def correct(bench, worksheet, readings):
    """Reopens the worksheet, retypes its first row and approves it again."""
    review.reopen(user=bench.manager, worksheet=worksheet, comment="Leitura mal transcrita.")
    stage = worksheet.stages.get()
    type_in(bench.analyst, stage, stage.measurements.first(), {"readings": readings})
    worksheet.refresh_from_db()
    return submit_and_approve(worksheet, bench.analyst, bench.manager)


def day(date):
    return f"{date:%d/%m/%Y}"
