"""What each role does first in an empty installation."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from budgets.models import Result, Submission, Worksheet
from instruments.models import Instrument, ReagentLot, ReferenceLot
from labincerteza.models import ServerSettings
from laboratory.models import Accreditation, Customer, Lab, Role, User
from laboratory.services.people import has_four_eyes
from reports.models import Document


@dataclass(frozen=True)
class Step:
    text: str
    url_name: str
    is_done: bool = False
    is_optional: bool = False


def first_steps(user: User) -> list[Step]:
    """None once the role has done its part, so that a working lab is not told how to begin."""
    steps = _for_administrator() if user.administers else []
    if all(step.is_done or step.is_optional for step in steps):
        steps = []
    return steps + _for_role(user)


def _for_role(user: User) -> list[Step]:
    if user.role == Role.ADMINISTRATOR:
        return []
    if user.role == Role.MANAGER:
        return [] if Document.objects.exists() else _for_manager()
    if user.role == Role.ANALYST:
        return [] if Submission.objects.exists() else _for_analyst()
    return [] if Worksheet.objects.exists() else _for_auditor()


def _for_administrator() -> list[Step]:
    roles = set(User.objects.filter(is_active=True).values_list("role", flat=True))
    has_logo = bool(Lab.current().logo_id)
    has_folder = bool(ServerSettings.current().backup_folder)
    return [
        Step(_("Add the lab's logo, which heads its documents"), "lab-edit", has_logo, True),
        Step(
            _("Add a quality manager, who reviews and issues"), "user-create", Role.MANAGER in roles
        ),
        Step(_("Add an analyst, who measures"), "user-create", has_four_eyes()),
        Step(_("Choose a folder for the daily backups"), "server-edit", has_folder, True),
    ]


def _preparations() -> list[Step]:
    return [
        Step(
            _("Register an instrument, with its certificate"),
            "instrument-create",
            Instrument.objects.exists(),
        ),
        Step(_("Register a reagent lot"), "reagent-create", ReagentLot.objects.exists(), True),
        Step(
            _("Register a reference material"),
            "material-create",
            ReferenceLot.objects.exists(),
            True,
        ),
        Step(_("Add a customer"), "customer-create", Customer.objects.exists()),
    ]


def _for_analyst() -> list[Step]:
    return [
        *_preparations(),
        Step(
            _("Open a worksheet. A titration needs its titrant's standardisation first"),
            "worksheet-new",
            Worksheet.objects.exists(),
        ),
        Step(_("Type the readings and submit them for review"), "worksheet-list"),
    ]


def _for_manager() -> list[Step]:
    is_accredited, has_begun = Accreditation.objects.exists(), Worksheet.objects.exists()
    return [
        Step(_("Look over the procedures, and adapt them"), "procedure-list", has_begun),
        Step(_("Enter the accreditation, scope and signatories"), "scope", is_accredited, True),
        *_preparations(),
        Step(_("Review an analyst's worksheet"), "review-queue", Result.objects.exists()),
        Step(_("Issue the first report or certificate"), "document-list"),
    ]


def _for_auditor() -> list[Step]:
    return [
        Step(_("Read the procedures"), "procedure-list"),
        Step(_("See how the software was validated"), "validation"),
        Step(_("Follow the audit trail"), "audit-trail"),
    ]
