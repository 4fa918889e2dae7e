from instruments.kinds import InstrumentKind
from instruments.models.certificates import Certificate, CertificatePoint, LayoutAnswers
from instruments.models.history import IntermediateCheck, StateChange
from instruments.models.instruments import Instrument, InstrumentFunction, ResolutionRange
from instruments.models.lots import Lot, ReagentLot, ReferenceLot
from instruments.models.states import State

__all__ = [
    "Certificate",
    "CertificatePoint",
    "Instrument",
    "InstrumentFunction",
    "InstrumentKind",
    "IntermediateCheck",
    "LayoutAnswers",
    "Lot",
    "ReagentLot",
    "ReferenceLot",
    "ResolutionRange",
    "State",
    "StateChange",
]
