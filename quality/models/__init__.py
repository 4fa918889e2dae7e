from quality.models.controls import ClaimTest, ControlLimits, Point, Ruling, Series
from quality.models.proficiency import Round
from quality.models.studies import FrozenStudy, Study

__all__ = [
    "ClaimTest",
    "ControlLimits",
    "FrozenStudy",
    "Point",
    "Round",
    "Ruling",
    "Series",
    "Study",
]
