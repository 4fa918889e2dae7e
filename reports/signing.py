"""PAdES signatures with the lab's PKCS#12 key, such as an ICP-Brasil A1 certificate."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.serialization import pkcs12
from django.conf import settings
from django.utils.translation import gettext as _

from laboratory.errors import Refused
from reports.signing_key import BadKey as BadKey
from reports.signing_key import checked_chain, lenient

if TYPE_CHECKING:
    from pyhanko.sign.signers import SimpleSigner

TIMESTAMP_SECONDS = 15


def load_signer() -> "SimpleSigner | None":
    """None where the lab has no key. It is read each time, so a renewal needs no restart."""
    if not settings.SIGNING_KEY:
        return None
    password = settings.SIGNING_PASSWORD.encode() or None
    try:
        stored = Path(settings.SIGNING_KEY).read_bytes()
    except OSError as error:
        raise BadKey(_("The file of the signing key cannot be read.")) from error
    try:
        key, certificate, others = pkcs12.load_key_and_certificates(stored, password)
    except (ValueError, UnsupportedAlgorithm) as error:
        problem = _("The signing key's password is wrong, or its file is not PKCS#12.")
        raise BadKey(problem) from error
    if key is None or certificate is None:
        raise BadKey(_("The signing key's file must hold both the key and its certificate."))
    chain = checked_chain(certificate, [*others, *_further_certificates()])

    from pyhanko.sign.signers import SimpleSigner  # Slow to load, and many labs never sign.

    issuers = [lenient(each) for each in chain[1:]]
    return SimpleSigner.load_pkcs12_data(stored, other_certs=issuers, passphrase=password)


def _further_certificates() -> list[x509.Certificate]:
    if not settings.SIGNING_CHAIN:
        return []
    try:
        return x509.load_pem_x509_certificates(Path(settings.SIGNING_CHAIN).read_bytes())
    except (OSError, ValueError) as error:
        raise BadKey(_("The file of the signing key's chain cannot be read as PEM.")) from error


def key_problem() -> str:
    """What would stop the next document being signed, if anything."""
    try:
        load_signer()
    except BadKey as refusal:
        return refusal.problem
    if settings.TIMESTAMP_URL and not settings.SIGNING_KEY:
        return _("A timestamp authority is set, but no signing key. Documents get neither.")
    return ""


def sign(pdf: bytes, signer: "SimpleSigner") -> bytes:
    """An invisible PAdES signature over the whole file: B-T with an authority, or else B-B."""
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers
    from pyhanko.sign.general import SigningError
    from pyhanko.sign.timestamps import HTTPTimeStamper

    details = signers.PdfSignatureMetadata(
        field_name="Laboratory", subfilter=fields.SigSeedSubFilter.PADES, md_algorithm="sha256"
    )
    writer, address = IncrementalPdfFileWriter(io.BytesIO(pdf)), settings.TIMESTAMP_URL
    authority = HTTPTimeStamper(address, timeout=TIMESTAMP_SECONDS) if address else None
    try:
        return signers.sign_pdf(writer, details, signer=signer, timestamper=authority).getvalue()
    except SigningError as error:
        raise BadKey(_("This kind of key cannot sign a PDF.")) from error
    except (OSError, ValueError, TypeError, KeyError) as error:
        # A refusal and a timeout are OSErrors. The others come of an answer that is no timestamp.
        if authority is None:
            raise
        message = _(
            "The timestamp authority gave no timestamp. Nothing was issued, and no number was "
            "used. Try again later."
        )
        raise Refused(message, code="timestamp") from error
