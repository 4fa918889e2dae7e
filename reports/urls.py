from django.urls import include, path

from reports import worksheet

urlpatterns = [
    path("worksheets/<int:pk>/pdf/", worksheet.worksheet_pdf, name="worksheet-pdf"),
    path("", include("reports.scope.urls")),
]
