"""One budget as spreadsheet formulas that follow the engine's own rules.

The columns of a source's row: F estimate, H divisor, I standard uncertainty, J sensitivity,
K contribution, L share of the variance, M degrees of freedom, N Welch-Satterthwaite term,
O the joint term that it belongs to. The totals stand in column D, above the rows.
"""

import math
from collections import defaultdict
from typing import Any

from django.utils.translation import gettext as _

from budgets.engine.coverage import student_factor
from budgets.engine.format import Summary
from budgets.files.page import Formula, Page
from budgets.snapshot.wording import translate
from laboratory.numbers import format_number

INFINITE = "∞"
ALONE = "—"
PERCENT = "0.0%"
SMALL = "0.000E+00"
# The rows of the totals, which every sheet has in the same place.
HEADER, VALUE, COMBINED, DOF, PROBABILITY, STUDENT, FACTOR, EXPANDED = range(5, 13)
FIRST_FREE_ROW = EXPANDED + 2
# The key of the joint term of the inputs correlated by a typed coefficient.
TYPED = ""


class BudgetFormulas:
    def __init__(self, page: Page, budget: Summary) -> None:
        self.page = page
        self.budget = budget
        self.sources = [row for row in budget["rows"] if row["standard_uncertainty"] is not None]
        acting = {row["input"] for row in self.sources if row["contribution"]}
        self.pairs = [p for p in budget["correlations"] if p["r"] and {p["a"], p["b"]} <= acting]
        self.joint = {symbol: TYPED for p in self.pairs for symbol in (p["a"], p["b"])}
        self.joint |= budget["ensembles"]
        self.terms = list(dict.fromkeys(self.joint.values()))
        # Where things have been written.
        self.source_rows: list[int] = []
        self.rows_of_input: dict[str, list[int]] = defaultdict(list)
        self.input_rows: dict[str, int] = {}
        self.pair_rows: list[int] = []
        self.term_rows: dict[str, int] = {}

    def write(self) -> None:
        self.page.row = FIRST_FREE_ROW
        self._write_sources()
        if self.joint:
            self._write_joint_inputs()
            self._write_covariances()
            self._write_joint_terms()
        end, self.page.row = self.page.row, HEADER
        self._write_totals()
        self.page.row = end

    def _term_number(self, symbol: str) -> Formula | str:
        in_a_term = symbol in self.joint
        return Formula(str(self.terms.index(self.joint[symbol]) + 1), "0") if in_a_term else ALONE

    def _write_sources(self) -> None:
        self.page.heading(_("Sources of uncertainty"))
        titles = [
            *(_("Input"), _("Quantity"), _("Source"), _("Type"), _("Distribution"), _("Estimate")),
            *(_("Unit"), _("Divisor"), _("Standard uncertainty") + " uᵢ", _("Sensitivity") + " cᵢ"),
            f"{_('Contribution')}\n|cᵢ·uᵢ| {self.budget['unit']}",
            *(_("Share of the variance") + " sᵢ", _("Degrees of freedom") + " νᵢ", "sᵢ²/νᵢ"),
        ]
        self.page.header([*titles, _("Joint term")] if self.joint else titles)
        for source in self.sources:
            n = self.page.row
            cells = [
                *(
                    source["input"],
                    translate(source["input_label"]),
                    translate(source["name"]),
                    source["type"],
                ),
                _distribution(source["distribution"] or ""),
                *(source["estimate"], source["unit"], _divisor(source["divisor"] or 1)),
                Formula(f"F{n}/H{n}"),
                source["sensitivity"],
                Formula(f"ABS(J{n}*I{n})"),
                Formula(f"IF($D${COMBINED}=0,0,(K{n}/$D${COMBINED})^2)", PERCENT),
                source["dof"] or INFINITE,
                Formula(f"IF(ISNUMBER(M{n}),L{n}^2/M{n},0)", SMALL),
            ]
            self.page.line([*cells, self._term_number(source["input"])] if self.joint else cells)
            self.source_rows.append(n)
            self.rows_of_input[source["input"]].append(n)

    def _write_joint_inputs(self) -> None:
        self.page.heading(_("Inputs that are correlated or come from one fitted line"))
        self.page.header([_("Input"), "", "", "c·u", "ν", _("Joint term")])
        for symbol in self.joint:
            rows = self.rows_of_input[symbol]
            terms = f"SUM({_span('N', rows)})"
            component = Formula(f"J{rows[0]}*SQRT(SUMSQ({_span('I', rows)}))")
            dof = Formula(f'IF({terms}>0,SUM({_span("L", rows)})^2/{terms},"{INFINITE}")')
            cells = [symbol, "", "", component, dof, self._term_number(symbol)]
            self.input_rows[symbol] = self.page.line(cells)

    def _write_covariances(self) -> None:
        if not self.pairs:
            return
        self.page.heading(_("Covariance terms (GUM 5.2.2)"))
        share = _("Share of the variance")
        self.page.header(["a", "b", "", "r", "2·r·cu(a)·cu(b)", share, _("Joint term")])
        for pair in self.pairs:
            n = self.page.row
            covariance = f"2*D{n}*D{self.input_rows[pair['a']]}*D{self.input_rows[pair['b']]}"
            cells = [
                *(pair["a"], pair["b"], "", pair["r"], Formula(covariance)),
                Formula(f"IF($D${COMBINED}=0,0,E{n}/$D${COMBINED}^2)", PERCENT),
                self._term_number(pair["a"]),
            ]
            self.pair_rows.append(self.page.line(cells))

    def _write_joint_terms(self) -> None:
        self.page.heading(_("Joint terms of the Welch–Satterthwaite sum"))
        self.page.header([_("Joint term"), "", "", _("Share of the variance") + " s", "ν", "s²/ν"])
        for number, term in enumerate(self.terms, start=1):
            n = self.page.row
            share = f"SUMIF({_span('O', self.source_rows)},A{n},{_span('L', self.source_rows)})"
            if self.pair_rows:
                share += f"+SUMIF({_span('G', self.pair_rows)},A{n},{_span('F', self.pair_rows)})"
            dofs = ",".join(f"E{self.input_rows[x]}" for x in self.joint if self.joint[x] == term)
            cells = [
                Formula(str(number), "0"),
                _("Correlated inputs: their smallest ν also limits ν_eff")
                if term == TYPED
                else _("One fitted line: a single estimate of variance"),
                "",
                Formula(share, PERCENT),
                Formula(f'IF(COUNT({dofs})>0,MIN({dofs}),"{INFINITE}")'),
                Formula(f"IF(ISNUMBER(E{n}),D{n}^2/E{n},0)", SMALL),
            ]
            self.term_rows[term] = self.page.line(cells)

    def _combined(self) -> str:
        if not self.source_rows:
            return "0"
        variance = f"SUMSQ({_span('K', self.source_rows)})"
        if not self.pair_rows:
            return f"SQRT({variance})"
        total = f"{variance}+SUM({_span('E', self.pair_rows)})"
        # Terms that cancel leave only float noise, of either sign.
        return f"IF({total}<1E-14*{variance},0,SQRT({total}))"

    def _dof(self) -> str:
        if not self.source_rows:
            return f'"{INFINITE}"'
        terms = _span("N", self.source_rows)
        total = f"SUM({terms})"
        if self.joint:
            alone = f'SUMIF({_span("O", self.source_rows)},"{ALONE}",{terms})'
            total = f"({alone}+SUM({_span('F', list(self.term_rows.values()))}))"
        plain = f'IF({total}>1E-12,1/{total},"{INFINITE}")'
        if TYPED not in self.term_rows:
            return plain
        limit = f"E{self.term_rows[TYPED]}"
        return f"IF(ISNUMBER({limit}),1/MAX({total},1/{limit}),{plain})"

    def _write_totals(self) -> None:
        budget, page = self.budget, self.page
        unit, probability = budget["unit"], budget["coverage_probability"]
        engine_student = student_factor(budget["dof"], probability)
        # TINV truncates too, but would take 2.9999999999 for 2. It fails above 1e10.
        normal = f"NORMSINV((1+D{PROBABILITY})/2)"
        student = f"TINV(1-D{PROBABILITY},MAX(1,MIN(1E+9,INT(D{DOF}*(1+1E-9)))))"
        factor_label, factor = _factor(budget, engine_student)
        page.header([_("Result"), "", "", _("This sheet"), "LabIncerteza", _("Agree?"), _("Unit")])
        page.line([_("Value"), "", "", "", budget["value"], "", unit])
        label = _("Combined standard uncertainty") + " u_c"
        self._total(label, Formula(self._combined()), budget["standard_uncertainty"], unit)
        label = _("Effective degrees of freedom") + " ν_eff"
        self._total(label, Formula(self._dof()), budget["dof"] or INFINITE)
        self._total(_("Coverage probability") + " p", probability, probability)
        label = _("Student's t at ν_eff truncated to an integer")
        self._total(label, Formula(f"IF(ISNUMBER(D{DOF}),{student},{normal})"), engine_student)
        self._total(factor_label, factor, budget["coverage_factor"])
        label = _("Expanded uncertainty") + " U = k·u_c"
        expanded = Formula(f"D{FACTOR}*D{COMBINED}")
        self._total(label, expanded, budget["expanded_uncertainty"], unit)
        reported = {key: format_number(str(text)) for key, text in budget["reported"].items()}
        statement = "({value} ± {expanded_uncertainty}) {unit}, k = {coverage_factor}"
        page.line([f"{_('As reported')}: {statement.format(**reported, unit=unit)}"], bold=True)

    def _total(self, label: str, ours: Formula | float, engine: Any, unit: str = "") -> None:
        n = self.page.row
        close = f"IF(COUNT(D{n}:E{n})=2,ABS(D{n}-E{n})<=1E-6*ABS(E{n}),D{n}=E{n})"
        agree = Formula(f'IF({close},"{_("Yes")}","{_("No")}")')
        self.page.line([label, "", "", ours, engine, agree, unit])


def _factor(budget: Summary, student: float) -> tuple[str, Formula | float]:
    factor = budget["coverage_factor"]
    if budget["coverage_interval"] != "t":
        return _("Coverage factor k, from the Monte Carlo interval"), factor
    if not math.isclose(factor, student, rel_tol=1e-12):
        return _("Coverage factor k, fixed by the procedure"), factor
    return _("Coverage factor") + " k", Formula(f"D{STUDENT}")


def _span(column: str, rows: list[int]) -> str:
    return f"{column}{rows[0]}:{column}{rows[-1]}"


def _divisor(divisor: float) -> Formula | float:
    """√3 is shown as the root that it is."""
    square = round(divisor**2)
    is_root = divisor == math.sqrt(square) and divisor != round(divisor)
    return Formula(f"SQRT({square})") if is_root else divisor


def _distribution(name: str) -> str:
    names = {
        "normal": _("normal"),
        "rectangular": _("rectangular"),
        "triangular": _("triangular"),
        "arcsine": _("arcsine"),
    }
    return names[name]
