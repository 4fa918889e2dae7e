"""The snapshot: everything about a worksheet, as pages show it and as submitting freezes it.

Typed and stated numbers are text with a decimal point, dates are ISO 8601, and labels are English
source strings. To change this shape, raise `FORMAT` and lift the older ones in `lifting`.
"""

from typing import Literal, NotRequired, TypedDict

from budgets.engine.format import Evaluation, Level, RequestData
from laboratory.services.conformity import Judgement

FORMAT = 2


class WorksheetData(TypedDict):
    id: int
    number: str
    reference: str
    measured_on: str
    place: str
    ambient_temperature: str | None
    ambient_humidity: str | None
    expires_on: str | None
    deviations: str
    notes: str
    analysts: list[str]


class Named(TypedDict):
    name: str
    english_name: str


class ProcedureData(Named):
    id: int
    code: str
    version: int
    purpose: str
    service: str
    reference: str
    quantification_limit: str | None
    coverage_interval: str


class DeviceFacts(TypedDict):
    make: str
    model: str
    serial_number: str
    asset_code: str
    sensor: str
    sensor_serial_number: str
    chip_sensor: bool
    received_on: str
    condition: str
    customer_data: str
    recalibration_months: int | None
    # A vessel's or a balance's, and the unit that the item is marked in.
    capacity: str | None
    unit: str


class DeviceData(DeviceFacts):
    shows_millivolts: bool
    shows_cell_constant: bool
    customer_id: int
    own_instrument_id: int | None


class SampleData(TypedDict):
    id: int
    number: str
    name: str
    customer_id: int
    customer: str
    received_on: str


class CertificateFacts(TypedDict):
    number: str
    issuer: str
    accreditation_number: str
    calibrated_on: str | None


class CertificateData(CertificateFacts):
    key: str


class RecordData(Named):
    key: str
    # An asset code, a lot's number or a solution's.
    code: str
    maker: str
    serial_number: str
    valid_until: str | None
    certificate: CertificateData | None


class InstrumentData(RecordData):
    kind: Literal["instrument"]
    instrument_kind: str
    treatment: str


class ValuedRecord(RecordData):
    value: str
    expanded_uncertainty: str | None
    unit: str


class ReagentData(ValuedRecord):
    kind: Literal["reagent"]


class MaterialData(ValuedRecord):
    kind: Literal["material"]
    coverage_factor: str
    nominal: str | None
    follows_iso_17034: bool


class SolutionData(ValuedRecord):
    kind: Literal["solution"]
    worksheet_id: int
    resources: list["Picked"]


Picked = InstrumentData | ReagentData | MaterialData | SolutionData


class FieldName(TypedDict):
    label: str
    group: str
    group_number: int | None


class FieldData(FieldName):
    path: str
    kind: str
    required: bool


class PickData(FieldData):
    resource: Picked | None


class EarlierEntry(TypedDict):
    text: str
    # Blank for a value that came from the procedure.
    by: str
    at: str


class ReadingData(EarlierEntry):
    id: int
    position: int
    # None while the text is blank or is not understood.
    value: str | None
    left_out_reason: str
    earlier: list[EarlierEntry]


class InputData(FieldData):
    unit: str
    # How many cells the grid offers.
    length: int
    readings: list[ReadingData]


class Figures(TypedDict):
    """As printed. Below the quantification limit, only that limit is given."""

    value: str | None
    expanded_uncertainty: str | None
    below_limit: str | None
    unit: str


class Stated(Figures):
    symbol: str
    label: str
    coverage_factor: str
    coverage: Literal["t", "fixed", "monte-carlo"]
    coverage_probability: str
    dof: int | None
    # For this sample, after any dilution.
    quantification_limit: str | None
    # For an error of indication, both of these are rounded like it.
    is_error: bool
    reference: str | None
    indication: str | None


class Statement(Stated):
    """What a document may state, after the CMC, the quantification limit and any limits."""

    in_scope: bool
    # None outside the scope, and for tests.
    cmc: str | None
    # U before any raising, unrounded.
    computed_uncertainty: float
    # U as it would have been printed, where it was raised to the CMC.
    raised_from: str | None
    conformity: Judgement | None


class ControlData(TypedDict):
    role: str
    # The id of a control sample's lot.
    material: int | None
    # The row of the sample that is duplicated or spiked, and what a spike adds to it.
    parent: int | None
    added: str | None


class WeightData(TypedDict):
    # In g.
    nominal: str
    marking: str
    # The asset code of its set.
    code: str


class RowData(TypedDict):
    """A sample, a control, a calibration point or the solution being prepared."""

    id: int
    label: str
    sample: SampleData | None
    control: ControlData | None
    # Whether U includes the uncertainty of sampling.
    with_sampling: bool
    # In `unit`, as the row's readings and statements are.
    nominal: str | None
    unit: str
    left_out_reason: str
    inputs: list[InputData]
    # Those that make up a balance's load.
    weights: list[WeightData]
    # A solution's or a vessel's measured value and then the error. Otherwise one.
    statements: list[Statement]


class BlankRow(RowData):
    """Incomplete, or left out."""

    request: None
    result: None


class EvaluatedRow(RowData):
    # Both are in the stage's unit.
    request: RequestData
    result: Evaluation


Row = BlankRow | EvaluatedRow


class StageData(TypedDict):
    id: int
    label: str
    method: str
    part: str
    after_adjustment: bool
    unit: str
    row_units: list[str]
    has_points: bool
    picks: list[PickData]
    inputs: list[InputData]
    rows: list[Row]


class Sentence(TypedDict):
    """See `wording` for what a parameter can be."""

    template: str
    params: dict[str, object]


class Finding(Sentence):
    code: str
    level: Level
    deviation: bool
    path: str
    stage: int | None
    row: int | None
    # For a refusal by the engine, whose sentence does not say where the fault lies.
    field: NotRequired[FieldName | None]
    data_path: NotRequired[str]


class Snapshot(TypedDict):
    format: int
    engine_version: str
    worksheet: WorksheetData
    procedure: ProcedureData
    device: DeviceData | None
    stages: list[StageData]
    findings: list[Finding]
