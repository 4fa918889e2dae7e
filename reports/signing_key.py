"""What would make a validator distrust a signature. A document is signed once, for good."""

from collections.abc import Sequence

from asn1crypto.x509 import Certificate as LenientCertificate
from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from laboratory.errors import Refused

LEAST_RSA_BITS, LEAST_CURVE_BITS = 2048, 256
LONGEST_CHAIN = 10
SERVER, CLIENT = "1.3.6.1.5.5.7.3.1", "1.3.6.1.5.5.7.3.2"
# Any use, e-mail, and the signing of documents as IETF, Microsoft and Adobe each number it.
FOR_DOCUMENTS = {
    *("2.5.29.37.0", "1.3.6.1.5.5.7.3.4", "1.3.6.1.5.5.7.3.36"),
    *("1.3.6.1.4.1.311.10.3.12", "1.2.840.113583.1.1.5"),
}


class BadKey(Refused):
    def __init__(self, problem: str) -> None:
        advice = _("Nothing was issued. Ask the administrator to put the signing key right.")
        super().__init__(f"{problem} {advice}", code="signing-key")
        self.problem = problem


def lenient(certificate: x509.Certificate) -> LenientCertificate:
    """It reads one extension at a time, so Latin-1 in a policy's text spoils no other."""
    return LenientCertificate.load(certificate.public_bytes(Encoding.DER))


def checked_chain(
    certificate: x509.Certificate, others: Sequence[x509.Certificate]
) -> list[x509.Certificate]:
    """From the lab's certificate up to its root. Whether that is a trusted root is not known."""
    try:
        _check_use(lenient(certificate))
        chain = [certificate]
        while chain[-1].issuer != chain[-1].subject and len(chain) < LONGEST_CHAIN:
            chain.append(_issuer_of(chain[-1], others))
        for each in chain:
            _check_dates(each, is_own=each is certificate)
            _check_strength(each)
    except (ValueError, TypeError, UnsupportedAlgorithm) as error:
        problem = _("A certificate of the signing key is malformed. Ask its issuer for another.")
        raise BadKey(problem) from error
    return chain


def _check_use(certificate: LenientCertificate) -> None:
    uses = certificate.key_usage_value
    purposes = {each.dotted for each in certificate.extended_key_usage_value or ()}
    if SERVER in purposes and not purposes & FOR_DOCUMENTS:
        raise BadKey(_("The signing certificate is a web server's, and not for documents."))
    may_sign = uses is None or uses.native & {"digital_signature", "non_repudiation"}
    if not may_sign or (purposes and not purposes & {CLIENT, *FOR_DOCUMENTS}):
        raise BadKey(_("The signing certificate is not meant for signing documents."))


def _issuer_of(
    certificate: x509.Certificate, others: Sequence[x509.Certificate]
) -> x509.Certificate:
    """An authority's certificate may have been renewed, so the latest is tried first."""
    named = [each for each in others if each.subject == certificate.issuer and lenient(each).ca]
    for candidate in sorted(named, key=lambda each: each.not_valid_after_utc, reverse=True):
        try:
            certificate.verify_directly_issued_by(candidate)
        except InvalidSignature:
            continue
        return candidate
    problem = _(
        "The signing key's chain lacks the certificate of “%(name)s”. Export the key with its "
        "whole chain, or name a PEM file of it in LABINCERTEZA_SIGNING_CHAIN."
    )
    raise BadKey(problem % {"name": certificate.issuer.rfc4514_string()})


def _check_dates(certificate: x509.Certificate, *, is_own: bool) -> None:
    ends = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    if ends[0] <= timezone.now() <= ends[1]:
        return
    first, last = (date_format(timezone.localdate(end), "SHORT_DATE_FORMAT") for end in ends)
    if is_own:
        problem = _("The signing certificate is valid only from %(first)s to %(last)s.")
    else:
        problem = _("In the signing key's chain, “%(name)s” is valid from %(first)s to %(last)s.")
    name = certificate.subject.rfc4514_string()
    raise BadKey(problem % {"name": name, "first": first, "last": last})


def _check_strength(certificate: x509.Certificate) -> None:
    key, name = certificate.public_key(), certificate.subject.rfc4514_string()
    if isinstance(key, rsa.RSAPublicKey | ec.EllipticCurvePublicKey):
        least = LEAST_RSA_BITS if isinstance(key, rsa.RSAPublicKey) else LEAST_CURVE_BITS
        if key.key_size < least:
            problem = _("The key of “%(name)s” has %(bits)s bits. Validators ask for %(least)s.")
            raise BadKey(problem % {"name": name, "bits": key.key_size, "least": least})
    digest = certificate.signature_hash_algorithm
    if certificate.issuer != certificate.subject and digest and digest.name in ("md5", "sha1"):
        problem = _("“%(name)s” is signed with %(digest)s, which validators no longer accept.")
        raise BadKey(problem % {"name": name, "digest": digest.name.upper()})
