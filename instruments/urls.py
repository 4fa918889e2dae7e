from django.urls import URLPattern, path

from instruments.models import Instrument, ReagentLot, ReferenceLot
from instruments.views import certificates, instruments, lists, lots, states

REAGENT = {"model": ReagentLot}
MATERIAL = {"model": ReferenceLot}

urlpatterns: list[URLPattern] = [
    path("instruments/", lists.instrument_list, name="instrument-list"),
    path("instruments/new/", instruments.instrument_create, name="instrument-create"),
    path("instruments/<int:pk>/", instruments.instrument_detail, name="instrument-detail"),
    path("instruments/<int:pk>/edit/", instruments.instrument_edit, name="instrument-edit"),
    path("instruments/<int:pk>/check/", instruments.check_create, name="check-create"),
    path("instruments/<int:pk>/interval/", instruments.interval_review, name="interval-review"),
    path(
        "instruments/<int:pk>/state/",
        states.state_change,
        {"model": Instrument},
        name="instrument-state",
    ),
    path(
        "instruments/<int:pk>/certificates/new/",
        certificates.certificate_create,
        name="certificate-create",
    ),
    path(
        "instruments/certificates/<int:pk>/",
        certificates.certificate_detail,
        name="certificate-detail",
    ),
    path(
        "instruments/certificates/<int:pk>/edit/",
        certificates.certificate_edit,
        name="certificate-edit",
    ),
    path(
        "instruments/certificates/<int:pk>/void/",
        certificates.certificate_void,
        name="certificate-void",
    ),
    path("reagents/", lists.reagent_list, name="reagent-list"),
    path("reagents/new/", lots.lot_create, REAGENT, name="reagent-create"),
    path("reagents/<int:pk>/", lots.lot_detail, REAGENT, name="reagent-detail"),
    path("reagents/<int:pk>/edit/", lots.lot_edit, REAGENT, name="reagent-edit"),
    path("reagents/<int:pk>/state/", states.state_change, REAGENT, name="reagent-state"),
    path("materials/", lists.material_list, name="material-list"),
    path("materials/new/", lots.lot_create, MATERIAL, name="material-create"),
    path("materials/<int:pk>/", lots.lot_detail, MATERIAL, name="material-detail"),
    path("materials/<int:pk>/edit/", lots.lot_edit, MATERIAL, name="material-edit"),
    path("materials/<int:pk>/state/", states.state_change, MATERIAL, name="material-state"),
]
