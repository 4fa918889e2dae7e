"""The API's name for each kind of record, which stays whatever its model comes to be called."""

# By model label, as in the audit trail's keys.
TYPES = {
    "budgets.procedure": "procedure",
    "budgets.result": "result",
    "budgets.sample": "sample",
    "budgets.solution": "solution",
    "budgets.worksheet": "worksheet",
    "instruments.certificate": "certificate",
    "instruments.instrument": "instrument",
    "instruments.reagentlot": "reagent-lot",
    "instruments.referencelot": "reference-lot",
    "laboratory.customer": "customer",
    "laboratory.specification": "specification",
    "reports.document": "document",
    "samples.package": "package",
    "samples.sampleorder": "order",
    "samples.samplingpoint": "sampling-point",
}
PICKABLE = ("instrument", "reagent-lot", "reference-lot", "solution")


def type_and_id(key: str) -> tuple[str, int]:
    """The type is empty for a record that the API does not show."""
    label, _colon, id = key.partition(":")
    return (TYPES[label], int(id)) if label in TYPES else ("", 0)


def key_of(type: str, id: int) -> str:
    label = next(label for label, name in TYPES.items() if name == type)
    return f"{label}:{id}"
