"""A certificate's file, whether a table or a digital certificate."""

import re
from collections.abc import Mapping

from django.utils.translation import gettext as _

from instruments.kinds import InstrumentKind
from instruments.points.dcc import read_dcc
from instruments.points.memory import lasting, layout_of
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
    recalled: Mapping[str, Mapping[str, str]] | None = None,
) -> Reading:
    """`recalled` holds earlier answers about columns, by layout. Today's answers go over them."""
    raw = content.strip().encode() if isinstance(content, str) else content
    if len(raw) <= LARGEST_FILE and XML_START.match(raw):
        return read_dcc(raw.lstrip(), known)
    table = read_table(content, name, sheet=sheet)
    layout = layout_of(table)
    earlier = (recalled or {}).get(layout, {})
    answers = {**earlier, **known.answers}
    reading = read_points(
        table,
        stated=stated,
        is_measure=known.is_measure,
        decimal_mark=decimal_mark,
        is_glassware=known.is_glassware,
        units=known.units,
        answers=answers,
    )
    reading.layout, reading.answers = layout, lasting(table, answers)
    if earlier:
        reading.notes.append(
            _("The answers given earlier for this instrument and layout were applied.")
        )
    return reading
