from laboratory.models.audit import Audited, AuditEntry, record_event, record_key
from laboratory.models.fields import ExactDecimalField
from laboratory.models.files import StoredFile
from laboratory.models.lab import Counter, Customer, Lab
from laboratory.models.people import Role, User

__all__ = [
    "AuditEntry",
    "Audited",
    "Counter",
    "Customer",
    "ExactDecimalField",
    "Lab",
    "Role",
    "StoredFile",
    "User",
    "record_event",
    "record_key",
]
