from decimal import Decimal as D

import pytest

from instruments import services
from instruments.kinds import PROFILES
from instruments.models import Certificate, Instrument, InstrumentFunction, ResolutionRange
from laboratory.models import AuditEntry
from tests.builders import days
from tests.instruments.support import (
    certify,
    figures,
    material,
    point,
    reagent,
    refused,
    register,
)


@pytest.mark.parametrize("kind", PROFILES)
def test_every_kind_can_be_registered_and_certified(analyst, kind):
    unit = next(iter(PROFILES[kind].units), "NTU")
    instrument = register(analyst, kind, unit=unit, nominal_volume="10", accuracy_class="F1")
    assert figures(certify(analyst, instrument).points.all()) == [("100", "0.0003", "0.0002", unit)]


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"unit": "mL"}, "unit"),
        ({"resolution": "0"}, "resolution"),
        ({"tolerance": "-1"}, "tolerance"),
        ({"range_from": "10", "range_to": "9"}, "range_to"),
        ({"needs_certificate": False}, "tolerance"),
        ({"kind": "flask", "unit": "mL"}, "nominal_volume"),
        ({"code": " "}, "code"),
    ],
)
def test_an_unsound_instrument_is_refused_at_its_field(analyst, fields, field):
    with refused("invalid", field):
        register(analyst, **fields)
    assert not Instrument.objects.exists()


def test_a_code_is_used_once_whatever_its_case(analyst, balance):
    with refused("duplicate", "code"):
        register(analyst, code=" bal-1 ")


def test_only_the_bench_keeps_the_register(auditor, administrator, balance):
    for user in (auditor, administrator):
        for attempt in (register, reagent, material, lambda user: certify(user, balance)):
            with refused("forbidden"):
                attempt(user)


def test_an_instrument_keeps_its_kind_and_its_certified_unit(analyst, balance):
    certify(analyst, balance)
    balance.unit = "mg"
    with refused("unit-in-use", "unit"):
        services.save_instrument(user=analyst, instrument=balance)
    balance.unit, balance.kind = "g", "other"
    with refused("kind-is-fixed"):
        services.save_instrument(user=analyst, instrument=balance)


def test_an_edit_cannot_bring_back_an_earlier_state(analyst, balance):
    opened = Instrument.objects.get()
    services.change_state(user=analyst, record=balance, state="out_of_service", reason="Caiu")
    assert services.save_instrument(user=analyst, instrument=opened).state == "out_of_service"


def test_resolution_follows_the_range(analyst):
    ranges = [
        ResolutionRange(up_to="1999", resolution="1"),
        ResolutionRange(up_to="199.9", resolution="0.1"),
    ]
    meter = register(analyst, "conductivity_meter", unit="uS/cm", resolution="10", ranges=ranges)
    found = [meter.resolution_at(D(value)) for value in ("199.9", "200", "-200", "2000")]
    assert found == [D("0.1"), 1, 1, 10]


def test_a_function_must_suit_the_kind(analyst):
    with refused("unit", "functions"):
        register(analyst, functions=[InstrumentFunction(unit="mV")])


def test_points_keep_their_digits_and_take_the_instruments_unit(analyst, balance):
    points = [point("10.0000", "0.0000", "0.00020"), point("500.0", "-0.10", "0.20", "mg")]
    assert figures(certify(analyst, balance, *points).points.all()) == [
        ("10.0000", "0.0000", "0.00020", "g"),
        ("0.5000", "-0.00010", "0.00020", "g"),
    ]


@pytest.mark.parametrize(
    ("second", "code"),
    [
        ({"value": "100.0"}, "repeated-point"),
        ({"value": "100000", "unit": "mg"}, "repeated-point"),
        ({"value": "1", "unit": "mL"}, "unit"),
        ({"value": "1", "expanded": "0"}, "invalid"),
        ({"value": "1", "k": "0.95"}, "invalid"),
    ],
)
def test_one_bad_point_saves_nothing(analyst, balance, second, code):
    with refused(code, "points"):
        certify(analyst, balance, point(), point(**second))
    assert not Certificate.objects.exists()


@pytest.mark.parametrize(("since", "until", "field"), [(1, 9, "calibrated_on"), (-5, -5, "due_on")])
def test_a_certificates_dates_must_make_sense(analyst, balance, since, until, field):
    with refused("invalid", field):
        certify(analyst, balance, since=since, until=until)


def test_a_certificate_is_entered_once(analyst, balance):
    twin = certify(analyst, balance)
    twin.pk, twin._state.adding = None, True
    with refused("duplicate", "number"):
        services.save_certificate(user=analyst, certificate=twin, points=[point()])


def test_a_corrected_point_takes_a_reason_and_keeps_the_old_figure(analyst, balance):
    certificate = certify(analyst, balance)
    change = {"user": analyst, "certificate": certificate, "points": [point(error="-0.0003")]}
    with refused("required", "reason"):
        services.save_certificate(**change)
    services.save_certificate(**change, reason="Sinal trocado")
    entry = AuditEntry.objects.first()
    assert entry.changed_fields() == {"error": ["0.0003", "-0.0003"]}
    assert (entry.subject, entry.user, entry.reason) == (certificate.key, analyst, "Sinal trocado")


def test_only_a_manager_voids_and_a_void_certificate_is_closed(analyst, manager, balance):
    certificate = certify(analyst, balance)
    with refused("forbidden"):
        services.void_certificate(user=analyst, certificate=certificate, reason="Engano")
    services.void_certificate(user=manager, certificate=certificate, reason="Engano")
    with refused("void"):
        services.save_certificate(user=manager, certificate=certificate, reason="Outra vez")


@pytest.mark.parametrize(
    ("make", "fields", "field"),
    [
        (reagent, {"purity": "0.995"}, "purity"),
        (reagent, {"purity": "995"}, "purity"),
        (reagent, {"received_on": days(-1), "expires_on": days(-9)}, "expires_on"),
        (material, {"expanded_uncertainty": "0"}, "expanded_uncertainty"),
        (material, {"value": "1.4154", "unit": "mS/cm", "nominal": "1400"}, "nominal"),
    ],
)
def test_an_unsound_lot_is_refused_at_its_field(analyst, make, fields, field):
    with refused("invalid", field):
        make(analyst, **fields)


def test_a_lots_figure_changes_only_with_a_reason(analyst):
    lot = material(analyst, nominal="1400")
    assert lot.unit == "µS/cm"
    lot.name = "Outro nome"
    services.save_lot(user=analyst, lot=lot)
    lot.expires_on = days(400)
    with refused("required", "reason"):
        services.save_lot(user=analyst, lot=lot)
