from django.urls import include, path

from reports import worksheet
from reports.views import corrections, documents, issuing, public

urlpatterns = [
    path("documents/", documents.document_list, name="document-list"),
    path("documents/wording/", issuing.document_wording, name="document-wording"),
    path("documents/new/report/<int:pk>/", issuing.report_issue, name="report-issue"),
    path(
        "documents/new/certificate/<int:pk>/", issuing.certificate_issue, name="certificate-issue"
    ),
    path("documents/<int:pk>/", documents.document_detail, name="document-detail"),
    path("documents/<int:pk>/pdf/", documents.document_file, {"which": "pdf"}, "document-pdf"),
    path("documents/<int:pk>/json/", documents.document_file, {"which": "frozen"}, "document-json"),
    path("documents/<int:pk>/dcc/", documents.document_file, {"which": "dcc"}, "document-dcc"),
    path("documents/<int:pk>/amend/", issuing.document_amend, name="document-amend"),
    path("documents/<int:pk>/withdraw/", issuing.document_withdraw, name="document-withdraw"),
    path("corrections/", corrections.correction_list, name="correction-list"),
    path("corrections/search/", corrections.correction_search, name="correction-search"),
    path("corrections/<int:pk>/keep/", corrections.correction_keep, name="correction-keep"),
    path("verify/<slug:token>/", public.document_verify, name="document-verify"),
    path("worksheets/<int:pk>/pdf/", worksheet.worksheet_pdf, name="worksheet-pdf"),
    path("", include("reports.scope.urls")),
    path("", include("reports.validation.urls")),
]
