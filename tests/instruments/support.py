"""Made-up records, saved through the register's services."""

from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

import pytest

from instruments import services
from instruments.models import Certificate, CertificatePoint, Instrument, ReagentLot, ReferenceLot
from instruments.validity import INSTRUMENT_PREFETCH
from laboratory.errors import Refused
from tests.builders import days

BALANCE_TABLE = Path(__file__).parent / "samples" / "balance.csv"
PDF = b"%PDF-1.4\n%%EOF\n"


@contextmanager
def refused(code, field=None):
    with pytest.raises(Refused) as caught:
        yield
    assert caught.value.code == code, caught.value.message
    assert field in (None, caught.value.field)


def register(user, kind="balance", code="BAL-1", unit="g", functions=None, ranges=None, **fields):
    instrument = Instrument(kind=kind, code=code, unit=unit, **fields)
    return services.save_instrument(
        user=user, instrument=instrument, functions=functions, ranges=ranges
    )


def point(value="100", error="0.0003", expanded="0.0002", unit="", k="2"):
    return CertificatePoint(
        value=Decimal(value),
        error=Decimal(error),
        expanded_uncertainty=Decimal(expanded),
        coverage_factor=Decimal(k),
        unit=unit,
    )


def certify(user, instrument, *points, since=-100, until=265):
    certificate = Certificate(
        instrument=instrument,
        number=f"C-{Certificate.objects.count() + 1}",
        issuer="Emissor de Teste",
        calibrated_on=days(since),
        due_on=days(until),
    )
    return services.save_certificate(user=user, certificate=certificate, points=points or [point()])


def reagent(user, **fields):
    usual = {"name": "KCl", "lot_number": "L1", "purity": "99.5", "purity_tolerance": "0.5"}
    return services.save_lot(user=user, lot=ReagentLot(**usual | {"expires_on": days(90)} | fields))


def material(user, **fields):
    usual = {
        "name": "Padrão 1413",
        "lot_number": "M1",
        "producer": "Produtor de Teste",
        "certificate_number": "MRC-1",
        "value": "1415.4",
        "unit": "uS/cm",
        "expanded_uncertainty": "5.0",
        "coverage_factor": "2",
        "expires_on": days(90),
    }
    return services.save_lot(user=user, lot=ReferenceLot(**usual | fields))


def fresh(instrument):
    return Instrument.objects.prefetch_related(*INSTRUMENT_PREFETCH).get(pk=instrument.pk)


def figures(points):
    """As text, so that trailing zeros count."""
    names = ("value", "error", "expanded_uncertainty")
    return [(*(f"{getattr(each, name):f}" for name in names), each.unit) for each in points]
