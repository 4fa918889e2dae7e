from django.db import models
from django.utils.translation import gettext_lazy as _


class State(models.TextChoices):
    IN_SERVICE = "in_service", _("In service")
    OUT_OF_SERVICE = "out_of_service", _("Out of service")
    RETIRED = "retired", _("Retired")
    IN_USE = "in_use", _("In use")
    BLOCKED = "blocked", _("Blocked")
    USED_UP = "used_up", _("Used up")


# The first of each is the state of a new record, and the only one fit for measuring.
INSTRUMENT_STATES = (State.IN_SERVICE, State.OUT_OF_SERVICE, State.RETIRED)
LOT_STATES = (State.IN_USE, State.BLOCKED, State.USED_UP)


def state_field(states: tuple[State, ...]) -> models.CharField:
    """Today's state, kept beside the dated history so that lists can filter on it."""
    choices = [(state.value, state.label) for state in states]
    return models.CharField(
        _("state"), max_length=20, choices=choices, default=states[0].value, editable=False
    )
