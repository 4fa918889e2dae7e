from django.urls import path

from budgets.files import views

urlpatterns = [
    path("stages/<int:pk>/import/", views.readings_import, name="readings-import"),
    path("budgets/<int:pk>/xlsx/", views.budget_xlsx, name="budget-xlsx"),
]
