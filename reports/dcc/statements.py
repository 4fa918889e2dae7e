"""What a certificate says in words."""

from collections.abc import Iterator

from django.utils.translation import gettext_lazy as _

from laboratory.models import Service
from reports.content.format import CertificateContent
from reports.dcc.elements import Element, Words, Writer, as_typed, dcc, is_given

FIXED_SENTENCES = {
    "item": _("Item"),
    "uncertainty": _("Measurement uncertainty"),
    "traceability": _("Traceability"),
    "reproduction": _("Reproduction"),
}


def statements(write: Writer, content: CertificateContent) -> Iterator[Element]:
    device = content["device"]
    if content["is_demo"]:
        yield dcc("statement", write.text("declaration", _("DEMO: MADE-UP DATA")))
    if accreditation := content["accreditation"]:
        sentences = content["texts"]["accreditation"].items()
        words = {language: f"{text} {accreditation['number']}." for language, text in sentences}
        yield dcc("statement", write.name(_("Accreditation")), write.text("declaration", words))
    if replaced := content["replaces"]:
        yield dcc(
            "statement",
            write.name(_("Replaces")),
            dcc("reference", replaced["number"]),
            dcc("date", replaced["issued_on"]),
        )
    yield from _typed_by_people(write, content)
    for note in _notes(content):
        yield dcc("statement", write.text("declaration", note))
    if months := device["recalibration_months"]:
        name = write.name(_("Recalibration interval asked for by the customer"))
        yield dcc("statement", name, dcc("period", f"P{months}M"), refType="basic_recalibration")
    for key, title in FIXED_SENTENCES.items():
        yield dcc("statement", write.name(title), write.text("declaration", content["texts"][key]))
    if address := content["verification_url"]:
        yield dcc("statement", write.name(_("Verification")), dcc("link", address))


def _notes(content: CertificateContent) -> Iterator[Words]:
    device = content["device"]
    if device["chip_sensor"]:
        yield _(
            "The electrode or cell holds a chip, so no electrical signal could be injected. The "
            "calibration was made with certified reference materials alone."
        )
    if device["sensor"]:
        yield _(
            "The calibration holds for this meter with this electrode or cell. Replacing either "
            "calls for a new calibration."
        )
    if content["worksheets"][0]["procedure"]["service"] == Service.CONDUCTIVITY_METER:
        yield _(
            "Conductivity depends strongly on temperature. The meter's temperature sensor should "
            "be calibrated over its range of use."
        )
    if device["customer_data"]:
        yield _(
            "The laboratory is not responsible for information supplied by the customer, which "
            "may affect the validity of the results."
        )


def _typed_by_people(write: Writer, content: CertificateContent) -> Iterator[Element]:
    [worksheet] = content["worksheets"]
    device, replaced = content["device"], content["replaces"]
    texts = [
        (_("What changed"), replaced["changes"] if replaced else ""),
        (_("Reason"), replaced["reason"] if replaced else ""),
        (_("Condition on receipt"), device["condition"]),
        (_("Supplied by the customer"), device["customer_data"]),
        (_("Place of calibration"), worksheet["place"]),
        (_("Deviations from the method"), worksheet["deviations"]),
        (_("Remarks"), content["remarks"]),
    ]
    for title, text in texts:
        if is_given(text):
            yield dcc("statement", write.name(title), as_typed("declaration", text))
