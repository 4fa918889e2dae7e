"""Built-in procedures for the ions, nutrients, oxygen and appearance of water."""

from budgets.procedures.catalogue_parts import ROOM, SMEWW, Builtin, Stage, titration

AS_NITROGEN = "mg N/L"
Words = tuple[str, str]

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_ONE_DILUTION = (
    "Uma diluição vale para todas as amostras da planilha.",
    "A dilution applies to every sample on the worksheet.",
)
_NO_ZERO = (
    "Zere com o branco e não o inclua nos padrões: a curva é ponderada por 1/x.",
    "Zero on the blank and leave it out of the standards: the curve is weighted 1/x.",
)
_QUADRATIC = (
    "A curva é quadrática: use ao menos cinco padrões.",
    "The curve is quadratic: use at least five standards.",
)


def _stock(
    code: str, names: Words, method: str, recipe: tuple[str, str, str], **settings: str
) -> Builtin:
    """`recipe` is the salt as it is printed, its grams in a litre, and the mg/L that they give."""
    salt, grams, strength = recipe
    analyte = settings["analyte"].translate(_SUBSCRIPTS)
    return Builtin(
        f"SOL-{code}",
        f"Solução-estoque de {names[0]} ({salt})",
        f"{names[1]} stock solution ({salt})",
        SMEWW + method,
        [{"method": "solution", "settings": {**settings, "unit": "mg/L", **ROOM}}],
        f"Dissolva {grams.replace('.', ',')} g de {salt} em balão de 1000 mL, para cerca de "
        f"{strength} mg/L de {analyte}.",
        f"Dissolve {grams} g of {salt} in a 1000 mL flask, for about {strength} mg/L of {analyte}.",
    )


def _stock_and_standard(
    code: str, names: Words, method: str, recipe: tuple[str, str, str], **settings: str
) -> list[Builtin]:
    standard = Builtin(
        f"DIL-{code}",
        f"Solução-padrão de {names[0]}, por diluição",
        f"{names[1]} standard solution, by dilution",
        SMEWW + method,
        [{"method": "dilution", "settings": ROOM, "solutions_from": {"standard": f"SOL-{code}"}}],
    )
    return [_stock(code, names, method, recipe, **settings), standard]


SOLUTIONS = [
    *_stock_and_standard(
        "F",
        ("fluoreto", "Fluoride"),
        "4500-F⁻ C",
        ("NaF", "0.2210", "100"),
        formula="NaF",
        analyte="F",
    ),
    _stock(
        "SO4",
        ("sulfato", "Sulfate"),
        "4500-SO₄²⁻ E",
        ("Na₂SO₄", "0.1479", "100"),
        formula="Na2SO4",
        analyte="SO4",
    ),
    *_stock_and_standard(
        "NO3",
        ("nitrato", "Nitrate"),
        "4500-NO₃⁻ B",
        ("KNO₃", "0.7218", "100"),
        formula="KNO3",
        analyte="N",
    ),
    *_stock_and_standard(
        "NO2",
        ("nitrito", "Nitrite"),
        "4500-NO₂⁻ B",
        ("NaNO₂", "1.232", "250"),
        formula="NaNO2",
        analyte="N",
    ),
    *_stock_and_standard(
        "NH3",
        ("amônia", "Ammonia"),
        "4500-NH₃ F",
        ("NH₄Cl", "3.819", "1000"),
        formula="NH4Cl",
        analyte="N",
    ),
    *_stock_and_standard(
        "FE",
        ("ferro", "Iron"),
        "3500-Fe B",
        ("Fe(NH₄)₂(SO₄)₂·6H₂O", "1.404", "200"),
        formula="Fe(NH4)2(SO4)2·6H2O",
        analyte="Fe",
    ),
    *_stock_and_standard(
        "NA",
        ("sódio", "Sodium"),
        "3500-Na B",
        ("NaCl", "2.542", "1000"),
        formula="NaCl",
        analyte="Na",
    ),
    *_stock_and_standard(
        "K",
        ("potássio", "Potassium"),
        "3500-K B",
        ("KCl", "1.907", "1000"),
        formula="KCl",
        analyte="K",
    ),
    # A mole of the phthalate takes 7.5 of oxygen.
    _stock(
        "DQO",
        ("DQO", "COD"),
        "5220 D",
        ("KHC₈H₄O₄", "0.4250", "500"),
        formula="KHC8H4O4",
        analyte="O2",
        analyte_count="7.5",
    ),
]


def _test(code: str, names: Words, method: str, stages: list[Stage], *advice: Words) -> Builtin:
    portuguese = " ".join(words[0] for words in advice)
    english = " ".join(words[1] for words in advice)
    return Builtin(code, *names, SMEWW + method, stages, portuguese, english)


def _meter(unit: str) -> list[Stage]:
    return [{"method": "direct-reading", "settings": {"unit": unit, "non_negative": unit != "°C"}}]


def _curve(
    stock: str, setup: str = "line", method: str = "colorimetry", **settings: str
) -> list[Stage]:
    stage = {"method": method, "setup": setup, "settings": settings | ROOM}
    return [stage | {"solutions_from": {"stock": stock}}]


def _read_at(nanometres: int) -> Words:
    return f"Leia a absorbância a {nanometres} nm.", f"Read the absorbance at {nanometres} nm."


TESTS = [
    _test(
        "CLORO-L",
        ("Cloro residual livre", "Free chlorine"),
        "4500-Cl G",
        _meter("mg/L"),
        (
            "Leia no colorímetro logo após adicionar o DPD, em mg/L de Cl₂.",
            "Read on the colorimeter just after adding the DPD, in mg/L of Cl₂.",
        ),
    ),
    _test(
        "CLORO-T",
        ("Cloro residual total", "Total chlorine"),
        "4500-Cl G",
        _meter("mg/L"),
        (
            "Leia 2 min após adicionar o DPD e o iodeto, em mg/L de Cl₂.",
            "Read 2 min after adding the DPD and the iodide, in mg/L of Cl₂.",
        ),
    ),
    _test(
        "COR-A",
        ("Cor aparente", "Apparent colour"),
        "2120 C",
        _meter("uH"),
        (
            "Leia sem filtrar, em colorímetro calibrado em Pt-Co.",
            "Read unfiltered, on a colorimeter calibrated in Pt-Co.",
        ),
    ),
    _test(
        "COR-V",
        ("Cor verdadeira", "True colour"),
        "2120 C",
        _meter("uH"),
        (
            "Filtre em 0,45 µm e leia em colorímetro calibrado em Pt-Co.",
            "Filter at 0.45 µm, and read on a colorimeter calibrated in Pt-Co.",
        ),
    ),
    _test("TEMP", ("Temperatura", "Temperature"), "2550 B", _meter("°C")),
    _test("OD", ("Oxigênio dissolvido", "Dissolved oxygen"), "4500-O G", _meter("mg/L")),
    _test(
        "FLUORETO",
        ("Fluoreto", "Fluoride"),
        "4500-F⁻ C",
        _curve("DIL-F", "", "ion-electrode", charge="-1"),
        (
            "Adicione TISAB por igual e leia padrões e amostras à mesma temperatura.",
            "Add TISAB alike, and read standards and samples at one temperature.",
        ),
        _ONE_DILUTION,
    ),
    _test(
        "SULFATO",
        ("Sulfato", "Sulfate"),
        "4500-SO₄²⁻ E",
        _curve("SOL-SO4", "quadratic"),
        (
            "Desconte a turbidez da amostra sem BaCl₂.",
            "Subtract the sample's turbidity without BaCl₂.",
        ),
        _QUADRATIC,
        _ONE_DILUTION,
    ),
    _test(
        "NITRATO",
        ("Nitrato, como N", "Nitrate, as N"),
        "4500-NO₃⁻ B",
        _curve("DIL-NO3", unit=AS_NITROGEN),
        (
            "A resposta é a absorbância a 220 nm menos o dobro da de 275 nm.",
            "The response is the absorbance at 220 nm less twice that at 275 nm.",
        ),
        _ONE_DILUTION,
    ),
    _test(
        "NITRITO",
        ("Nitrito, como N", "Nitrite, as N"),
        "4500-NO₂⁻ B",
        _curve("DIL-NO2", "line 1/x", unit=AS_NITROGEN),
        _read_at(543),
        _NO_ZERO,
        _ONE_DILUTION,
    ),
    _test(
        "AMONIA",
        ("Amônia, como N", "Ammonia, as N"),
        "4500-NH₃ F",
        _curve("DIL-NH3", "line 1/x", unit=AS_NITROGEN),
        _read_at(640),
        _NO_ZERO,
        _ONE_DILUTION,
    ),
    _test(
        "FOSFORO-T",
        ("Fósforo total, como P", "Total phosphorus, as P"),
        "4500-P B e E",
        _curve("DIL-P"),
        ("Digira os padrões como as amostras.", "Digest the standards like the samples."),
        _read_at(880),
        _ONE_DILUTION,
    ),
    _test(
        "FERRO-T",
        ("Ferro total", "Total iron"),
        "3500-Fe B",
        _curve("DIL-FE"),
        ("Ferva com ácido e hidroxilamina.", "Boil with acid and hydroxylamine."),
        _read_at(510),
        _ONE_DILUTION,
    ),
    _test(
        "FERRO-D",
        ("Ferro dissolvido", "Dissolved iron"),
        "3500-Fe B",
        _curve("DIL-FE"),
        ("Filtre em 0,45 µm logo após a coleta.", "Filter at 0.45 µm just after sampling."),
        _read_at(510),
        _ONE_DILUTION,
    ),
    # Half the atomic weights, as the EDTA is standardised in eq/L.
    _test(
        "CALCIO",
        ("Cálcio", "Calcium"),
        "3500-Ca B",
        titration("titration", "PAD-EDTA", "optional-blank", equivalent_mass="20.039", unit="mg/L"),
        ("Titule em pH 12 a 13.", "Titrate at pH 12 to 13."),
    ),
    _test(
        "MAGNESIO",
        ("Magnésio", "Magnesium"),
        "3500-Mg B",
        titration("titration", "PAD-EDTA", "difference", equivalent_mass="12.15275", unit="mg/L"),
        (
            "Digite os volumes da dureza total (pH 10) e, a subtrair, os do cálcio (pH 12 a 13), "
            "de alíquotas iguais.",
            "Type the titres for total hardness (pH 10) and, to subtract, those for calcium "
            "(pH 12 to 13), of equal aliquots.",
        ),
    ),
    _test(
        "SODIO",
        ("Sódio", "Sodium"),
        "3500-Na B",
        _curve("DIL-NA", "quadratic"),
        ("Leia a emissão a 589 nm.", "Read the emission at 589 nm."),
        _QUADRATIC,
        _ONE_DILUTION,
    ),
    _test(
        "POTASSIO",
        ("Potássio", "Potassium"),
        "3500-K B",
        _curve("DIL-K", "quadratic"),
        ("Leia a emissão a 766,5 nm.", "Read the emission at 766.5 nm."),
        _QUADRATIC,
        _ONE_DILUTION,
    ),
    _test(
        "DQO",
        ("Demanda química de oxigênio", "Chemical oxygen demand"),
        "5220 D",
        _curve("SOL-DQO"),
        (
            "Digira os padrões como as amostras. Leia a 600 nm ou, na faixa baixa, a 420 nm.",
            "Digest the standards like the samples. Read at 600 nm or, in the low range, 420 nm.",
        ),
        _ONE_DILUTION,
    ),
    _test(
        "DBO",
        (
            "Demanda bioquímica de oxigênio (5 dias, 20 °C)",
            "Biochemical oxygen demand (5 days, 20 °C)",
        ),
        "5210 B",
        [{"method": "oxygen-demand", "replicates": 4}],
        (
            "Digite todos. Contam os frascos que consumiram 2 mg/L de O₂ e mantiveram 1 mg/L.",
            "Type every bottle. Those that used 2 mg/L of oxygen and kept 1 mg/L are counted.",
        ),
    ),
]
