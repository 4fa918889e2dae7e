from samples.models.plans import FurtherLimit, HoldingTime, Package, SamplingPoint, Water
from samples.models.reception import Arrival, SampleOrder, Sampler
from samples.models.tests import AskedTest, OutsideResult, SetAside

__all__ = [
    "Arrival",
    "AskedTest",
    "FurtherLimit",
    "HoldingTime",
    "OutsideResult",
    "Package",
    "SampleOrder",
    "Sampler",
    "SamplingPoint",
    "SetAside",
    "Water",
]
