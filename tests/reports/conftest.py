import pytest

from reports import pdf, printing
from tests.calibrations import CalibrationBench


@pytest.fixture
def calibrations(analyst, manager, customer):
    return CalibrationBench(analyst, manager, customer)


@pytest.fixture
def title_only(monkeypatch):
    """For tests of the records alone: a real PDF with the attachments, but quick to draw."""

    def render(_template, context, attachments):
        return pdf.render_pdf("pdf/base.html", context, attachments)

    monkeypatch.setattr(printing, "render_pdf", render)
