from laboratory.models.accreditation import (
    Accreditation,
    AccreditedTest,
    Activity,
    Part,
    ScopeLine,
    Service,
    Signatory,
    Suspension,
)
from laboratory.models.audit import Audited, AuditEntry, record_event, record_key
from laboratory.models.fields import ExactDecimalField
from laboratory.models.files import StoredFile
from laboratory.models.lab import Counter, Customer, Lab, LostNumbers
from laboratory.models.people import Role, User
from laboratory.models.specifications import DecisionRule, Limit, Specification
from laboratory.models.tokens import ApiToken, TokenScope

__all__ = [
    "Accreditation",
    "AccreditedTest",
    "Activity",
    "ApiToken",
    "AuditEntry",
    "Audited",
    "Counter",
    "Customer",
    "DecisionRule",
    "ExactDecimalField",
    "Lab",
    "Limit",
    "LostNumbers",
    "Part",
    "Role",
    "ScopeLine",
    "Service",
    "Signatory",
    "Specification",
    "StoredFile",
    "Suspension",
    "TokenScope",
    "User",
    "record_event",
    "record_key",
]
