"""What each built-in procedure starts with: for each of its stages, a record by field path."""

from budgets.procedures.services import set_usual_records
from labincerteza.demo.bench import Bench, in_use

Usual = dict[str, list[dict[str, str]]]

_KCL = {"balance": "BAL-02", "purity": "KCL-01", "flask": "BV-100"}
_SOURCE = {"standard": "FON-01"}
_MULTIMETER = {"standard": "MUL-01"}
_SOLIDS = [{"balance": "BAL-01", "pipette": "BV-100"}]


def _dilution(pipette: str, flask: str) -> dict[str, str]:
    return {"dilutions.0.pipette": pipette, "dilutions.0.flask": flask}


def _standardisation(reagent: str) -> list[dict[str, str]]:
    return [{"purity": reagent, "balance": "BAL-01", "burette": "BUR-01"}]


def _titration(titrant: str) -> list[dict[str, str]]:
    return [{"titrant": titrant, "burette": "BUR-01", "pipette": "PIP-50"}]


def _ph_meter(*buffers: str) -> list[dict[str, str]]:
    bath = {f"buffers.{index}": lot for index, lot in enumerate(buffers)}
    return [_SOURCE, _SOURCE, bath | {"thermometer": "TER-01"}]


FOR_SOLUTIONS: Usual = {
    "KCL-0.001": [_KCL | _dilution("PIP-05", "BV-500")],
    "KCL-0.1": [_KCL],
    "PAD-H2SO4": _standardisation("CARB-01"),
    "PAD-NAOH": _standardisation("BIF-01"),
    "PAD-AGNO3": _standardisation("NACL-01"),
    "PAD-EDTA": _standardisation("CACO-01"),
    "SOL-P": [{"balance": "BAL-01", "purity": "FOSF-01", "flask": "BV-1000"}],
    "DIL-P": [_dilution("PIP-50", "BV-1000")],
}
# These name solutions, which must be approved first.
FOR_CUSTOMERS: Usual = {
    "COND": [{"standard": "KCL-0.001", "resolution": "CON-01"}],
    "ALC-T": _titration("PAD-H2SO4"),
    "ALC-F": _titration("PAD-H2SO4"),
    "ACIDEZ": _titration("PAD-NAOH"),
    "CLORETO": _titration("PAD-AGNO3"),
    "DUREZA": _titration("PAD-EDTA"),
    "ST": _SOLIDS,
    "SDT": _SOLIDS,
    "SST": _SOLIDS,
    "FOSFORO": [{"stock": "DIL-P"}],
    "PH": [{"meter": "PH-01"}],
    "TURBIDEZ": [{"meter": "FOT-01"}],
    "CAL-PH-2P": _ph_meter("PH7-02", "PH4-02"),
    "CAL-PH-MP": _ph_meter("PH2-01", "PH4-01", "PH7-01", "PH9-01", "PH10-01"),
    "CAL-SIM": [_MULTIMETER, _MULTIMETER],
    "CAL-COND": [{"standard": "DEC-01"}, {"thermometer": "TER-01", "crm": "C1400-01"}],
}


def set_usual(bench: Bench, usual: Usual) -> None:
    for code, stages in usual.items():
        picks = [
            {path: bench.records[name].key for path, name in stage.items()} for stage in stages
        ]
        set_usual_records(user=bench.manager, procedure=in_use(code), picks=picks)
