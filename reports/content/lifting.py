"""Reads a document's content of any format as today's. The stored text never changes."""

import json

from budgets.engine.format import Json
from reports.content.format import FORMAT, Content


def read_content(text: str | bytes) -> Content:
    content = json.loads(text)
    if content["format"] == 1:
        _from_format_1(content)
    content["format"] = FORMAT
    return content


def _from_format_1(stored: Json) -> None:
    statements = []
    for sample in stored.get("samples", []):
        sample |= {"sampling": None, "further": [], "outside": [], "sum": None, "absent": []}
        for result in sample["results"]:
            result["with_sampling"] = False
            statements.append(result["statement"])
    if "device" in stored:
        stored["device"] |= {"capacity": None, "unit": ""}
    for stage in stored.get("stages", []):
        for row in stage["rows"]:
            row["spread"] = None
        statements += [statement for row in stage["rows"] for statement in row["statements"]]
    for statement in statements:
        statement["quantification_limit"] = statement["below_limit"]
