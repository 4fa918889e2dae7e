from django.urls import path

from labincerteza.checks import views

urlpatterns = [
    path("checks/", views.daily_checks, name="daily-checks"),
    path("checks/new/<int:pk>/", views.routine_create, name="routine-create"),
    path("checks/<int:pk>/", views.routine_detail, name="routine-detail"),
    path("checks/<int:pk>/edit/", views.routine_edit, name="routine-edit"),
]
