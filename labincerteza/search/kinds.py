"""What can be found, by which fields, and what a hit shows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext_lazy as _

from budgets.models import Device, Procedure, Sample, Solution, Worksheet
from instruments.models import Certificate, Instrument, ReagentLot, ReferenceLot
from laboratory.models import Customer
from quality.models import Study
from reports.models import Document
from samples.models import SampleOrder, SamplingPoint

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Kind:
    # Stored with each term. After changing it or `fields`, empty the table in a migration.
    number: int
    model: Any
    title: "StrOrPromise"
    fields: tuple[str, ...]
    # What a hit shows after its name, and the related records which that reads.
    details: Callable[[Any], list[Any]]
    related: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.model._meta.model_name


KINDS = (
    Kind(
        1,
        Sample,
        _("Samples"),
        ("number", "name"),
        lambda sample: [sample.customer, sample.received_on],
        ("customer",),
    ),
    Kind(
        2,
        Worksheet,
        _("Worksheets"),
        ("number", "reference", "procedure__code", "procedure__name", "procedure__english_name"),
        lambda sheet: [
            sheet.procedure.title,
            sheet.reference,
            sheet.measured_on,
            sheet.get_state_display(),
        ],
        ("procedure",),
    ),
    Kind(
        3,
        Document,
        _("Documents"),
        ("number", "subject"),
        lambda document: [document.subject, document.customer, document.state.label],
        ("customer", "replacement", "withdrawal"),
    ),
    Kind(
        4,
        Device,
        _("Items for calibration"),
        ("make", "model", "serial_number", "asset_code", "sensor_serial_number"),
        lambda device: [device.asset_code, device.customer, device.worksheet, device.received_on],
        ("customer", "worksheet"),
    ),
    Kind(
        5,
        Customer,
        _("Customers"),
        ("name", "tax_id", "contact"),
        lambda customer: [customer.tax_id, customer.contact],
    ),
    Kind(
        6,
        Instrument,
        _("Instruments"),
        ("code", "kind", "description", "make", "model", "serial_number"),
        lambda each: [each.make, each.model, each.serial_number, each.get_state_display()],
    ),
    Kind(
        7,
        Certificate,
        _("Certificates in the register"),
        ("number",),
        lambda each: [each.instrument, each.issuer, each.calibrated_on],
        ("instrument",),
    ),
    Kind(
        8,
        ReagentLot,
        _("Reagents"),
        ("name", "lot_number", "formula"),
        lambda lot: [lot.formula, lot.supplier, lot.get_state_display()],
    ),
    Kind(
        9,
        ReferenceLot,
        _("Reference materials"),
        ("name", "lot_number", "certificate_number"),
        lambda lot: [lot.producer, lot.certificate_number, lot.get_state_display()],
    ),
    Kind(
        10,
        Solution,
        _("Solutions"),
        ("number", "procedure__code", "procedure__name", "procedure__english_name"),
        lambda solution: [solution.prepared_on],
        ("procedure",),
    ),
    Kind(
        11,
        Procedure,
        _("Procedures"),
        ("code", "name", "english_name"),
        lambda procedure: [procedure.get_state_display()],
    ),
    Kind(
        12,
        SampleOrder,
        _("Orders"),
        ("number", "reference"),
        lambda order: [order.customer, order.reference],
        ("customer",),
    ),
    Kind(
        13,
        SamplingPoint,
        _("Sampling points"),
        ("name", "location"),
        lambda point: [point.customer, point.location],
        ("customer",),
    ),
    Kind(
        14,
        Study,
        _("Validation studies"),
        ("number", "procedure_code", "title"),
        lambda study: [study.procedure_code, study.title, study.get_state_display()],
    ),
)
