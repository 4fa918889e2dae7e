from django.urls import include, path

from labincerteza import health, home

urlpatterns = [
    path("", home.home, name="home"),
    path("health/", health.health, name="health"),
    path("", include("laboratory.urls")),
    path("", include("instruments.urls")),
    path("", include("budgets.urls")),
    path("", include("reports.urls")),
]
