from django.urls import path

from reports.validation import views

urlpatterns = [path("validation/", views.validation, name="validation")]
