from django.urls import include, path

from labincerteza import home

urlpatterns = [
    path("", home.home, name="home"),
    path("", include("laboratory.urls")),
    path("", include("instruments.urls")),
    path("", include("budgets.urls")),
    path("", include("reports.urls")),
]
