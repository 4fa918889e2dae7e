from budgets.models.imports import ImportAnswers
from budgets.models.items import Device, Sample
from budgets.models.procedures import Procedure, ProcedureStage, Purpose
from budgets.models.reassessments import Reassessment, Unassessed
from budgets.models.review import Decision, FrozenContent, Reliance, Result, Solution, Submission
from budgets.models.worksheets import (
    Attachment,
    Contribution,
    Measurement,
    Pick,
    Reading,
    Stage,
    Worksheet,
)

__all__ = [
    "Attachment",
    "Contribution",
    "Decision",
    "Device",
    "FrozenContent",
    "ImportAnswers",
    "Measurement",
    "Pick",
    "Procedure",
    "ProcedureStage",
    "Purpose",
    "Reading",
    "Reassessment",
    "Reliance",
    "Result",
    "Sample",
    "Solution",
    "Stage",
    "Submission",
    "Unassessed",
    "Worksheet",
]
