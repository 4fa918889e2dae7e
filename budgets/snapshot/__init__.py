"""Everything about a worksheet as plain data: what pages show and what submitting freezes.

A draft's snapshot is taken afresh for each page (`build.take_snapshot`). A submitted worksheet's
is read back from its frozen text (`build.snapshot_of`). Pages, PDFs, exports and the API read
nothing else. Labels are English source strings, translated when shown (`budgets.wording`).
Typed and stated numbers are strings; dates are ISO 8601. Format 2:

    format, engine_version
    worksheet   id, number, reference, measured_on, place, ambient_temperature,
                ambient_humidity, expires_on, deviations, notes, analysts
    procedure   id, code, version, name, english_name, purpose, service, reference,
                quantification_limit, coverage_interval
    device      null, or the fields of `Device`, with customer_id and own_instrument_id
    stages      id, label, method, part, after_adjustment, unit, row_units, has_points,
                picks, inputs, rows
      pick      path, label, group, group_number, kind, required, resource (null if not picked)
      resource  key, kind (instrument, reagent, material, solution), code, name, english_name,
                maker, serial_number, valid_until, certificate (null, or key, number, issuer,
                accreditation_number, calibrated_on); an instrument's instrument_kind and
                treatment; a lot's or solution's value, expanded_uncertainty, unit; a material's
                coverage_factor, nominal and follows_iso_17034; a solution's worksheet_id and
                own resources
      input     path, label, group, group_number, kind, unit, required, length, readings
      reading   id, position, text, value, left_out_reason, by, at, earlier
      row       id, label, sample (null, or id, number, name, customer_id, customer,
                received_on), nominal (in the row's unit), unit, left_out_reason, inputs,
                request, result (both null while incomplete or left out), statements
      statement what a document states: see `statements`
    findings    code, level, template, params, deviation, path, stage and row (ids or null)
"""

from collections.abc import Iterator
from typing import Any

Json = dict[str, Any]

FORMAT = 2


def rows_of(snapshot: Json) -> Iterator[tuple[Json, Json]]:
    """Each row that is not left out, with its stage."""
    for stage in snapshot["stages"]:
        for row in stage["rows"]:
            if not row["left_out_reason"]:
                yield stage, row


def find_row(snapshot: Json, measurement_id: int) -> tuple[Json, Json] | None:
    return next((pair for pair in rows_of(snapshot) if pair[1]["id"] == measurement_id), None)


def resources_of(snapshot: Json) -> list[Json]:
    """What the worksheet itself picked, each once."""
    picked = [pick["resource"] for stage in snapshot["stages"] for pick in stage["picks"]]
    found = {}
    for resource in filter(None, picked):
        certificate = resource["certificate"] or {}
        found[resource["key"], certificate.get("key")] = resource
    return list(found.values())
