import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from budgets.worksheets.services import review
from labincerteza.api.urls import RECORDS
from laboratory.models import Customer, Specification
from samples.models import Package
from tests.api.support import ROOT
from tests.api.tour import day
from tests.builders import days, make_instrument, make_material, make_reagent, submit_and_approve
from tests.calibrations import issue_from
from tests.samples.water import WaterLab


def make_customer(name, **fields):
    return Customer.objects.create(name=name, address="Rua do Teste", **fields).pk


def test_pages_neither_skip_nor_repeat_while_records_arrive(lims):
    ids = [make_customer(f"Cliente {number}") for number in range(6)]
    make_customer("Antigo", is_active=False)
    seen, path = [], "customers/?is_active=true&limit=2"
    while path:
        page = lims.get(path)
        seen.append([customer["id"] for customer in page["results"]])
        make_customer("Recém-chegado")
        path = page["next"] and page["next"].partition(ROOT)[2]
    assert seen == [ids[:3:-1], ids[3:1:-1], ids[1::-1]]


@pytest.mark.parametrize(
    ("query", "path", "code"),
    [
        ("refrence=1", "refrence", "unknown-key"),
        ("reference=", "reference", "invalid"),
        ("reference=1&reference=2", "reference", "invalid"),
        ("reference=%00", "reference", "invalid"),
        ("state=done", "state", "invalid"),
        ("measured_from=03/04/2026", "measured_from", "invalid"),
        (f"sample={10**30}", "sample", "out-of-range"),
        ("cursor=x", "cursor", "invalid"),
        ("limit=201", "limit", "out-of-range"),
    ],
)
def test_a_bad_filter_is_refused_and_not_ignored(lims, query, path, code):
    assert lims.refusal("get", f"worksheets/?{query}") == (400, [(path, code)])


def test_worksheets_and_results_are_found_by_what_a_lims_knows(lims, bench, analyst, manager):
    bench.draft(reference="B", measured_on=days(1))
    done = submit_and_approve(bench.draft(reference="A"), analyst, manager)
    result = done.results.get()
    for query in (
        "reference=A",
        f"sample={result.sample_id}",
        f"procedure={bench.procedure.pk}&measured_until={day(0)}",
    ):
        assert lims.ids(f"worksheets/?{query}") == [done.pk]
    assert lims.ids(f"results/?sample={result.sample_id}") == [result.pk]

    review.reopen(user=manager, worksheet=done, comment="Erro de digitação")
    assert lims.ids("results/?reference=A") == []
    (superseded,) = lims.get("results/?reference=A&include_superseded=true")["results"]
    assert not superseded["is_current"]


def test_no_list_counts_or_asks_once_for_each_record(lims, bench, analyst, manager):
    for number in range(2):
        issue_from(bench.approved(), manager)
        submit_and_approve(bench.kcl_draft(), analyst, manager)
        make_customer(f"Cliente {number}")
        make_instrument("thermometer", f"TER-{number}", "°C", [("25", "0", "0.1")])
        make_material(f"14{number}", "1", "µS/cm")
        make_reagent("NaCl", "100", "0.5")
        Specification.objects.create(name=f"Limite {number}")
        Package.objects.create(name=f"Pacote {number}", procedure_codes=["COND"])
        WaterLab(analyst, manager, bench.customer).sample(f"T{number}", point=f"Poço {number}")

    def queries(path):
        with CaptureQueriesContext(connection) as captured:
            count = len(lims.get(path)["results"])
        assert not any("COUNT(" in query["sql"] for query in captured)
        return count, len(captured)

    for records in (*RECORDS, "changes"):
        _, for_one = queries(f"{records}/?limit=1")
        count, for_all = queries(f"{records}/")
        assert count > 1, records
        # The feed asks of procedures and of superseded results only when a page has some.
        assert for_all <= for_one + (2 if records == "changes" else 0), records
