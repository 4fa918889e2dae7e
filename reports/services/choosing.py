"""Setting results aside changes what awaits issue, which only this app can tell."""

from budgets.models import Sample, Worksheet
from laboratory.models import User
from laboratory.writing import writing
from reports.services.results import update_awaits_issue
from samples.services import tests


def cancel_test(*, user: User, sample: Sample, code: str, reason: str) -> None:
    with writing(user):
        concerned = tests.cancel_test(user=user, sample=sample, code=code, reason=reason)
        update_awaits_issue(each.pk for each in concerned)


def choose_result(*, user: User, sample: Sample, worksheet: Worksheet, reason: str) -> None:
    with writing(user):
        concerned = tests.choose_result(
            user=user, sample=sample, worksheet=worksheet, reason=reason
        )
        update_awaits_issue(each.pk for each in concerned)
