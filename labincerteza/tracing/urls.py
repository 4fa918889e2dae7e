from django.urls import path

from labincerteza.tracing import views

urlpatterns = [
    path("records/<str:key>/", views.record, name="record"),
    path("records/<str:key>/reliance/", views.reliance, name="reliance"),
    path("worksheets/<int:pk>/traceability/", views.worksheet_trace, name="worksheet-trace"),
]
