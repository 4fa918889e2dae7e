"""The lab's own words for the fixed sentences of its documents."""

from laboratory.access import MANAGERS, require_role
from laboratory.models import User
from laboratory.services.saving import save_valid
from laboratory.writing import writing
from reports.content.texts import usual_text
from reports.models import Wording


def reword(*, user: User, texts: dict[tuple[str, str], str]) -> None:
    """`texts` is by name and language. A blank one brings back the usual sentence."""
    require_role(user, MANAGERS)
    with writing(user):
        for (name, language), text in texts.items():
            own = Wording.objects.filter(name=name, language=language).first()
            if text.strip() not in ("", usual_text(name, language)):
                own = own or Wording(name=name, language=language)
                own.text = text.strip()
                save_valid(own)
            elif own:
                own.delete()
