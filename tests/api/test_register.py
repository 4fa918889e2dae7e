import json

import pytest

from laboratory.models import AuditEntry, StoredFile, Suspension
from laboratory.models.accreditation import Accreditation
from tests.api.tour import day
from tests.builders import days, make_instrument, make_reagent
from tests.calibrations import accredit

BALANCE = {"kind": "balance", "code": "BAL-9", "unit": "g"}
POINT = {"value": "10.0", "error": "0.0002", "expanded_uncertainty": "0.0001", "coverage_factor": 2}


def with_tolerance(number):
    return json.dumps(BALANCE | {"tolerance": "?"}).replace('"?"', number).encode()


@pytest.fixture
def certificate(lims):
    instrument = lims.post("instruments/", BALANCE)
    dates = {"calibrated_on": day(-1), "due_on": day(300)}
    return {"instrument": instrument["id"], "number": "1", "issuer": "Emissor", **dates}


@pytest.mark.parametrize(
    ("sent", "kept"),
    [
        ("0.10", "0.10"),
        ('"0.10"', "0.10"),
        ("12.890", "12.890"),
        ("25", "25"),
        ("1.20e-7", "0.000000120"),
        ("0.12345678901234567890123456789012", "0.12345678901234567890123456789012"),
    ],
)
def test_a_decimal_keeps_its_digits(lims, sent, kept):
    created = lims.post("instruments/", with_tolerance(sent))
    assert lims.get(f"instruments/{created['id']}/")["tolerance"] == kept


@pytest.mark.parametrize(
    "sent", ['"12,890"', '"1 413"', '"NaN"', '""', "true", "1e999999999", '"1e-99"', '"٣"', "[1]"]
)
def test_what_is_not_plainly_a_number_is_refused(lims, sent):
    refusal = lims.refusal("post", "instruments/", with_tolerance(sent))
    assert refusal == (400, [("tolerance", "not-a-number")])


def test_the_registers_rules_hold(lims):
    path = f"instruments/{lims.post('instruments/', BALANCE)['id']}/"
    assert lims.refusal("patch", path, {"kind": "other"}) == (400, [("kind", "kind-is-fixed")])
    assert lims.refusal("patch", path, {"state": "retired"}) == (400, [("state", "read-only")])
    assert lims.refusal("patch", path, {"drift": "-1"}) == (400, [("drift", "out-of-range")])
    assert lims.refusal("post", "instruments/", BALANCE) == (409, [("code", "duplicate")])
    out = {"state": "out_of_service", "reason": "Caiu", "since": day(-2)}
    assert lims.post(f"{path}state/", out)["state"] == "out_of_service"
    back = {"state": "in_service", "reason": "Consertada"}
    assert lims.refusal("post", f"{path}state/", back) == (403, [("", "forbidden")])


def test_a_list_is_replaced_only_when_it_is_sent(lims):
    ranges = [{"up_to": "80", "resolution": "0.00001"}]
    path = f"instruments/{lims.post('instruments/', BALANCE | {'ranges': ranges})['id']}/"
    assert lims.patch(path, {"make": "Teste"})["ranges"] == [{"unit": "g", **ranges[0]}]
    assert lims.patch(path, {"ranges": []})["ranges"] == []


def test_a_bad_point_is_named_by_its_place(lims, certificate):
    points = [POINT, POINT | {"value": "x"}, {"value": "1", "error": "0", "coverage_factor": "2"}]
    assert lims.refusal("post", "certificates/", certificate | {"points": points}) == (
        400,
        [("points.1.value", "not-a-number"), ("points.2.expanded_uncertainty", "required")],
    )
    for instrument, code in ((99999, "not-found"), (10**30, "not-found"), (1.5, "invalid")):
        body = certificate | {"points": [POINT], "instrument": instrument}
        assert lims.refusal("post", "certificates/", body) == (400, [("instrument", code)])


def test_changing_a_figure_takes_a_reason_that_the_trail_keeps(lims, certificate, analyst):
    path = f"certificates/{lims.post('certificates/', certificate | {'points': [POINT]})['id']}/"
    change = {"points": [POINT | {"error": "-0.0002"}]}
    assert lims.refusal("patch", path, change) == (400, [("reason", "required")])
    assert lims.patch(path, change | {"reason": "Sinal"})["points"][0]["error"] == "-0.0002"
    entry = AuditEntry.objects.first()
    assert (entry.user, entry.channel, entry.reason) == (analyst, "api", "Sinal")


def test_a_file_is_judged_by_its_content(lims):
    path = f"reagent-lots/{make_reagent('KCl', '100', '0.5').pk}/file/"
    assert lims.refusal("get", path) == (404, [("", "not-found")])
    for content in (b"<html>", b""):
        refusal = lims.refusal("put", path, content, content_type="application/pdf")
        assert refusal == (400, [("", "file-type")])
    assert not StoredFile.objects.exists()


def test_filters_choose_among_the_register(lims):
    meter = make_instrument("thermometer", "TER-1", "°C", [("25", "0", "0.1")])
    lims.post("instruments/", BALANCE)
    assert lims.ids("instruments/?kind=thermometer") == [meter.pk]
    assert lims.ids(f"certificates/?due_until={day(265)}") == [meter.certificates.get().pk]
    assert lims.ids(f"certificates/?due_until={day(264)}") == []


def test_the_scope_is_that_of_the_day(lims, manager):
    accredit(manager, mv="0.10")
    testing = Accreditation.objects.get(activity="testing")
    Suspension.objects.create(accreditation=testing, reason="Teste", valid_from=days(-1))
    scope = lims.get("scope/")
    assert [each["in_force"] for each in scope["accreditations"]] == [True, False]
    assert {line["constant"] for line in scope["calibrations"] if line["part"] == "mv"} == {"0.10"}
    assert [test["procedure_code"] for test in scope["tests"]] == ["COND"]
    before = lims.get(f"scope/?day={day(-401)}")
    assert (before["calibrations"], before["tests"]) == ([], [])
