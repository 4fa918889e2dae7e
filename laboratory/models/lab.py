from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from stdnum.br import cnpj, cpf

from laboratory.models.audit import Audited
from laboratory.models.files import StoredFile


def _is_tax_id(text: str) -> bool:
    # One digit repeated passes the check of a CPF, and is what people type to fill the field.
    is_filler = len(set(cnpj.compact(text))) == 1
    return (cnpj.is_valid(text) or cpf.is_valid(text)) and not is_filler


class Party(Audited):
    """An organisation as a document names it."""

    name = models.CharField(_("name"), max_length=200)
    tax_id = models.CharField(_("CNPJ or CPF"), max_length=20, blank=True)
    address = models.TextField(_("address"), max_length=400)
    phone = models.CharField(_("phone"), max_length=40, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        """A number that was stored unchecked may stay while other fields are edited."""
        if not self.tax_id or _is_tax_id(self.tax_id):
            return
        if not type(self)._default_manager.filter(pk=self.pk, tax_id=self.tax_id).exists():
            message = _("This is not a valid CNPJ or CPF. Check each character, or leave it blank.")
            raise ValidationError({"tax_id": ValidationError(message, code="invalid")})


class Lab(Party):
    """The one lab that this database serves."""

    logo = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("logo")
    )
    only_calibrates = models.BooleanField(
        _("It only calibrates, and tests no samples"), default=False
    )
    requires_second_factor = models.BooleanField(
        _("Quality managers must sign in with a second factor"), default=False
    )
    is_demo = models.BooleanField(_("demonstration"), default=False, editable=False)

    class Meta:
        verbose_name = _("laboratory")

    def get_absolute_url(self) -> str:
        return reverse("lab-profile")

    @classmethod
    def current(cls) -> "Lab":
        """An unsaved, empty lab until the installation is set up."""
        return cls.objects.first() or cls()


class Customer(Party):
    contact = models.CharField(_("contact person"), max_length=150, blank=True)
    is_active = models.BooleanField(_("active"), default=True)

    class Meta:
        verbose_name = _("customer")
        ordering = ["name"]

    def get_absolute_url(self) -> str:
        return reverse("customer-detail", args=[self.pk])


class Counter(models.Model):
    """The last number given in a series, such as one year's test reports."""

    series = models.CharField(max_length=40, unique=True)
    last = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return self.series


class LostNumbers(Audited):
    """Numbers that were given after a backup was made, whose records its restore lost."""

    permanent = True

    series = models.CharField(_("series"), max_length=40)
    first = models.PositiveIntegerField(_("first number"))
    last = models.PositiveIntegerField(_("last number"))

    class Meta:
        verbose_name = _("numbers lost in a restore")

    def __str__(self) -> str:
        return f"{self.series}-{self.first:04d} – {self.series}-{self.last:04d}"
