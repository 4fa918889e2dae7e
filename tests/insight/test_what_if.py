"""What-if against the alkalinity's budget worked out by hand, as a sum of relative variances."""

from decimal import Decimal
from math import hypot, sqrt
from statistics import mean, stdev

import numpy as np
import pytest
from django.urls import reverse

from budgets.models import Measurement
from budgets.worksheets.services import rows
from budgets.worksheets.services.submitting import submit
from budgets.worksheets.services.worksheets import open_worksheet
from instruments.models import ResolutionRange
from laboratory.models import AuditEntry
from tests.builders import make_instrument, make_procedure, make_sample, type_in
from tests.calibrations import CalibrationBench
from tests.insight.titration import MASSES, TITRES, VOLUMES

ROOT_3 = sqrt(3)
EXPANSION = 2 * (2.1e-4 - 1e-5) / ROOT_3
# IUPAC's intervals for C and O.
MOLAR_MASS = 2 * 22.98976928 + 12.0106 + 3 * 15.9994
U_MOLAR_MASS = hypot(0.001, 3 * 0.00037) / ROOT_3
WEIGHING = sqrt(2) * hypot(0.00005, 0.0003 / ROOT_3, 0.00005 / ROOT_3)


def paper_burette(volume, factor=1):
    return volume - np.interp(volume, [10, 25, 50], [-0.05, -0.04, -0.05]), 0.06 * factor


def better_burette(volume):
    return volume, 0.03 / ROOT_3


def by_hand(
    *, acid=paper_burette, sample=paper_burette, portions=1, n=10, weighing=WEIGHING, titre=None
):
    """The alkalinity and its standard uncertainty."""
    mass, read = portions * mean(MASSES), portions * mean(VOLUMES)
    ratios = [m / v * mean(VOLUMES) / mean(MASSES) for m, v in zip(MASSES, VOLUMES, strict=True)]
    volume, u_volume = acid(read)
    normality = 2000 * mass * 0.9999 / (MOLAR_MASS * volume) * mean(ratios)
    titre = titre or mean(TITRES)
    used, u_used = sample(titre)
    value = 50_000 * used * normality / 50
    relative = hypot(
        weighing / mass,
        0.0001 / ROOT_3 / 0.9999,
        U_MOLAR_MASS / MOLAR_MASS,
        hypot(u_volume, read * EXPANSION) / volume,
        stdev(ratios) / 2 / mean(ratios),
        hypot(u_used, titre * EXPANSION, stdev(TITRES) / sqrt(n)) / used,
        hypot(0.01, 50 * EXPANSION) / 50,
    )
    return pytest.approx((value, hypot(value * relative, 0.1 / ROOT_3)), rel=1e-6)


def figures(result):
    return result["value"], result["standard_uncertainty"]


def address(worksheet):
    return reverse("what-if", args=[Measurement.objects.filter(stage__worksheet=worksheet)[0].pk])


@pytest.fixture
def acid(titrations):
    return titrations.acid()


@pytest.fixture
def ask(titrations, acid, auditor, client_of):
    url, client = address(titrations.approve(titrations.draft(acid))), client_of(auditor)
    return lambda changes: client.get(url, changes).context["comparison"]


def test_with_no_change_it_is_the_record_and_shows_the_most_a_burette_could_gain(ask):
    comparison = ask({})
    assert figures(comparison.old) == by_hand()
    assert comparison.change() == 0
    burette = next(e for e in comparison.instruments() if e["used"].resource["code"] == "BUR-1")

    def perfect(volume):
        return paper_burette(volume, 0)

    assert figures(burette["perfect"]) == by_hand(acid=perfect, sample=perfect)


def test_a_better_burette_everywhere_or_in_one_place(ask, titrations, acid):
    key = titrations.burette.key
    swap = {f"swap.{key}": titrations.better.key}
    entries = AuditEntry.objects.count()
    assert figures(ask(swap).new) == by_hand(acid=better_burette, sample=better_burette)
    assert figures(ask(swap | {f"where.{key}": "row"}).new) == by_hand(sample=better_burette)
    assert figures(ask(swap | {f"where.{key}": acid.key}).new) == by_hand(acid=better_burette)
    assert figures(ask({}).new) == by_hand()
    assert AuditEntry.objects.count() == entries


def test_a_burette_twice_as_good(ask, titrations, acid):
    def halved(volume):
        return paper_burette(volume, 0.5)

    key = titrations.burette.key
    assert figures(ask({f"scale.{key}": "0,5"}).new) == by_hand(acid=halved, sample=halved)
    upstream = ask({f"scale.{key}": "0,5", f"where.{key}": acid.key})
    assert figures(upstream.new) == by_hand(acid=halved)


def test_twice_the_carbonate_with_twice_the_titre(ask, acid):
    mass, volume = (f"{acid.key}.replicates.*.{name}" for name in ("mass", "volume"))
    assert figures(ask({f"times.{mass}": "2", f"times.{volume}": "2"}).new) == by_hand(portions=2)
    as_values = ask({f"value.{mass}": "0,04335", f"value.{volume}": "42,75"})
    assert figures(as_values.new) == by_hand(portions=2)


def test_a_new_mean_keeps_the_scatter_and_may_leave_the_calibrated_range(ask):
    assert figures(ask({"value.row.readings": "30"}).new) == by_hand(titre=30)
    (warning,) = ask({"value.row.readings": "60"}).warnings()
    assert "60" in warning


def test_replicates_and_sources_upstream(ask):
    assert figures(ask({"count.A:repeatability": "3"}).new) == by_hand(n=3)
    changes = {"off.N.m:eccentricity.tare": "on", "size.N.m:eccentricity.gross": "0,0001"}
    weighing = hypot(sqrt(2) * hypot(0.00005, 0.00005 / ROOT_3), 0.0001)
    assert figures(ask(changes).new) == by_hand(weighing=weighing)


def test_sources_that_a_swap_takes_away_and_brings_are_both_shown(ask, titrations):
    comparison = ask({f"swap.{titrations.burette.key}": titrations.better.key})
    lines = {line["row"]["id"]: line for group in comparison.sources() for line in group["lines"]}
    assert lines["A:certificate"]["new"] is None
    assert lines["A:tolerance"]["old"] is None
    assert lines["A:tolerance"]["new"]["standard_uncertainty"] == pytest.approx(0.03 / ROOT_3)


def test_a_later_edit_of_the_register_does_not_show_as_a_gain(ask, titrations):
    titrations.balance.eccentricity = Decimal(0)
    titrations.balance.save()
    assert figures(ask({"count.A:repeatability": "10"}).new) == by_hand()


def test_bad_input_gives_no_figure_and_says_why(ask, titrations):
    for name, text in [
        ("value.row.readings", "abc"),
        ("times.row.readings", "-1"),
        ("size.A:certificate", "-0,1"),
        ("count.A:repeatability", "0"),
        (f"swap.{titrations.burette.key}", titrations.balance.key),
    ]:
        comparison = ask({name: text})
        assert comparison.new is None
        assert list(comparison.request_form.errors | comparison.source_form.errors) == [name]
    refused = ask({"value.row.pipette": "0"})
    assert refused.new is None
    assert refused.errors


def test_a_display_s_resolution_follows_the_swap_and_the_range(bench, client_of):
    finer = make_instrument("conductivity_meter", "CON-2", "µS/cm", tolerance=1, resolution="0.01")
    ResolutionRange.objects.create(
        instrument=bench.meter, unit="µS/cm", up_to=Decimal(200), resolution=Decimal("0.1")
    )
    ResolutionRange.objects.create(
        instrument=bench.meter, unit="µS/cm", up_to=Decimal(2000), resolution=Decimal(1)
    )
    url, client = address(bench.draft()), client_of(bench.analyst)

    def resolution(changes):
        new = client.get(url, changes).context["comparison"].new
        return max(r["standard_uncertainty"] for r in new["rows"] if r["name"] == "Resolution")

    # The publication takes a whole digit as the half-width.
    assert resolution({}) == pytest.approx(0.1 / ROOT_3)
    assert resolution({f"swap.{bench.meter.key}": finer.key}) == pytest.approx(0.01 / ROOT_3)
    assert resolution({"value.row.readings": "1500"}) == pytest.approx(1 / ROOT_3)


def test_an_own_model_whose_u_comes_from_monte_carlo(analyst, customer, client_of):
    source = {"name": "Limit", "half_width": "1", "distribution": "rectangular"}
    inputs = [
        {"symbol": "x", "entry": {"role": "typed"}, "sources": [source]},
        {"symbol": "a", "value": "2"},
    ]
    settings = {"measurand": "y", "equations": ["y = a*x"], "inputs": inputs}
    stage = {"method": "model", "settings": settings}
    procedure = make_procedure("OWN", "test", stage, coverage_interval="monte-carlo")
    worksheet = open_worksheet(user=analyst, procedure=procedure)
    stage = worksheet.stages.get()
    (row,) = rows.add_samples(user=analyst, stage=stage, samples=[make_sample(customer, "A")])
    client = client_of(analyst)
    assert "comparison" not in client.get(address(worksheet)).context
    type_in(analyst, stage, row, {"inputs.0.value": "10"})
    submit(user=analyst, worksheet=worksheet)
    comparison = client.get(address(worksheet), {"value.row.inputs.1": "3"}).context["comparison"]
    assert comparison.new["value"] == 30
    assert comparison.new["expanded_uncertainty"] == pytest.approx(3 * 0.9545, rel=0.01)
    assert comparison.change() == pytest.approx(0.5)


def test_every_field_of_every_calibration_left_at_its_value_changes_nothing(
    analyst, manager, customer, client_of
):
    bench, client = CalibrationBench(analyst, manager, customer), client_of(analyst)
    for make in (bench.ph_meter, bench.simulator, bench.conductivity_meter):
        make(points=1)
    for row in Measurement.objects.all():
        url = reverse("what-if", args=[row.pk])
        form = client.get(url).context["comparison"].request_form
        same = {line["times"].name: "1" for line in form.values}
        same |= {line["swap"].name: line["used"].key for line in form.instruments}
        comparison = client.get(url, same).context["comparison"]
        assert form.instruments
        assert comparison.change() == pytest.approx(0, abs=1e-12)


def test_the_paper_s_questions_in_a_browser(page_of, titrations, analyst):
    worksheet = titrations.draft(titrations.acid())
    page = page_of(analyst)
    page.goto(address(worksheet))
    page.get_by_label("Trocar por: BUR-1").select_option(titrations.better.key)
    page.wait_for_url(lambda url: "swap." in url)
    assert "−" in page.inner_text("#gain")
    page.get_by_text("Recomeçar").click()
    for name in ("mass", "volume"):
        page.fill(f"[name^=times][name$='*.{name}']", "2")
    page.keyboard.press("Enter")
    page.wait_for_url(lambda url: "times." in url)
    assert "value." not in page.url
    assert "−" in page.inner_text("#gain")
    assert page.input_value("[name^=times][name$='*.mass']") == "2"
