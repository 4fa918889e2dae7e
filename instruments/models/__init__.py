from instruments.kinds import InstrumentKind
from instruments.models.certificates import Certificate, CertificatePoint, LayoutAnswers
from instruments.models.history import IntermediateCheck, IntervalReview, StateChange
from instruments.models.instruments import Instrument, InstrumentFunction, ResolutionRange
from instruments.models.lots import Lot, ReagentLot, ReferenceLot
from instruments.models.routines import RoutineCheck
from instruments.models.states import State

__all__ = [
    "Certificate",
    "CertificatePoint",
    "Instrument",
    "InstrumentFunction",
    "InstrumentKind",
    "IntermediateCheck",
    "IntervalReview",
    "LayoutAnswers",
    "Lot",
    "ReagentLot",
    "ReferenceLot",
    "ResolutionRange",
    "RoutineCheck",
    "State",
    "StateChange",
]
