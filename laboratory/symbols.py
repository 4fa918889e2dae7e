"""Text pasted from Word's Symbol font, whose signs are U+F000 plus their place in the font."""

from string import ascii_lowercase, ascii_uppercase

_OFFSET = 0xF000
_BY_PLACE = {
    **{ord(same): same for same in " !#%&()+,./0123456789:;<=>?[]_{|}"},
    **dict(zip(map(ord, ascii_lowercase), "αβχδεφγηιϕκλµνοπθρστυϖωξψζ", strict=True)),
    **dict(zip(map(ord, ascii_uppercase), "ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ", strict=True)),
    **{0x2A: "∗", 0x2D: "−", 0x40: "≅", 0x7E: "∼", 0xA2: "′", 0xA3: "≤", 0xA5: "∞", 0xAB: "↔"},
    **{0xAC: "←", 0xAE: "→", 0xB0: "°", 0xB1: "±", 0xB2: "″", 0xB3: "≥", 0xB4: "×", 0xB5: "∝"},
    **{0xB6: "∂", 0xB7: "•", 0xB8: "÷", 0xB9: "≠", 0xBA: "≡", 0xBB: "≈", 0xBC: "…", 0xD2: "®"},
    **{0xD3: "©", 0xD4: "™", 0xD6: "√", 0xD7: "·", 0xE5: "∑"},
}
_SIGNS = {_OFFSET + place: sign for place, sign in _BY_PLACE.items()}


def from_symbol_font(text: str) -> str:
    """U+F06D becomes µ. Other private characters stay as they are."""
    return text.translate(_SIGNS)
