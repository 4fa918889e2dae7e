from django.http import HttpResponse
from django.shortcuts import render

from labincerteza.search.finding import hits, matching_ids, words_asked
from labincerteza.search.kinds import KINDS
from laboratory.access import EVERYONE, SignedInRequest, allow
from laboratory.pages import page_of

FEW = 6


@allow(EVERYONE)
def search(request: SignedInRequest) -> HttpResponse:
    """A few hits of each kind; with `kind`, all of that one."""
    query = request.GET.get("q", "").strip()
    words = words_asked(query)
    chosen = next((kind for kind in KINDS if kind.name == request.GET.get("kind")), None)
    groups, page = [], None
    if words and chosen:
        page = page_of(request, matching_ids(chosen, words))
        groups.append({"kind": chosen, "hits": hits(chosen, page.rows)})
    elif words:
        for kind in KINDS:
            ids = list(matching_ids(kind, words)[: FEW + 1])
            groups.append({"kind": kind, "hits": hits(kind, ids[:FEW]), "has_more": ids[FEW:]})
    context = {"query": query, "groups": [each for each in groups if each["hits"]], "page": page}
    return render(request, "search/results.html", context)
