from django.urls import include, path

from labincerteza import health, home
from labincerteza.importing.views import import_table
from labincerteza.search.views import search
from reports.views.numbers import numbers_settle

urlpatterns = [
    path("", home.home, name="home"),
    path("search/", search, name="search"),
    path("", include("labincerteza.tracing.urls")),
    path("", include("labincerteza.checks.urls")),
    path("restore/numbers/", numbers_settle, name="numbers-settle"),
    path("", include("labincerteza.unattended.urls")),
    path("import/<slug:name>/", import_table, name="table-import"),
    path("health/", health.health, name="health"),
    path("api/v1/", include("labincerteza.api.urls")),
    path("", include("laboratory.urls")),
    path("", include("instruments.urls")),
    path("", include("budgets.urls")),
    path("", include("samples.urls")),
    path("", include("quality.urls")),
    path("", include("reports.urls")),
]
