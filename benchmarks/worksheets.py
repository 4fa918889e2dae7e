"""A small lab, worksheets of any size in it, and the request that the grid sends for a reading."""

from decimal import Decimal
from typing import Any

from django.test import Client

from budgets.models import Measurement, Worksheet
from budgets.worksheets.services import rows
from laboratory.models import Customer, Lab, Role, User
from tests.builders import ConductivityBench, type_in
from tests.calibrations import CalibrationBench, accredit, typed
from tests.support import make_user


class SmallLab:
    def __init__(self) -> None:
        Lab.objects.create(name="Laboratório Fictício", address="Rua Fictícia")
        customer = Customer.objects.create(name="Cliente Fictício", address="Rua Fictícia")
        self.analyst = make_user("analyst", Role.ANALYST)
        self.manager = make_user("manager", Role.MANAGER)
        self.samples = ConductivityBench(self.analyst, self.manager, customer)
        self.meters = CalibrationBench(self.analyst, self.manager, customer)
        accredit(self.manager)

    def calibration(self, points: int) -> Worksheet:
        """A complete pH meter's, with so many electrical points beside its reference materials."""
        worksheet = self.meters.ph_meter(points=points // 2)
        stage = worksheet.stages.all()[0]
        missing = points - electrical_rows(worksheet).count()
        for place in range(missing):
            nominal = Decimal(-490 + place)
            row = rows.add_point(user=self.analyst, stage=stage, nominal=nominal)
            readings = [typed(nominal + Decimal(off)) for off in ("0.1", "0.2", "0.1")]
            type_in(self.analyst, stage, row, {"readings": readings})
        return worksheet

    def batch(self, samples: int, readings: int = 3) -> Worksheet:
        """A complete worksheet of conductivity."""
        series = {
            f"Amostra {number}": [f"{100 + number},{place * 3 % 7}" for place in range(readings)]
            for number in range(samples)
        }
        return self.samples.draft(series)


def electrical_rows(worksheet: Worksheet) -> Any:
    return Measurement.objects.filter(stage__worksheet=worksheet, nominal__isnull=False)


def signed_in(user: User) -> Client:
    client = Client()
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    return client


def entry(row: Measurement, position: int, text: str) -> tuple[str, dict[str, Any]]:
    """The address and the body."""
    cell = {"row": row.pk, "path": "readings", "position": position, "text": text}
    return f"/stages/{row.stage_id}/cells/", {"cells": [cell], "revision": 0, "row": row.pk}
