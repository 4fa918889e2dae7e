from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from instruments.models import (
    Instrument,
    IntermediateCheck,
    ReagentLot,
    ReferenceLot,
    State,
    StateChange,
)
from instruments.models.states import INSTRUMENT_STATES, LOT_STATES
from instruments.validity import Record
from laboratory.access import BENCH, MANAGERS, require_role
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.services.saving import require_reason, validate
from laboratory.writing import writing

LINKS = {Instrument: "instrument", ReagentLot: "reagent", ReferenceLot: "material"}
FIT_STATES = (State.IN_SERVICE, State.IN_USE)


def states_of(record: Record) -> tuple[State, ...]:
    return INSTRUMENT_STATES if isinstance(record, Instrument) else LOT_STATES


def change_state(
    *, user: User, record: Record, state: str, reason: str, since: date | None = None
) -> StateChange:
    """From `since` (today, or a past day) on. Only a manager returns something to use."""
    require_role(user, MANAGERS if state in FIT_STATES else BENCH)
    if state not in states_of(record):
        raise Refused(_("This record cannot be in that state."), code="invalid", field="state")
    require_reason(reason)
    since = since or timezone.localdate()
    change = StateChange(state=state, since=since, reason=reason.strip(), by=user)
    setattr(change, LINKS[type(record)], record)
    with writing(user, reason=reason):
        validate(change)
        record.refresh_from_db()
        change.save()
        record.state = state
        record.save()
    return change


def record_check(*, user: User, check: IntermediateCheck) -> IntermediateCheck:
    """With a reference value, an indication and a limit, the figures decide whether it passed.

    A failed check takes the instrument out of service from the day of the check.
    """
    require_role(user, BENCH)
    if check.pk:
        raise Refused(_("A check is never changed. Record another."), code="permanent")
    check.by = user
    with writing(user):
        validate(check)
        instrument = Instrument.objects.get(pk=check.instrument_id)
        if instrument.state == State.RETIRED:
            raise Refused(_("This instrument is retired."), code="retired")
        check.unit = check.unit or instrument.unit
        check.passed = _verdict(check)
        check.save()
        if not check.passed:
            change_state(
                user=user,
                record=check.instrument,
                state=State.OUT_OF_SERVICE,
                since=check.checked_on,
                reason=_("Failed the intermediate check against %(standard)s")
                % {"standard": check.standard},
            )
    return check


def _verdict(check: IntermediateCheck) -> bool:
    if check.error is None and (check.indication, check.reference_value) != (None, None):
        field = "indication" if check.indication is None else "reference_value"
        message = _("Give both the reference value and the indication, or neither.")
        raise Refused(message, code="invalid", field=field)
    if check.error is None or check.limit is None:
        if check.passed is None:
            message = _("Give the figures and the limit, or say whether it passed.")
            raise Refused(message, code="invalid", field="passed")
        return check.passed
    within = abs(check.error) <= check.limit
    if check.passed and not within:
        raise Refused(_("The error is beyond the limit."), code="beyond-limit", field="passed")
    # A check may fail for what the figures do not show.
    return within and check.passed is not False
