from django.urls import path

from reports.scope import procedure_views, proposal_views, views

urlpatterns = [
    path("scope/", views.scope, name="scope"),
    path("scope/pdf/", views.scope_pdf, name="scope-pdf"),
    path("scope/proposals/<int:pk>/", proposal_views.cmc_proposal, name="cmc-proposal"),
    path("scope/tests/new/", procedure_views.add_test, name="accredited-test-new"),
    path("scope/tests/<int:pk>/replace/", procedure_views.add_test, name="accredited-test-replace"),
    path("scope/tests/<int:pk>/end/", procedure_views.end_test, name="accredited-test-end"),
    path("specifications/<int:pk>/limits/new/", procedure_views.new_limit, name="limit-new"),
    path("specifications/limits/<int:pk>/", procedure_views.edit_limit, name="limit-edit"),
]
