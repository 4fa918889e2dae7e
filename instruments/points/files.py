"""A certificate's file, whether a table or a digital certificate."""

import re

from instruments.kinds import InstrumentKind
from instruments.points.dcc import read_dcc
from instruments.points.parts import Reading
from instruments.points.questions import Known
from instruments.points.reading import read_points
from laboratory.tables.reader import LARGEST_FILE, read_table

GLASSWARE = (InstrumentKind.BURETTE, InstrumentKind.PIPETTE, InstrumentKind.FLASK)
# After any byte-order mark, in UTF-8 or UTF-16.
XML_START = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*<\0?[?!a-zA-Z]")


def read_certificate(
    content: bytes | str,
    name: str,
    known: Known,
    *,
    stated: str = "",
    decimal_mark: str = "",
    sheet: str = "",
) -> Reading:
    raw = content.strip().encode() if isinstance(content, str) else content
    if len(raw) <= LARGEST_FILE and XML_START.match(raw):
        return read_dcc(raw.lstrip(), known)
    return read_points(
        read_table(content, name, sheet=sheet),
        stated=stated,
        is_measure=known.is_measure,
        decimal_mark=decimal_mark,
        is_glassware=known.is_glassware,
        units=known.units,
        answers=known.answers,
    )
