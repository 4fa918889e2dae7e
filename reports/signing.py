"""PAdES signatures with the lab's PKCS#12 key, such as an ICP-Brasil A1 certificate."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.serialization import pkcs12
from django.conf import settings
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from laboratory.errors import Refused

if TYPE_CHECKING:
    from pyhanko.sign.signers import SimpleSigner


class BadKey(Refused):
    def __init__(self, problem: str) -> None:
        advice = _("Nothing was issued. Ask the administrator to put the signing key right.")
        super().__init__(f"{problem} {advice}", code="signing-key")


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
        key, certificate, _chain = pkcs12.load_key_and_certificates(stored, password)
    except (ValueError, UnsupportedAlgorithm) as error:
        problem = _("The signing key's password is wrong, or its file is not PKCS#12.")
        raise BadKey(problem) from error
    if key is None or certificate is None:
        raise BadKey(_("The signing key's file must hold both the key and its certificate."))
    _check_certificate(certificate)

    from pyhanko.sign.signers import SimpleSigner  # Slow to load, and many labs never sign.

    return SimpleSigner.load_pkcs12_data(stored, other_certs=[], passphrase=password)


def _check_certificate(certificate: x509.Certificate) -> None:
    first, last = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    if not first <= timezone.now() <= last:
        days = [date_format(timezone.localdate(end), "SHORT_DATE_FORMAT") for end in (first, last)]
        problem = _("The signing certificate is valid only from %(first)s to %(last)s.")
        raise BadKey(problem % {"first": days[0], "last": days[1]})
    for extension in certificate.extensions:
        usage = extension.value
        is_usage = isinstance(usage, x509.KeyUsage)
        if is_usage and not (usage.digital_signature or usage.content_commitment):
            raise BadKey(_("The signing certificate is not meant for signing documents."))


def sign(pdf: bytes, signer: "SimpleSigner") -> bytes:
    """An invisible PAdES B-B signature over the whole file, attachments included."""
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers
    from pyhanko.sign.general import SigningError

    details = signers.PdfSignatureMetadata(
        field_name="Laboratory", subfilter=fields.SigSeedSubFilter.PADES, md_algorithm="sha256"
    )
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    try:
        return signers.sign_pdf(writer, details, signer=signer).getvalue()
    except SigningError as error:
        raise BadKey(_("This kind of key cannot sign a PDF.")) from error
