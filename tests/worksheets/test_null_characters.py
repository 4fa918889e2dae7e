"""PostgreSQL refuses the NUL character, and SQLite would store what it could then not take."""

import pytest
from django.http import HttpResponse
from django.urls import reverse

from budgets.models import Measurement
from laboratory.models import AuditEntry, Customer
from laboratory.null_characters import NullCharacter, RefuseNullCharacters


def test_a_null_in_the_reason_for_removing_a_row_is_refused(bench, analyst, client_of):
    worksheet = bench.draft({"Cheia": ["113,3", "113,8", "113,7"], "Vazia": []})
    client = client_of(analyst, "en")
    for row in Measurement.objects.filter(stage__worksheet=worksheet):
        entries = AuditEntry.objects.count()
        page = client.post(reverse("row-remove", args=[row.pk]), {"reason": "a\0b"}, follow=True)
        assert "invisible null character" in page.text
        assert AuditEntry.objects.count() == entries
    assert Measurement.objects.filter(stage__worksheet=worksheet, left_out_reason="").count() == 2


def test_no_view_can_take_a_null_to_the_database(db, rf):
    def view(request):
        return HttpResponse(Customer.objects.filter(name__in=[request.GET["q"]]).count())

    guard, request = RefuseNullCharacters(view), rf.get("/", {"q": "\0"})
    with pytest.raises(NullCharacter) as refused:
        guard(request)
    assert guard.process_exception(request, refused.value).status_code == 400
