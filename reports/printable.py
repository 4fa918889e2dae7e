"""Brings what people typed and uploaded within what a PDF/A can hold."""

import io
import unicodedata
from functools import cache
from pathlib import Path

from django.conf import settings
from PIL import Image, ImageOps

from laboratory.services.files import PNG
from laboratory.symbols import from_symbol_font

# The bold and oblique faces fall back on this one.
FONT = "static/pdf/DejaVuSansCondensed.ttf"
LAYOUT_CHARACTERS = set("\t\n\r")
# The font lists these line breaks, but they can still print as a box.
SEPARATORS = set("\u2028\u2029")


def printable_text(text: str) -> str:
    """A character that the font lacks would print as an empty box, which PDF/A forbids."""
    text = from_symbol_font(text)
    for character in set(text) - _known_characters():
        text = text.replace(character, _stand_in(character))
    return text


@cache
def _known_characters() -> frozenset[str]:
    from fontTools.ttLib import TTFont  # Most processes never make a PDF.

    with TTFont(Path(settings.ASSETS_DIR, FONT), lazy=True) as font:
        listed = frozenset(map(chr, font.getBestCmap()))
    return (listed - SEPARATORS) | LAYOUT_CHARACTERS


def _stand_in(character: str) -> str:
    category = unicodedata.category(character)
    if character.isspace() or category == "Cc":
        return " "
    if category == "Cf":
        return ""
    # Never a guess or a gap: it may be the prefix of a unit.
    return f"[U+{ord(character):04X}]"


def printable_image(content: bytes, content_type: str) -> tuple[bytes, str]:
    """PDF/A in sRGB forbids CMYK, and WeasyPrint garbles 16-bit grey. Others pass unchanged."""
    with Image.open(io.BytesIO(content)) as image:
        if image.mode not in ("CMYK", "I;16"):
            return content, content_type
        upright = ImageOps.exif_transpose(image)
    if upright.mode == "I;16":
        # Converting alone would clip to white, not scale.
        upright = upright.point(lambda level: level / 257)
    converted = io.BytesIO()
    upright.convert("RGB").save(converted, "PNG", icc_profile=None)
    return converted.getvalue(), PNG
