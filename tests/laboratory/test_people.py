import pytest
from django.urls import reverse

from laboratory.errors import Refused
from laboratory.models import Role, User
from laboratory.services import people
from tests.support import PASSWORD, make_user

NEWCOMER = {
    "name": "Analista Nova",
    "username": "Nova",
    "role": "analyst",
    "new_password": PASSWORD,
    "repeated": PASSWORD,
}


def edit(client, person, **changes):
    data = {"name": person.name, "username": person.username, "role": person.role}
    return client.post(reverse("user-edit", args=[person.pk]), data | {"is_active": "on"} | changes)


def test_the_administrator_adds_a_person(administrator, client_of):
    client_of(administrator).post(reverse("user-create"), NEWCOMER)
    person = User.objects.get(username="nova")
    assert person.is_active
    assert person.check_password(PASSWORD)
    assert person.must_change_password


@pytest.mark.parametrize("username", ["ANALYST", "two words", "joão", "?set-up", ""])
def test_a_taken_or_odd_user_name_is_refused(administrator, analyst, client_of, username):
    data = NEWCOMER | {"username": username}
    response = client_of(administrator).post(reverse("user-create"), data)
    assert list(response.context["form"].errors) == ["username"]


@pytest.mark.parametrize("change", [{"role": "analyst"}, {"is_active": ""}])
def test_the_last_administrator_stays(administrator, client_of, change):
    client = client_of(administrator)
    assert list(edit(client, administrator, **change).context["form"].errors) == list(change)
    assert User.objects.filter(role=Role.ADMINISTRATOR, is_active=True).count() == 1

    make_user("second", Role.ADMINISTRATOR)
    assert edit(client, administrator, **change).status_code == 302


def test_people_are_never_deleted(analyst):
    with pytest.raises(TypeError):
        analyst.delete()
    with pytest.raises(TypeError):
        User.objects.all().delete()


@pytest.mark.parametrize("role", [Role.ANALYST, Role.MANAGER, Role.AUDITOR])
def test_others_read_the_list_and_change_nobody(administrator, client_of, role):
    user = make_user("someone", role)
    client = client_of(user)
    assert "Administrator" in client.get(reverse("user-list")).text
    assert edit(client, user, role="administrator").status_code == 403
    for service, more in [
        (people.save_person, {}),
        (people.unlock, {}),
        (people.reset_password, {"new_password": PASSWORD}),
        (people.create_person, {"new_password": PASSWORD}),
    ]:
        with pytest.raises(Refused) as refusal:
            service(user=user, person=administrator, **more)
        assert refusal.value.code == "forbidden"
