from decimal import Decimal

import pytest
from django.urls import reverse

from budgets.methods.registry import METHODS
from budgets.models import Procedure
from budgets.procedures import services
from budgets.procedures.services import OPTIONS, STAGE_FIELDS
from budgets.worksheets.services.worksheets import open_worksheet
from tests.builders import make_instrument, make_reagent
from tests.procedures.support import Page, draft_of


def publish(client, draft):
    version = client.get(draft.get_absolute_url()).context["version"]
    client.post(reverse("procedure-publish", args=[draft.pk]), {"version": version})
    draft.refresh_from_db()
    return draft.state


def test_the_list_has_each_code_once_in_few_queries(
    builtins, client, manager, django_assert_max_num_queries
):
    draft = services.new_version(user=manager, procedure=builtins["PH"])
    with django_assert_max_num_queries(7):
        page = Page(client, "procedure-list")
    assert page.text.count("/worksheets/new/?procedure=") == len(builtins)
    assert draft.get_absolute_url() in page.text
    found = client.get(page.url, {"q": "solidos"}).content.decode()
    assert found.count("/worksheets/new/?procedure=") == 3


def test_every_built_in_shows_its_equations_and_can_be_tried(builtins, client_of, auditor):
    client = client_of(auditor)
    for procedure in builtins.values():
        text = Page(client, "procedure-detail", procedure.pk).text
        assert "<math" in text, procedure
        assert "/worksheets/new/" not in text
        for stage in procedure.stages.all():
            assert Page(client, "procedure-trial", stage.pk).response.context["outcome"]["missing"]


def test_saving_an_untouched_version_changes_no_figure(builtins, client, manager):
    def content(procedure):
        stages = [
            (
                stage.form.base,
                stage.form.fields,
                [Decimal(point) for point in stage.points],
                {path: how for path, how in stage.treatments.items() if how != "correct"},
                [getattr(stage, name) for name in ("replicates", "defaults", "solutions_from")],
            )
            for stage in procedure.stages.all()
        ]
        return Procedure.objects.values(*OPTIONS).get(pk=procedure.pk), stages

    for procedure in builtins.values():
        draft = services.new_version(user=manager, procedure=procedure)
        assert Page(client, "procedure-edit", draft.pk).save()
        for stage in draft.stages.all():
            assert Page(client, "procedure-stage", stage.pk).save(), stage
        assert content(draft) == content(procedure)


def test_every_method_can_begin_a_procedure(lab, client):
    for number, method in enumerate(METHODS.values()):
        purpose = method.purpose.replace("any", "test")
        named = {"code": f"P{number}", "name": "Novo", "method": f"{purpose}:{method.name}"}
        editor = client.post(reverse("procedure-new"), named, follow=True)
        assert editor.context["stage"].method == method.name
        assert client.get(editor.context["stage"].procedure.get_absolute_url()).status_code == 200


def test_a_new_version_reaches_new_worksheets_only(builtins, client, analyst):
    first = builtins["ALC-T"]
    earlier = open_worksheet(user=analyst, procedure=first)
    burette = make_instrument("burette", "BUR-1", "mL", tolerance="0.05")
    client.post(reverse("procedure-new-version", args=[first.pk]))
    draft = Procedure.objects.get(code="ALC-T", state="draft")
    options = {"coverage_probability": "95", "quantification_limit": "2,0", "rounding": "up"}
    assert Page(client, "procedure-edit", draft.pk).save(options)
    usual = {"picks.burette": burette.key, "treatments.burette": "worst-case", "replicates": "4"}
    assert Page(client, "procedure-stage", draft.stages.get().pk).save(usual)
    assert publish(client, draft) == "published"

    assert (draft.coverage_probability, str(draft.quantification_limit)) == (Decimal("0.95"), "2.0")
    stage = open_worksheet(user=analyst, procedure=draft).stages.get()
    assert stage.picks.get().instrument == burette
    assert stage.definition.treatments["burette"] == "worst-case"
    earlier.refresh_from_db()
    assert (earlier.procedure, earlier.procedure.state) == (first, "retired")


def test_a_formula_and_its_lot_are_saved_together(lab, client, manager):
    lot, other = make_reagent("KNO3", "99.5", "0.5"), make_reagent("KCl", "99.5", "0.5")
    stage = draft_of(manager, "solution", "solution").stages.get()
    page = Page(client, "procedure-stage", stage.pk).send({"settings.formula": "KNO3"})
    assert f'"{other.key}"' not in page.text
    assert page.save({"picks.purity": lot.key})
    stage.refresh_from_db()
    assert stage.picks == {"purity": lot.key}


@pytest.mark.parametrize(
    ("code", "name", "text"),
    [
        ("PAD-NAOH", "settings.formula", "Xx2"),
        ("PAD-NAOH", "settings.equivalents", "-1"),
        ("PAD-NAOH", "settings.equivalents", ""),
        ("PAD-NAOH", "settings.temperature_range", "dois"),
        ("PAD-NAOH", "replicates", "31"),
        ("CAL-COND", "points", "100 200"),
        ("CAL-COND", "points", "0; 5"),
    ],
)
def test_a_fault_stands_beside_its_field(builtins, client, manager, code, name, text):
    stage = services.new_version(user=manager, procedure=builtins[code]).stages.first()
    page = Page(client, "procedure-stage", stage.pk)
    assert not page.save({name: text})
    assert list(page.response.context["form"].errors) == [name]
    assert page.values[name] == text


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"coverage_probability": "0,95"}, "coverage_probability"),
        ({"coverage_factor": "2", "coverage_interval": "monte-carlo"}, "coverage_factor"),
        ({"quantification_limit": "0"}, "quantification_limit"),
        ({"monte_carlo_trials": "10"}, "monte_carlo_trials"),
        ({"code": "ph"}, "code"),
    ],
)
def test_options_are_checked(builtins, client, manager, changes, name):
    page = Page(client, "procedure-edit", draft_of(manager, "solids").pk)
    assert not page.save(changes)
    assert list(page.response.context["form"].errors) == [name]


def test_an_unfinished_draft_is_not_published(lab, client, manager):
    draft = draft_of(manager, "titration")
    assert (
        "Equivalent mass"
        in Page(client, "procedure-detail", draft.pk).response.context["obstacles"][0]
    )
    assert publish(client, draft) == "draft"


def test_nobody_saves_over_or_publishes_a_change_they_have_not_seen(builtins, client, manager):
    draft = services.new_version(user=manager, procedure=builtins["ST"])
    seen = client.get(draft.get_absolute_url()).context["version"]
    late = Page(client, "procedure-stage", draft.stages.get().pk)
    assert Page(client, "procedure-stage", draft.stages.get().pk).save({"replicates": "5"})
    assert not late.save({"replicates": "2"})
    client.post(reverse("procedure-publish", args=[draft.pk]), {"version": seen})
    draft.refresh_from_db()
    assert (draft.state, draft.stages.get().replicates) == ("draft", 5)
    assert late.save()


def test_a_published_version_never_changes(builtins, client):
    procedure = builtins["ST"]
    before = list(procedure.stages.values(*STAGE_FIELDS))
    assert not Page(client, "procedure-stage", procedure.stages.get().pk).save({"replicates": "9"})
    assert not Page(client, "procedure-remove-stage", procedure.stages.get().pk).save()
    assert not Page(client, "procedure-edit", procedure.pk).save({"rounding": "up"})
    assert not Page(client, "procedure-discard", procedure.pk).save()
    assert list(procedure.stages.values(*STAGE_FIELDS)) == before


def test_stages_come_and_go_and_a_draft_is_discarded(builtins, client, manager):
    draft = services.new_version(user=manager, procedure=builtins["CAL-PH-2P"])
    assert Page(client, "procedure-remove-stage", draft.stages.last().pk).save()
    assert publish(client, draft) == "draft"
    client.post(reverse("procedure-add-stage", args=[draft.pk]), {"method": "ph-multipoint"})
    assert Page(client, "procedure-detail", draft.pk).response.context["obstacles"] == []
    assert Page(client, "procedure-discard", draft.pk).save()
    assert Procedure.objects.filter(code="CAL-PH-2P").count() == 1


def test_retiring_needs_a_reason(builtins, client):
    page = Page(client, "procedure-retire", builtins["PH"].pk)
    assert not page.save()
    assert page.save({"reason": "Fora do escopo."})
    assert Procedure.objects.get(code="PH").state == "retired"


def test_only_a_manager_edits(builtins, client_of, analyst):
    client, procedure = client_of(analyst), builtins["PH"]
    urls = [reverse("procedure-new"), reverse("procedure-import")]
    for name in ("edit", "new-version", "publish", "retire", "discard", "add-stage"):
        urls.append(reverse(f"procedure-{name}", args=[procedure.pk]))
    for name in ("stage", "builder", "remove-stage"):
        urls.append(reverse(f"procedure-{name}", args=[procedure.stages.get().pk]))
    assert {client.post(url).status_code for url in urls} == {403}


def test_instructions_are_in_the_readers_language(builtins, analyst, client_of):
    procedure = builtins["ALC-F"]
    worksheet = open_worksheet(user=analyst, procedure=procedure)
    for address in (procedure.get_absolute_url(), worksheet.get_absolute_url()):
        assert "Titrate to pH 8.3." in client_of(analyst, "en").get(address).text
        assert "Titule até pH 8,3." in client_of(analyst, "pt-br").get(address).text
