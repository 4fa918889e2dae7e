"""The names of the studies' figures, as pages and PDFs print them."""

from budgets.engine.messages import gettext_noop

LABELS = {
    "s_control": gettext_noop("Standard deviation of the control"),
    "s_duplicates": gettext_noop("Standard deviation of the duplicates"),
    "u_rw": gettext_noop("Within-laboratory reproducibility"),
    "rms_bias": gettext_noop("Root mean square of the bias"),
    "u_cref": gettext_noop("Uncertainty of the reference values"),
    "u_bias": gettext_noop("Uncertainty from bias"),
    "standard_uncertainty": gettext_noop("Standard uncertainty"),
    "expanded_uncertainty": gettext_noop("Expanded uncertainty"),
    "crossover": gettext_noop("Level from which U is relative"),
    "mean": gettext_noop("Mean"),
    "f": gettext_noop("F between the groups"),
    "p_value": gettext_noop("Its p-value"),
    "s_r": gettext_noop("Repeatability standard deviation"),
    "s_between": gettext_noop("Standard deviation between the groups"),
    "s_i": gettext_noop("Intermediate precision standard deviation"),
    "r_limit": gettext_noop("Repeatability limit"),
    "i_limit": gettext_noop("Intermediate precision limit"),
    "rsd_r": gettext_noop("RSD of repeatability"),
    "rsd_i": gettext_noop("RSD of intermediate precision"),
    "horwitz_rsd": gettext_noop("RSD after Horwitz"),
    "horrat_r": gettext_noop("HorRat of repeatability"),
    "horrat_i": gettext_noop("HorRat of intermediate precision"),
    "coefficients": gettext_noop("Coefficients, the constant first"),
    "coefficient_uncertainties": gettext_noop("Their standard uncertainties"),
    "s_residual": gettext_noop("Residual standard deviation"),
    "r_squared": "r²",
    "lack_of_fit_f": gettext_noop("F for lack of fit"),
    "lack_of_fit_critical": gettext_noop("Its critical value"),
    "mandel_f": gettext_noop("Mandel's F"),
    "mandel_critical": gettext_noop("Its critical value"),
    "cochran": gettext_noop("Cochran's C"),
    "cochran_critical": gettext_noop("Critical values of C, at 0.05 and 0.01"),
    "grubbs": gettext_noop("Grubbs' G"),
    "grubbs_critical": gettext_noop("Critical values of G, at 0.05 and 0.01"),
    "value": gettext_noop("Value"),
    "s": gettext_noop("Standard deviation"),
    "critical_value": gettext_noop("Decision limit"),
    "ld": gettext_noop("Limit of detection (LD)"),
    "lq": gettext_noop("Limit of quantification (LQ)"),
    "s_analysis": gettext_noop("Standard deviation of the analysis"),
    "s_sampling": gettext_noop("Standard deviation of sampling"),
    "s_measurement": gettext_noop("Standard deviation of both"),
    "U_analysis_percent": gettext_noop("U of the analysis"),
    "U_sampling_percent": gettext_noop("U of sampling"),
    "U_measurement_percent": gettext_noop("U of both"),
    "measurement_share": gettext_noop("Their share of the total variance"),
    "uncertainty_factor": gettext_noop("Uncertainty factor"),
    "mean_recovery": gettext_noop("Mean recovery"),
    "s_recovery": gettext_noop("Standard deviation of the recoveries"),
    "lowest_recovery": gettext_noop("Lowest recovery"),
    "highest_recovery": gettext_noop("Highest recovery"),
    "t": gettext_noop("t of the bias"),
    "t_critical": gettext_noop("Its critical value"),
}
# The figures that are in the unit of the results.
_IN_UNIT = {
    *("s_control", "s_duplicates", "u_rw", "rms_bias", "u_cref", "u_bias", "crossover", "mean"),
    *("standard_uncertainty", "expanded_uncertainty", "s_r", "s_between", "s_i", "r_limit"),
    *("i_limit", "value", "s", "critical_value", "ld", "lq", "s_analysis", "s_sampling"),
    "s_measurement",
}


def label_of(key: str) -> str:
    """Blank for a figure that is not printed."""
    return LABELS.get(key) or LABELS.get(key.removesuffix("_percent"), "")


def unit_of(key: str, unit: str) -> str:
    if key.endswith(("_percent", "_recovery")) or "rsd" in key:
        return "%"
    return unit if key in _IN_UNIT else ""
