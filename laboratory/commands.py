"""What every management command that prints needs."""

import codecs
import io
import sys


def print_in_any_locale() -> None:
    """A scheduler's ASCII locale has no µ, so UTF-8 is written there. No character is fatal."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_ascii = codecs.lookup(stream.encoding).name == "ascii"
            stream.reconfigure(encoding="utf-8" if is_ascii else None, errors="backslashreplace")
