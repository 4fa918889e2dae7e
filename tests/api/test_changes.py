from concurrent.futures import ThreadPoolExecutor

from django.db import connection

from budgets.models import Procedure
from budgets.worksheets.services import review
from laboratory.models import Customer
from reports.services.issuing import withdraw
from tests.api.support import NEW_CUSTOMER, Lims
from tests.builders import type_in
from tests.calibrations import accredit, issue_from


class Poller:
    def __init__(self, lims, cursor="now", limit=500):
        self.lims, self.limit = lims, limit
        self.cursor = lims.get("changes/?cursor=now")["cursor"] if cursor == "now" else cursor

    def poll(self):
        changes, has_more = set(), True
        while has_more:
            page = self.lims.get(f"changes/?cursor={self.cursor}&limit={self.limit}")
            changes |= {(change["type"], change["id"]) for change in page["results"]}
            self.cursor, has_more = page["cursor"], page["has_more"]
        return changes


def test_from_the_start_it_names_every_record_and_nothing_private(lims, bench, manager):
    issue_from(bench.approved(), manager)
    Procedure.objects.create(code="NOVO", name="Rascunho", purpose="test")
    types = ("procedure", "customer", "instrument", "certificate", "reagent-lot", "solution")
    types += ("sample", "worksheet", "result", "document")
    listed = {(type, id) for type in types for id in lims.ids(f"{type}s/")}
    assert Poller(lims, "start", limit=7).poll() == listed


def test_a_change_to_a_part_names_its_whole(lims, bench, analyst, manager):
    worksheet = bench.draft()
    poller = Poller(lims)
    assert poller.poll() == set()
    stage = worksheet.stages.get()
    type_in(analyst, stage, stage.measurements.get(), {"readings": ["114,0"]})
    assert poller.poll() == {("worksheet", worksheet.pk)}
    accredit(manager)
    assert poller.poll() == {("scope", None)}


def test_reopening_names_the_results_and_solutions_that_it_voids(lims, bench, manager):
    solution = bench.solution()
    poller = Poller(lims)
    review.reopen(user=manager, worksheet=solution.result.worksheet, comment="Massa errada")
    assert poller.poll() == {
        ("worksheet", solution.result.worksheet_id),
        ("result", solution.result_id),
        ("solution", solution.pk),
    }
    assert not lims.get(f"solutions/{solution.pk}/")["is_approved"]


def test_amending_and_withdrawing_name_the_documents_concerned(lims, bench, manager):
    worksheet = bench.approved()
    first = issue_from(worksheet, manager)
    poller = Poller(lims)
    amendment = {"changes": "Idioma", "reason": "Pedido do cliente", "language": "en"}
    second = issue_from(worksheet, manager, replaces=first, **amendment)
    assert poller.poll() == {("document", first.pk), ("document", second.pk)}
    replaced = lims.get(f"documents/{first.pk}/")
    assert (replaced["state"], replaced["replaced_by"]) == ("replaced", second.pk)
    withdraw(user=manager, document=second, reason="Amostra trocada")
    assert poller.poll() == {("document", second.pk)}
    (withdrawn,) = lims.get("documents/?state=withdrawn")["results"]
    assert withdrawn["withdrawal"]["reason"] == "Amostra trocada"


def test_a_cursor_from_other_records_is_refused(lims):
    id = int(Poller(lims).cursor.partition("-")[0])
    for cursor in (f"{id}-{'0' * 12}", f"{id + 1}-{'0' * 12}"):
        refusal = lims.refusal("get", f"changes/?cursor={cursor}")
        assert refusal == (400, [("cursor", "unknown-cursor")])


def test_polling_beside_several_writers_misses_nothing(transactional_db, secret):
    def write(_number):
        try:
            for _ in range(15):
                Lims(secret).post("customers/", NEW_CUSTOMER)
        finally:
            connection.close()

    poller, seen = Poller(Lims(secret), limit=3), set()
    with ThreadPoolExecutor(4) as pool:
        writers = [pool.submit(write, number) for number in range(4)]
        while not all(writer.done() for writer in writers):
            seen |= poller.poll()
    seen |= poller.poll()
    assert len(seen) == 60
    assert seen == {("customer", customer.pk) for customer in Customer.objects.all()}
