"""Keeping packages, sampling points, holding times and further limits."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from laboratory.access import BENCH, MANAGERS, require_role
from laboratory.errors import Refused
from laboratory.models import Specification, User
from laboratory.services.saving import save_valid
from laboratory.services.specifications import save_limit, save_specification
from laboratory.tables.headers import fold
from laboratory.writing import writing
from samples.catalogue import tests_in_use
from samples.models import FurtherLimit, HoldingTime, Package, SamplingPoint
from samples.starters import Starter


def require_in_use(codes: Sequence[str], field: str) -> None:
    offered = tests_in_use()
    if unknown := [code for code in codes if code not in offered]:
        message = _("No test in use has the code %(code)s.") % {"code": unknown[0]}
        raise Refused(message, code="not-found", field=field)


def save_package(*, user: User, package: Package) -> Package:
    require_role(user, BENCH)
    with writing(user):
        package.procedure_codes = list(dict.fromkeys(package.procedure_codes))
        require_in_use(package.procedure_codes, "procedure_codes")
        others = Package.objects.exclude(pk=package.pk).values_list("name", flat=True)
        # A grid's cell holds names and codes alike, with these signs between them.
        if fold(package.name) in map(fold, [*others, *tests_in_use()]):
            raise Refused(_("A package or a test has this name."), code="duplicate", field="name")
        if set(package.name) & set(",;+"):
            message = _("Use no comma, semicolon or plus sign in the name.")
            raise Refused(message, code="invalid", field="name")
        return save_valid(package)


def save_point(*, user: User, point: SamplingPoint) -> SamplingPoint:
    require_role(user, BENCH)
    with writing(user):
        stored = SamplingPoint.objects.filter(pk=point.pk).first()
        if stored and stored.customer_id != point.customer_id:
            message = _("A sampling point stays with its customer.")
            raise Refused(message, code="invalid", field="customer")
        others = point.customer.sampling_points.exclude(pk=point.pk)
        if fold(point.name) in map(fold, others.values_list("name", flat=True)):
            message = _("This customer has another point of that name.")
            raise Refused(message, code="duplicate", field="name")
        if point.specification and point.specification.customer_id not in (None, point.customer_id):
            message = _("That specification belongs to another customer.")
            raise Refused(message, code="invalid", field="specification")
        return save_valid(point)


def confirm_holding_times(*, user: User, times: Sequence[HoldingTime]) -> None:
    require_role(user, MANAGERS)
    with writing(user):
        for each in times:
            stored = HoldingTime.objects.filter(procedure_code=each.procedure_code).first() or each
            stored.minutes, stored.is_cooled = each.minutes, each.is_cooled
            save_valid(stored)


def save_further_limit(*, user: User, limit: FurtherLimit) -> FurtherLimit:
    require_role(user, MANAGERS)
    with writing(user):
        if limit.upper <= 0:
            raise Refused(_("It must be greater than zero."), code="invalid", field="upper")
        if limit.case != FurtherLimit.Case.PH:
            limit.ph_up_to = None
        _check_against_others(limit)
        return save_valid(limit)


def _check_against_others(limit: FurtherLimit) -> None:
    """One result has one limit, apart from its share in a sum."""
    same = {"specification": limit.specification, "procedure_code": limit.procedure_code}
    others = FurtherLimit.objects.filter(**same).exclude(pk=limit.pk)
    clashes = any((each.case, each.ph_up_to) == (limit.case, limit.ph_up_to) for each in others)
    if limit.case != FurtherLimit.Case.SUM:
        is_by_ph = limit.case == FurtherLimit.Case.PH
        cases = others.exclude(case=FurtherLimit.Case.SUM).values_list("case", flat=True)
        clashes |= any((case == FurtherLimit.Case.PH) != is_by_ph for case in cases)
        clashes |= limit.specification.limits.filter(procedure_code=limit.procedure_code).exists()
    if clashes:
        message = _("This specification already has a limit for that.")
        raise Refused(message, code="duplicate", field="case")


def remove_further_limit(*, user: User, limit: FurtherLimit) -> None:
    require_role(user, MANAGERS)
    with writing(user):
        limit.delete()


def confirm_starter(*, user: User, starter: Starter) -> Specification:
    """From here on it is the lab's own specification, to edit like any other."""
    require_role(user, MANAGERS)
    with writing(user, reason=_("Checked against the regulation in force.")):
        if existing := Specification.objects.filter(name=starter.name).first():
            return existing
        specification = save_specification(
            user=user, specification=Specification(name=starter.name)
        )
        for limit in starter.limits():
            limit.specification = specification
            save_limit(user=user, limit=limit)
        for further in starter.further_limits():
            further.specification = specification
            save_further_limit(user=user, limit=further)
    return specification
