"""The lab, its people, customers, accreditation and audit trail."""
