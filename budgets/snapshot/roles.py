from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy


class ControlRole(models.TextChoices):
    """What a row is for, when it checks the run and is no customer's result."""

    BLANK = "blank", pgettext_lazy("control", "Blank")
    CONTROL = "control", _("Control sample")
    DUPLICATE = "duplicate", _("Duplicate")
    SPIKE = "spike", _("Spike")
