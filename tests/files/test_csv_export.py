import datetime
from decimal import Decimal

import pytest

from laboratory.tables.export import csv_response


def exported(*row):
    return b"".join(csv_response("list", ["Título"], [row]).streaming_content).decode()


def test_a_list_opens_in_a_brazilian_excel():
    noon = datetime.datetime(2026, 3, 1, 15, tzinfo=datetime.UTC)
    text = exported("a;b", Decimal("-1.50"), 1e-7, None, noon.date(), noon)
    assert text == '\ufeffTítulo\r\n"a;b";-1,50;0,0000001;;01/03/2026;01/03/2026 12:00:00\r\n'


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+1", "@SUM(A1)", " =1", "\t=1"])
def test_text_never_becomes_a_formula(text):
    assert exported(text).endswith(f"\r\n'{text}\r\n")


def test_rows_are_fetched_only_as_they_are_sent():
    rows = iter([["x" * 100]] * 5000)
    response = csv_response("relação", ["Title"], rows)
    next(iter(response.streaming_content))
    assert len(list(rows)) > 4000
    assert "rela%C3%A7%C3%A3o.csv" in response["Content-Disposition"]
