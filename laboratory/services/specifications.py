"""Keeping specifications. A result freezes the limits that judged it, so these may change."""

from laboratory.access import MANAGERS, require_role
from laboratory.models import Limit, Specification, User
from laboratory.services.saving import save_valid
from laboratory.writing import writing


def save_specification(*, user: User, specification: Specification) -> Specification:
    require_role(user, MANAGERS)
    with writing(user):
        return save_valid(specification)


def save_limit(*, user: User, limit: Limit) -> Limit:
    require_role(user, MANAGERS)
    with writing(user):
        return save_valid(limit)


def remove_limit(*, user: User, limit: Limit) -> None:
    require_role(user, MANAGERS)
    with writing(user):
        limit.delete()
