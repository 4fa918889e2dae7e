from budgets.models import Procedure
from budgets.procedures import services
from budgets.procedures.builtin import install_builtin_procedures
from budgets.procedures.catalogue import BUILTINS
from budgets.procedures.rules import check_options, obstacles
from budgets.procedures.stage_rules import check_stage
from laboratory.models import Lab, User
from laboratory.services.setup import create_lab
from tests.builders import make_procedure
from tests.support import PASSWORD


def test_a_new_lab_starts_with_every_built_in_procedure(db):
    lab = Lab(name="Laboratório Novo", address="Rua Nova, 1")
    create_lab(lab=lab, administrator=User(username="admin", name="Admin"), new_password=PASSWORD)
    assert Procedure.objects.filter(state="published").count() == len(BUILTINS)


def test_each_passes_the_rules_that_a_labs_own_must_pass(builtins):
    for procedure in builtins.values():
        check_options(procedure)
        for stage in procedure.stages.all():
            check_stage(stage)
        assert obstacles(procedure) == []
        assert procedure.reference
        assert bool(procedure.english_instructions) == bool(procedure.instructions)
        assert procedure.quantification_limit is None


def test_installing_again_neither_repeats_nor_revives(builtins, manager):
    services.retire(user=manager, procedure=builtins["PH"])
    assert install_builtin_procedures() == []
    assert Procedure.objects.get(code="PH").state == "retired"


def test_calibrations_have_the_points_of_the_guide(builtins):
    def points(code):
        return [[int(point) for point in stage.points] for stage in builtins[code].stages.all()]

    millivolts = [-500, -400, -300, -200, -100, -50, 0, 50, 100, 200, 300, 400, 500]
    assert points("CAL-PH-2P") == [millivolts, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14], []]
    assert points("CAL-PH-MP") == points("CAL-PH-2P")
    assert [len(stage) for stage in points("CAL-SIM")] == [43, 15]
    assert points("CAL-COND") == [[1, 5, 50, 100, 500, 1000, 10_000, 20_000], []]


def test_an_upgraded_lab_adds_what_it_lacks_in_one_step(manager, client_of):
    own = make_procedure("NITRATO", "test", "direct-reading")
    client = client_of(manager, "en")
    assert "Add the built-in procedures" in client.get("/procedures/").text
    page = client.post("/procedures/built-in/", follow=True).text
    assert "Add the built-in procedures" not in page
    assert Procedure.objects.count() == len(BUILTINS)
    assert Procedure.objects.get(code="NITRATO") == own
    assert own.stages.get().method == "direct-reading"
