from django.urls import path

from laboratory.views import accreditation, cmc_grid, specifications

urlpatterns = [
    path(
        "scope/accreditations/<slug:activity>/",
        accreditation.edit_accreditation,
        name="accreditation-edit",
    ),
    path(
        "scope/accreditations/<slug:activity>/suspend/",
        accreditation.new_suspension,
        name="suspension-new",
    ),
    path("scope/suspensions/<int:pk>/", accreditation.edit_suspension, name="suspension-edit"),
    path("scope/signatories/new/", accreditation.new_signatory, name="signatory-new"),
    path("scope/signatories/<int:pk>/", accreditation.edit_signatory, name="signatory-edit"),
    path("scope/cmcs/<slug:service>/", cmc_grid.edit_cmcs, name="cmc-edit"),
    path("specifications/", specifications.specification_list, name="specification-list"),
    path("specifications/new/", specifications.edit_specification, name="specification-new"),
    path(
        "specifications/<int:pk>/", specifications.specification_detail, name="specification-detail"
    ),
    path(
        "specifications/<int:pk>/edit/",
        specifications.edit_specification,
        name="specification-edit",
    ),
    path(
        "specifications/limits/<int:pk>/remove/", specifications.remove_limit, name="limit-remove"
    ),
]
