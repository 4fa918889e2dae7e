"""Enters the instruments with their history, the reagents and the reference materials."""

from decimal import Decimal

from instruments import services
from instruments.models import (
    Certificate,
    CertificatePoint,
    Instrument,
    InstrumentKind,
    IntermediateCheck,
    ReagentLot,
    ReferenceLot,
    ResolutionRange,
)
from labincerteza.demo import artwork
from labincerteza.demo.bench import Bench, day, decimals
from labincerteza.demo.equipment import (
    FOR_CALIBRATIONS,
    FOR_TESTS,
    FOR_THE_BENCH,
    Calibration,
    Equipment,
)
from labincerteza.demo.sources import GUIDE, MADE_UP, credit
from laboratory.numbers import format_number

K = Decimal(2)
# Instrument, days ago, standard, then its reference value, the indication and the limit.
CHECKS = [
    ("BAL-01", 80, "Peso-padrão de 100 g", "100.0000 100.0001 0.0005"),
    ("BAL-01", 45, "Peso-padrão de 100 g", "100.0000 99.9999 0.0005"),
    ("BAL-01", 10, "Peso-padrão de 100 g", "100.0000 100.0002 0.0005"),
    ("TER-01", 20, "Ponto de gelo", "0.0 0.0 0.1"),
    ("TER-02", 6, "TER-01, no banho", "25.0 25.6 0.3"),
]
# By lot number: name, formula, purity and its tolerance in %, days until it expires.
REAGENTS = {
    "KCL-01": ("Cloreto de potássio", "KCl", "100.0", "0.5", 700),
    "CARB-01": ("Carbonato de sódio anidro", "Na2CO3", "99.99", "0.01", 540),
    "BIF-01": ("Biftalato de potássio", "KHC8H4O4", "99.95", "0.05", 480),
    "NACL-01": ("Cloreto de sódio", "NaCl", "99.95", "0.05", 800),
    "CACO-01": ("Carbonato de cálcio", "CaCO3", "99.95", "0.05", 620),
    "FOSF-01": ("Fosfato monopotássico", "KH2PO4", "99.5", "0.5", 400),
}
# By lot number: certified value, U, unit, nominal value in the scope, days until it expires.
GUIDES_MATERIALS = {
    "PH2-01": ("1.679", "0.010", "pH", 2, 300),
    "PH4-01": ("4.005", "0.007", "pH", 4, 300),
    "PH7-01": ("6.865", "0.005", "pH", 7, 300),
    "PH9-01": ("9.180", "0.009", "pH", 9, 240),
    "PH10-01": ("10.012", "0.008", "pH", 10, 240),
    "PH4-02": ("4.007", "0.026", "pH", 4, 330),
    "PH7-02": ("6.859", "0.023", "pH", 7, 330),
    "C1400-01": ("1415.4", "4.4", "µS/cm", 1400, 270),
}
OTHER_MATERIALS = {
    "C100-01": ("100.3", "0.6", "µS/cm", 100, 24),
    "C500-01": ("500.8", "2.2", "µS/cm", 500, 210),
}


def fill_register(bench: Bench) -> None:
    for group, location in (
        (FOR_TESTS, "Sala de ensaios"),
        ([*FOR_CALIBRATIONS, *FOR_THE_BENCH], "Metrologia"),
    ):
        for equipment in group:
            _add_instrument(bench, equipment, location)
    _add_checks(bench)
    _add_reagents(bench)
    _add_materials(bench, GUIDES_MATERIALS, credit("Valor e incerteza", GUIDE))
    _add_materials(bench, OTHER_MATERIALS, MADE_UP)


def _add_instrument(bench: Bench, equipment: Equipment, location: str) -> None:
    instrument = Instrument(
        kind=equipment.kind,
        code=equipment.code,
        description=equipment.description,
        make="Marca Fictícia",
        model=f"M{len(bench.records) + 10}",
        serial_number=f"{40_100 + 37 * len(bench.records)}",
        location=location,
        unit=equipment.unit,
        needs_certificate=bool(equipment.calibrations) or equipment.is_calibrated_here,
        accuracy_class="E2" if equipment.kind == InstrumentKind.WEIGHTS else "",
        check_interval_days=equipment.check_interval_days,
        **decimals(equipment.figures),
    )
    ranges = [
        ResolutionRange(up_to=Decimal(up_to), resolution=Decimal(resolution))
        for up_to, resolution in equipment.ranges.items()
    ]
    services.save_instrument(user=bench.analyst, instrument=instrument, ranges=ranges)
    bench.records[equipment.code] = instrument
    for calibration in equipment.calibrations:
        _add_certificate(bench, instrument, calibration)


def _add_certificate(bench: Bench, instrument: Instrument, calibration: Calibration) -> None:
    calibrated_on = day(-calibration.days_ago)
    number = f"FIC-{1001 + Certificate.objects.count()}"
    figures = [[Decimal(each) for each in point.split()] for point in calibration.points]
    heading = [f"{name} ({instrument.unit})" for name in ("Indicação", "Erro", "U")]
    table = [[*heading, "k"], *([format_number(each) for each in (*row, K)] for row in figures)]
    note = f"{instrument}, calibração de {calibrated_on:%d/%m/%Y}. {calibration.note}"
    certificate = Certificate(
        instrument=instrument,
        number=number,
        issuer="Metrologia Fictícia Ltda.",
        accreditation_number="CAL 9999",
        calibrated_on=calibrated_on,
        due_on=day(365 - calibration.days_ago),
        file=artwork.scan(number, f"Certificado de calibração {number}", note, table),
    )
    points = [
        CertificatePoint(value=value, error=error, expanded_uncertainty=expanded, coverage_factor=K)
        for value, error, expanded in figures
    ]
    services.save_certificate(user=bench.analyst, certificate=certificate, points=points)


def _add_checks(bench: Bench) -> None:
    for code, days_ago, standard, figures in CHECKS:
        reference, indication, limit = map(Decimal, figures.split())
        check = IntermediateCheck(
            instrument=Instrument.objects.get(code=code),
            checked_on=day(-days_ago),
            standard=standard,
            reference_value=reference,
            indication=indication,
            limit=limit,
        )
        services.record_check(user=bench.analyst, check=check)


def _add_reagents(bench: Bench) -> None:
    for number, (name, formula, purity, tolerance, days_left) in REAGENTS.items():
        lot = ReagentLot(
            name=name,
            formula=formula,
            lot_number=number,
            supplier="Reagentes Fictícios Ltda.",
            purity=Decimal(purity),
            purity_tolerance=Decimal(tolerance),
            received_on=day(-120),
            expires_on=day(days_left),
        )
        bench.records[number] = services.save_lot(user=bench.analyst, lot=lot)


def _add_materials(
    bench: Bench, materials: dict[str, tuple[str, str, str, int, int]], note: str
) -> None:
    for number, (value, expanded, unit, nominal, days_left) in materials.items():
        lot = ReferenceLot(
            name=f"MRC de pH {nominal}" if unit == "pH" else f"MRC de {nominal} {unit}",
            lot_number=number,
            producer="Materiais de Referência Fictícios Ltda.",
            follows_iso_17034=True,
            certificate_number=f"MRC-{number}",
            value=Decimal(value),
            unit=unit,
            expanded_uncertainty=Decimal(expanded),
            coverage_factor=K,
            nominal=Decimal(nominal),
            received_on=day(-70),
            expires_on=day(days_left),
        )
        figures = [format_number(each) for each in (lot.value, lot.expanded_uncertainty, K)]
        table = [[f"Valor ({unit})", f"U ({unit})", "k"], figures]
        title = f"Certificado {lot.certificate_number}"
        lot.file = artwork.scan(lot.certificate_number, title, f"{lot}. {note}", table)
        bench.records[number] = services.save_lot(user=bench.analyst, lot=lot)
