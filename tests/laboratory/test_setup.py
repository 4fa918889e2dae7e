import pytest
from django.contrib.auth import get_user
from django.urls import reverse

from laboratory.errors import Refused
from laboratory.models import Lab, Role, User
from laboratory.services.setup import create_lab, lab_created, setup_code
from tests.support import PASSWORD

pytestmark = pytest.mark.django_db


def answers(**changes):
    return {
        "code": setup_code(),
        "lab_name": "Laboratório Novo",
        "lab_address": "Rua Um, 1",
        "name": "Administração",
        "username": "Admin",
        "new_password": PASSWORD,
        "repeated": PASSWORD,
        **changes,
    }


@pytest.mark.parametrize("path", ["/", "/customers/", "/sign-in/"])
def test_an_empty_database_leads_to_the_set_up_page(client, path):
    assert client.get(path, follow=True).redirect_chain[-1][0] == "/setup/"


def test_the_code_creates_the_lab_once(client):
    typed = answers(code=setup_code().lower().replace("-", " "))
    assert setup_code() not in client.get("/setup/").text
    assert client.post("/setup/", typed).url == reverse("user-list")
    assert Lab.current().name == "Laboratório Novo"
    assert (get_user(client).username, get_user(client).role) == ("admin", Role.ADMINISTRATOR)
    assert client.get(reverse("user-list")).status_code == 200

    assert setup_code() == ""
    assert client.post("/setup/", typed | {"username": "second"}).url == "/sign-in/"
    assert (Lab.objects.count(), User.objects.count()) == (1, 1)


def test_the_code_differs_between_installations(settings):
    first = setup_code()
    settings.SECRET_KEY = "another installation"
    assert setup_code() != first


def test_guesses_are_limited(client):
    for _ in range(5):
        response = client.post("/setup/", answers(code="AAAA-AAAA-AAAA"))
        assert list(response.context["form"].errors) == ["code"]
    assert "15 minutos" in client.post("/setup/", answers()).text
    assert not Lab.objects.exists()


def test_a_weak_password_creates_nothing(client):
    response = client.post("/setup/", answers(new_password="123", repeated="123"))
    assert list(response.context["form"].errors) == ["new_password"]
    assert not Lab.objects.exists()


def test_a_failing_receiver_undoes_the_set_up(client):
    def refuse(lab, user, **kwargs):
        raise Refused(f"{lab} by {user}")

    lab_created.connect(refuse)
    try:
        assert "Laboratório Novo by Administração" in client.post("/setup/", answers()).text
    finally:
        lab_created.disconnect(refuse)
    assert (Lab.objects.count(), User.objects.count()) == (0, 0)


def test_the_loser_of_a_race_creates_no_second_lab(lab):
    latecomer = User(username="late", name="Late")
    with pytest.raises(Refused):
        create_lab(lab=Lab(name="Second"), administrator=latecomer, new_password=PASSWORD)
    assert (Lab.objects.count(), User.objects.count()) == (1, 0)
