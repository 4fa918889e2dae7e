from datetime import date
from decimal import Decimal

from instruments.models import ReferenceLot
from laboratory.services.cmcs import Cmc, revise_cmcs

START = date(2024, 1, 10)
DAY = date(2025, 3, 1)


def cmc(part, nominal, constant=None, percent=None):
    figures = (None if each is None else Decimal(each) for each in (nominal, constant, percent))
    return Cmc(part, *figures)


def set_scope(manager, service, lines, valid_from=START):
    cmcs = [cmc(*line) for line in lines]
    revise_cmcs(user=manager, service=service, cmcs=cmcs, valid_from=valid_from)


def hold(nominal, unit="pH", expires_on=date(2099, 1, 1)):
    return ReferenceLot.objects.create(
        name=f"MRC {nominal}",
        lot_number="1",
        expires_on=expires_on,
        value=Decimal(nominal),
        unit=unit,
        expanded_uncertainty=Decimal("0.01"),
        coverage_factor=Decimal(2),
        nominal=Decimal(nominal),
    )
