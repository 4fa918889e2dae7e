"""The addresses that must stay as quick as the years go by.

Each shows as many rows in a short history as in a long one, so that only the history differs.
"""

from datetime import timedelta

from django.test import Client
from django.utils import timezone

from benchmarks.history import DAYS_SINCE, STRIDE
from budgets.models import Sample, Solution, Worksheet
from instruments.models import Instrument
from laboratory.models import Customer, Role, User
from laboratory.services.tokens import create_token
from reports.models import Document
from samples.models import Arrival


def sign_in() -> dict[str, Client]:
    """A client for each kind of caller."""
    people = {user.role: user for user in User.objects.all()}
    clients = {"analyst": Client(), "manager": Client()}
    for role, client in clients.items():
        client.force_login(people[role], backend="django.contrib.auth.backends.ModelBackend")
    _token, secret = create_token(
        user=people[Role.ADMINISTRATOR],
        acts_for=people[Role.ANALYST],
        name="Benchmark",
        scopes=["read"],
        expires_on=timezone.localdate() + timedelta(days=1),
    )
    return clients | {"api": Client(headers={"Authorization": f"Bearer {secret}"})}


def addresses() -> list[tuple[str, str, str]]:
    """The caller, a name and the address."""
    originals = Worksheet.objects.order_by("pk")
    draft = originals.filter(state="draft", procedure__code="COND")[0]
    submitted = originals.filter(state="submitted", procedure__purpose="test")[0]
    approved = originals.filter(procedure__code="ALC-T")[0]
    sample = Sample.objects.filter(measurements__stage__worksheet=approved)[0]
    document = Document.objects.filter(results__worksheet=approved)[0]
    solution = Solution.objects.order_by("pk")[0]
    # Of the first round's copies, which both histories have.
    last_week = Arrival.objects.filter(sample__asked_tests__is_open=False).latest("pk")
    copied = Arrival(
        **{
            name: getattr(last_week, name) + STRIDE
            for name in ("order_id", "sample_id", "point_id")
        }
    )
    busy, rare = Customer.objects.order_by("-pk")[0].pk, sample.customer_id
    balance, unused = (Instrument.objects.get(code=code).key for code in ("BAL-01", "BUR-02"))
    # Three weeks that lie inside even the short history, and a time before the long one.
    last = timezone.localdate() - timedelta(days=DAYS_SINCE + 20)
    first, never = last - timedelta(days=20), "2000-01-01"
    period = f"since={first}&until={last}"
    pages = {
        "home": "/",
        "worksheets": "/worksheets/",
        "worksheets, drafts": "/worksheets/?state=draft",
        "worksheets, approved": "/worksheets/?state=approved",
        "worksheets, common procedure": "/worksheets/?procedure=COND",
        "worksheets, rare procedure": "/worksheets/?procedure=TURBIDEZ",
        "worksheets, state and procedure": "/worksheets/?procedure=COND&state=draft",
        "worksheets, busy customer": f"/worksheets/?customer={busy}",
        "worksheets, rare customer": f"/worksheets/?customer={rare}",
        "review queue": "/review/",
        "documents": "/documents/",
        "documents, busy customer": f"/documents/?customer={busy}",
        "documents, withdrawn": "/documents/?state=withdrawn",
        "documents, period": f"/documents/?{period}",
        "documents, number": f"/documents/?q={document.number}",
        "document": document.get_absolute_url(),
        "solutions": "/solutions/",
        "solution": solution.get_absolute_url(),
        "sample": sample.get_absolute_url(),
        "work list": "/samples/",
        "orders": "/samples/orders/",
        "order": f"/samples/orders/{copied.order_id}/",
        "sample with a history": f"/samples/{copied.sample_id}/",
        "sampling point": f"/samples/points/{copied.point_id}/",
        "samples to report": "/documents/new/reports/",
        "quality control": "/quality/",
        "daily checks": "/checks/",
        "customers": "/customers/",
        "customer": f"/customers/{busy}/",
        "audit trail": "/audit/",
        "audit trail, period": f"/audit/?{period}",
        "audit trail, since": f"/audit/?since={never}",
        "audit trail, kind": "/audit/?kind=budgets.sample",
        "search, number": f"/search/?q={approved.number}",
        "search, common word": "/search/?q=poço",
        "search, two words": "/search/?q=poço+água",
        "search, one letter": "/search/?q=a",
        "search, nothing": "/search/?q=zzz",
        "traceability, tree": f"/worksheets/{approved.pk}/traceability/",
        "reliance, balance": f"/records/{balance}/reliance/",
        "reliance, period": f"/records/{balance}/reliance/?{period}",
        "reliance, unused": f"/records/{unused}/reliance/",
        "review page": submitted.get_absolute_url(),
        "approved worksheet": approved.get_absolute_url(),
    }
    typing = {"home, analyst": "/", "draft worksheet": draft.get_absolute_url()}
    lists = {
        "worksheets": "worksheets/",
        "worksheets, drafts": "worksheets/?state=draft",
        "worksheets, reference": "worksheets/?reference=OS-40",
        "worksheets, period": f"worksheets/?measured_from={first}&measured_until={last}",
        "results": "results/",
        "results, busy customer": f"results/?customer={busy}",
        "results, rare customer": f"results/?customer={rare}",
        "results, reference": "results/?reference=OS-40",
        "samples": "samples/",
        "samples, name": f"samples/?name={sample.name}",
        "samples, busy customer": f"samples/?customer={busy}",
        "solutions": "solutions/",
        "solutions, in date": f"solutions/?expires_from={timezone.localdate()}",
        "documents": "documents/",
        "documents, sample": f"documents/?sample={sample.pk}",
        "changes": "changes/",
    }
    return [
        *(("manager", name, address) for name, address in pages.items()),
        *(("analyst", name, address) for name, address in typing.items()),
        *(("api", f"API {name}", f"/api/v1/{address}") for name, address in lists.items()),
    ]
