"""A result as an XLSX workbook that an assessor can recalculate."""

import io

import openpyxl
from django.utils.translation import gettext as _

from budgets.engine.format import Evaluation, Summary
from budgets.files.formulas import BudgetFormulas
from budgets.files.page import Page
from budgets.snapshot.wording import translate


def budget_workbook(result: Evaluation, title: str) -> bytes:
    """The measurand's budget on the first sheet, then each intermediate's, then the model."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.properties.creator = "LabIncerteza"
    _write_budget(Page(book, _("Budget")), result, title)
    for intermediate in result["intermediates"]:
        if intermediate["rows"]:
            _write_budget(Page(book, _name(intermediate)), intermediate, title)
    _write_model(Page(book, _("Model")), result, title)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def _name(quantity: Summary) -> str:
    return translate(quantity["label"]) or quantity["symbol"]


def _write_budget(page: Page, budget: Summary, title: str) -> None:
    page.title(title)
    page.paragraph(f"{_('Uncertainty budget')}: {_name(budget)}")
    page.paragraph(
        _(
            "Blue figures come from LabIncerteza, sensitivities included; black ones are formulas. "
            "If the formulas show nothing, enable editing. Changes here alter no record."
        )
    )
    BudgetFormulas(page, budget).write()


def _write_model(page: Page, result: Evaluation, title: str) -> None:
    page.title(title)
    page.paragraph(_("Engine version: %(version)s") % {"version": result["engine_version"]})
    if result["equations"]:
        page.heading(_("Equations"))
    for equation in result["equations"]:
        page.paragraph(equation)
    page.heading(_("Inputs"))
    page.header([_("Input"), _("Quantity"), "", _("Value"), _("Unit")])
    for item in result["inputs"]:
        page.line([item["symbol"], translate(item["label"]), "", item["value"], item["unit"]])
