import pytest

from labincerteza.api.resources import customers
from laboratory.models import Customer
from tests.api.support import NEW_CUSTOMER


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (b'{"name": ', [("", "invalid-json")]),
        (b'{"name": "a", "name": "b"}', [("name", "duplicate-key")]),
        (b'{"name": NaN}', [("name", "not-finite")]),
        (b'{"name": "\xff"}', [("", "invalid-encoding")]),
        (b"[" * 100_000, [("", "invalid-json")]),
        (b"[]", [("", "invalid")]),
        (b"null", [("", "required")]),
        (b"", [("name", "required"), ("address", "required")]),
        (NEW_CUSTOMER | {"nmae": "a", "id": 9}, [("nmae", "unknown-key"), ("id", "read-only")]),
        (NEW_CUSTOMER | {"name": "a" * 201}, [("name", "too-long")]),
        (NEW_CUSTOMER | {"name": "a\0"}, [("name", "invalid")]),
        (NEW_CUSTOMER | {"phone": 19}, [("phone", "invalid")]),
        (NEW_CUSTOMER | {"is_active": "no"}, [("is_active", "invalid")]),
        (NEW_CUSTOMER | {"email": "nobody"}, [("email", "invalid")]),
    ],
    ids=lambda case: str(case)[-30:],
)
def test_a_bad_body_is_refused_with_its_paths(lims, body, expected):
    assert lims.refusal("post", "customers/", body) == (400, expected)
    assert not Customer.objects.exists()


def test_failures_of_the_protocol_have_the_same_shape(lims):
    assert lims.refusal("get", "customers/99/") == (404, [("", "not-found")])
    assert lims.refusal("get", f"customers/{10**30}/") == (404, [("", "not-found")])
    assert lims.refusal("get", "nothing/") == (404, [("", "not-found")])
    assert lims.refusal("post", "evaluate", {}) == (404, [("", "not-found")])
    assert lims.refusal("delete", "customers/1/") == (405, [("", "method-not-allowed")])
    as_form = {"content_type": "application/x-www-form-urlencoded"}
    refusal = lims.refusal("post", "customers/", b"name=a", **as_form)
    assert refusal == (415, [("", "unsupported-media-type")])
    assert lims.refusal("post", "customers/", b" " * (5 * 2**20 + 1)) == (413, [("", "too-large")])
    as_pdf = {"Accept": "application/pdf"}
    assert lims.refusal("get", "documents/1/pdf/", headers=as_pdf) == (404, [("", "not-found")])


def test_a_crash_is_logged_and_tells_the_caller_nothing(lims, monkeypatch, caplog):
    def crash(**given):
        raise RuntimeError("an inner detail")

    monkeypatch.setattr(customers, "save_customer", crash)
    answer = lims.client.post("/api/v1/customers/", NEW_CUSTOMER, "application/json")
    assert (answer.status_code, answer.json()["errors"][0]["code"]) == (500, "server-error")
    assert "inner detail" in caplog.text
    assert b"inner detail" not in answer.content


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ("", "There is no such record."),
        ("fr, pt;q=0.8, en;q=0.5", "Esse registro não existe."),
        ("pt-BR", "Esse registro não existe."),
    ],
)
def test_messages_are_in_the_language_asked_for(lims, asked, message):
    answer = lims.send("get", "customers/99/", headers={"Accept-Language": asked})
    assert answer.json()["errors"] == [{"path": "", "code": "not-found", "message": message}]
