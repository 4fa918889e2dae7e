"""Keys under a three-level authority, and timestamps, checked by pyHanko and by Poppler."""

import io
import shutil
import subprocess

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import ExtendedKeyUsageOID as Purpose
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext

from laboratory.errors import Refused
from reports.models import Document
from reports.signing import key_problem
from reports.signing_key import lenient
from tests.calibrations import issue_from
from tests.local_server import local_server
from tests.reports.authority import PASSWORD, certify, key_file, timestamps

# Policy 1.2.3, with a notice that calls itself UTF-8 and holds “Certificação” in Latin-1.
LATIN_1 = x509.UnrecognizedExtension(
    x509.ObjectIdentifier("2.5.29.32"),
    bytes.fromhex("3024 3022 06022a03 301c 301a 06082b06010505070202 300e 0c0c")
    + "Certificação".encode("latin-1"),
)


@pytest.fixture
def root():
    return certify("AC Raiz", "AC Raiz")


@pytest.fixture
def chain(root):
    return [certify("AC Intermediaria", "AC Raiz"), root]


@pytest.fixture
def install(settings, tmp_path, english):
    def write(chain, **options):
        (tmp_path / "lab.pfx").write_bytes(key_file(chain, **options))
        settings.SIGNING_KEY, settings.SIGNING_PASSWORD = str(tmp_path / "lab.pfx"), PASSWORD
        return key_problem()

    return write


def test_a_key_that_a_validator_would_distrust_is_refused_with_the_reason(install, chain, root):
    expired = certify("AC Intermediaria", "AC Raiz", until=-1)
    assert install(chain) == ""
    assert install([expired, *chain]) == ""
    assert "a web server's" in install(chain, purposes=[Purpose.SERVER_AUTH, Purpose.CLIENT_AUTH])
    assert "not meant for signing" in install(chain, purposes=[Purpose.CODE_SIGNING])
    assert "has 1024 bits" in install(chain, bits=1024)
    assert "lacks the certificate of “CN=AC Intermediaria”" in install([root])
    assert "lacks the certificate of “CN=AC Raiz”" in install(chain[:1])
    assert "chain, “CN=AC Intermediaria” is valid from" in install([expired, root])


def test_the_chain_may_come_from_a_file_and_a_fault_shows_on_the_home_page(
    install, chain, settings, tmp_path, administrator, client_of
):
    install([])
    assert "chain lacks" in client_of(administrator, "en").get("/").text
    (tmp_path / "chain.pem").write_bytes(b"".join(c.public_bytes(Encoding.PEM) for c in chain))
    settings.SIGNING_CHAIN = str(tmp_path / "chain.pem")
    assert key_problem() == ""


def status_of(document, root):
    [signature] = PdfFileReader(io.BytesIO(bytes(document.pdf.content))).embedded_signatures
    trust = ValidationContext(trust_roots=[lenient(root)], allow_fetching=False)
    return validate_pdf_signature(signature, trust, trust)


def test_latin_1_in_an_extension_does_not_stop_a_signature(install, chain, root, bench, manager):
    assert install(chain, extension=LATIN_1) == ""
    assert status_of(issue_from(bench.approved(), manager), root).intact


def poppler_says(document, root, folder):
    if not (shutil.which("pdfsig") and shutil.which("certutil")):
        pytest.skip("Poppler's pdfsig and NSS's certutil are not installed")
    (folder / "root.der").write_bytes(root.public_bytes(Encoding.DER))
    (folder / "signed.pdf").write_bytes(bytes(document.pdf.content))
    for command in (
        "certutil -d sql:. -N --empty-password",
        "certutil -d sql:. -A -n root -t CT,C,C -i root.der",
        "pdfsig -nssdir sql:. signed.pdf",
    ):
        done = subprocess.run(command.split(), cwd=folder, capture_output=True, text=True)
    return done.stdout


def test_an_authority_that_fails_costs_no_number_and_then_its_timestamp_is_trusted(
    install, chain, root, bench, manager, settings, tmp_path
):
    install(chain)
    worksheet = bench.approved()
    reply = {"Content-Type": "application/timestamp-reply"}

    def is_refused():
        with pytest.raises(Refused, match="gave no timestamp"):
            issue_from(worksheet, manager)

    for answer in ((503, {}, b""), (200, {}, b"<html>"), (200, reply, b"nonsense")):
        with local_server(lambda *_request, answer=answer: answer) as settings.TIMESTAMP_URL:
            is_refused()
    # And now the last of them is gone.
    is_refused()
    assert not Document.objects.exists()

    with local_server(timestamps()) as settings.TIMESTAMP_URL:
        document = issue_from(worksheet, manager)
    assert document.number.endswith("-0001")
    status = status_of(document, root)
    assert status.bottom_line
    assert status.timestamp_validity.trusted
    assert abs((status.timestamp_validity.timestamp - document.issued_at).total_seconds()) < 120
    said = poppler_says(document, root, tmp_path)
    for words in ("Signature is Valid", "Certificate is Trusted", "Total document signed"):
        assert words in said
