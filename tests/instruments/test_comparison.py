import pytest

from instruments.models import Certificate
from instruments.points.comparison import compare
from tests.builders import days
from tests.instruments.support import certify, point


@pytest.mark.parametrize(
    ("new", "words"),
    [
        (("100.0001", "0.0005", "0.0002"), []),
        (("150", "0.0006", "0.0002"), []),
        (("150", "0.0030", "0.0002"), ["was 0.0005 and is now 0.0030"]),
        (("100", "-0.00022", "0.0002"), ["opposite sign"]),
        (("100", "0.0003", "0.2"), ["U was 0.0002"]),
        (("100000", "0.3", "0.2"), ["No point lies"]),
    ],
)
def test_only_an_implausible_change_is_warned_of(analyst, balance, english, new, words):
    certify(analyst, balance, point("100", "0.0003"), point("200", "0.0007"))
    [found] = compare(Certificate(instrument=balance), [point(*new, unit="g")], days(0))
    assert len(found.warnings) == len(words)
    assert all(part in warning for part, warning in zip(words, found.warnings, strict=True))
