from datetime import date, datetime, timedelta

import pytest
from django.utils import timezone

from labincerteza.models import Job
from labincerteza.unattended.backups import outlived
from labincerteza.unattended.schedule import PLANS


def at(day, hour):
    return timezone.make_aware(datetime(2027, 3, day, hour))


@pytest.mark.parametrize(
    ("name", "job", "now", "is_due"),
    [
        ("backup", {}, at(1, 12), True),
        ("backup", {"succeeded_at": at(1, 12)}, at(2, 1), False),
        ("backup", {"succeeded_at": at(1, 12)}, at(2, 2), True),
        ("backup", {"succeeded_at": at(2, 2)}, at(2, 23), False),
        ("backup", {"succeeded_at": at(20, 2)}, at(2, 23), True),
        ("backup", {"succeeded_at": at(2, 2), "is_asked_for": True}, at(2, 3), True),
        ("backup", {"started_at": at(2, 2), "failure": "Full."}, at(2, 2), False),
        ("backup", {"started_at": at(2, 2), "failure": "Full."}, at(2, 3), True),
        ("verify", {"succeeded_at": at(1, 3)}, at(7, 23), False),
        ("verify", {"succeeded_at": at(1, 3)}, at(8, 3), True),
    ],
)
def test_when_work_is_due(name, job, now, is_due):
    assert PLANS[name].is_due(Job(**job), now) is is_due


def test_of_three_years_of_backups_the_stated_ones_stay():
    def name(day):
        return f"labincerteza-daily-{day}-020000.zip"

    others = ["labincerteza-2020-01-01-120000.zip", "notas.txt"]
    folder = set(others)
    for count in range((date(2027, 3, 20) - date(2024, 6, 1)).days + 1):
        folder.add(name(date(2024, 6, 1) + timedelta(days=count)))
        folder -= set(outlived(folder))

    days = [date(2027, 3, day) for day in range(7, 21)]
    firsts = [date(2026, month, 1) for month in range(5, 13)] + [
        date(2027, m, 1) for m in (1, 2, 3)
    ]
    ends = [each - timedelta(days=1) for each in (*firsts, date(2025, 1, 1), date(2026, 1, 1))]
    assert folder == {*others, *map(name, days + ends)}
