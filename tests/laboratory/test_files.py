import hashlib
import io
import zipfile

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image

from laboratory.errors import Refused
from laboratory.models import Lab, StoredFile
from laboratory.services.files import XLSX, file_response, safe_name, store_file, store_upload

pytestmark = pytest.mark.django_db

PDF = b"%PDF-1.7\n%%EOF\n"


def saved(thing, **options):
    buffer = io.BytesIO()
    thing.save(buffer, **options)
    return buffer.getvalue()


def picture(format="PNG", size=(40, 20), mode="RGB"):
    return saved(Image.new(mode, size), format=format)


def archive():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as file:
        file.writestr("notes.txt", "not a workbook")
    return buffer.getvalue()


def upload(content, *kinds, name="upload.html"):
    return store_upload(upload=SimpleUploadedFile(name, content, "text/html"), kinds=kinds)


@pytest.mark.parametrize(
    ("content", "content_type", "suffix"),
    [
        (PDF, "application/pdf", ".pdf"),
        (picture(), "image/png", ".png"),
        (picture("JPEG"), "image/jpeg", ".jpg"),
        (saved(openpyxl.Workbook()), XLSX, ".xlsx"),
        ("água;113,3\r\n".encode("cp1252"), "text/csv", ".csv"),
        ("água\t113,3\r\n".encode("utf-16"), "text/csv", ".csv"),
    ],
    ids=["pdf", "png", "jpeg", "xlsx", "csv", "utf-16"],
)
def test_the_content_decides_the_type(content, content_type, suffix):
    file = StoredFile.objects.get(pk=upload(content, "table", "image", "pdf").pk)
    assert (file.content_type, file.name) == (content_type, "upload.html" + suffix)
    assert bytes(file.content) == content
    assert file.sha256 == hashlib.sha256(content).hexdigest()


REFUSED = {
    "empty": (b"", "pdf"),
    "page as pdf": (b"<html>%PDF-1.7", "pdf"),
    "large pdf": (PDF + bytes(20 * 1024 * 1024), "pdf"),
    "svg": (b"<svg></svg>", "image"),
    "gif": (picture("GIF"), "image"),
    "cut png": (picture()[:45], "image"),
    "too many pixels": (picture(size=(7000, 7000), mode="1"), "image"),
    "pdf as image": (PDF, "image"),
    "other zip": (archive(), "table"),
    "png as table": (picture(), "table"),
    "page as table": (b"<html></html>", "table"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_anything_else_is_refused(case, monkeypatch):
    # As it is once a PDF has been rendered.
    monkeypatch.setattr("PIL.ImageFile.LOAD_TRUNCATED_IMAGES", True)
    with pytest.raises(Refused) as refusal:
        upload(*REFUSED[case], name="innocent.pdf")
    assert refusal.value.field == "file"
    assert not StoredFile.objects.exists()


def test_each_kind_keeps_its_own_size_limit():
    with pytest.raises(Refused, match="5 MB"):
        upload(picture() + bytes(6 * 1024 * 1024), "pdf", "image")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Calibração nº 12.PDF", "Calibração nº 12.PDF"),
        ("../../folder/a.pdf", "a.pdf"),
        ("C:\\folder\\a.pdf", "a.pdf"),
        ('a".pdf\r\nX-Extra: 1', "a_.pdfX-Extra_ 1.pdf"),
        ("a\u202efdp.exe", "afdp.exe.pdf"),
        ("a\0<b>.pdf", "a_b_.pdf"),
        ("..", "file.pdf"),
        ("a" * 999 + ".pdf", "a" * 150 + ".pdf"),
    ],
)
def test_names_are_made_plain(name, expected):
    assert safe_name(name, "application/pdf") == expected


def test_a_download_needs_a_sign_in_and_comes_with_safe_headers(client, auditor, client_of):
    file = store_file(name="calibração.pdf", content=PDF, content_type="application/pdf")
    url = reverse("file-download", args=[file.pk])
    assert client.get(url).url.startswith("/sign-in/")
    response = client_of(auditor).get(url)
    assert response.content == PDF
    disposition = "attachment; filename*=utf-8''calibra%C3%A7%C3%A3o.pdf"
    assert response["Content-Disposition"] == disposition
    assert response["X-Content-Type-Options"] == "nosniff"
    assert "no-store" in response["Cache-Control"]


@pytest.mark.parametrize(
    ("content_type", "shown"),
    [("application/pdf", "inline"), ("text/html", "attachment"), ("image/svg+xml", "attachment")],
)
def test_nothing_that_could_run_is_shown_inline(content_type, shown):
    response = file_response(("a", b"", content_type), inline=True)
    assert response["Content-Disposition"].startswith(shown)


def test_the_logo_is_set_kept_and_removed(lab, manager, client_of):
    def edit(**more):
        data = {"name": lab.name, "address": lab.address, **more}
        return client_of(manager).post(reverse("lab-edit"), data)

    refusal = edit(new_logo=SimpleUploadedFile("logo.png", b"<svg/>"))
    assert list(refusal.context["form"].errors) == ["new_logo"]
    edit(new_logo=SimpleUploadedFile("logo.png", picture()))
    edit(phone="123")
    assert (Lab.current().logo.name, Lab.current().phone) == ("logo.png", "123")
    edit(remove_logo="on")
    assert Lab.current().logo is None
