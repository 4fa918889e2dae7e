"""A row's budget as recorded, beside what it would be."""

import math
from itertools import groupby

from django.http import QueryDict

from budgets.engine.format import BudgetRow, Evaluation, RequestData
from budgets.methods.evaluation import SourceChanges, evaluate
from budgets.snapshot.format import EvaluatedRow, StageData
from budgets.snapshot.wording import sentence
from budgets.whatif.forms import RequestForm, SourceForm
from budgets.whatif.levels import levels_of
from budgets.whatif.swaps import sources_of


def _without_simulation(request: RequestData) -> RequestData:
    request = request.copy()
    request.pop("monte_carlo", None)
    request.pop("coverage_interval", None)
    return request


def _differs(old: BudgetRow | None, new: BudgetRow | None) -> bool:
    """Another correction moves every sensitivity a little, which is not worth pointing at."""
    if old is None or new is None:
        return True
    return not math.isclose(old["contribution"] or 0, new["contribution"] or 0, rel_tol=0.02)


class Comparison:
    """`new` is None while something asked is not understood, or the engine refuses it."""

    def __init__(self, stage: StageData, row: EvaluatedRow, asked: QueryDict) -> None:
        self.old = row["result"]
        self.new: Evaluation | None = None
        self.errors: list[str] = []
        # Where U came from Monte Carlo, so does the new one, with the same seed.
        is_simulated = self.old["coverage_interval"] == "monte-carlo"
        self.request = row["request"] if is_simulated else _without_simulation(row["request"])
        self.request_form = RequestForm(asked, levels_of(stage, row), self.request)
        self._changed = None
        if self.request_form.is_valid():
            self._changed = self._evaluate(_without_simulation(self.request_form.changed))
        self.source_form = SourceForm(asked, self._changed or self.old)
        if self.source_form.is_valid() and self._changed:
            changes = self.source_form.changes(self.request_form.scaled_sources(self._changed))
            self.new = self._evaluate(self.request_form.changed, changes)

    def _evaluate(
        self, request: RequestData, changes: SourceChanges | None = None
    ) -> Evaluation | None:
        result = evaluate(request, changes=changes)
        if "errors" in result:
            self.errors += map(sentence, result["errors"])
            return None
        return result

    def change(self, result: Evaluation | None = None) -> float | None:
        """Of U, as a fraction of the old one."""
        result, old = result or self.new, self.old["expanded_uncertainty"]
        return result["expanded_uncertainty"] / old - 1 if result and old else None

    def warnings(self) -> list[str]:
        """Those that the changes bring. The engine only notes those of a nested solution."""
        if self.new is None:
            return []
        known = {(found["code"], found["path"]) for found in self.old["findings"]}
        fresh = [f for f in self.new["findings"] if (f["code"], f["path"]) not in known]
        return list(
            dict.fromkeys([*map(sentence, self.request_form.objections), *map(sentence, fresh)])
        )

    def instruments(self) -> list[dict[str, object]]:
        """Each with the most that a better one could gain: the U with none of its sources."""
        lines: list[tuple[float, dict[str, object]]] = []
        for line in self.request_form.instruments:
            rows = sources_of(line["used"].uses, self.request, self.old)
            share = sum(row["share"] for row in rows)
            answer = evaluate(self.request, changes=SourceChanges({row["id"]: 0.0 for row in rows}))
            perfect = None if "errors" in answer else answer
            gain = {"perfect": perfect, "change": perfect and self.change(perfect)}
            lines.append((share, {**line, **gain, "share": share}))
        return [line for _share, line in sorted(lines, key=lambda pair: -pair[0])]

    def sources(self) -> list[dict[str, object]]:
        """By input. A swap may take sources away and bring others."""
        old = {row["id"]: row for row in self.old["rows"]}
        new = {row["id"]: row for row in self.new["rows"]} if self.new else {}
        rows = old | {row["id"]: row for row in (self._changed or self.old)["rows"]}
        inputs = list(dict.fromkeys(row["input"] for row in rows.values()))
        ordered = sorted(rows.values(), key=lambda row: inputs.index(row["input"]))
        groups: list[dict[str, object]] = []
        for _symbol, members in groupby(ordered, lambda row: row["input"]):
            lines = [
                {"row": row, "old": old.get(row["id"]), "new": new.get(row["id"])}
                | {"differs": _differs(old.get(row["id"]), new.get(row["id"]))}
                | self.source_form.lines.get(row["id"], {})
                for row in members
            ]
            groups.append({"input": lines[0]["row"], "lines": lines})
        return groups
