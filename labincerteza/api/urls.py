from django.urls import path, re_path
from rest_framework.routers import SimpleRouter

from labincerteza.api import documentation
from labincerteza.api.endpoints import no_such_address
from labincerteza.api.resources.changes import Changes
from labincerteza.api.resources.customers import Customers, Specifications
from labincerteza.api.resources.documents import Documents
from labincerteza.api.resources.evaluation import Evaluate, MethodDetail, MethodList
from labincerteza.api.resources.instruments import Certificates, Instruments
from labincerteza.api.resources.lots import ReagentLots, ReferenceLots
from labincerteza.api.resources.orders import Orders, WorkList
from labincerteza.api.resources.plans import HoldingTimes, Packages, SamplingPoints
from labincerteza.api.resources.procedures import Procedures
from labincerteza.api.resources.results import Results
from labincerteza.api.resources.samples import Samples
from labincerteza.api.resources.scope import ScopeOnDay
from labincerteza.api.resources.solutions import Solutions
from labincerteza.api.resources.token import OwnToken
from labincerteza.api.resources.worksheets import Worksheets

RECORDS = {
    "procedures": Procedures,
    "customers": Customers,
    "specifications": Specifications,
    "instruments": Instruments,
    "certificates": Certificates,
    "reagent-lots": ReagentLots,
    "reference-lots": ReferenceLots,
    "solutions": Solutions,
    "packages": Packages,
    "sampling-points": SamplingPoints,
    "orders": Orders,
    "samples": Samples,
    "worksheets": Worksheets,
    "results": Results,
    "documents": Documents,
}

router = SimpleRouter(use_regex_path=False)
for prefix, records in RECORDS.items():
    router.register(prefix, records, basename=prefix)

app_name = "api"
urlpatterns = [
    path("docs/", documentation.page, name="docs"),
    path("schema/", documentation.schema, name="schema"),
    path("token/", OwnToken.as_view(), name="token"),
    path("evaluate/", Evaluate.as_view(), name="evaluate"),
    path("methods/", MethodList.as_view(), name="methods-list"),
    path("methods/<str:name>/", MethodDetail.as_view(), name="methods-detail"),
    path("changes/", Changes.as_view(), name="changes"),
    path("scope/", ScopeOnDay.as_view(), name="scope"),
    path("holding-times/", HoldingTimes.as_view(), name="holding-times"),
    path("work-list/", WorkList.as_view(), name="work-list"),
    *router.urls,
    re_path("", no_such_address, name="no-such-address"),
]
