"""Builds records through the real services. The figures are Dovidauskas and Okada's."""

from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from budgets.models import Procedure, ProcedureStage, Sample, Solution
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services import entry, picks, review, rows
from budgets.worksheets.services.submitting import submit
from budgets.worksheets.services.worksheets import open_worksheet
from instruments.models import Certificate, CertificatePoint, Instrument, ReagentLot, ReferenceLot

TAP_WATER = ["113,3", "113,8", "113,7"]


def days(offset):
    return timezone.localdate() + timedelta(days=offset)


def make_instrument(kind, code, unit, points=(), **figures):
    """`points` are (value, error, U) with k = 2. With none, it needs no certificate."""
    figures = {name: Decimal(value) for name, value in figures.items()}
    instrument = Instrument.objects.create(
        kind=kind, code=code, unit=unit, needs_certificate=bool(points), **figures
    )
    if points:
        make_certificate(instrument, points)
    return instrument


def make_certificate(instrument, points, since=-100, until=265, unit=""):
    certificate = Certificate.objects.create(
        instrument=instrument,
        number=f"C-{instrument.code}-{instrument.certificates.count() + 1}",
        issuer="Laboratório Emissor de Teste",
        accreditation_number="CAL 0000",
        calibrated_on=days(since),
        due_on=days(until),
    )
    for value, error, expanded in points:
        CertificatePoint.objects.create(
            certificate=certificate,
            unit=unit or instrument.unit,
            value=Decimal(value),
            error=Decimal(error),
            expanded_uncertainty=Decimal(expanded),
            coverage_factor=Decimal(2),
        )
    return certificate


def make_reagent(formula, purity, tolerance):
    return ReagentLot.objects.create(
        name=formula,
        formula=formula,
        lot_number=f"L-{formula}",
        purity=Decimal(purity),
        purity_tolerance=Decimal(tolerance),
        expires_on=days(365),
    )


def make_material(value, expanded, unit, nominal=None):
    return ReferenceLot.objects.create(
        name=f"MRC {value}",
        lot_number=f"M-{value}",
        producer="Produtor de Teste",
        follows_iso_17034=True,
        certificate_number=f"MRC-{value}",
        value=Decimal(value),
        unit=unit,
        expanded_uncertainty=Decimal(expanded),
        coverage_factor=Decimal(2),
        nominal=nominal and Decimal(nominal),
        expires_on=days(365),
    )


def make_procedure(code, purpose, *stages, **options):
    """A published procedure. Each stage is a method's name, or the fields of a ProcedureStage."""
    options = {"name": f"Procedimento {code}", "monte_carlo_trials": 20_000} | options
    procedure = Procedure.objects.create(code=code, purpose=purpose, state="published", **options)
    for position, stage in enumerate(stages):
        fields = {"method": stage} if isinstance(stage, str) else stage
        ProcedureStage.objects.create(procedure=procedure, position=position, **fields)
    return procedure


def make_sample(customer, name, **fields):
    return Sample(customer=customer, name=name, condition="Frasco íntegro", **fields)


def pick_all(user, stage, records):
    for path, record in records.items():
        picks.pick(user=user, stage=stage, path=path, record=record)


def type_in(user, stage, row, values):
    """`values` maps a field's path to a text or a list of texts. `row` is None for the stage."""
    cells = [
        entry.Cell(row and row.pk, path, position, text)
        for path, texts in values.items()
        for position, text in enumerate([texts] if isinstance(texts, str) else texts)
    ]
    return entry.save_cells(user=user, stage=stage, cells=cells)


def submit_and_approve(worksheet, analyst, manager):
    submit(user=analyst, worksheet=worksheet)
    codes = review.warning_codes(snapshot_of(worksheet))
    review.approve(user=manager, worksheet=worksheet, reasons=dict.fromkeys(codes, "Aceito."))
    return worksheet


class ConductivityBench:
    """The register and the two procedures that the conductivity of water needs."""

    def __init__(self, analyst, manager, customer):
        self.analyst, self.manager, self.customer = analyst, manager, customer
        self.balance = make_instrument("balance", "BAL-1", "g", standard_uncertainty="0.0001")
        self.meter = make_instrument(
            "conductivity_meter", "CON-1", "µS/cm", [("147", "0", "1")], resolution="0.1"
        )
        self.kcl = make_reagent("KCl", "100.0", "0.5")
        self.kcl_picks = {
            "balance": self.balance,
            "purity": self.kcl,
            "flask": self._glassware("flask", "100", "0.1"),
            "dilutions.0.pipette": self._glassware("pipette", "5", "0.015"),
            "dilutions.0.flask": self._glassware("flask", "500", "0.25"),
        }
        self.preparation = make_procedure("KCL", "solution", "kcl-standard", shelf_days=30)
        self.procedure = make_procedure(
            "COND", "test", "conductivity", coverage_factor=Decimal(2), rounding="up"
        )

    def _glassware(self, kind, volume, tolerance):
        code = f"{kind[:3].upper()}-{volume}"
        return make_instrument(kind, code, "mL", nominal_volume=volume, tolerance=tolerance)

    def kcl_draft(self, **heading):
        worksheet = open_worksheet(user=self.analyst, procedure=self.preparation, **heading)
        stage = worksheet.stages.get()
        pick_all(self.analyst, stage, self.kcl_picks)
        type_in(self.analyst, stage, stage.measurements.get(), {"mass": "0,7455"})
        return worksheet

    def solution(self):
        if not Solution.objects.exists():
            submit_and_approve(self.kcl_draft(), self.analyst, self.manager)
        return Solution.objects.first()

    def draft(self, samples=None, **heading):
        """`samples` maps a name to its readings."""
        records = {"standard": self.solution(), "resolution": self.meter}
        worksheet = open_worksheet(user=self.analyst, procedure=self.procedure, **heading)
        stage = worksheet.stages.get()
        pick_all(self.analyst, stage, records)
        for name, readings in ({"Torneira": TAP_WATER} if samples is None else samples).items():
            sample = make_sample(self.customer, name)
            (row,) = rows.add_samples(user=self.analyst, stage=stage, samples=[sample])
            type_in(self.analyst, stage, row, {"readings": readings})
        return worksheet

    def submitted(self, samples=None):
        worksheet = self.draft(samples)
        submit(user=self.analyst, worksheet=worksheet)
        return worksheet

    def approved(self, samples=None):
        return submit_and_approve(self.draft(samples), self.analyst, self.manager)
