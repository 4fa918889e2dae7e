from django.urls import include, path

from reports import dossier, worksheet
from reports.views import corrections, documents, issuing, public, samples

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
    path("documents/new/reports/", samples.report_many, name="report-many"),
    path("samples/<int:pk>/cancel-test/", samples.test_cancel, name="test-cancel"),
    path("rows/<int:pk>/choose/", samples.result_choose, name="result-choose"),
    path("samples/orders/<int:pk>/receipt/", samples.order_receipt, name="order-receipt"),
    path("samples/orders/<int:pk>/labels/", samples.order_labels, name="order-labels"),
    path("verify/<slug:token>/", public.document_verify, name="document-verify"),
    path("worksheets/<int:pk>/pdf/", worksheet.worksheet_pdf, name="worksheet-pdf"),
    path("quality/procedures/<int:pk>/dossier/", dossier.dossier_pdf, name="dossier"),
    path("", include("reports.scope.urls")),
    path("", include("reports.validation.urls")),
]
