"""The file itself: its signature, its PDF/A marks, its attachments and what may go into it."""

import io
import json
import re
from datetime import timedelta

import pypdfium2
import pytest
from asn1crypto.x509 import Certificate
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.utils import timezone
from PIL import Image
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature
from pyhanko_certvalidator import ValidationContext

from laboratory.errors import Refused
from laboratory.models import Counter, StoredFile
from reports import pdf
from reports.models import Document
from tests.calibrations import artwork, issue_from
from tests.reports.support import IMAGE, Printed

KEY_PASSWORD = "senha-da-chave-ç"
USES = ("digital_signature", "content_commitment", "key_encipherment", "data_encipherment")
OTHER_USES = ("key_agreement", "key_cert_sign", "crl_sign", "encipher_only", "decipher_only")


@pytest.fixture(scope="module")
def key():
    return rsa.generate_private_key(public_exponent=65537, key_size=2048)


@pytest.fixture
def install_key(key, settings, tmp_path):
    """Makes a self-signed PKCS#12 file the lab's key, and gives its certificate."""

    def install(since=-1, until=365, uses=USES, with_key=True):
        name = x509.Name.from_rfc4514_string("CN=Laboratorio de Teste")
        first, last = (timezone.now() + timedelta(days=days) for days in (since, until))
        usage = x509.KeyUsage(**{use: use in uses for use in USES + OTHER_USES})
        builder = x509.CertificateBuilder(name, name, key.public_key(), 17025, first, last)
        certificate = builder.add_extension(usage, critical=True).sign(key, hashes.SHA256())
        encryption = serialization.BestAvailableEncryption(KEY_PASSWORD.encode())
        stored = pkcs12.serialize_key_and_certificates(
            b"lab", key if with_key else None, certificate, None, encryption
        )
        (tmp_path / "lab.pfx").write_bytes(stored)
        settings.SIGNING_KEY, settings.SIGNING_PASSWORD = str(tmp_path / "lab.pfx"), KEY_PASSWORD
        return Certificate.load(certificate.public_bytes(serialization.Encoding.DER))

    return install


def signature_status(content, certificate):
    [signature] = PdfFileReader(io.BytesIO(content)).embedded_signatures
    assert signature.sig_object["/SubFilter"] == "/ETSI.CAdES.detached"
    trust = ValidationContext(trust_roots=[certificate], allow_fetching=False)
    return validate_pdf_signature(signature, trust)


def assert_marked_as_pdf_a_3b(content, attached_types):
    """What ISO 19005-3 asks of the file's structure. This is no full validation."""
    reader = PdfFileReader(io.BytesIO(content))
    metadata = reader.root["/Metadata"].data.decode()
    assert re.search(r'pdfaid:part(="|>)3', metadata)
    assert re.search(r'pdfaid:conformance(="|>)B', metadata)
    assert reader.root["/OutputIntents"][0]["/S"] == "/GTS_PDFA1"
    assert "/ID" in reader.trailer
    # WeasyPrint names each attachment twice here.
    files = {each.get_object()["/UF"]: each.get_object() for each in reader.root["/AF"]}.values()
    assert [each["/AFRelationship"] for each in files] == ["/Data"] * len(attached_types)
    assert [each["/EF"]["/F"]["/Subtype"].split("/")[-1] for each in files] == attached_types
    for page in reader.root["/Pages"]["/Kids"]:
        for font in page.get_object()["/Resources"]["/Font"].values():
            assert "/FontFile2" in font.get_object()["/DescendantFonts"][0]["/FontDescriptor"]


def test_a_signed_certificate_is_pades_over_a_pdf_a_with_its_json_and_dcc(
    calibrations, install_key
):
    certificate = install_key()
    document = calibrations.certificate(calibrations.simulator(points=1), language="en")
    printed = Printed(document)
    status = signature_status(printed.content, certificate)
    assert status.intact and status.valid and status.trusted
    assert status.coverage == SignatureCoverageLevel.ENTIRE_FILE
    assert document.is_signed
    assert "The file carries the laboratory's digital signature." in printed.text
    assert printed.attachments == {
        f"{document.number}.json": bytes(document.frozen.content),
        f"{document.number}.xml": bytes(document.dcc.content),
    }
    assert_marked_as_pdf_a_3b(printed.content, ["json", "xml"])

    altered = printed.content.replace(b"%PDF-1.7", b"%PDF-1.6", 1)
    assert not signature_status(altered, certificate).intact


def test_with_no_key_a_report_is_an_unsigned_pdf_a_that_claims_no_signature(bench, manager):
    printed = Printed(issue_from(bench.approved(), manager, language="en"))
    assert not printed.document.is_signed
    assert "signature" not in printed.text
    assert PdfFileReader(io.BytesIO(printed.content)).embedded_signatures == []
    assert_marked_as_pdf_a_3b(printed.content, ["json"])


@pytest.mark.parametrize(
    ("mode", "file_type", "colour", "on_paper"),
    [
        ("RGB", "png", (20, 90, 160), (20, 90, 160)),
        ("RGBA", "png", (20, 90, 160, 255), (20, 90, 160)),
        ("CMYK", "jpeg", (0, 255, 255, 0), (255, 0, 0)),
        ("I;16", "png", 0x8080, (128, 128, 128)),
    ],
)
def test_a_logo_keeps_its_colour_and_the_rules_of_pdf_a(lab, mode, file_type, colour, on_paper):
    upload = io.BytesIO()
    Image.new(mode, (60, 40), colour).save(upload, file_type)
    logo = StoredFile(content=upload.getvalue(), content_type=f"image/{file_type}")
    content = pdf.render_pdf("pdf/base.html", {"logo": pdf.image_address(logo), "title": "Logo"})

    page = PdfFileReader(io.BytesIO(content)).root["/Pages"]["/Kids"][0]
    [image] = (each.get_object() for each in page["/Resources"]["/XObject"].values())
    # ISO 19005-3, 6.2.8 and 6.2.4.3.
    assert not image["/Interpolate"]
    assert image["/ColorSpace"] == "/DeviceRGB"
    with pypdfium2.PdfDocument(content) as document:
        [drawn] = document[0].get_objects([IMAGE])
        pixel = drawn.get_bitmap().to_pil().convert("RGB").getpixel((30, 20))
    assert pixel == pytest.approx(on_paper, abs=2)


def test_a_character_that_the_font_lacks_is_printed_as_its_code(calibrations):
    """U+F06D is the µ of Word's Symbol font, and U+000B is Word's line break."""
    remarks = "SO₄²⁻ ≤ 5 µg/L\x0bor\u20285 \uf06dg/L\u2066 \uf0b1 \uf044 \ue123."
    document = calibrations.certificate(calibrations.simulator(points=1), remarks=remarks)
    assert "≤ 5 µg/L or 5 µg/L ± Δ [U+E123]." in Printed(document).text.replace("μ", "µ")
    assert json.loads(bytes(document.frozen.content))["remarks"] == remarks


def test_a_bad_key_is_explained_and_uses_no_number(
    bench, manager, install_key, settings, tmp_path, english, title_only
):
    worksheet = bench.approved()
    files = StoredFile.objects.count()

    def is_refused(explanation):
        with pytest.raises(Refused, match=f"{explanation}.*Nothing was issued"):
            issue_from(worksheet, manager)

    install_key(since=-400, until=-1)
    is_refused("valid only from")
    install_key(since=1)
    is_refused("valid only from")
    install_key(uses=["key_encipherment"])
    is_refused("not meant for signing")
    install_key(with_key=False)
    is_refused("both the key and its certificate")
    install_key()
    settings.SIGNING_PASSWORD = "another"
    is_refused("password is wrong")
    install_key()
    (tmp_path / "lab.pfx").write_bytes(b"not a key")
    is_refused("not PKCS#12")
    (tmp_path / "lab.pfx").unlink()
    is_refused("cannot be read")

    assert not Document.objects.exists()
    assert not Counter.objects.filter(series__startswith="RE").exists()
    assert StoredFile.objects.count() == files
    install_key()
    assert issue_from(worksheet, manager).number.endswith("-0001")


def test_the_renderer_loads_bundled_assets_and_uploaded_images_only(lab, tmp_path, monkeypatch):
    image = artwork("X")
    outside = tmp_path / "outside.png"
    outside.write_bytes(bytes(image.content))
    (tmp_path / "outside.css").write_text("body::after { content: 'OUTSIDE'; }")
    climbing = f"/static/{'../' * 20}{str(outside).lstrip('/')}"
    html = f"""
        <link rel="stylesheet" href="{(tmp_path / "outside.css").as_uri()}">
        <link rel="attachment" href="{outside.as_uri()}">
        <img src="{outside.as_uri()}"><img src="{climbing}">
        <img src="{pdf.image_address(image)}">Inside
    """
    monkeypatch.setattr(pdf, "render_to_string", lambda _template, _context: html)
    printed = Printed(pdf.render_pdf("any", {}))
    assert (printed.text, printed.images, printed.attachments) == ("Inside", [1], {})

    assert pdf.read_asset("file:///static/pdf/pdf.css")[1] == "text/css"
    for address in (f"file://{climbing}", "file:///static/pdf", "data:image/svg+xml;base64,"):
        with pytest.raises(ValueError, match="Not a bundled asset"):
            pdf.read_asset(address)


def test_the_renderer_asks_no_server(live_server):
    """The address is this test's own server."""
    with pytest.raises(ValueError, match="Not a bundled asset"):
        pdf.read_asset(f"{live_server.url}/static/pdf/pdf.css")
