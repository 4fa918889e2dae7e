"""Contribution bars, and the Monte Carlo histogram."""

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from budgets.engine.format import BudgetRow, Evaluation
from budgets.pictures.drawing import ACCENT, FAINT, INK, MUTED, clip, element, svg
from budgets.snapshot.wording import percent, translate
from laboratory.charts import linear_axis

WIDTH, ROW_HEIGHT, MOST_BARS = 340, 29, 6
NEGLIGIBLE = 0.0005


def _bar_label(row: BudgetRow, rows: list[BudgetRow]) -> str:
    """The source comes first, since the end may be cut off. Symbols tell two buffers apart."""
    label = translate(row["input_label"]) or row["input"]
    if row["via"]:
        label += f" ({row['via']['label']})"
    elif any(_is_namesake(row, other) for other in rows):
        label += f" {row['input']}"
    return " · ".join(dict.fromkeys([translate(row["name"]), label]))


def _is_namesake(row: BudgetRow, other: BudgetRow) -> bool:
    is_alike = bool(row["input_label"]) and other["input_label"] == row["input_label"]
    return is_alike and other["input"] != row["input"] and not other["via"]


def shares(result: Evaluation) -> list[tuple[str, float]]:
    """Each label with its share of the variance, largest first.

    Correlated inputs make one share with their covariance. Apart, a line's intercept and slope can
    each exceed the whole and say nothing of what to improve.
    """
    correlated = {end for pair in result["correlations"] for end in (pair["a"], pair["b"])}
    found, joint = [], []
    for row in result["rows"]:
        if row["input"] in correlated or row["id"] == "covariance":
            joint.append(row)
        else:
            found.append((_bar_label(row, result["rows"]), row["share"]))
    if joint:
        names = [translate(row["input_label"]) or row["input"] for row in joint if row["input"]]
        label = _("Correlated: %(inputs)s") % {"inputs": ", ".join(dict.fromkeys(names))}
        found.append((label, sum(row["share"] for row in joint)))
    return sorted((each for each in found if each[1] >= NEGLIGIBLE), key=lambda each: -each[1])


def contribution_bars(result: Evaluation) -> SafeString:
    bars = shares(result)
    if rest := bars[MOST_BARS:]:
        bars[MOST_BARS:] = [(_("All other sources"), sum(share for _label, share in rest))]
    parts = []
    for index, (label, share) in enumerate(bars):
        top, length = index * ROW_HEIGHT, WIDTH * share
        parts += [
            element("text", clip(label, 46), x=0, y=top + 12, fill=INK),
            element("text", percent(share), x=WIDTH, y=top + 12, fill=INK, text_anchor="end"),
            element("rect", x=0, y=top + 17, width=WIDTH, height=7, rx=2, fill=FAINT),
            element("rect", x=0, y=top + 17, width=length, height=7, rx=2, fill=ACCENT),
        ]
    return svg(_("Shares of the variance"), WIDTH, len(bars) * ROW_HEIGHT, parts)


def histogram(result: Evaluation) -> SafeString:
    """Solid lines mark the Monte Carlo interval, dashed ones y ± U."""
    simulation = result["monte_carlo"]
    edges, counts = simulation["histogram"]["edges"], simulation["histogram"]["counts"]
    stated = [result["value"] + sign * result["expanded_uncertainty"] for sign in (-1, 1)]
    axis = linear_axis([edges[0], edges[-1], *stated], most_ticks=6)
    width, floor, tallest = 520, 150, max(counts) or 1

    def place(value: float) -> float:
        return axis.place(value, 20, width - 20)

    def upright(value: float, **style: str) -> SafeString:
        return element("line", x1=place(value), x2=place(value), y1=22, y2=floor, **style)

    parts = []
    for left, right, count in zip(edges, edges[1:], counts, strict=False):
        height = (floor - 28) * count / tallest
        box = {"x": place(left), "y": floor - height, "width": place(right) - place(left)}
        parts.append(element("rect", "", **box, height=height, fill="#9cc7ce"))
    parts += [upright(end, stroke=ACCENT, stroke_width="2") for end in simulation["interval"]]
    parts += [upright(end, stroke="#b35c00", stroke_dasharray="5 3") for end in stated]
    parts.append(element("line", x1=10, x2=width - 10, y1=floor, y2=floor, stroke=MUTED))
    for value, label in axis.ticks.items():
        parts.append(element("text", label, x=place(value), y=floor + 15, text_anchor="middle"))
    parts += [
        element("text", result["unit"], x=width / 2, y=floor + 32, text_anchor="middle"),
        element("text", "— " + _("Monte Carlo interval"), x=10, y=12, fill=ACCENT),
        element("text", "- - y ± U", x=width - 10, y=12, fill="#b35c00", text_anchor="end"),
    ]
    return svg(_("Histogram of the Monte Carlo trials"), width, floor + 38, parts)
