from laboratory.access import BENCH, require_role
from laboratory.models import Customer, User
from laboratory.services.saving import save_valid
from laboratory.writing import writing


def save_customer(*, user: User, customer: Customer) -> Customer:
    """Issued documents keep the name and address that they were issued with."""
    require_role(user, BENCH)
    with writing(user):
        return save_valid(customer)
