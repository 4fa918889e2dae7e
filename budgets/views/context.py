"""What the worksheet's pages and fragments are rendered from."""

from datetime import date
from itertools import groupby

from django.shortcuts import get_object_or_404

from budgets.models import Measurement, Solution, Stage, Worksheet
from budgets.services.picks import Record, Register
from budgets.snapshot import Json, find_row, rows_of
from budgets.snapshot.stages import picked_fields
from budgets.wording import field_label, row_label, sentence, stage_label, with_unit
from instruments.models import Instrument, ReferenceLot
from instruments.validity import instrument_problems, lot_problems

LEVELS = ("error", "warning", "note")
NAMED_PLACES = 3
# Findings that an empty or a marked cell already shows.
QUIET = ("missing", "not-understood")


def get_worksheet(pk: int) -> Worksheet:
    return get_object_or_404(Worksheet.objects.select_related("procedure"), pk=pk)


def get_stage(pk: int) -> Stage:
    stages = Stage.objects.select_related("definition", "worksheet__procedure")
    return get_object_or_404(stages, pk=pk)


def get_row(pk: int) -> Measurement:
    rows = Measurement.objects.select_related("stage__definition", "stage__worksheet__procedure")
    return get_object_or_404(rows, pk=pk)


def selection(snapshot: Json, asked: object) -> Json:
    """The row whose budget is on show: the one asked for, else the first with a result."""
    found = find_row(snapshot, int(str(asked))) if str(asked).isdecimal() else None
    rows = list(rows_of(snapshot))
    found = found or next((pair for pair in rows if pair[1]["result"]), rows[0] if rows else None)
    stage, row = found or (None, None)
    return {"chosen_stage": stage, "chosen": row}


def place_of(found: Json, snapshot: Json) -> str:
    """The stage and row that a finding is about, as far as there is more than one."""
    stage = next((each for each in snapshot["stages"] if each["id"] == found["stage"]), None)
    if stage is None:
        return ""
    names = [stage_label(stage)] if len(snapshot["stages"]) > 1 else []
    names += [row_label(row, stage) for row in stage["rows"] if row["id"] == found["row"]]
    return " · ".join(names)


def finding_text(found: Json) -> str:
    """A refusal by the engine does not name its field, so that is added."""
    field = field_label(found["field"]) if found.get("field") else found.get("data_path", "")
    return f"{field}: {sentence(found)}" if field else sentence(found)


def gathered(snapshot: Json) -> list[Json]:
    """Findings by kind, gravest first. One sentence that holds for many rows is said once."""

    def kind(found: Json) -> tuple[int, str]:
        return LEVELS.index(found["level"]), found["code"]

    kinds = []
    for (level, code), members in groupby(sorted(snapshot["findings"], key=kind), kind):
        places: dict[str, list[str]] = {}
        for found in members:
            places.setdefault(finding_text(found), []).append(place_of(found, snapshot))
        lines = [_line(text, list(dict.fromkeys(filter(None, at)))) for text, at in places.items()]
        kinds.append({"level": LEVELS[level], "code": code, "lines": lines})
    return kinds


def _line(text: str, places: list[str]) -> Json:
    return {"text": text, "places": places[:NAMED_PLACES], "more": len(places[NAMED_PLACES:])}


def findings_by_place(snapshot: Json) -> dict[tuple[int, int | None], list[Json]]:
    """What to show in the grid, by stage and row."""
    places: dict[tuple[int, int | None], list[Json]] = {}
    for found in snapshot["findings"]:
        if found["stage"] and found["level"] != "note" and found["code"] not in QUIET:
            shown = {"level": found["level"], "text": finding_text(found)}
            places.setdefault((found["stage"], found["row"]), []).append(shown)
    return places


def with_findings(snapshot: Json) -> list[Json]:
    """The stages, each row with the findings to show beside it."""
    places = findings_by_place(snapshot)
    return [
        stage
        | {
            "findings": places.get((stage["id"], None), []),
            "rows": [
                row | {"findings": places.get((stage["id"], row["id"]), [])}
                for row in stage["rows"]
            ],
        }
        for stage in snapshot["stages"]
    ]


def add_options(stages: list[Json], worksheet: Worksheet) -> None:
    """Give each pick the records that it could take."""
    day = worksheet.measured_on
    register = Register(day)
    definitions = {
        each.pk: each.definition for each in worksheet.stages.select_related("definition")
    }
    for stage in stages:
        definition = definitions[stage["id"]]
        for pick, slot in zip(stage["picks"], picked_fields(definition.form), strict=True):
            options = [_option(record, day) for record in register.candidates(slot, definition)]
            picked = pick["resource"]
            if picked and picked["key"] not in [option["key"] for option in options]:
                options.append({"key": picked["key"], "label": picked["code"], "is_fit": False})
            pick["options"] = options


def _option(record: Record, day: date) -> Json:
    if isinstance(record, Solution):
        value = with_unit(str(record.result.value), record.result.unit)
        return {"key": record.key, "label": f"{record.number} · {value}", "is_fit": True}
    if isinstance(record, Instrument):
        problems = instrument_problems(record, day)
        return {"key": record.key, "label": str(record), "is_fit": not problems}
    label = str(record)
    if isinstance(record, ReferenceLot):
        label = f"{with_unit(str(record.value), record.unit)} · {label}"
    return {"key": record.key, "label": label, "is_fit": not lot_problems(record, day)}
