"""A made-up lab to try the product in."""

from laboratory.errors import Refused
from laboratory.models import AuditEntry, Lab, Role, User
from laboratory.writing import writing

PASSWORD = "demo-17025"
PEOPLE = [
    ("analista", "Analista", Role.ANALYST),
    ("gerente", "Gerente da qualidade", Role.MANAGER),
    ("administrador", "Administrador", Role.ADMINISTRATOR),
    ("auditor", "Auditor", Role.AUDITOR),
]
SIGN_INS = [(username, role.label) for username, _name, role in PEOPLE]


def build_demo() -> None:
    with writing():
        # Every write leaves an audit entry, so a database without one holds nothing.
        if AuditEntry.objects.exists():
            raise Refused("The demo is built only in an empty database.")
        Lab.objects.create(
            name="Laboratório de Demonstração", address="Endereço fictício", is_demo=True
        )
        for username, name, role in PEOPLE:
            user = User(username=username, name=name, role=role)
            user.set_password(PASSWORD)
            user.save()
