"""What the administrator changes."""

import tempfile
from pathlib import Path

from django.utils.translation import gettext as _

from labincerteza.models import Job, ServerSettings
from laboratory.access import ADMINISTRATORS, require_role
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.services.saving import save_valid
from laboratory.writing import writing


def save_settings(*, user: User, server: ServerSettings) -> None:
    require_role(user, ADMINISTRATORS)
    stored = ServerSettings.current()
    is_new_folder = server.backup_folder != stored.backup_folder
    if server.backup_folder and is_new_folder:
        _check_folder(Path(server.backup_folder))
    if server.smtp_host and not server.sender:
        raise Refused(_("This is required."), code="required", field="sender")
    with writing(user):
        server.pk = ServerSettings.current().pk
        save_valid(server)
        if is_new_folder:
            ask_for(user=user, name="backup")


def _check_folder(folder: Path) -> None:
    if not folder.is_absolute():
        raise Refused(_("Give the folder's whole path."), field="backup_folder")
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        message = _("The server cannot write there. The folder must exist on its computer.")
        raise Refused(message, field="backup_folder") from error


def ask_for(*, user: User, name: str) -> None:
    require_role(user, ADMINISTRATORS)
    with writing(user):
        Job.objects.update_or_create(name=name, defaults={"is_asked_for": True})
