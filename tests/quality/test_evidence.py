"""A U that is found too small, and the budgets that then take their terms from the evidence."""

import math
import statistics
from decimal import Decimal

import pytest

from budgets.methods.evaluation import evaluate
from budgets.methods.registry import METHODS
from budgets.procedures import services as procedures
from budgets.procedures.rules import obstacles
from budgets.snapshot import evaluated_rows
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services.verification import check_submissions
from budgets.worksheets.services.worksheets import open_worksheet
from laboratory.errors import Refused
from quality.claims import doubted_procedures
from quality.models import Point, Round
from quality.services import adoption, plans, points, rounds
from quality.services.studies import check_studies
from quality.standing import Standing
from tests.builders import (
    days,
    make_instrument,
    make_material,
    make_procedure,
    submit_and_approve,
    type_in,
)
from tests.calibrations import issue_from
from tests.methods.support import TENFOLD, case, every_example
from tests.quality.support import WANDERING, Diluting, codes

pytestmark = pytest.mark.usefixtures("english")
TERMS = {"u_rw": 0.05, "u_bias": 0.02}
TESTS = {r["method"]: r for r in every_example().values() if METHODS[r["method"]].purpose == "test"}


def reading(readings, **top_down):
    meter = {"resolution": 0.01, "standard_uncertainty": 0.01}
    data = {"readings": readings, "meter": meter, "unit": "mg/L", "precision": 0.03}
    terms = {"unit": "mg/L", "replicates": 3, "absolute": TERMS} | top_down
    return evaluate({"method": "direct-reading", "data": data, "top_down": terms})


def test_what_the_evidence_covers_is_not_counted_again():
    answer = reading([1.0, 1.02, 1.01])
    assert [row["name"] for row in answer["rows"]] == [
        "Instrument",
        "Control results",
        "Bias beyond the sources above",
    ]
    assert answer["standard_uncertainty"] == pytest.approx(math.hypot(0.05, 0.02))
    small_bias = reading([1.0, 1.02, 1.01], absolute={"u_rw": 0.05, "u_bias": 0.004})
    assert small_bias["standard_uncertainty"] == pytest.approx(math.hypot(0.05, 0.01))


@pytest.mark.parametrize(
    ("count", "share", "times"), [(1, None, 3), (6, None, 1), (1, 0.3, 1.6), (6, 0.3, 0.85)]
)
def test_only_repeatability_shrinks_with_more_replicates(count, share, times):
    answer = reading([1.0] * count, absolute=TERMS | {"repeatability_share": share})
    assert answer["standard_uncertainty"] ** 2 == pytest.approx(times * 0.05**2 + 0.02**2)


@pytest.mark.parametrize(("level", "expected"), [(0, 0.05), (0.9, 0.05), (4, 0.2)])
def test_the_terms_are_absolute_below_the_crossover_and_relative_above(level, expected):
    both = {"absolute": {"u_rw": 0.04, "u_bias": 0.03}, "relative": {"u_rw": 4, "u_bias": 3}}
    answer = reading([level] * 3, use="alone", crossover=1, **both)
    assert (answer["standard_uncertainty"], answer["dof"]) == (pytest.approx(expected), None)


def test_a_dilution_multiplies_the_absolute_terms_and_keeps_its_own():
    terms = {"unit": "mg/L", "replicates": 3, "absolute": TERMS}
    answer = evaluate(case("colorimetry", dilutions=[TENFOLD]) | {"top_down": terms})
    glassware = answer["value"] * math.hypot(0.002, 0.001) / math.sqrt(3)
    assert answer["standard_uncertainty"] == pytest.approx(math.hypot(0.5, 0.2, glassware))


def test_a_result_that_scatters_far_more_than_the_controls_is_pointed_out():
    assert "scatter-beyond-evidence" in [f["code"] for f in reading([1, 1.4, 1.8])["findings"]]
    assert reading([1, 1, 1], unit="g/L")["errors"][0]["path"] == "top_down.unit"


@pytest.mark.parametrize("use", ["combined", "alone"])
@pytest.mark.parametrize("method", TESTS)
def test_every_test_takes_evidence_and_monte_carlo_agrees(method, use):
    plain = evaluate(TESTS[method])
    relative = {"u_rw": 30, "u_bias": 40}
    terms = {"unit": plain["unit"], "replicates": 1, "use": use, "relative": relative}
    more = {"top_down": terms, "sampling": {"percent": 120}, "monte_carlo": {"trials": 20_000}}
    answer = evaluate(TESTS[method] | more)
    assert answer["value"] == plain["value"]
    assert answer["standard_uncertainty"] == pytest.approx(1.3 * plain["value"], rel=1e-3)
    low, high = answer["monte_carlo"]["interval"]
    assert (high - low) / 2 == pytest.approx(answer["expanded_uncertainty"], rel=0.05)


def test_the_verdict_waits_for_twenty_approved_runs(chlorine):
    series = chlorine.plan()
    chlorine.paste(series, WANDERING[:19], expanded=0.022)
    chlorine.submitted(0.5, control=1.05)
    assert Standing(chlorine.procedure).verdict == "unknown"
    assert "needs 20 approved runs, and has 19" in next(Standing(chlorine.procedure).missing())
    chlorine.approved(0.5, control=1.05)
    assert Standing(chlorine.procedure).verdict == "too-small"


def test_a_sound_u_is_borne_out(chlorine):
    chlorine.paste(chlorine.plan(), WANDERING, expanded=0.1)
    assert Standing(chlorine.procedure).verdict == "holds"
    assert codes(chlorine.draft(0.5, control=1.0)) == []


def test_a_bias_alone_raises_the_doubt(chlorine):
    chlorine.paste(chlorine.plan(), [1.1, 1.11] * 10, expanded=0.03)
    assert doubted_procedures() == [chlorine.procedure]


@pytest.mark.parametrize("use", ["combined", "alone"])
def test_one_step_corrects_u_and_leaves_the_past_alone(chlorine, client_of, use):
    series = chlorine.plan()
    chlorine.paste(series, WANDERING, expanded=0.022)
    before = chlorine.approved(0.5, control=1.0)
    assert codes(before) == ["claim-too-small"]
    issued = issue_from(before, chlorine.manager).content
    assert "Its U is too small" in client_of(chlorine.manager, "en").get("/").text

    adoption.correct_from_controls(user=chlorine.manager, procedure=chlorine.procedure, use=use)
    after = chlorine.approved(0.5, 3.0, control=1.0)
    assert (codes(after), doubted_procedures()) == ([], [])
    # Nordtest TR 537, on the latest twenty runs or all of them, whichever scatter more.
    s = statistics.stdev([*WANDERING[1:], 1.0])
    s, count = max((s, 20), (statistics.stdev([*WANDERING, 1.0]), 21))
    u_bias = math.hypot(0.005, s / math.sqrt(count))
    _control, low, high = (row["result"] for _stage, row in evaluated_rows(snapshot_of(after)))
    assert low["standard_uncertainty"] == pytest.approx(math.hypot(s, u_bias))
    assert high["standard_uncertainty"] == pytest.approx(3 * math.hypot(s, u_bias))
    origin = low["rows"][-1]["origin"]
    page = client_of(chlorine.analyst).get(f"/records/{origin['ref']}/", follow=True)
    assert origin["label"] in page.text
    assert before.results.get().carried.get().document.content == issued
    assert [*check_submissions(), *check_studies()] == []


def test_a_new_version_keeps_the_doubt_or_the_evidence(chlorine):
    manager = chlorine.manager
    chlorine.paste(chlorine.plan(), WANDERING, expanded=0.022)
    procedures.publish(
        user=manager, procedure=procedures.new_version(user=manager, procedure=chlorine.procedure)
    )
    assert doubted_procedures() == [chlorine.procedure]
    with pytest.raises(Refused, match="evidence changed"):
        adoption.correct_from_controls(
            user=manager, procedure=chlorine.procedure, use="alone", seen="x"
        )
    corrected = adoption.correct_from_controls(
        user=manager, procedure=chlorine.procedure, use="alone"
    )
    draft = procedures.new_version(user=manager, procedure=corrected)
    assert draft.evidence == corrected.evidence
    procedures.update_stage(user=manager, stage=draft.stages.get(), settings={"unit": "g/L"})
    assert "takes its U from a study in mg/L" in obstacles(draft)[0]
    procedures.discard_draft(user=manager, procedure=draft)
    plain = adoption.drop_evidence(
        user=manager, procedure=corrected, term="top_down", reason="Voltar"
    )
    assert (plain.coverage_factor, doubted_procedures()) == (None, [plain])


def test_a_new_lot_does_not_lift_the_doubt_but_a_known_cause_does(chlorine):
    series = chlorine.plan()
    *_rest, wild = chlorine.paste(series, [*[0.99, 1.01] * 9, 1.0, 1.5], expanded=0.022)
    chlorine.plan(material=make_material("1.02", "0.01", "mg/L"), replacing=series)
    assert doubted_procedures() == [chlorine.procedure]
    points.exclude_point(user=chlorine.manager, point=wild, reason="Outro frasco")
    assert Standing(chlorine.procedure).verdict == "holds"


def test_two_levels_give_the_two_ranges(chlorine):
    chlorine.paste(chlorine.plan(), WANDERING)
    high = chlorine.plan(material=make_material("4.00", "0.04", "mg/L"))
    chlorine.paste(high, [3.9, 4.1] * 10)
    evidence = Standing(chlorine.procedure).evidence
    assert [row.level for row in Standing(chlorine.procedure).comparison] == [1, 4]
    for level, s, u_cref in (
        (1, statistics.stdev(WANDERING), 0.005),
        (4, 2 * statistics.stdev(WANDERING), 0.02),
    ):
        assert evidence.at(level) == pytest.approx(2 * math.hypot(s, u_cref, s / math.sqrt(20)))


def test_a_round_is_scored_and_a_bad_one_waits_for_its_action(chlorine, client_of):
    figures = {"result": "1.20", "assigned": "1.00", "sigma_pt": "0.05", "u_assigned": "0.01"}
    entry = Round(
        provider="Provedor", name="1", measured_on=days(-3), expanded_uncertainty=Decimal("0.02")
    )
    with pytest.raises(Refused):
        rounds.save_round(user=chlorine.manager, procedure=chlorine.procedure, entry=entry)
    for name, figure in figures.items():
        setattr(entry, name, Decimal(figure))
    rounds.save_round(user=chlorine.manager, procedure=chlorine.procedure, entry=entry)
    assert (entry.scores.z, entry.verdict) == (pytest.approx(4), "unsatisfactory")
    assert (rounds.rounds_needing_action(), doubted_procedures()) == ([entry], [chlorine.procedure])
    page = client_of(chlorine.manager, "en").get(f"/quality/procedures/{chlorine.procedure.pk}/")
    assert "ζ = 14.1" in page.text
    entry.action = "Reagente vencido; trocado."
    rounds.save_round(user=chlorine.manager, procedure=chlorine.procedure, entry=entry)
    assert (rounds.rounds_needing_action(), doubted_procedures()) == ([], [])


@pytest.mark.parametrize("is_pasted", [True, False])
def test_a_dilution_that_the_controls_went_through_is_not_counted_again(
    analyst, manager, customer, is_pasted
):
    iron, values = Diluting(analyst, manager, customer, is_usual=is_pasted), [9.5, 10.5] * 4
    series = iron.plan()
    if is_pasted:
        iron.paste(series, values)
    for value in [] if is_pasted else values:
        iron.approved(control=value)
    adoption.correct_from_controls(user=manager, procedure=iron.procedure, use="combined")
    s = statistics.stdev(values)
    # Nordtest TR 537. The bias already holds whatever the glassware does.
    expected = math.hypot(s, 0.05, s / math.sqrt(8))
    results = [row["result"] for _stage, row in evaluated_rows(snapshot_of(iron.draft(8.0)))]
    assert results[0]["value"] == pytest.approx(8)
    assert results[0]["standard_uncertainty"] == pytest.approx(expected)


def test_only_a_dilution_beyond_the_controls_own_multiplies():
    terms = {"unit": "mg/L", "replicates": 3, "use": "alone", "absolute": TERMS, "dilution": 10}
    for steps, times in ((0, 1), (1, 1), (2, 10)):
        answer = evaluate(case("colorimetry", dilutions=[TENFOLD] * steps) | {"top_down": terms})
        assert answer["standard_uncertainty"] == pytest.approx(times * math.hypot(0.05, 0.02))


def test_temperatures_are_no_replicates_of_a_control(chlorine, control):
    worksheet = chlorine.draft(control=["1.00"])
    row = chlorine.row(worksheet, "control")
    type_in(chlorine.analyst, row.stage, row, {"temperatures": ["21", "22"]})
    submit_and_approve(worksheet, chlorine.analyst, chlorine.manager)
    assert control.points.get().replicates == 1


def test_only_the_bottles_that_count_are_replicates_of_an_oxygen_demand():
    finals = ("4.0", "0.5", "7.9")
    bottles = [{"volume": 6, "initial": "8.0", "final": final} for final in finals]
    data = {"bottles": bottles, "meter": {"resolution": 0.1}}
    terms = {"unit": "mg/L", "replicates": 3, "use": "alone", "absolute": {"u_rw": 9, "u_bias": 0}}
    answer = evaluate({"method": "oxygen-demand", "data": data, "top_down": terms})
    assert answer["standard_uncertainty"] == pytest.approx(9 * math.sqrt(3))


def test_the_seeds_scatter_is_not_taken_for_that_of_the_bottles(analyst, manager, customer):
    meter = make_instrument("other", "OD", "mg/L", resolution="0.01")
    stage = {"method": "oxygen-demand", "picks": {"meter": meter.key}}
    procedure, lot = make_procedure("DBO", "test", stage), make_material("198", "4", "mg/L")
    plans.plan_control(user=manager, procedure=procedure, role="control", material=lot)
    stage = open_worksheet(user=analyst, procedure=procedure).stages.get()
    type_in(analyst, stage, None, {"seed": ["0.60", "0.61", "0.62"]})
    bottles = {"volume": ["6"] * 3, "initial": ["8.50"] * 3, "final": ["3.70", "3.90", "4.10"]}
    typed = {f"bottles.*.{name}": texts for name, texts in bottles.items()}
    type_in(analyst, stage, stage.measurements.get(), typed)
    submit_and_approve(stage.worksheet, analyst, manager)
    assert Point.objects.get().repeatability == pytest.approx(0.2 * 300 / 6)


def test_a_pasted_u_that_the_procedure_does_not_give_bears_nothing_out(chlorine, client_of):
    chlorine.paste(chlorine.plan(), WANDERING, expanded=0.1)
    chlorine.approved(0.5, control=1.0)
    # The worksheet gives u = √(0.01² + 0.01²/12) = 0.0104, a fifth of the controls' scatter.
    standing = Standing(chlorine.procedure)
    assert standing.verdict == "unknown"
    assert any("worksheets give it 0.0104" in text for text in standing.missing())
    assert "U is borne out" not in client_of(chlorine.manager, "en").get("/quality/").text


def test_a_few_runs_that_are_left_bear_nothing_out(chlorine):
    pasted = chlorine.paste(chlorine.plan(), [*WANDERING[:17], 0.99, 1.0, 1.01], expanded=0.022)
    for point in pasted[:17]:
        points.exclude_point(user=chlorine.manager, point=point, reason="Outro frasco")
    assert Standing(chlorine.procedure).verdict == "unknown"


def test_a_new_u_does_not_answer_a_proficiency_round(chlorine):
    chlorine.paste(chlorine.plan(), [0.99, 1.01] * 10)
    figures = {
        "result": "1.2",
        "assigned": "1",
        "u_assigned": "0.01",
        "expanded_uncertainty": "0.03",
    }
    figures = {name: Decimal(figure) for name, figure in figures.items()}
    entry = Round(provider="Provedor", name="1", measured_on=days(-3), **figures)
    rounds.save_round(user=chlorine.manager, procedure=chlorine.procedure, entry=entry)
    # The controls give a U of 0.023, and the round missed by 0.2.
    adoption.correct_from_controls(user=chlorine.manager, procedure=chlorine.procedure, use="alone")
    assert codes(chlorine.draft(0.5, control=1.0)) == ["claim-too-small"]
