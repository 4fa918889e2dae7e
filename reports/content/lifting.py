"""Reads a document's content of any format as today's. The stored text never changes."""

import json

from reports.content.format import Content


def read_content(text: str | bytes) -> Content:
    return json.loads(text)
