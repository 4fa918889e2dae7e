"""Every rule and change of the register. Pages, the API and the demo all come through here."""

from instruments.services.certificates import save_certificate, void_certificate
from instruments.services.records import save_instrument, save_lot
from instruments.services.states import change_state, record_check

__all__ = [
    "change_state",
    "record_check",
    "save_certificate",
    "save_instrument",
    "save_lot",
    "void_certificate",
]
