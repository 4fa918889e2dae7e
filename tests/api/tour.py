"""A LIMS's whole round, through every operation. People only approve and issue.

The figures of the KCl standard and the tap water are Dovidauskas and Okada's.
"""

from budgets.models import Worksheet
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services import review
from laboratory.models import Limit, Specification
from tests.api.support import NEW_CUSTOMER, SMALL_PDF, stage_path
from tests.builders import days
from tests.calibrations import CalibrationBench, accredit, issue_from

EVALUATION = {
    "method": "conductivity",
    "approach": "gum",
    "data": {
        "standard": {"value": 146.9, "expanded_uncertainty": 1.0, "coverage_factor": 2},
        "readings": [113.3, 113.8, 113.7],
        "resolution": 0.1,
    },
}


def day(offset):
    return days(offset).isoformat()


def instrument(record):
    return {"type": "instrument", "id": record["id"]}


class Tour:
    def __init__(self, lims, analyst, manager, customer):
        self.lims, self.manager = lims, manager
        self.calibrations = CalibrationBench(analyst, manager, customer)
        accredit(manager)
        self.specification = Specification.objects.create(name="Limite de teste")
        Limit.objects.create(specification=self.specification, procedure_code="COND", upper="200")

    def run(self):
        self.calibrate()
        self.keep_register()
        self.prepare_standard()
        self.test_water()
        self.collect()
        self.receive_order()

    def approve(self, worksheet):
        record = Worksheet.objects.get(pk=worksheet["id"])
        reasons = dict.fromkeys(review.warning_codes(snapshot_of(record)), "Aceito.")
        review.approve(user=self.manager, worksheet=record, reasons=reasons)
        return record

    def open(self, code, **heading):
        (procedure,) = self.lims.ids(f"procedures/?code={code}&state=published")
        self.lims.get(f"procedures/{procedure}/")
        return self.lims.post("worksheets/", {"procedure": procedure, **heading})

    def calibrate(self):
        lims = self.lims
        self.certificate = self.calibrations.certificate(self.calibrations.simulator(points=1))
        if self.certificate.dcc:
            lims.get(f"documents/{self.certificate.pk}/dcc/")
        spare = lims.get(f"worksheets/{self.calibrations.simulator(points=1).pk}/")
        lims.patch(f"worksheets/{spare['id']}/device/", {"asset_code": "PAT-17"})
        lims.post(f"{stage_path(spare)}repeat/")

    def keep_register(self):
        lims = self.lims
        self.customer = lims.post("customers/", NEW_CUSTOMER)
        lims.patch(f"customers/{self.customer['id']}/", {"contact": "Setor de compras"})
        self.balance = self._uncertified("balance", "BAL-1", "g", standard_uncertainty="0.0001")
        self.flask = self._glassware("flask", "100", "0.1")
        self.large_flask = self._glassware("flask", "500", "0.25")
        self.pipette = self._glassware("pipette", "5", "0.015")
        spare = self._glassware("pipette", "10", "0.02")
        lims.post(f"instruments/{spare['id']}/state/", {"state": "retired", "reason": "Quebrada"})
        meter = {"kind": "conductivity_meter", "code": "CON-1", "unit": "µS/cm"}
        self.meter = lims.post("instruments/", meter | {"resolution": "0.1"})
        lims.patch(f"instruments/{self.meter['id']}/", {"location": "Bancada 2"})
        point = {"value": "147.0", "error": "0.0", "expanded_uncertainty": "1.0"}
        certificate = {
            "instrument": self.meter["id"],
            "number": "C-1001",
            "issuer": "Laboratório Emissor de Teste",
            "calibrated_on": day(-100),
            "due_on": day(265),
            "points": [point | {"coverage_factor": "2.00"}],
        }
        self._keep("certificates", certificate, {"due_on": day(200), "reason": "Prazo revisto"})
        reagent = {"name": "Cloreto de potássio", "formula": "KCl", "expires_on": day(365)}
        reagent |= {"purity": "100.0", "purity_tolerance": "0.5"}
        old = lims.post("reagent-lots/", reagent | {"lot_number": "K-1"})
        self.kcl = self._keep(
            "reagent-lots", reagent | {"lot_number": "K-2"}, {"supplier": "Teste"}
        )
        material = {
            "name": "MRC de condutividade",
            "lot_number": "M-1",
            "producer": "Produtor de Teste",
            "certificate_number": "MRC-1",
            "value": "1415.4",
            "unit": "µS/cm",
            "expanded_uncertainty": "4.4",
            "coverage_factor": "2",
            "expires_on": day(365),
        }
        material = self._keep("reference-lots", material, {"nominal": "1400", "reason": "Escopo"})
        for path in (f"reagent-lots/{old['id']}", f"reference-lots/{material['id']}"):
            lims.post(f"{path}/state/", {"state": "used_up", "reason": "Frasco vazio"})

    def _uncertified(self, kind, code, unit, **figures):
        known = {"kind": kind, "code": code, "unit": unit, "needs_certificate": False}
        return self.lims.post("instruments/", known | figures)

    def _glassware(self, kind, volume, tolerance):
        code = f"{kind[:3].upper()}-{volume}"
        return self._uncertified(kind, code, "mL", nominal_volume=volume, tolerance=tolerance)

    def _keep(self, records, new, change):
        record = self.lims.post(f"{records}/", new)
        path = f"{records}/{record['id']}/"
        self.lims.patch(path, change)
        self.lims.ok("put", f"{path}file/", SMALL_PDF, content_type="application/pdf")
        assert self.lims.get(f"{path}file/") == SMALL_PDF
        return record

    def prepare_standard(self):
        worksheet = self.open("KCL-0.001", reference="LIMS-1041", expires_on=day(30))
        picks = {
            "balance": instrument(self.balance),
            "purity": {"type": "reagent-lot", "id": self.kcl["id"]},
            "flask": instrument(self.flask),
            "dilutions.0.pipette": instrument(self.pipette),
            "dilutions.0.flask": instrument(self.large_flask),
        }
        row = {"id": worksheet["stages"][0]["rows"][0]["id"], "values": {"mass": "0.7455"}}
        self.lims.patch(stage_path(worksheet), {"picks": picks, "rows": [row]})
        self.lims.post(f"worksheets/{worksheet['id']}/submit/")
        self.approve(worksheet)
        (self.solution,) = self.lims.get(f"solutions/?worksheet={worksheet['id']}")["results"]

    def test_water(self):
        lims = self.lims
        mistaken = self.open("COND", reference="LIMS-1042")
        lims.post(f"worksheets/{mistaken['id']}/cancel/", {"reason": "Pedido cancelado"})
        sample = {"customer": self.customer["id"], "name": "Torneira", "condition": "Íntegro"}
        self.sample = lims.post("samples/", sample | {"specification": self.specification.pk})
        lims.patch(f"samples/{self.sample['id']}/", {"matrix": "Água tratada"})
        worksheet = self.open("COND", reference="LIMS-1043")
        path = f"worksheets/{worksheet['id']}/"
        lims.patch(path, {"ambient_temperature": "23.0", "ambient_humidity": "55"})
        picks = {
            "standard": {"type": "solution", "id": self.solution["id"]},
            "resolution": instrument(self.meter),
        }
        lims.patch(stage_path(worksheet), {"picks": picks})
        row = {"sample": self.sample["id"], "values": {"readings": ["113.3", "113.8", "113.7"]}}
        worksheet = lims.post(f"{stage_path(worksheet)}rows/", {"rows": [row]})
        (row,) = worksheet["stages"][0]["rows"]
        reading = f"{path}readings/{row['readings'][0]['id']}/"
        lims.post(f"{reading}leave-out/", {"reason": "Bolha na célula"})
        lims.post(f"{reading}restore/")
        lims.post(f"{path}rows/{row['id']}/remove/", {"reason": "Frasco trocado"})
        lims.post(f"{path}rows/{row['id']}/restore/")
        lims.post(f"{path}submit/")
        lims.post(f"{path}recall/", {"reason": "Conferir a temperatura"})
        self.worksheet = lims.post(f"{path}submit/")
        self.budget = lims.get(f"{path}budget/")
        self.worksheet_pdf = lims.get(f"{path}pdf/")
        self.cursor = lims.get("changes/?cursor=now")["cursor"]
        self.report = issue_from(self.approve(worksheet), self.manager)

    def receive_order(self):
        lims = self.lims
        package = lims.post("packages/", {"name": "Rede", "procedure_codes": ["COND", "PH"]})
        lims.patch(f"packages/{package['id']}/", {"procedure_codes": ["COND", "TURBIDEZ"]})
        point = {"customer": self.customer["id"], "name": "Poço 1", "package": package["id"]}
        point = lims.post("sampling-points/", point)
        lims.patch(f"sampling-points/{point['id']}/", {"matrix": "Água bruta"})
        bottle = {
            "point": "Poço 1",
            "sampled_at": f"{day(-1)}T08:30:00-03:00",
            "sampled_by": "customer",
            "temperature": "4.0",
            "field_results": [{"procedure_code": "PH", "value": "6.8"}],
        }
        order = {"customer": self.customer["id"], "reference": "LIMS-2001", "samples": [bottle]}
        order = lims.post("orders/", order)
        self.received = path = f"samples/{order['samples'][0]['id']}/"
        lims.patch(f"{path}arrival/", {"temperature": "4.5", "reason": "Erro de digitação"})
        lims.post(f"{path}tests/", {"procedure_code": "CLORETO"})
        lims.post(f"{path}tests/CLORETO/cancel/", {"reason": "A pedido do cliente"})
        supplied = {"procedure_code": "SULFATO", "source": "other-lab", "value": "12.0"}
        supplied |= {"measured_on": day(0), "laboratory": "Laboratório de Teste, relatório 77"}
        sample = lims.post(f"{path}outside-results/", supplied)
        outside = f"{path}outside-results/{sample['progress']['outside_results'][0]['id']}/"
        lims.patch(outside, {"value": "12.1", "reason": "Relatório revisto"})
        lims.post(f"{outside}remove/", {"reason": "Era de outra amostra"})
        for listing in ("holding-times/", "work-list/"):
            lims.get(listing)
        for records in ("packages", "sampling-points", "orders"):
            lims.get(f"{records}/{lims.ids(f'{records}/')[0]}/")
        for paper in ("receipt/", "labels/?paper=roll"):
            assert lims.get(f"orders/{order['id']}/{paper}").startswith(b"%PDF-")
        lims.post("worksheets/from-work-list/", {"procedure_code": "COND"})
        lims.post(f"samples/{self.sample['id']}/tests/COND/repeat/", {"reason": "Contraprova"})
        self.history = lims.get(f"sampling-points/{point['id']}/history/")

    def collect(self):
        lims = self.lims
        self.changes = lims.get(f"changes/?cursor={self.cursor}")["results"]
        for records in (
            *("customers", "specifications", "instruments", "certificates", "reagent-lots"),
            *("reference-lots", "solutions", "samples", "worksheets", "results", "documents"),
        ):
            (newest,) = lims.ids(f"{records}/?limit=1")
            lims.get(f"{records}/{newest}/")
        self.report_pdf = lims.get(f"documents/{self.report.pk}/pdf/")
        for path in ("token/", "methods/", "methods/direct-reading/", "scope/"):
            lims.get(path)
        lims.post("evaluate/", EVALUATION)
