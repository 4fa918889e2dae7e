"""The procedures that a new lab starts with.

None has a quantification limit or a shelf life: those come from the lab's own validation.
"""

from budgets.methods.registry import METHODS
from budgets.procedures import catalogue_bench, catalogue_water
from budgets.procedures.catalogue_parts import (
    AS_CARBONATE,
    FIXED_K,
    GUIDE,
    ROOM,
    SMEWW,
    Builtin,
    Stage,
    titration,
)
from laboratory.models import Service
from laboratory.services.cmcs import GUIDE_POINTS


def _electrical(service: str, *methods: str) -> list[Stage]:
    return [
        {
            "method": method,
            "points": [str(point) for point in GUIDE_POINTS[service][METHODS[method].part]],
            "treatments": {"standard": "uncorrected"},
        }
        for method in methods
    ]


def _kcl(concentration: str, conductivity: str) -> list[Stage]:
    reference = {"concentration": concentration, "conductivity": conductivity}
    return [{"method": "kcl-standard", "settings": {"reference": reference}}]


def _standardisation(formula: str, equivalents: str) -> list[Stage]:
    settings = {"formula": formula, "equivalents": equivalents, **ROOM}
    return [{"method": "standardisation", "settings": settings}]


_PH_ELECTRICAL = _electrical(Service.PH_METER, "ph-meter-mv", "ph-meter-ph")
_SOLIDS = [{"method": "solids", "settings": ROOM}]

CALIBRATIONS = [
    Builtin(
        "CAL-PH-2P",
        "Calibração de medidor de pH por dois pontos",
        "Calibration of a pH meter, two-point method",
        f"{GUIDE}, 13.1.1 e 13.1.2.1",
        [*_PH_ELECTRICAL, {"method": "ph-two-point"}],
        "Mantenha o banho a (25,0 ± 0,1) °C. A solução desconhecida deve ficar entre os dois MRC.",
        "Keep the bath at (25.0 ± 0.1) °C. The unknown solution must lie between the two CRMs.",
        {"service": Service.PH_METER},
    ),
    Builtin(
        "CAL-PH-MP",
        "Calibração de medidor de pH por multipontos",
        "Calibration of a pH meter, multipoint method",
        f"{GUIDE}, 13.1.1 e 13.1.2.2",
        [*_PH_ELECTRICAL, {"method": "ph-multipoint"}],
        "Mantenha o banho a (25,0 ± 0,1) °C. Use de preferência cinco MRC, ácidos e alcalinos.",
        "Keep the bath at (25.0 ± 0.1) °C. Preferably use five CRMs, both acidic and alkaline.",
        {"service": Service.PH_METER},
    ),
    Builtin(
        "CAL-SIM",
        "Calibração de simulador de pH/mV",
        "Calibration of a pH/mV simulator",
        GUIDE,
        _electrical(Service.SIMULATOR, "simulator-mv", "simulator-ph"),
        options={"service": Service.SIMULATOR},
    ),
    Builtin(
        "CAL-COND",
        "Calibração de medidor de condutividade",
        "Calibration of a conductivity meter",
        f"{GUIDE}, 13.2",
        [
            *_electrical(Service.CONDUCTIVITY_METER, "conductivity-meter-electrical"),
            {"method": "conductivity-meter-crm"},
        ],
        "Mantenha o banho a (25,0 ± 0,1) °C. Use uma solução desconhecida próxima do MRC.",
        "Keep the bath at (25.0 ± 0.1) °C. Use an unknown solution close to the CRM.",
        {"service": Service.CONDUCTIVITY_METER},
    ),
]

SOLUTIONS = [
    Builtin(
        "KCL-0.001",
        "Padrão de condutividade KCl 0,001 mol/L",
        "KCl conductivity standard, 0.001 mol/L",
        SMEWW + "2510 B",
        _kcl("0.001", "146.9"),
        "Dissolva 0,7455 g de KCl seco em balão de 100 mL e dilua 5 mL a 500 mL.",
        "Dissolve 0.7455 g of dry KCl in a 100 mL flask, and dilute 5 mL to 500 mL.",
        FIXED_K,
    ),
    Builtin(
        "KCL-0.1",
        "Padrão de condutividade KCl 0,1 mol/L",
        "KCl conductivity standard, 0.1 mol/L",
        SMEWW + "2510 B",
        _kcl("0.1", "12890"),
        "Dissolva 0,7455 g de KCl seco em balão de 100 mL.",
        "Dissolve 0.7455 g of dry KCl in a 100 mL flask.",
        FIXED_K,
    ),
    Builtin(
        "PAD-H2SO4",
        "Padronização de H₂SO₄ com Na₂CO₃",
        "Standardisation of H₂SO₄ against Na₂CO₃",
        SMEWW + "2320 B",
        [{"method": "acid-standardisation", "replicates": 4, "settings": ROOM}],
        "Pese uma porção de Na₂CO₃ seco para cada replicata e titule-a inteira.",
        "Weigh a portion of dry Na₂CO₃ for each replicate, and titrate all of it.",
    ),
    Builtin(
        "PAD-NAOH",
        "Padronização de NaOH com biftalato de potássio",
        "Standardisation of NaOH against potassium hydrogen phthalate",
        SMEWW + "2310 B",
        _standardisation("KHC8H4O4", "1"),
        "Pese uma porção de KHC₈H₄O₄ seco para cada replicata e titule-a inteira.",
        "Weigh a portion of dry KHC₈H₄O₄ for each replicate, and titrate all of it.",
    ),
    Builtin(
        "PAD-AGNO3",
        "Padronização de AgNO₃ com NaCl",
        "Standardisation of AgNO₃ against NaCl",
        SMEWW + "4500-Cl⁻ B",
        _standardisation("NaCl", "1"),
        "Pese uma porção de NaCl seco para cada replicata e titule-a inteira. "
        "Digite cada volume já descontado o branco do indicador.",
        "Weigh a portion of dry NaCl for each replicate, and titrate all of it. "
        "Type each volume with the indicator's blank already subtracted.",
    ),
    Builtin(
        "PAD-EDTA",
        "Padronização de EDTA com CaCO₃",
        "Standardisation of EDTA against CaCO₃",
        SMEWW + "2340 C",
        _standardisation("CaCO3", "2"),
        "Pese e dissolva uma porção de CaCO₃ seco para cada replicata e titule-a inteira. "
        "O resultado sai em eq/L: EDTA 0,01 mol/L é 0,02 eq/L.",
        "Weigh and dissolve a portion of dry CaCO₃ for each replicate, and titrate all of it. "
        "The result is in eq/L: 0.01 mol/L EDTA is 0.02 eq/L.",
    ),
    Builtin(
        "SOL-P",
        "Solução-estoque de fósforo (KH₂PO₄)",
        "Phosphorus stock solution (KH₂PO₄)",
        SMEWW + "4500-P E",
        [
            {
                "method": "solution",
                "settings": {"formula": "KH2PO4", "analyte": "P", "unit": "mg/L", **ROOM},
            }
        ],
        "Dissolva 0,2195 g de KH₂PO₄ anidro em balão de 1000 mL, para cerca de 50 mg/L de P.",
        "Dissolve 0.2195 g of anhydrous KH₂PO₄ in a 1000 mL flask, for about 50 mg/L of P.",
    ),
    Builtin(
        "DIL-P",
        "Solução-padrão de fósforo, por diluição",
        "Phosphorus standard solution, by dilution",
        SMEWW + "4500-P E",
        [{"method": "dilution", "settings": ROOM, "solutions_from": {"standard": "SOL-P"}}],
        "Dilua 50 mL da solução-estoque a 1000 mL, para cerca de 2,5 mg/L de P.",
        "Dilute 50 mL of the stock solution to 1000 mL, for about 2.5 mg/L of P.",
    ),
    Builtin(
        "DIL",
        "Diluição de uma solução-padrão",
        "Dilution of a standard solution",
        "EURACHEM/CITAC CG 4, 3ª ed.",
        [{"method": "dilution", "settings": ROOM}],
        "Para padrões em mg/L ou outra concentração em massa. O resultado sai em mg/L.",
        "For standards in mg/L or another mass concentration. The result is in mg/L.",
    ),
    *catalogue_water.SOLUTIONS,
]

TESTS = [
    Builtin(
        "COND",
        "Condutividade",
        "Conductivity",
        SMEWW + "2510 B",
        [{"method": "conductivity"}],
        "Escolha o padrão com que o condutivímetro foi ajustado.",
        "Pick the standard that the conductivity meter was adjusted with.",
        {**FIXED_K, "rounding": "up"},
    ),
    Builtin(
        "ALC-T",
        "Alcalinidade total",
        "Total alkalinity",
        SMEWW + "2320 B",
        titration("alkalinity", "PAD-H2SO4", precision="0.1"),
        "Digite todo o volume de ácido gasto, desde o início da titulação.",
        "Type the whole volume of acid used, from the start of the titration.",
    ),
    Builtin(
        "ALC-F",
        "Alcalinidade à fenolftaleína",
        "Phenolphthalein alkalinity",
        SMEWW + "2320 B",
        titration("alkalinity", "PAD-H2SO4"),
        "Titule até pH 8,3.",
        "Titrate to pH 8.3.",
    ),
    Builtin(
        "ACIDEZ",
        "Acidez",
        "Acidity",
        SMEWW + "2310 B",
        titration("titration", "PAD-NAOH", "no-blank", equivalent_mass="50", unit=AS_CARBONATE),
        "Titule até pH 8,3. Não se aplica a amostras tratadas com ácido e peróxido a quente.",
        "Titrate to pH 8.3. Not for samples treated with acid and hot peroxide.",
    ),
    Builtin(
        "CLORETO",
        "Cloreto",
        "Chloride",
        SMEWW + "4500-Cl⁻ B",
        titration("titration", "PAD-AGNO3", "blank", equivalent_mass="35.45", unit="mg/L"),
        "Titule o branco como as amostras. Digite os volumes lidos: o branco é descontado.",
        "Titrate the blank like the samples. Type the volumes as read: the blank is subtracted.",
    ),
    Builtin(
        "DUREZA",
        "Dureza total",
        "Total hardness",
        SMEWW + "2340 C",
        # The method states the titrant as its mass of CaCO₃, so this is half the molar mass
        # that the standardisation divides by, and not the rounded 50 of alkalinity.
        titration(
            "titration", "PAD-EDTA", "optional-blank", equivalent_mass="50.0434", unit=AS_CARBONATE
        ),
        "Titule em pH 10. Em águas de baixa dureza, titule também um branco.",
        "Titrate at pH 10. For water of low hardness, titrate a blank too.",
    ),
    Builtin(
        "ST",
        "Sólidos totais",
        "Total solids",
        SMEWW + "2540 B",
        _SOLIDS,
        "Seque de 103 °C a 105 °C até massa constante e digite as últimas pesagens.",
        "Dry at 103 °C to 105 °C to constant mass, and type the last weighings.",
    ),
    Builtin(
        "SDT",
        "Sólidos dissolvidos totais",
        "Total dissolved solids",
        SMEWW + "2540 C",
        _SOLIDS,
        "Seque o filtrado a 180 °C até massa constante e digite as últimas pesagens.",
        "Dry the filtrate at 180 °C to constant mass, and type the last weighings.",
    ),
    Builtin(
        "SST",
        "Sólidos suspensos totais",
        "Total suspended solids",
        SMEWW + "2540 D",
        _SOLIDS,
        "Seque o filtro de 103 °C a 105 °C até massa constante e digite as últimas pesagens.",
        "Dry the filter at 103 °C to 105 °C to constant mass, and type the last weighings.",
    ),
    Builtin(
        "FOSFORO",
        "Fósforo reativo, como P",
        "Reactive phosphorus, as P",
        SMEWW + "4500-P E",
        [{"method": "colorimetry", "settings": ROOM, "solutions_from": {"stock": "DIL-P"}}],
        "Leia a absorbância a 880 nm. Uma diluição vale para todas as amostras da planilha.",
        "Read the absorbance at 880 nm. A dilution applies to every sample on the worksheet.",
    ),
    Builtin("PH", "pH", "pH", SMEWW + "4500-H⁺ B", [{"method": "direct-reading"}]),
    Builtin(
        "TURBIDEZ",
        "Turbidez",
        "Turbidity",
        SMEWW + "2130 B",
        [{"method": "direct-reading", "settings": {"unit": "NTU", "non_negative": True}}],
    ),
    *catalogue_water.TESTS,
]

# Solutions come before the procedures that name them.
BUILTINS = [*SOLUTIONS, *TESTS, *CALIBRATIONS, *catalogue_bench.CALIBRATIONS]
