"""What a person does on the pages, found by the words that they see there."""

import re

import pypdfium2
from playwright.sync_api import expect

from tests.builders import days
from tests.support import PASSWORD

expect.set_options(timeout=30_000)

PASTE = """(cell, text) => {
    cell.focus();
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    const options = {clipboardData, bubbles: true, cancelable: true};
    cell.dispatchEvent(new ClipboardEvent("paste", options));
}"""


def _leave_by(control):
    with control.page.expect_navigation():
        control.click()


def follow(scope, name):
    _leave_by(scope.get_by_role("link", name=name, exact=True))


def press(scope, name):
    _leave_by(scope.get_by_role("button", name=name, exact=True))


def open_menu(page, name):
    follow(page.get_by_role("navigation", name="Menu principal"), name)


def field(scope, name):
    return scope.get_by_role("textbox", name=name, exact=True)


def fill(scope, texts):
    for name, text in texts.items():
        field(scope, name).fill(text)


def enter(cell, *readings):
    """Type from this cell on, with Enter after each reading."""
    cell.click()
    for reading in readings:
        cell.page.keyboard.type(reading)
        cell.page.keyboard.press("Enter")


def paste(cell, lines):
    """As from a spreadsheet. A line's cells are given with spaces between them."""
    cell.evaluate(PASTE, "\r\n".join("\t".join(line.split()) for line in lines))


def pick(scope, label, words):
    """Choose the option that holds these words, and wait until the server has the choice."""
    box = scope.get_by_role("combobox", name=label, exact=True)
    option = box.locator("option", has_text=words)
    box.select_option(option.get_attribute("value"))
    expect(option).to_have_attribute("selected", "")


def unfolded(scope, title):
    """A group of fields, such as a buffer. One that is optional starts folded."""
    group = scope.locator("details", has_text=title)
    if group.get_attribute("open") is None:
        group.locator("summary").click()
    return group


def start_worksheet(page, code):
    open_menu(page, "A fazer")
    follow(page, "Nova planilha")
    _leave_by(page.locator(".choices").get_by_text(re.compile(f"^{re.escape(code)} ·")))


def give_expiry(page):
    field(page, "Validade da solução").fill(str(days(30)))
    page.keyboard.press("Enter")


def add_sample(page, name, customer):
    fill(page, {"Amostras, uma por linha": name, "Condição no recebimento": "Frasco íntegro"})
    page.get_by_role("combobox", name="Cliente").select_option(label=customer.name)
    page.get_by_role("button", name="Adicionar à planilha").click()
    expect(page.locator(".grid .cell").first).to_be_focused()


def submit(page):
    """Returns the worksheet's number."""
    press(page, "Enviar para revisão")
    assert "Aguardando revisão" in page.inner_text("h1"), page.inner_text("#findings")
    return page.locator("h1").inner_text().split()[0]


def open_for_review(page, number):
    open_menu(page, "Fila de revisão")
    follow(page, number)


def approve(page):
    page.get_by_label("Sua senha").fill(PASSWORD)
    press(page, "Aprovar")
    expect(page.locator("h1")).to_contain_text("Aprovada")


def issue(page, link):
    """From an approved worksheet. Returns the document's number."""
    follow(page, link)
    page.get_by_label("Sua senha").fill(PASSWORD)
    press(page, "Emitir")
    return re.search(r"[A-Z]{2}-\d{4}-\d{4}", page.locator("h1").inner_text())[0]


def downloaded_text(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="Baixar o PDF").click()
    sheets = pypdfium2.PdfDocument(download.value.path().read_bytes())
    return " ".join(" ".join(sheet.get_textpage().get_text_range() for sheet in sheets).split())
