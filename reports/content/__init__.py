"""All that a document states, as plain data (see `format`), and how to find things in it."""

from budgets.engine.format import Json
from reports.content.format import FORMAT, CertifiedRow, Content, PrintedStatement, ReportedResult

__all__ = ["FORMAT", "Json"]


def entries_of(content: Content) -> list[ReportedResult | CertifiedRow]:
    """A test report's results, or a certificate's rows."""
    if "samples" in content:
        return [result for sample in content["samples"] for result in sample["results"]]
    return [row for stage in content["stages"] for row in stage["rows"]]


def statements_in(entry: ReportedResult | CertifiedRow) -> list[PrintedStatement]:
    return [entry["statement"]] if "statement" in entry else entry["statements"]


def statements_of(content: Content) -> list[PrintedStatement]:
    return [statement for entry in entries_of(content) for statement in statements_in(entry)]
