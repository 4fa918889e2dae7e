"""Reads routes.txt, and finds in the demo lab the records that its rows name."""

from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse
from django.utils import timezone

from budgets.models import Reassessment, Solution, Worksheet
from budgets.procedures.services import add_stage, new_version
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services import review
from instruments.models import Instrument, ReagentLot, ReferenceLot, RoutineCheck
from labincerteza.demo import calibrations
from labincerteza.demo.bench import Bench, in_use
from labincerteza.models import OrderLink, Webhook
from laboratory import models
from laboratory.services.scope_records import save_suspension
from laboratory.services.tokens import create_token
from quality.models import Point, Round, Study
from reports.models import Document, Kind
from reports.order import Order
from reports.services.issuing import issue
from reports.services.results import never_stated
from samples.models import FurtherLimit, SampleOrder
from tests.builders import days
from tests.support import make_user

STRANGER = "stranger"
ROLES = ("analyst", "manager", "administrator", "auditor")
GROUPS = {
    "anyone": {STRANGER, *ROLES},
    "signed-in": set(ROLES),
    "bench": {"analyst", "manager"},
    "-": set(),
}


@dataclass(frozen=True)
class Route:
    name: str
    get: str
    post: str
    gives: str
    example: str = ""

    def __str__(self):
        return f"{self.name} {self.example}".strip()

    def only_reads(self, method):
        return method == "get" or self.post == "reads"

    def allowed(self, method):
        who = self.get if self.only_reads(method) else self.post
        return GROUPS.get(who, set(who.split(",")))

    def address(self, examples):
        record, mark, query = self.example.partition("?")
        found = examples[record] if record else ()
        arguments = found if isinstance(found, tuple) else [found]
        path = reverse(self.name, args=arguments)
        return path + mark + query.format(**examples)


def read_table():
    lines = Path(__file__).with_suffix(".txt").read_text().splitlines()
    return [Route(*line.split()) for line in lines if line and not line.startswith("#")]


def demo_people():
    return {person.role: person for person in models.User.objects.order_by("-pk")}


def find_examples():
    """What goes in an address, by the table's name for it. Adds what the demo lab lacks."""
    people = demo_people()
    found = _organisation(people) | _register() | _procedures(people) | _work(people) | _day()
    found |= _quality() | _server(people)
    return {name: getattr(record, "pk", record) for name, record in found.items()}


def _organisation(people):
    token, _secret = create_token(
        user=people["administrator"],
        acts_for=people["analyst"],
        name="LIMS",
        scopes=["read"],
        expires_on=days(30),
    )
    suspension = models.Suspension(
        accreditation=models.Accreditation.objects.first(),
        valid_from=days(-400),
        valid_until=days(-390),
        reason="Mudança de endereço",
    )
    limit = models.Limit.objects.first()
    return {
        "person": people["analyst"],
        "token": token,
        "audit_entry": models.AuditEntry.objects.first(),
        "activity": "calibration",
        "service": models.Service.PH_METER,
        "suspension": save_suspension(user=people["manager"], suspension=suspension),
        "signatory": models.Signatory.objects.first(),
        "accredited_test": models.AccreditedTest.objects.first(),
        "specification": limit.specification,
        "limit": limit,
    }


def _register():
    balance = Instrument.objects.get(code="BAL-01")
    certificate = balance.certificates.latest("calibrated_on")
    return {
        "balance": balance,
        "routine": RoutineCheck.objects.first(),
        "balance_key": balance.key,
        "certificate": certificate,
        "unused_certificate": balance.certificates.earliest("calibrated_on"),
        "stored_file": certificate.file_id,
        "reagent": ReagentLot.objects.first(),
        "material": ReferenceLot.objects.first(),
        "solution": Solution.objects.first(),
    }


def _procedures(people):
    draft = new_version(user=people["manager"], procedure=in_use("ALC-T"))
    own = add_stage(user=people["manager"], procedure=draft, method="model")
    return {
        "procedure": in_use("COND"),
        "calibration_procedure": in_use("CAL-PH-MP"),
        "draft_procedure": draft,
        "method_stage": draft.stages.first(),
        "own_stage": own,
    }


def _quality():
    failed = Point.objects.exclude(worksheet=None).first()
    return {
        "doubted_procedure": in_use("PH"),
        "validated_procedure": in_use("FOSFORO"),
        "series": failed.series,
        "control_result": failed,
        "failed_run": failed.worksheet,
        "round": Round.objects.first(),
        "approved_study": Study.objects.last(),
        "submitted_study": Study.objects.first(),
    }


def _server(people):
    result = never_stated().filter(sample__arrival__isnull=False).first()
    report = issue(user=people["manager"], order=Order(results=[result]))
    order = result.sample.arrival.order
    link = OrderLink.objects.create(order=order, expires_at=timezone.now() + timedelta(days=1))
    # One who never signs in, which would end the link.
    person = make_user("forgetful", "analyst")
    return {
        "webhook": Webhook.objects.create(address="https://lims.example.com/hook", is_active=False),
        "link": link.token,
        "linked_report": (link.token, report.pk),
        "reset": (person.pk, default_token_generator.make_token(person)),
        "table": "customers",
    }


def _day():
    order = SampleOrder.objects.first()
    arrival = order.arrivals.first()
    return {
        "order": order,
        "received": arrival.sample,
        "point": arrival.point,
        "package": arrival.point.package,
        "field_result": arrival.sample.outside_results.first(),
        "starter": "class-2",
        "further_limit": FurtherLimit.objects.first(),
    }


def _work(people):
    draft = Worksheet.objects.get(procedure__code="COND", state="draft")
    stage = draft.stages.get()
    row = stage.measurements.first()
    recalled, approved = _two_calibrations(people)
    report = Document.objects.filter(kind=Kind.TEST_REPORT).first()
    return {
        "draft": draft,
        "reassessment": Reassessment.objects.create(
            worksheet=approved, submission=approved.submission, findings=[]
        ),
        "stage": stage,
        "row": row,
        "reading": row.readings.first(),
        "sample": row.sample,
        "submitted": Worksheet.objects.get(procedure__code="CAL-PH-2P", state="submitted"),
        "approved": Worksheet.objects.get(procedure__code="ALC-T"),
        "draft_calibration": recalled,
        "calibration_stage": recalled.stages.last(),
        "approved_calibration": approved,
        "customer": models.Customer.objects.get(name__contains="Bebidas"),
        "issued_report": report,
        "issued_certificate": Document.objects.exclude(dcc=None).first(),
        "verification_token": report.token,
    }


def _two_calibrations(people):
    """One taken back for editing, and one that awaits its certificate."""
    bench = Bench(people["analyst"], people["manager"])
    bench.customers["farmacia"] = models.Customer.objects.get(name__contains="Farmacêutica")
    bench.specifications["farmacia"] = None
    made = []
    for _each in range(2):
        calibrations.leave_one_for_review(bench)
        made.append(Worksheet.objects.latest("pk"))
    recalled, approved = made
    review.recall(user=bench.analyst, worksheet=recalled, comment="Falta uma leitura.")
    reasons = dict.fromkeys(review.warning_codes(snapshot_of(approved)), "Aceito.")
    review.approve(user=bench.manager, worksheet=approved, reasons=reasons)
    return recalled, approved
