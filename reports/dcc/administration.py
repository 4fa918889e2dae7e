"""Who calibrated what, for whom and when."""

from django.utils.translation import gettext_lazy as _

from budgets.snapshot.format import DeviceFacts
from reports.content.format import CertificateContent, Party
from reports.dcc.elements import Element, Writer, as_typed, dcc, is_given, optional
from reports.dcc.statements import statements

COUNTRY = "BR"


def administrative_data(write: Writer, content: CertificateContent) -> Element:
    accreditation = content["accreditation"]
    laboratory = dcc(
        "calibrationLaboratory",
        optional("calibrationLaboratoryCode", accreditation["number"] if accreditation else None),
        _contact(write, "contact", content["lab"]),
    )
    signatory = dcc(
        "respPerson",
        dcc("person", as_typed("name", content["signatory"]["name"])),
        optional("role", content["signatory"]["job_title"]),
        dcc("mainSigner", "true"),
    )
    return dcc(
        "administrativeData",
        dcc("dccSoftware", software(content)),
        _core_data(write, content),
        _items(write, content["device"]),
        laboratory,
        dcc("respPersons", signatory),
        _contact(write, "customer", content["customer"]),
        dcc("statements", *statements(write, content)),
    )


def software(content: CertificateContent) -> Element:
    version = content["worksheets"][0]["engine_version"]
    return dcc("software", as_typed("name", "LabIncerteza"), dcc("release", f"v{version}"))


def _core_data(write: Writer, content: CertificateContent) -> Element:
    [worksheet] = content["worksheets"]
    codes = write.codes.values()
    identifications = [
        write.identification("calibrationLaboratory", worksheet["number"], _("Worksheet")),
        write.identification("other", worksheet["reference"], _("Order or LIMS reference")),
    ]
    substitution = None
    if replaced := content["replaces"]:
        substitution = dcc(
            "reportAmendedSubstituted",
            dcc("typeOfChange", "substituted"),
            dcc("replacedUniqueIdentifier", replaced["number"]),
        )
    return dcc(
        "coreData",
        dcc("countryCodeISO3166_1", COUNTRY),
        *(dcc("usedLangCodeISO639_1", code) for code in codes),
        dcc("mandatoryLangCodeISO639_1", next(iter(codes))),
        dcc("uniqueIdentifier", content["number"]),
        dcc("identifications", *identifications),
        dcc("receiptDate", content["device"]["received_on"]),
        dcc("beginPerformanceDate", worksheet["measured_on"]),
        dcc("endPerformanceDate", worksheet["measured_on"]),
        dcc("performanceLocation", "other" if worksheet["place"] else "laboratory"),
        dcc("issueDate", content["issued_on"]),
        substitution,
    )


def _items(write: Writer, device: DeviceFacts) -> Element:
    def serial_number(value: str) -> Element | None:
        return write.identification("manufacturer", value, _("Serial number"), "basic_serialNo")

    instrument = dcc(
        "item",
        as_typed("name", f"{device['make']} {device['model']}"),
        dcc("manufacturer", as_typed("name", device["make"])),
        optional("model", device["model"]),
        dcc(
            "identifications",
            serial_number(device["serial_number"]),
            write.identification("customer", device["asset_code"], _("Asset code")),
        ),
    )
    if not is_given(device["sensor_serial_number"]):
        return dcc("items", instrument)
    sensor = dcc(
        "item",
        write.name(_("Electrode or cell")),
        optional("model", device["sensor"]),
        dcc("identifications", serial_number(device["sensor_serial_number"])),
    )
    return dcc("items", instrument, sensor)


def _contact(write: Writer, tag: str, party: Party) -> Element:
    """An address is kept as one text, so it cannot be split into street and city."""
    lines = [
        (_("Address"), party["address"]),
        (_("CNPJ or CPF"), party["tax_id"]),
        (_("Contact"), party.get("contact")),
    ]
    location = [
        dcc("further", write.name(label), dcc("content", text)) for label, text in lines if text
    ]
    return dcc(
        tag,
        as_typed("name", party["name"]),
        optional("eMail", party["email"]),
        optional("phone", party["phone"]),
        dcc("location", *location),
    )
