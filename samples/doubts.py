"""All that a reviewer should be told of a sample as a whole."""

from samples import plausibility
from samples.history import History, history_of
from samples.plausibility import Doubt
from samples.sheets import Sheet

SAMPLES_LOOKED_BACK = 20


def history_before(sheet: Sheet) -> History:
    arrival = sheet.arrival
    return history_of(arrival.point, SAMPLES_LOOKED_BACK, arrival.sampled_at) if arrival else {}


def doubts_of(sheet: Sheet, history: History | None = None) -> list[Doubt]:
    history = history_before(sheet) if history is None else history
    results = sheet.figures()
    doubts = plausibility.check_results(results)
    for code, figures in results.items():
        past = [each.figures for each in history.get(code, [])]
        doubts += plausibility.check_history(code, figures, past)
    return doubts
