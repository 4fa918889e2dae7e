"""The original certificate of a record."""

from dataclasses import dataclass

from django.core import signing
from django.http import HttpRequest
from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.models import StoredFile
from laboratory.services.files import store_upload

SIGNER_SALT = "instruments.attachment"


@dataclass(frozen=True)
class Attachment:
    """A browser forgets the chosen file when a form comes back, so it is stored on arrival."""

    file: StoredFile | None
    error: str = ""

    @property
    def token(self) -> str:
        return signing.dumps(self.file.pk, salt=SIGNER_SALT) if self.file else ""

    def accepted(self) -> StoredFile | None:
        if self.error:
            raise Refused(_("The file was not accepted. Choose another, or save without it."))
        return self.file


def attachment_of(request: HttpRequest, file_id: int | None) -> Attachment:
    """The file just sent, else the one sent before on this form, else the record's own."""
    try:
        kept_id = signing.loads(request.POST.get("kept_file", ""), salt=SIGNER_SALT)
    except signing.BadSignature:
        kept_id = file_id
    kept = StoredFile.objects.defer("content").filter(pk=kept_id).first()
    upload = request.FILES.get("original")
    if not upload:
        return Attachment(kept)
    try:
        return Attachment(store_upload(upload=upload, kinds=("pdf", "image")))
    except Refused as refusal:
        return Attachment(kept, refusal.message)
