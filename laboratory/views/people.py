from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from laboratory.access import ADMINISTRATORS, EVERYONE, SignedInRequest, allow
from laboratory.models import User
from laboratory.pages import form_page, page_of, posted
from laboratory.services import people
from laboratory.services.lockout import locked_names
from laboratory.views.people_forms import NewPasswordForm, NewPersonForm, PersonForm


@allow(EVERYONE)
def user_list(request: SignedInRequest) -> HttpResponse:
    context = {
        "page": page_of(request, User.objects.order_by("-is_active", "name", "pk")),
        "locked": locked_names(),
        "can_work": people.has_four_eyes(),
    }
    return render(request, "laboratory/user_list.html", context)


@allow(EVERYONE)
def user_detail(request: SignedInRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    context = {"person": person, "locked": locked_names()}
    return render(request, "laboratory/user_detail.html", context)


@allow(ADMINISTRATORS)
@sensitive_post_parameters()
def user_create(request: SignedInRequest) -> HttpResponse:
    form = NewPersonForm(**posted(request))

    def save() -> str:
        password = form.cleaned_data["new_password"]
        people.create_person(user=request.user, person=form.instance, new_password=password)
        return reverse("user-list")

    return form_page(
        request,
        form,
        title=_("New person"),
        intro=_("Give the person this password. They choose their own when they sign in."),
        save=save,
        back=reverse("user-list"),
    )


@allow(ADMINISTRATORS)
def user_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    title = _("Edit %(name)s") % {"name": person}
    return form_page(
        request,
        PersonForm(instance=person, **posted(request)),
        title=title,
        save=lambda: people.save_person(user=request.user, person=person).get_absolute_url(),
        back=person.get_absolute_url(),
    )


@allow(ADMINISTRATORS)
@sensitive_post_parameters()
def password_reset(request: SignedInRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    form = NewPasswordForm(**posted(request))

    def save() -> str:
        password = form.cleaned_data["new_password"]
        people.reset_password(user=request.user, person=person, new_password=password)
        return person.get_absolute_url()

    return form_page(
        request,
        form,
        title=_("Reset the password of %(name)s") % {"name": person},
        intro=_("Give the person this password. They choose their own when they sign in."),
        save=save,
        back=person.get_absolute_url(),
    )


@allow(ADMINISTRATORS)
@require_POST
def unlock(request: SignedInRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    people.unlock(user=request.user, person=person)
    messages.success(request, _("%(name)s can sign in again.") % {"name": person})
    return redirect(person)
