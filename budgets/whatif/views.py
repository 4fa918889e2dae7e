from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache

from budgets.engine.format import Evaluation
from budgets.models import Measurement
from budgets.snapshot import find_row
from budgets.snapshot.build import snapshot_of
from budgets.whatif.comparison import Comparison
from laboratory.access import EVERYONE, SignedInRequest, allow


def _relative(result: Evaluation | None) -> float | None:
    """In percent. It means nothing for pH, a temperature or a value near zero."""
    if result is None or result["unit"] in ("pH", "°C"):
        return None
    expanded, size = result["expanded_uncertainty"], abs(result["value"])
    return 100 * expanded / size if expanded < size else None


def _has_moved(comparison: Comparison) -> bool:
    old, new = comparison.old, comparison.new
    return bool(new and abs(new["value"] - old["value"]) > old["expanded_uncertainty"])


@never_cache
@allow(EVERYONE)
def what_if(request: SignedInRequest, pk: int) -> HttpResponse:
    rows = Measurement.objects.select_related("stage__worksheet__procedure")
    worksheet = get_object_or_404(rows, pk=pk).stage.worksheet
    stage, row = find_row(snapshot_of(worksheet), pk) or (None, None)
    context: dict[str, object] = {"worksheet": worksheet, "stage": stage, "row": row}
    if stage and row and row["result"] is not None:
        comparison = Comparison(stage, row, request.GET)
        context |= {
            "comparison": comparison,
            "change": comparison.change(),
            "old_relative": _relative(comparison.old),
            "new_relative": _relative(comparison.new),
            "has_moved": _has_moved(comparison),
        }
    return render(request, "whatif/page.html", context)
