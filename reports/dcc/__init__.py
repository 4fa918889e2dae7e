"""A calibration certificate as a Digital Calibration Certificate: PTB's DCC XML, version 3.3.0.

It is written from the same frozen content as the PDF, in the same languages and with the same
digits. The PDF's pictures and annexes (budgets and the scope) are left out.
"""

from lxml import etree

from reports.content.format import CertificateContent
from reports.dcc.administration import administrative_data
from reports.dcc.elements import Writer, dcc
from reports.dcc.results import measurement_results

SCHEMA_VERSION = "3.3.0"


def dcc_xml(content: CertificateContent) -> bytes:
    """`content` is that of an issued certificate (see `reports.content`)."""
    write = Writer(content["languages"])
    root = dcc(
        "digitalCalibrationCertificate",
        administrative_data(write, content),
        measurement_results(write, content),
        schemaVersion=SCHEMA_VERSION,
    )
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
