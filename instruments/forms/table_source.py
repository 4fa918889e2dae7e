"""The table or file that points are read from, kept on the form during a question."""

import base64
import binascii
from dataclasses import dataclass

from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict
from django.utils.translation import gettext as _

from laboratory.canonical import sha256
from laboratory.errors import Refused
from laboratory.tables.reader import LARGEST_FILE, MEGABYTE

ANSWER = "answer:"


@dataclass(frozen=True)
class TableSource:
    content: bytes | str
    name: str = ""

    @property
    def digest(self) -> str:
        return sha256(self.content)

    @property
    def kept(self) -> str:
        """A browser forgets the chosen file. One too large to carry must be chosen again."""
        if isinstance(self.content, str) or len(self.content) > MEGABYTE:
            return ""
        return base64.b64encode(self.content).decode()

    def answers(self, data: QueryDict) -> dict[str, str]:
        """Answers hold only for the very content that they were given about."""
        if data.get("answered_for") != self.digest:
            return {}
        return {key.removeprefix(ANSWER): str(data[key]) for key in data if key.startswith(ANSWER)}


def table_source(data: QueryDict, pasted: str, upload: UploadedFile | None) -> TableSource | None:
    if upload and pasted.strip():
        raise Refused(_("Paste a table or choose a file, not both."))
    if upload:
        return TableSource(upload.read(LARGEST_FILE + 1), upload.name or "")
    if pasted.strip():
        return TableSource(pasted)
    try:
        content = base64.b64decode(data.get("kept_table", ""))
    except (binascii.Error, ValueError):
        return None
    return TableSource(content, data.get("kept_table_name", "")) if content else None
