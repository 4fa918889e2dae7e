"""A made-up certification authority of three levels, and a timestamp authority under it."""

from datetime import timedelta
from functools import cache

from asn1crypto import keys, tsp
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import ExtendedKeyUsageOID as Purpose
from django.utils import timezone
from pyhanko.sign.timestamps import DummyTimeStamper

from reports.signing_key import lenient

PASSWORD = "senha-ç"
# What an ICP-Brasil A1 certificate has.
AS_A1 = (Purpose.CLIENT_AUTH, Purpose.EMAIL_PROTECTION)


@cache
def key_of(name, bits=2048):
    return rsa.generate_private_key(public_exponent=65537, key_size=bits)


def certify(name, issuer, *, purposes=(), until=365, bits=2048, extension=None):
    """With no purposes it is an authority."""
    subject, by = (x509.Name.from_rfc4514_string(f"CN={each}") for each in (name, issuer))
    first, last = (timezone.now() + timedelta(days=days) for days in (-400, until))
    public, is_authority = key_of(name, bits).public_key(), not purposes
    builder = x509.CertificateBuilder(by, subject, public, x509.random_serial_number(), first, last)
    usage = x509.KeyUsage(True, True, False, False, False, is_authority, is_authority, False, False)
    builder = builder.add_extension(x509.BasicConstraints(is_authority, None), critical=True)
    builder = builder.add_extension(usage, critical=True)
    if purposes:
        is_critical = Purpose.TIME_STAMPING in purposes
        builder = builder.add_extension(x509.ExtendedKeyUsage(purposes), is_critical)
    if extension:
        builder = builder.add_extension(extension, critical=False)
    return builder.sign(key_of(issuer, 2048), hashes.SHA256())


def key_file(chain, *, purposes=AS_A1, bits=2048, **options):
    certificate = certify(
        "Laboratorio", "AC Intermediaria", purposes=purposes, bits=bits, **options
    )
    encryption = serialization.BestAvailableEncryption(PASSWORD.encode())
    key = key_of("Laboratorio", bits)
    return pkcs12.serialize_key_and_certificates(b"lab", key, certificate, chain, encryption)


def timestamps():
    """What answers RFC 3161's requests, for `local_server`."""
    certificate = certify("Carimbo", "AC Raiz", purposes=[Purpose.TIME_STAMPING])
    private = key_of("Carimbo", 2048).private_bytes(
        serialization.Encoding.DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    stamper = DummyTimeStamper(lenient(certificate), keys.PrivateKeyInfo.load(private))

    def answer(_path, _headers, body):
        stamp = stamper.request_tsa_response(tsp.TimeStampReq.load(body))
        return 200, {"Content-Type": "application/timestamp-reply"}, stamp.dump()

    return answer
