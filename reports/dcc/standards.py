"""The instruments and reference materials that a calibration is traceable through."""

from django.utils.functional import lazy
from django.utils.translation import gettext_lazy as _

from budgets.models.procedures import in_readers_language
from budgets.snapshot.format import CertificateFacts
from instruments.kinds import InstrumentKind
from reports.content.format import StandardData
from reports.dcc.elements import Element, Writer, as_typed, dcc, group

# The schema wants a hash of each certificate. This word stands for one that is on paper.
NO_HASH = "analogue"

own_name = lazy(in_readers_language, str)


def measuring_equipment(write: Writer, standard: StandardData) -> Element:
    is_instrument = standard["kind"] == "instrument"
    if is_instrument:
        name = standard["name"] or InstrumentKind(standard["instrument_kind"]).label
    else:
        name = own_name(standard["name"], standard["english_name"])
    certificate = standard["certificate"]
    accreditation = certificate["accreditation_number"] if certificate else None
    facts = [
        ("owner", standard["code"], _("Asset code") if is_instrument else _("Lot number")),
        ("manufacturer", standard["serial_number"], _("Serial number")),
        ("other", accreditation, _("Accreditation of the issuer")),
        ("other", standard["valid_until"], _("Valid until")),
    ]
    return dcc(
        "measuringEquipment",
        write.name(name),
        _certificate(certificate) if certificate else None,
        dcc("manufacturer", as_typed("name", standard["maker"])) if standard["maker"] else None,
        group("identifications", [write.identification(*fact) for fact in facts]),
        None if is_instrument else _certified_value(write, standard),
    )


def _certificate(certificate: CertificateFacts) -> Element:
    return dcc(
        "certificate",
        as_typed("referral", certificate["issuer"]),
        dcc("referralID", certificate["number"]),
        dcc("procedure", NO_HASH),
        dcc("value", NO_HASH),
    )


def _certified_value(write: Writer, lot: StandardData) -> Element:
    value = write.figures({"value": lot["value"], "unit": lot["unit"]})
    quantity = dcc("measuringEquipmentQuantity", write.name(_("Certified value")), value)
    return dcc("measuringEquipmentQuantities", quantity)
