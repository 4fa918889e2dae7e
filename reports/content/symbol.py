"""Whether a document may carry the accreditation symbol (NIE-Cgcre-009)."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from budgets.models import Result
from budgets.snapshot.wording import row_label
from laboratory.models import Service, User
from laboratory.services.accreditation import Standing, standing
from reports.content.samples import stage_and_row
from samples.models import OutsideResult, Sampler

NAMED_RESULTS = 5


def is_in_scope(result: Result) -> bool:
    _stage, row = stage_and_row(result)
    return all(statement["in_scope"] for statement in row["statements"])


def symbol_standing(results: Sequence[Result], signatory: User, issued_on: date) -> Standing:
    snapshots = [result.submission.snapshot for result in results]
    service = Service.TESTING if results[0].sample_id else snapshots[0]["procedure"]["service"]
    if not service:
        return Standing(None, [_("The laboratory holds no accreditation for this service.")])
    days = {date.fromisoformat(snapshot["worksheet"]["measured_on"]) for snapshot in snapshots}
    found = standing(service=service, signatory=signatory, days=[*days, issued_on])
    outside = [result for result in results if not is_in_scope(result)]
    if not found.accreditation:
        return found
    obstacles = [*found.obstacles, *_not_ours_to_vouch_for(results)]
    if outside:
        obstacles.append(_outside_scope(outside))
    return Standing(found.accreditation, obstacles)


def _not_ours_to_vouch_for(results: Sequence[Result]) -> Iterator[str]:
    """What the customer measured in the field is the customer's data, and is marked so."""
    outside = OutsideResult.objects.filter(sample__in={result.sample_id for result in results})
    if outside.filter(source=OutsideResult.Source.OTHER_LAB, accreditation_number="").exists():
        yield _("A result from another laboratory has no accreditation number.")
    in_the_field = outside.filter(source=OutsideResult.Source.FIELD)
    if in_the_field.filter(sample__arrival__sampled_by=Sampler.LAB).exists():
        yield _(
            "A field result of this laboratory had no worksheet and no review. To report it as "
            "accredited, put it on a worksheet."
        )


def _outside_scope(results: list[Result]) -> str:
    names = []
    for result in results[:NAMED_RESULTS]:
        stage, row = stage_and_row(result)
        label = row_label(row, stage)
        names.append(f"{label} ({result.procedure_code})" if result.sample_id else label)
    if len(results) > NAMED_RESULTS:
        names.append("…")
    message = ngettext(
        "%(count)s result is outside the scope: %(names)s.",
        "%(count)s results are outside the scope: %(names)s.",
        len(results),
    )
    return message % {"count": len(results), "names": "; ".join(names)}
