"""What the report says about the reference cases, beyond their figures."""

from django.utils.translation import gettext_noop

GROUP_TITLES = {
    "methods": gettext_noop("Examples of the methods' publications"),
    "routine": gettext_noop("Routine methods"),
    "bench": gettext_noop("Glassware, balances and thermometers"),
    "published": gettext_noop("Examples of the guides to uncertainty"),
    "edge": gettext_noop("Inputs that calculators often get wrong"),
    "studies": gettext_noop("Published studies of quality control and validation"),
}

# The cases' `source` lines that hold words, listed here so that the catalogue has them.
SOURCES = (
    gettext_noop("DOQ-CGCRE-022 rev. 03, 13.1.2.1 table 5"),
    gettext_noop("DOQ-CGCRE-022 rev. 03, 13.1.2.2 table 3"),
    gettext_noop("DIN 32645's example; its figures are from memory, and agree with one another"),
    gettext_noop("Dovidauskas and Okada"),
    gettext_noop("Eurachem, Uncertainty from Sampling (2019), A1, classical ANOVA"),
    gettext_noop(
        "ISO 5725-2:2019, C.1, level 1; the standard works from rounded cell means and deviations"
    ),
    gettext_noop("Nordtest TR 537 ed. 4, 3.2 and appendix 4"),
    gettext_noop("Nordtest TR 537 ed. 4, 6.3; the control's s is made up"),
    gettext_noop("Nordtest TR 537 ed. 4, 8.2 A and appendix 7"),
    gettext_noop("EA-4/02, S9 (its U uses the rectangular k = 1.65)"),
    gettext_noop("EURACHEM/CITAC guide CG 4, example A1"),
    gettext_noop("EURACHEM/CITAC guide CG 4, example A2"),
    gettext_noop("EURACHEM/CITAC guide CG 4, example A5"),
    gettext_noop("JCGM 100:2008, H.1 (the guide rounds u before multiplying by k)"),
    gettext_noop("JCGM 100:2008, H.2 (u and r unrounded, from its five readings)"),
    gettext_noop(
        "EURAMET cg-18 v4.0, H1.3/A, option 1 with 7.1.2-5e; "
        "off-centre readings chosen to give its 0.2 mg, and the two weights to give its totals"
    ),
    gettext_noop(
        "EURAMET cg-18 v4.0, H1.3/A, option 1; off-centre readings chosen to give its 0.2 mg"
    ),
    gettext_noop(
        "EURAMET cg-18 v4.0, H1.4/A; "
        "off-centre readings chosen to give its 0.2 mg; the reading is made up"
    ),
    gettext_noop(
        "EURAMET cg-19 v4.1, 7.1; "
        "readings made up to give its mean and s, and points placed around them"
    ),
    gettext_noop(
        "UKAS M3003 ed. 6, K.11; "
        "readings made up to give its error and repeatability, and points taken from its line"
    ),
    gettext_noop("made-up data"),
    gettext_noop("Michelin and Amaral, 4.1"),
    gettext_noop("Michelin and Amaral, tables 6 and 7"),
    gettext_noop("Michelin and Amaral, tables 8 and 9"),
    gettext_noop("Michelin and Amaral; masses and volumes chosen to give its table 3"),
    gettext_noop("Michelin and Amaral; volumes derived from its table 4"),
    gettext_noop("made-up readings; calculated apart with the uncertainties package"),
    gettext_noop("made-up readings; the budget follows DOQ-CGCRE-022 rev. 03, 13.1.1.1"),
    gettext_noop("made-up readings; the budget follows DOQ-CGCRE-022 rev. 03, 13.1.1.2"),
    gettext_noop("made-up readings; the budget follows DOQ-CGCRE-022 rev. 03, 13.2.1"),
    gettext_noop("made-up readings; the budget follows DOQ-CGCRE-022 rev. 03, 9.2"),
)
NO_SOURCE = gettext_noop("made-up input")

# What each edge case shows. The others go by the name of their method.
TITLES = {
    "caret-is-power": gettext_noop("^ is a power, and binds tighter than a sign"),
    "division-by-zero": gettext_noop("A division by zero is refused"),
    "factor-as-a-power": gettext_noop("A conversion typed as a power is pointed out"),
    "factor-repeats-the-conversion": gettext_noop(
        "A factor of 10 that repeats a conversion is pointed out"
    ),
    "half-width-without-distribution": gettext_noop("A half-width with no distribution is refused"),
    "huge-power": gettext_noop("A power too large to compute is refused"),
    "identical-readings": gettext_noop("Identical readings leave only the resolution"),
    "impossible-correlations": gettext_noop("Impossible correlations are refused"),
    "misspelt-key": gettext_noop("A misspelt key is refused"),
    "names-are-the-users": gettext_noop("E, I and lambda are ordinary symbols"),
    "negative-uncertainty": gettext_noop("A negative uncertainty is refused"),
    "not-arithmetic": gettext_noop("Text that is not arithmetic is refused"),
    "per-hundred-millilitres": gettext_noop("An amount per 100 mL is converted"),
    "per-kelvin-coefficient": gettext_noop("A difference in °C meets a coefficient per kelvin"),
    "percent-divided-again": gettext_noop("A percentage divided by 100 again is pointed out"),
    "relative-source": gettext_noop("A relative source on a negative value"),
    "round-carry": gettext_noop("U = 0.0996 is reported as 0.10"),
    "round-large": gettext_noop("Rounding to tens, with no exponent"),
    "round-no-negative-zero": gettext_noop("A value that rounds to zero has no sign"),
    "round-one-digit-five-percent": gettext_noop(
        "Rounding never lowers U by more than a twentieth"
    ),
    "round-tie-to-even": gettext_noop("An exact tie goes to the even digit"),
    "round-up-leaves-exact": gettext_noop("Rounding up leaves an exact U as it is"),
    "same-input-twice": gettext_noop("An input used twice is one quantity"),
    "units-celsius": gettext_noop("Degrees Celsius do not turn into kelvin"),
    "units-clash": gettext_noop("A mass cannot be added to a volume"),
    "units-convert": gettext_noop("Units are converted before they are added"),
    "unlike-species-added": gettext_noop("Nitrogen cannot be added to nitrate"),
    "zero-derivative": gettext_noop("An input with no first-order effect raises a warning"),
}

_ROUNDED_FIRST = gettext_noop("The publication rounds u before it multiplies by k.")
_ROUNDED_STANDARD = gettext_noop("The paper rounds the standard's u from 38 to 40 µS/cm.")
_CORRECTED = gettext_noop(
    "The certificates' errors are applied as corrections here, and not in the paper."
)
_ABSOLUTE = gettext_noop(
    "The paper applies the standard's u as an absolute figure, and takes s for s/√n and a whole "
    "digit for half. The GUM approach does none of these."
)
_TWO_POINT = gettext_noop(
    "The guide prints the meter's mean indication, 4.403, where its potentials give 4.009. It "
    "also prints 0.6 mV for u(ΔE), where its formula gives 0.35 mV."
)
_CELL = gettext_noop(
    "The guide counts the cell constant twice although it cancels, which makes most of its U of "
    "28 µS/cm. It also gives the repeatability as 0.58 where its readings give 1.0, states "
    "α as 0.021 but uses 0.02, and keeps a reading at 25.2 °C, outside its own limit."
)
_AS_PRINTED = gettext_noop(
    "The printed table is taken as it stands, with its slips, to show that the sum is the same."
)
_NORMALITY_SLIPS = gettext_noop(
    "The paper adds g/mol to eq/L, lists the atoms of CaCO₃ where Na₂CO₃ is weighed, divides "
    "type A terms by √3 and misstates the degrees of freedom."
)
_ALKALINITY_SLIPS = gettext_noop(
    "The paper's U of 21.9 mg/L takes a sensitivity of 1 for the normality, where it is 10 250, "
    "and of −19.125 for the sample's volume, where it is −3.92. It also scales the burette's "
    "error at 10 mL to 0.85 mL."
)
_WHOLE_DOF = gettext_noop(
    "Only the degrees of freedom differ: the guide prints them whole, from rounded figures."
)

# Why a published figure differs from the expected one.
EXPLANATIONS = {
    "acid-standardisation": [_CORRECTED],
    "acid-standardisation-as-printed": [_AS_PRINTED, _NORMALITY_SLIPS],
    "alkalinity": [_CORRECTED, _ALKALINITY_SLIPS],
    "alkalinity-as-printed": [_AS_PRINTED],
    "alkalinity-worst-case": [
        gettext_noop(
            "The paper rounds the normality to 0.01913 eq/L before it uses it. With its "
            "worst-case estimates and the right sensitivities, U is 157 mg/L and not 21.9."
        )
    ],
    "conductivity-high-as-printed": [_ROUNDED_FIRST],
    "conductivity-high-guide": [_ROUNDED_STANDARD],
    "conductivity-high-gum": [_ABSOLUTE],
    "conductivity-meter-crm-guide": [_CELL],
    "conductivity-meter-crm-gum": [
        gettext_noop("Here the cell constant cancels, so U is a fifth of the guide's 28 µS/cm.")
    ],
    "conductivity-tap-guide": [
        gettext_noop("The paper rounds its intermediate figures. U is 1.145, or 1.2 rounded up.")
    ],
    "conductivity-tap-gum": [_ABSOLUTE],
    "kcl-0.1": [_ROUNDED_STANDARD],
    "ph-multipoint-as-printed": [_AS_PRINTED],
    "ph-multipoint-guide": [
        gettext_noop("The guide prints 0.60 mV for u(E(X)), where its formula gives 0.35 mV.")
    ],
    "ph-multipoint-gum": [
        gettext_noop(
            "The guide's U of 0.078 leaves out the buffers' certificates, and the covariance and "
            "three degrees of freedom of the line. They are counted here."
        )
    ],
    "ph-two-point-as-printed": [_ROUNDED_FIRST],
    "ph-two-point-guide": [_TWO_POINT],
    "ph-two-point-gum": [
        gettext_noop(
            "The guide's U of 0.050 counts the junction between the buffers twice, and takes the "
            "slope as independent of the first buffer. Here each source counts once."
        )
    ],
    "balance-100g": [_WHOLE_DOF],
    "balance-220g-room": [_WHOLE_DOF],
    "balance-zero": [_WHOLE_DOF],
    "volume-flask": [gettext_noop("The guide prints the air's density rounded to 0.0012 g/mL.")],
    "ea402-s9-multimeter": [
        gettext_noop(
            "The publication takes k = 1.65, as one rectangular source dominates. The Monte Carlo "
            "interval gives its U."
        )
    ],
    "gum-h1-end-gauge": [
        _ROUNDED_FIRST,
        gettext_noop("Its 16.7 degrees of freedom and the 16.75 here are both truncated to 16."),
    ],
}
