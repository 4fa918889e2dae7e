"""All that a document states, as plain data, frozen at issue as canonical JSON.

The PDF is drawn from it and carries it as an attachment, so it holds nothing that the customer
may not see. Figures are copied from approved snapshots (`budgets.snapshot`) and never computed
again. Numbers are strings with a decimal point, dates are ISO 8601, and labels are English
source strings. Format 1:

    format, kind ("test-report" or "certificate"), number (null in a preview)
    languages        ["pt-br"], ["en"] or both
    issued_on, issued_at, verification_url (may be blank), is_demo, is_signed, remarks
    lab, customer    name, tax_id, address, phone, email; the customer's contact
    signatory        name, job_title
    accreditation    null unless the document carries the symbol; else number, activity
    replaces         null, or number, issued_on, changes, reason
    texts            the fixed sentences (see `texts`), by name and then by language
    worksheets       id, number, reference, measured_on, place, ambient_temperature,
                     ambient_humidity, deviations (the analyst's words), procedure (as in the
                     snapshot), engine_version, sha256 (of the frozen snapshot)

A test report adds:

    samples          number, name, matrix, received_on, condition, customer_data, results
      result         id, row, worksheet (its id), statement, deviations, budget

A certificate, which has one worksheet, adds:

    device           make, model, serial_number, asset_code, sensor, sensor_serial_number,
                     chip_sensor, received_on, condition, customer_data, recalibration_months
    standards        kind (instrument, material), code, name, english_name, maker, serial_number,
                     valid_until, certificate (null, or number, issuer, calibrated_on,
                     accreditation_number); instrument_kind, or value, expanded_uncertainty, unit
    stages           label, method, part (mv, ph, conductivity, material; blank for the lab's own
                     model, whose rows state one value and no error), unit,
                     adjustment ("", "before" or "after"), range, characteristics, temperatures,
                     line (null, or as the engine gives it), rows
      range          its two ends, each with value and unit; empty where the part is blank
      characteristic symbol (slope, slope_percent, ph0, cell_constant), label, unit, value,
                     expanded_uncertainty (null where it would be below the CMC), coverage_factor,
                     dof
      temperature    material (its name) or solution (a row's place, from 1), the other null;
                     reference and sensor, each a list of readings in °C
      row            id (of the result), row, nominal (null for a solution), unit, statements,
                     deviations, budget. The last statement is the error; with reference
                     materials, the solution's value comes before it.
    scope            null without the symbol, else as `reports.scope.tables.scope_table` gives it

In both:

    statement        symbol, label, unit, value, expanded_uncertainty, coverage_factor, coverage,
                     coverage_probability, dof, is_error, reference, indication, below_limit and
                     conformity (without its probability) as in `budgets.snapshot.statements`;
                     is_raised, true where U is the CMC
    deviation        code, template, params: a finding that departs from the method
    budget           null unless asked for; else the engine's result, less what is not printed
"""

from typing import Any

Json = dict[str, Any]

FORMAT = 1


def entries_of(content: Json) -> list[Json]:
    """A test report's results, or a certificate's rows."""
    if "samples" in content:
        return [result for sample in content["samples"] for result in sample["results"]]
    return [row for stage in content["stages"] for row in stage["rows"]]


def statements_of(content: Json) -> list[Json]:
    return [
        statement
        for entry in entries_of(content)
        for statement in entry.get("statements") or [entry["statement"]]
    ]
