"""Stand-ins for what a lab uploads: its mark, its accreditation symbol, scanned certificates."""

import textwrap
from io import BytesIO
from pathlib import Path

from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image, ImageDraw, ImageFont

from laboratory.models import StoredFile
from laboratory.services.files import store_upload

INK = "#17566e"
A5_AT_150_DPI = (874, 1240)


def _font(size: int, weight: str = "") -> ImageFont.FreeTypeFont:
    path = Path(settings.ASSETS_DIR, "static", "pdf", f"DejaVuSansCondensed{weight}.ttf")
    return ImageFont.truetype(path, size)


def _upload(name: str, image: Image.Image, **options: int) -> SimpleUploadedFile:
    content = BytesIO()
    image.save(content, Path(name).suffix[1:], **options)
    return SimpleUploadedFile(name, content.getvalue())


def logo() -> SimpleUploadedFile:
    image = Image.new("RGB", (320, 320), "white")
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((0, 0, 319, 319), radius=50, fill=INK)
    pen.text((160, 160), "LD", font=_font(170, "-Bold"), fill="white", anchor="mm")
    return _upload("marca.png", image)


def symbol(number: str) -> StoredFile:
    """Unlike any accreditation body's, on purpose."""
    image = Image.new("RGB", (300, 360), "white")
    pen = ImageDraw.Draw(image)
    pen.rectangle((0, 0, 299, 359), outline=INK, width=8)
    pen.rectangle((0, 260, 299, 359), fill=INK)
    words = "SÍMBOLO\nFICTÍCIO"
    pen.text((150, 135), words, font=_font(54, "-Bold"), fill=INK, anchor="mm", align="center")
    pen.text((150, 308), number, font=_font(48, "-Bold"), fill="white", anchor="mm")
    return store_upload(upload=_upload("simbolo.png", image), kinds=["image"])


def scan(name: str, title: str, note: str, table: list[list[str]]) -> StoredFile:
    """A one-page PDF in black and white, of a few kilobytes."""
    image = Image.new("1", A5_AT_150_DPI, "white")
    pen, font = ImageDraw.Draw(image), _font(20)
    pen.text((70, 70), title, font=_font(28, "-Bold"))
    pen.text((70, 120), "DOCUMENTO FICTÍCIO, PARA DEMONSTRAÇÃO", font=font)
    pen.text((70, 170), textwrap.fill(note, 70), font=font)
    for line, cells in enumerate(table):
        for column, cell in enumerate(cells):
            pen.text((70 + column * 740 // len(cells), 320 + line * 36), cell, font=font)
    return store_upload(upload=_upload(f"{name}.pdf", image, resolution=150), kinds=["pdf"])
