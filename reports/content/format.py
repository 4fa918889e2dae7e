"""A document's content: all that it states, frozen at issue as canonical JSON.

The PDF is drawn from it and carries it as an attachment, so it holds nothing that the customer
may not see. Figures are copied from approved snapshots and never computed again. Numbers are text
with a decimal point, dates are ISO 8601, and labels are English source strings. To change this
shape, raise `FORMAT` and lift the older ones in `lifting`.
"""

from typing import Literal, NotRequired, TypedDict, final

from budgets.engine.format import BudgetRow, LineData
from budgets.snapshot.format import (
    CertificateFacts,
    DeviceFacts,
    Figures,
    Named,
    ProcedureData,
    Sentence,
    Stated,
)
from laboratory.services.conformity import Verdict

FORMAT = 2


class Party(TypedDict):
    name: str
    tax_id: str
    address: str
    phone: str
    email: str
    # The customer's.
    contact: NotRequired[str]


class Signer(TypedDict):
    name: str
    job_title: str


class Accredited(TypedDict):
    number: str
    activity: str


class Replaced(TypedDict):
    number: str
    issued_on: str
    changes: str
    reason: str


class Source(TypedDict):
    """A worksheet that the results come from."""

    id: int
    number: str
    reference: str
    measured_on: str
    place: str
    ambient_temperature: str | None
    ambient_humidity: str | None
    # The analyst's words, as far as they concern this document.
    deviations: str
    procedure: ProcedureData
    engine_version: str
    # Of the frozen snapshot.
    sha256: str


class PrintedStatement(Stated):
    # U is the CMC.
    is_raised: bool
    conformity: Verdict | None


class Departure(Sentence):
    """A finding that departs from the method."""

    code: str


class PrintedTable(TypedDict):
    """With no U, since the computed one may lie below the CMC."""

    symbol: str
    label: str
    value: float
    unit: str
    standard_uncertainty: float
    dof: float | None
    rows: list[BudgetRow]


class PrintedInput(TypedDict):
    symbol: str
    value: float


class PrintedBudget(PrintedTable):
    inputs: list[PrintedInput]
    steps: list[PrintedTable]


class Entry(TypedDict):
    """One approved result."""

    id: int
    row: int
    deviations: list[Departure]
    # Only if it was asked for, and never below the quantification limit.
    budget: PrintedBudget | None


@final
class ReportedResult(Entry):
    worksheet: int
    statement: PrintedStatement
    # Whether its U includes the uncertainty of sampling.
    with_sampling: bool


class Sampling(TypedDict):
    order: str
    reference: str
    location: str
    # In the lab's time zone.
    sampled_at: str
    received_at: str
    sampled_by: str
    preservation: str
    temperature: str | None
    # What was wrong on arrival (ISO/IEC 17025, 7.4.3).
    reservations: list[Sentence]


class FurtherVerdict(TypedDict):
    """For a result whose limit depends on the rest of the sample."""

    row: int
    verdict: Verdict
    note: Sentence | None


class Outside(Named, Figures):
    """A result that was measured in the field, or supplied by another lab."""

    source: str
    measured_on: str
    method: str
    laboratory: str
    # Blank without the symbol.
    accreditation_number: str
    conformity: Verdict | None
    note: Sentence | None


class Sum(Figures):
    terms: str
    conformity: Verdict


class Absent(Named):
    """A test of the sample that this report does not hold."""

    # The report that does. Blank while the test is pending.
    document: str


class ReportedSample(TypedDict):
    number: str
    name: str
    matrix: str
    received_on: str
    condition: str
    customer_data: str
    # None for a sample that came with no order.
    sampling: Sampling | None
    results: list[ReportedResult]
    further: list[FurtherVerdict]
    outside: list[Outside]
    sum: Sum | None
    absent: list[Absent]


class StandardData(Named):
    """An instrument or a material that the calibration is traceable through."""

    kind: str
    code: str
    maker: str
    serial_number: str
    valid_until: str | None
    certificate: CertificateFacts | None
    instrument_kind: NotRequired[str]
    value: NotRequired[str]
    expanded_uncertainty: NotRequired[str | None]
    unit: NotRequired[str]
    coverage_factor: NotRequired[str]


class Amount(TypedDict):
    value: str
    unit: str


class Characteristic(Amount):
    """Of an electrode or cell, such as its slope; or of a balance's tests or a vessel's water."""

    symbol: str
    label: str
    # None where it would be below the CMC, and for what is stated with none.
    expanded_uncertainty: str | None
    coverage_factor: str
    dof: int | None


class Temperatures(TypedDict):
    """In °C, in a material (its name) or in a solution (its row's place, from 1)."""

    material: str | None
    solution: int | None
    reference: list[str]
    sensor: list[str]


class Spread(TypedDict):
    """Of a vessel's repeated volumes."""

    standard_deviation: str
    percent: str


@final
class CertifiedRow(Entry):
    # None for a solution.
    nominal: str | None
    unit: str
    # The last is the error. A solution's or a vessel's measured value comes before it.
    statements: list[PrintedStatement]
    spread: Spread | None


class CertifiedStage(TypedDict):
    label: str
    method: str
    # Blank for the lab's own model, whose rows state one value and no error.
    part: str
    unit: str
    adjustment: Literal["", "before", "after"]
    # Its two ends. Empty where the part is blank.
    range: list[Amount]
    characteristics: list[Characteristic]
    temperatures: list[Temperatures]
    line: LineData | None
    rows: list[CertifiedRow]


class CmcData(TypedDict):
    constant: str | None
    percent: str | None
    unit: str


class ScopeRow(TypedDict):
    """Points that share a CMC."""

    points: list[Amount]
    cmc: CmcData


class ScopeTest(TypedDict):
    product: str
    test: str
    quantification_limit: str | None
    unit: str
    procedure_code: str


class ScopeTable(TypedDict):
    service: str
    day: str
    is_empty: bool
    listed_points_only: bool
    has_percentages: bool
    # By printed line, then by part.
    electrical: list[list[ScopeRow | None]]
    materials: list[ScopeRow]
    tests: list[ScopeTest]


class Heading(TypedDict):
    format: int
    kind: str
    # None in a preview.
    number: str | None
    languages: list[str]
    issued_on: str
    issued_at: str
    verification_url: str
    is_demo: bool
    is_signed: bool
    remarks: str
    lab: Party
    customer: Party
    signatory: Signer
    # None unless the document carries the symbol.
    accreditation: Accredited | None
    replaces: Replaced | None
    # The fixed sentences, by name and then by language.
    texts: dict[str, dict[str, str]]
    worksheets: list[Source]


@final
class ReportContent(Heading):
    samples: list[ReportedSample]


class Calibration(TypedDict):
    device: DeviceFacts
    standards: list[StandardData]
    stages: list[CertifiedStage]


@final
class CertificateContent(Heading, Calibration):
    """It has one worksheet."""

    # None without the symbol.
    scope: ScopeTable | None


Content = ReportContent | CertificateContent
