"""Which answers about a certificate's file also hold for the next file of its layout."""

import re
from collections.abc import Mapping

from instruments.points.columns import is_header
from instruments.points.sections import figures_in
from laboratory.canonical import sha256
from laboratory.tables.table import Table


def layout_of(table: Table) -> str:
    """A digest of the headers where they stand, and of the titles less their numbers and dates.

    The titles count because two issuers may head a column alike and mean opposite signs.
    """
    headers = [
        [(c.address, c.text) for c in row if c.text] for row in filter(is_header, table.rows)
    ]
    texts = ["".join(cell.text for cell in row) for row in table.rows if not figures_in(row)]
    titles = [re.sub(r"[\d\W]", "", text) for text in texts if text]
    return sha256(repr((headers, titles)))


def lasting(table: Table, answers: Mapping[str, str]) -> dict[str, str]:
    """Those about columns. Whether a row or a table counts is decided anew for each file."""
    addresses = {cell.address for row in filter(is_header, table.rows) for cell in row}
    return {
        key: answer
        for key, answer in answers.items()
        if key == "sign" or key.removeprefix("unit-") in addresses
    }
