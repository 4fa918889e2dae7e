"""Read requests from JSON, keeping every digit and dropping nothing in silence."""

import json
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from budgets.engine.format import Errors
from budgets.engine.messages import Message, gettext_noop

EMPTY = gettext_noop("There is nothing to read. Give one request, or a list of them, as JSON.")
NOT_UNICODE = gettext_noop("Line %(line)s is not valid %(encoding)s text. Save the file as UTF-8.")
NOT_JSON = gettext_noop("This is not valid JSON at line %(line)s, column %(column)s: %(reason)s.")
DECIMAL_COMMA = gettext_noop(
    "This is not valid JSON at line %(line)s, column %(column)s. "
    "Write numbers with a decimal point, not a comma."
)
TOO_BIG = gettext_noop("The JSON is nested too deeply, or holds a number that is too long.")
REPEATED_KEY = gettext_noop("The key “%(key)s” is given twice. Keep only one.")
NOT_FINITE = gettext_noop("%(text)s is not a number that JSON allows.")
HALF_CHARACTER = gettext_noop("This text holds half of an escaped character.")


class UnreadableJSON(ValueError):
    """The whole text is refused. `message` can be translated, as the engine's can."""

    def __init__(self, code: str, message: Message, path: str = "") -> None:
        super().__init__(str(message))
        self.code = code
        self.message = message
        self.path = path

    def as_json(self) -> Errors:
        """The shape of a refused request."""
        return {"errors": [{"path": self.path, "code": self.code, **self.message.as_json()}]}


@dataclass
class _Flaw:
    """Stands in for a bad value until its path is known."""

    code: str
    message: Message


def read_json(content: bytes) -> Any:
    """Numbers with a fraction or an exponent come back as Decimals.

    UTF-16 and byte-order marks, which Windows tools write, are understood.
    """
    text = _decode(content)
    if not text.strip():
        raise UnreadableJSON("invalid-json", Message(EMPTY))
    try:
        data = json.loads(
            text, parse_float=Decimal, parse_constant=_not_finite, object_pairs_hook=_object
        )
        _refuse_flaws(data, ())
    except UnreadableJSON:
        raise
    except json.JSONDecodeError as error:
        raise UnreadableJSON("invalid-json", _syntax_message(error)) from error
    except (RecursionError, ValueError, ArithmeticError) as error:
        raise UnreadableJSON("invalid-json", Message(TOO_BIG)) from error
    return data


def _decode(content: bytes) -> str:
    encoding = json.detect_encoding(content)
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        message = Message(NOT_UNICODE, {"line": line, "encoding": error.encoding.upper()})
        raise UnreadableJSON("invalid-encoding", message) from error


def _syntax_message(error: json.JSONDecodeError) -> Message:
    before, here = error.doc[: error.pos], error.doc[error.pos : error.pos + 1]
    if here.isdigit() and before.endswith(",") and before[-2:-1].isdigit():
        return Message(DECIMAL_COMMA, {"line": error.lineno, "column": error.colno})
    reason = error.msg.removesuffix(" at").removesuffix(" starting")
    return Message(NOT_JSON, {"line": error.lineno, "column": error.colno, "reason": reason})


def _not_finite(text: str) -> _Flaw:
    return _Flaw("not-finite", Message(NOT_FINITE, {"text": text}))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        [(key, _count)] = Counter(key for key, _value in pairs).most_common(1)
        result[key] = _Flaw("duplicate-key", Message(REPEATED_KEY, {"key": key}))
    return result


def _refuse_flaws(value: Any, path: tuple[str, ...]) -> None:
    if isinstance(value, _Flaw):
        raise UnreadableJSON(value.code, value.message, ".".join(path))
    if isinstance(value, str) and not _can_be_written(value):
        raise UnreadableJSON("invalid-encoding", Message(HALF_CHARACTER), ".".join(path))
    if isinstance(value, dict):
        for key, item in value.items():
            _refuse_flaws(key, path)
            _refuse_flaws(item, (*path, key))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            _refuse_flaws(item, (*path, str(index)))


def _can_be_written(text: str) -> bool:
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True
