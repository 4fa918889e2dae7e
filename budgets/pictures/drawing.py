import html
from textwrap import shorten

from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString

INK, MUTED, ACCENT, FAINT = "#1b2730", "#55646f", "#0f6674", "#e3e8eb"
# Of a 12-pixel sans-serif, generous enough for DejaVu Sans in PDFs.
CHARACTER_WIDTH = 6.7


def svg(title: str, width: float, height: float, parts: list[SafeString]) -> SafeString:
    return format_html(
        '<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{}" viewBox="0 0 {} {}" '
        'width="{}" height="{}" font-size="12">{}</svg>',
        title,
        *[f"{size:.0f}" for size in (width, height, width, height)],
        SafeString("".join(parts)),
    )


def element(tag: str, content: str = "", **attributes: float | str) -> SafeString:
    """Numbers are written with a point whatever the language; text is escaped."""
    written = ""
    for name, value in attributes.items():
        text = html.escape(value) if isinstance(value, str) else f"{value:.1f}"
        written += f' {name.replace("_", "-")}="{text}"'
    return SafeString(f"<{tag}{written}>{conditional_escape(content)}</{tag}>")


def clip(text: str, characters: int) -> str:
    short = shorten(text, characters, placeholder="…")
    return short if short != "…" else text[: characters - 1] + "…"
