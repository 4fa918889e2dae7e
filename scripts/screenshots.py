"""Redraw the manual's screenshots from a fresh demo. Run it with the project's own Python."""

import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pypdfium2
from PIL import Image
from playwright.sync_api import Browser, Page, ViewportSize, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
PASSWORD = "demo-17025"
READINGS = ("113,3", "113,8", "113,7")
WINDOW = ViewportSize(width=1366, height=1000)
# The demo is built in a fixed order.
DRAFT, AWAITING_REVIEW, CERTIFICATE = "/worksheets/26/", "/worksheets/21/", "/documents/4/pdf/"


@contextmanager
def demo() -> Iterator[str]:
    """Gives its address."""
    command = [sys.executable, str(ROOT / "manage.py"), "demo", "--port=0"]
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"LABINCERTEZA_DATA": folder}
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as run:
            try:
                addresses = (re.search(r"http://[\d.:]+", line) for line in run.stdout or ())
                yield next(filter(None, addresses))[0]
            finally:
                run.terminate()


def sign_in(browser: Browser, address: str, user: str, language: str) -> Page:
    context = browser.new_context(base_url=address, viewport=WINDOW)
    context.add_cookies([{"name": "django_language", "value": language, "url": address}])
    page = context.new_page()
    page.goto("/sign-in/")
    page.fill("[name=username]", user)
    page.fill("[name=password]", PASSWORD)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    return page


def save(image: Image.Image, name: str) -> None:
    """A palette makes the file a third of the size."""
    small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    small.save(ROOT / "docs" / "images" / f"{name}.png", optimize=True)


def photograph(page: Page, name: str) -> None:
    save(Image.open(io.BytesIO(page.screenshot())), name)


def type_last_row(page: Page) -> None:
    cells = page.locator("input.cell").all()[-len(READINGS) :]
    for cell, text in zip(cells, READINGS, strict=True):
        cell.click()
        cell.fill(text)
        cell.press("Tab")
    page.wait_for_selector("#summary:has-text('113')")
    page.wait_for_selector(".cell.unsaved", state="detached")


def draw(browser: Browser, address: str, language: str) -> None:
    analyst = sign_in(browser, address, "analista", language)
    analyst.goto(DRAFT)
    type_last_row(analyst)
    photograph(analyst, f"worksheet.{language}")
    manager = sign_in(browser, address, "gerente", language)
    manager.goto(AWAITING_REVIEW)
    photograph(manager, f"review.{language}")
    certificate = pypdfium2.PdfDocument(manager.request.get(CERTIFICATE).body())
    save(certificate[0].render(scale=1.3).to_pil(), "certificate")


def main() -> None:
    with demo() as address, sync_playwright() as playwright:
        # Date fields follow the browser's own language, not the page's.
        for language, own in (("en", "en_GB"), ("pt-br", "pt_BR")):
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"),
                args=["--disable-background-networking"],
                env={**os.environ, "LANGUAGE": own},
            )
            draw(browser, address, language)


if __name__ == "__main__":
    main()
