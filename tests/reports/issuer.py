"""Another server process: python -m tests.reports.issuer DATABASE PAUSE RESULT...

It says "ready", waits for a line, and issues one report for each result. Unless PAUSE is "-", it
says "paused" once that function of `reports.services.issuing` has returned, and waits there.
"""

import sys

import django
from django.conf import settings


def pausing_after(function):
    def paused(*args, **kwargs):
        function(*args, **kwargs)
        print("paused", flush=True)
        sys.stdin.readline()

    return paused


def main(database, pause, *result_ids):
    settings.DATABASES["default"]["NAME"] = database
    django.setup()
    from budgets.models import Result
    from laboratory.models import User
    from reports.order import Order
    from reports.services import issuing

    if pause != "-":
        setattr(issuing, pause, pausing_after(getattr(issuing, pause)))
    manager = User.objects.get(username="manager")
    print("ready", flush=True)
    sys.stdin.readline()
    for result in Result.objects.filter(pk__in=result_ids):
        issuing.issue(user=manager, order=Order(results=[result]))


if __name__ == "__main__":
    main(*sys.argv[1:])
