from django.core.files.uploadedfile import UploadedFile

from laboratory.access import ADMINISTRATORS, MANAGERS, require_role
from laboratory.models import Lab, User
from laboratory.services.files import store_upload
from laboratory.services.saving import save_valid
from laboratory.writing import writing

PROFILE_EDITORS = ADMINISTRATORS | MANAGERS


def save_lab(
    *, user: User, lab: Lab, new_logo: UploadedFile | None = None, remove_logo: bool = False
) -> Lab:
    require_role(user, PROFILE_EDITORS)
    with writing(user):
        if new_logo:
            lab.logo = store_upload(upload=new_logo, kinds=["image"], field="new_logo")
        elif remove_logo:
            lab.logo = None
        return save_valid(lab)
