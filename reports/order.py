"""What someone asks to have issued."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from budgets.models import Result
from reports.models import Document, Kind, Language


@dataclass(frozen=True, kw_only=True)
class Order:
    """One customer's test results, or all the results of one calibration."""

    results: Sequence[Result]
    language: str = Language.PORTUGUESE
    with_budgets: bool = False
    remarks: str = ""
    # Where the QR code leads when the settings name no public address, as "https://host".
    site: str = ""
    # For the lab's own instrument: when the register should ask for its next calibration.
    due_on: date | None = None
    # For an amendment (ISO/IEC 17025, 7.8.8):
    replaces: Document | None = None
    changes: str = ""
    reason: str = ""

    @property
    def kind(self) -> Kind:
        return Kind.TEST_REPORT if self.results[0].sample_id else Kind.CERTIFICATE

    @property
    def languages(self) -> list[str]:
        both = [Language.PORTUGUESE.value, Language.ENGLISH.value]
        return both if self.language == Language.BOTH else [str(self.language)]
