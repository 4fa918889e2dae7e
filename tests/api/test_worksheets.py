from decimal import Decimal

import pytest
from jsonschema import Draft202012Validator

from budgets.models import Procedure, Reading, Worksheet
from budgets.procedures.builtin import install_builtin_procedures
from budgets.worksheets.services import review
from laboratory.models import AuditEntry
from tests.api.support import stage_path, values_of
from tests.api.tour import instrument
from tests.builders import make_procedure, submit_and_approve
from tests.calibrations import CalibrationBench

DEVICE = {"make": "Teste", "model": "M-1", "serial_number": "1", "condition": "Em bom estado"}


def only_row(worksheet):
    (row,) = worksheet["stages"][0]["rows"]
    return row


def sending(draft, values):
    return {"rows": [{"id": only_row(draft)["id"], "values": values}]}


def add_sample(lims, worksheet, customer, values):
    sample = lims.post("samples/", {"customer": customer.pk, "name": "Poço", "condition": "Bom"})
    rows = [{"sample": sample["id"], "values": values}]
    return lims.post(f"{stage_path(worksheet)}rows/", {"rows": rows})


@pytest.mark.parametrize(
    ("values", "path", "code"),
    [
        ({"readings": ["114.0", "113,8"]}, "readings.1", "not-a-number"),
        ({"readings": ["114.0", ["1"]]}, "readings.1", "not-a-number"),
        ({"readings": "114.0"}, "readings", "invalid"),
        ({"readings": ["1"] * 201}, "readings", "too-long"),
        ({"readings": ["114.0"], "raedings": ["1"]}, "raedings", "unknown-field"),
    ],
)
def test_one_bad_value_refuses_the_whole_call(lims, draft, values, path, code):
    entries = AuditEntry.objects.count()
    body = {"picks": {"standard": None}} | sending(draft, values)
    refusal = lims.refusal("patch", stage_path(draft), body)
    assert refusal == (400, [(f"rows.0.values.{path}", code)])
    assert lims.get(f"worksheets/{draft['id']}/") == draft
    assert AuditEntry.objects.count() == entries


def test_a_series_is_replaced_whole_and_its_past_is_kept(lims, draft):
    changed = lims.patch(stage_path(draft), sending(draft, {"readings": ["113.3", "12.890"]}))
    row = only_row(changed)
    assert values_of(row, "readings") == ["113.3", "12.890"]
    stored = Reading.objects.filter(measurement=row["id"])
    earlier = [[each["text"] for each in reading.earlier] for reading in stored]
    assert earlier == [[], ["113,8"], ["113,7"]]


def test_a_reading_that_is_left_out_stays_and_does_not_count(lims, draft):
    path = f"worksheets/{draft['id']}/readings/{only_row(draft)['readings'][0]['id']}/leave-out/"
    assert lims.refusal("post", path, {}) == (400, [("reason", "required")])
    lims.post(path, {"reason": "Bolha"})
    series = ["113.3", "113.8", "113.7", "113.9"]
    row = only_row(lims.patch(stage_path(draft), sending(draft, {"readings": series})))
    assert row["statements"][0]["value"] == "113.8"
    refusal = lims.refusal("patch", stage_path(draft), sending(draft, {"readings": series[1:]}))
    assert refusal == (400, [("rows.0.values.readings", "refused")])


def test_picks_must_exist_and_fit(lims, draft, bench):
    for path, id, code in (
        ("resolution", bench.balance.pk, "does-not-fit"),
        ("resolution", 99999, "not-found"),
        ("meter", bench.meter.pk, "unknown-field"),
    ):
        body = {"picks": {path: instrument({"id": id})}}
        assert lims.refusal("patch", stage_path(draft), body) == (400, [(f"picks.{path}", code)])


def test_parts_of_another_worksheet_are_out_of_reach(lims, draft, bench):
    other = lims.get(f"worksheets/{bench.draft().pk}/")
    row, path = only_row(other), f"worksheets/{draft['id']}/"
    body = sending(other, {"readings": ["1"]})
    assert lims.refusal("patch", stage_path(draft), body) == (400, [("rows.0.id", "not-found")])
    for method, part in (
        ("patch", f"stages/{other['stages'][0]['id']}/"),
        ("post", f"rows/{row['id']}/remove/"),
        ("post", f"readings/{row['readings'][0]['id']}/restore/"),
    ):
        assert lims.refusal(method, path + part, {}) == (404, [("", "not-found")])


def test_rows_are_added_all_or_none(lims, draft, customer):
    sample = lims.post("samples/", {"customer": customer.pk, "name": "Poço", "condition": "Bom"})
    path = f"{stage_path(draft)}rows/"
    twice = {"rows": [{"sample": sample["id"]}] * 2}
    assert lims.refusal("post", path, twice) == (409, [("rows.1.sample", "duplicate")])
    many = {"rows": [{"sample": sample["id"], "values": {"readings": ["1"] * 200}}] * 11}
    assert lims.refusal("post", path, many) == (400, [("", "limit")])
    assert lims.refusal("post", path, {"rows": [{}]}) == (400, [("rows.0.sample", "required")])
    assert lims.get(f"worksheets/{draft['id']}/") == draft


def test_an_error_blocks_submitting_and_says_where(lims, draft):
    worksheet = lims.patch(stage_path(draft), sending(draft, {"readings": []}))
    (finding,) = worksheet["findings"]
    assert (finding["code"], finding["level"]) == ("missing", "error")
    assert finding["row"] == only_row(draft)["id"]
    assert lims.get(f"worksheets/{draft['id']}/budget/")["rows"][0]["evaluation"] is None
    assert lims.refusal("post", f"worksheets/{draft['id']}/submit/") == (409, [("", "blocked")])


def test_a_submitted_worksheet_is_closed_until_a_person_returns_it(lims, draft, manager):
    path = f"worksheets/{draft['id']}/"
    assert lims.post(f"{path}submit/")["state"] == "submitted"
    assert lims.refusal("post", f"{path}submit/") == (409, [("", "wrong-state")])
    assert lims.refusal("patch", path, {"notes": "a"}) == (409, [("", "wrong-state")])
    assert lims.refusal("patch", stage_path(draft), {}) == (409, [("", "wrong-state")])
    body = sending(draft, {"readings": ["1"]})
    assert lims.refusal("patch", stage_path(draft), body) == (409, [("", "wrong-state")])
    assert lims.refusal("post", f"{path}approve/") == (404, [("", "not-found")])
    review.send_back(
        user=manager, worksheet=Worksheet.objects.get(pk=draft["id"]), comment="Repita"
    )
    (decision,) = lims.get(path)["decisions"]
    assert (decision["verdict"], decision["comment"]) == ("returned", "Repita")


def test_a_calibration_opens_with_its_item_and_takes_more_points(lims, analyst, manager, customer):
    bench = CalibrationBench(analyst, manager, customer)
    procedure = {"procedure": Procedure.objects.get(code="CAL-COND").pk}
    device = DEVICE | {"customer": customer.pk}
    assert lims.refusal("post", "worksheets/", procedure) == (400, [("device", "invalid")])
    refusal = lims.refusal("post", "worksheets/", procedure | {"device": device})
    assert refusal == (400, [("device.sensor", "required")])

    device |= {"sensor": "Célula", "sensor_serial_number": "2"}
    worksheet = lims.post("worksheets/", procedure | {"device": device})
    lims.patch(stage_path(worksheet), {"picks": {"standard": instrument({"id": bench.decade.pk})}})
    values = {"readings": ["20.2", "20.1", "20.3"], "resolution": "0.1"}
    point = {"nominal": "20000", "unit": "mS/cm", "values": values}
    row = lims.post(f"{stage_path(worksheet)}rows/", {"rows": [point]})["stages"][0]["rows"][-1]
    # 50 Ω stand for 20 mS/cm, and the decade's 0.01 Ω of error moves that by 0.004.
    (stated,) = row["statements"]
    assert (row["nominal"], stated["unit"], stated["is_error"]) == ("20", "mS/cm", True)
    assert (stated["indication"], stated["reference"], stated["value"]) == (
        "20.20",
        "20.00",
        "0.20",
    )


def test_a_calibrations_results_name_their_points(lims, analyst, manager, customer):
    bench = CalibrationBench(analyst, manager, customer)
    worksheet = lims.get(f"worksheets/{bench.approve(bench.conductivity_meter()).pk}/")
    rows = {row["id"]: row for stage in worksheet["stages"] for row in stage["rows"]}
    results = lims.get(f"results/?worksheet={worksheet['id']}")["results"]
    assert {result["unit"] for result in results} == {"µS/cm", "mS/cm"}
    for result in results:
        row = rows.pop(result["row"])
        assert (result["nominal"], result["is_error"]) == (row["nominal"], True)
        assert result["value"] == row["statements"][-1]["value"]
    assert not rows


def test_an_own_model_has_a_schema_and_a_result_below_the_limit(lims, customer, analyst, manager):
    source = {"name": "Resolução", "distribution": "rectangular", "half_width": "0.3"}
    inputs = [
        {"symbol": "x", "entry": {"role": "replicates"}},
        {"symbol": "f", "entry": {"role": "typed", "scope": "stage"}, "sources": [source]},
    ]
    settings = {"measurand": "y", "equations": ["y = x + f"], "inputs": inputs}
    stage = {"method": "model", "settings": settings}
    procedure = make_procedure("OWN", "test", stage, quantification_limit=Decimal("5.0"))
    (described,) = lims.get(f"procedures/{procedure.pk}/")["stages"]
    assert list(described["values_schema"]["properties"]) == ["inputs.1.value"]
    assert list(described["row_values_schema"]["properties"]) == ["inputs.0.readings"]

    worksheet = lims.post("worksheets/", {"procedure": procedure.pk})
    lims.patch(stage_path(worksheet), {"values": {"inputs.1.value": "1.0"}})
    add_sample(lims, worksheet, customer, {"inputs.0.readings": ["1.1", "1.2", "1.3"]})
    (row,) = lims.get(f"worksheets/{worksheet['id']}/budget/")["rows"]
    # u² = 0.1²/3 + 0.3²/3
    assert row["evaluation"]["standard_uncertainty"] == pytest.approx((0.1 / 3) ** 0.5)
    submit_and_approve(Worksheet.objects.get(pk=worksheet["id"]), analyst, manager)
    (result,) = lims.get("results/")["results"]
    assert (result["value"], result["below_limit"]) == (None, "5.0")


def test_every_built_in_procedure_takes_what_its_schemas_describe(lims, customer):
    def made_up(schema):
        Draft202012Validator.check_schema(schema)
        kinds = {path: each["type"] for path, each in schema["properties"].items()}
        values = {
            path: ["1.5", "1.6"] if kind == "array" else "1.5" for path, kind in kinds.items()
        }
        Draft202012Validator(schema).validate(values)
        return values

    installed = install_builtin_procedures()
    procedures = lims.get("procedures/?limit=200")["results"]
    assert len(procedures) == len(installed)
    device = DEVICE | {"customer": customer.pk, "sensor": "S", "sensor_serial_number": "2"}
    for procedure in procedures:
        item = {"device": device} if procedure["purpose"] == "calibration" else {}
        if procedure["service"] in ("flask", "pipette", "burette", "micropipette", "balance"):
            item = {"device": device | {"capacity": "50"}}
        worksheet = lims.post("worksheets/", {"procedure": procedure["id"], **item})
        if procedure["purpose"] == "test":
            worksheet = add_sample(lims, worksheet, customer, {})
        for index, described in enumerate(procedure["stages"]):
            values = made_up(described["row_values_schema"])
            body = {
                "picks": dict.fromkeys(described["picks_schema"]["properties"]),
                "values": made_up(described["values_schema"]),
                "rows": [{"id": worksheet["stages"][index]["rows"][0]["id"], "values": values}],
            }
            stage = lims.patch(stage_path(worksheet, index), body)["stages"][index]
            assert {reading["path"] for reading in stage["rows"][0]["readings"]} == set(values)
