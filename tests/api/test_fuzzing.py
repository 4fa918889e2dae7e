"""Schemathesis calls every operation with valid and invalid data, in process."""

import os
from collections import Counter
from contextlib import contextmanager

import hypothesis
import schemathesis
from django.core import signals
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from labincerteza.api.documentation import openapi_schema
from laboratory.models import Specification
from tests.api.support import ANY, operations
from tests.builders import make_material
from tests.calibrations import issue_from

CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
]
SEED = 17025
EXAMPLES = int(os.environ.get("API_FUZZ_EXAMPLES", 6))


@contextmanager
def one_connection():
    """As Django's own test client does, so that calls see the test's transaction."""
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    try:
        yield
    finally:
        for signal in (signals.request_started, signals.request_finished):
            signal.connect(close_old_connections)


def real_ids(lims, name, draft):
    """Made-up ids would end nearly every call at a 404."""
    (row,) = draft["stages"][0]["rows"]
    records = operations()[name]["path"].partition("/")[0]
    found = [draft["id"]] if records == "worksheets" else lims.ids(f"{records}/?limit=1")
    return {
        "id": next(iter(found), 1),
        "stage_id": draft["stages"][0]["id"],
        "row_id": row["id"],
        "reading_id": row["readings"][0]["id"],
        "code": "COND",
        "outside_id": 1,
    }


def test_no_call_fails_or_departs_from_the_schema(lims, secret, bench, draft, manager, settings):
    settings.API_CALLS_PER_MINUTE = 10**6
    issue_from(bench.approved(), manager)
    make_material("1415.4", "4.4", "µS/cm")
    Specification.objects.create(name="Limite de teste")
    schema = schemathesis.openapi.from_dict(openapi_schema())
    schema.app = get_wsgi_application()
    statuses = Counter()

    def fuzz(operation, ids, mode):
        @hypothesis.seed(SEED)
        @hypothesis.settings(
            max_examples=EXAMPLES,
            phases=[hypothesis.Phase.generate],
            database=None,
            deadline=None,
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(operation.as_strategy(generation_mode=mode))
        def call(case):
            if ids:
                case.path_parameters = {name: ids[name] for name in case.path_parameters}
            # Each call is undone, so that none closes the draft to those that follow.
            with one_connection(), transaction.atomic():
                response = case.call(headers=ANY | {"Authorization": f"Bearer {secret}"})
                transaction.set_rollback(True)
            case.validate_response(response, checks=CHECKS)
            statuses[response.status_code] += 1

        call()

    for name, described in operations().items():
        operation = schema.find_operation_by_id(name)
        ids = real_ids(lims, name, draft) if "{id}" in described["path"] else {}
        fuzz(operation, ids, schemathesis.GenerationMode.POSITIVE)
        if "requestBody" in described or name.endswith("_list"):
            fuzz(operation, ids, schemathesis.GenerationMode.NEGATIVE)
    assert statuses[200] > 50 and statuses[201] > 0 and statuses[400] > 50
