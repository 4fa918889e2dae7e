import json
from decimal import Decimal

import pytest

from budgets.methods.strict_json import UnreadableJSON, read_json
from tests.operations.installation import ROOT

CASE = json.loads((ROOT / "budgets/cases/methods/conductivity-tap-guide.json").read_bytes())


def printed_json(output):
    return json.JSONDecoder().raw_decode(output)[0]


def test_a_file_is_evaluated_with_no_database_and_no_data_folder(install, tmp_path):
    installation = install("sqlite")
    installation.env["PYTHONIOENCODING"] = "ascii"
    (tmp_path / "request.json").write_text(json.dumps(CASE["request"]), encoding="utf-16")
    result = json.loads(installation.run("evaluate", tmp_path / "request.json"))
    assert (result["reported"]["value"], result["unit"]) == ("113.6", "µS/cm")
    assert result["reported"]["expanded_uncertainty"] == "1.2"
    assert not installation.folder.exists()


def test_one_refusal_in_a_list_leaves_the_others_evaluated_and_exits_1(install):
    requests = json.dumps([CASE["request"] | {"roundng": "up"}, CASE["request"]])
    output = install("sqlite").run("evaluate", "-", stdin=requests, status=1)
    refused, result = printed_json(output)
    assert refused["errors"][0]["path"] == "roundng"
    assert result["reported"]["value"] == "113.6"


def test_unreadable_input_is_explained(install, tmp_path):
    installation = install("sqlite")
    output = installation.run("evaluate", "-", stdin='{"method": }', status=1)
    assert "line 1, column 12" in printed_json(output)["errors"][0]["message"]
    assert "Cannot read" in installation.run("evaluate", tmp_path / "absent.json", status=1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_digits_survive_in_every_unicode_encoding(encoding):
    data = read_json('{"µ": [113.30, 1e-4, 3]}'.encode(encoding))
    assert data == {"µ": [Decimal("113.30"), Decimal("0.0001"), 3]}
    assert str(data["µ"][0]) == "113.30"


@pytest.mark.parametrize(
    ("content", "path", "words"),
    [
        (b" \n", "", "nothing to read"),
        (b'{"a": 1,\n?}', "", "line 2, column 1"),
        (b'{"mass": 0,7455}', "", "decimal point"),
        (b'{"data": {"mass": 1, "mass": 2}}', "data.mass", "given twice"),
        (b'{"readings": [1, NaN]}', "readings.1", "NaN is not a number"),
        (b'[{"dof": -Infinity}]', "0.dof", "-Infinity is not a number"),
        ('{\n"unit": "µS"}'.encode("cp1252"), "", "Line 2 is not valid UTF-8"),
        (rb'{"name": "\ud800"}', "name", "half of an escaped character"),
        pytest.param(b"[" * 100_000, "", "nested too deeply", id="deep"),
        pytest.param(b"9" * 5000, "", "too long", id="long"),
        (b"1e99999999999999999999", "", "too long"),
    ],
)
def test_bad_json_is_refused_with_its_place(content, path, words):
    with pytest.raises(UnreadableJSON, match=words) as refusal:
        read_json(content)
    assert refusal.value.path == path
