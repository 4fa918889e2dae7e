from django.urls import path

from labincerteza.messaging import order_page
from labincerteza.messaging import views as messaging
from labincerteza.unattended import views

urlpatterns = [
    path("server/", views.server_page, name="server"),
    path("server/edit/", views.server_edit, name="server-edit"),
    path("server/webhooks/new/", views.webhook_edit, name="webhook-new"),
    path("server/webhooks/<int:pk>/", views.webhook_edit, name="webhook-edit"),
    path("documents/<int:pk>/send/", messaging.document_send, name="document-send"),
    path("samples/orders/<int:pk>/share/", messaging.order_share, name="order-share"),
    path("password/forgotten/", messaging.password_forgotten, name="password-forgotten"),
    path("password/<int:pk>/<slug:token>/", messaging.password_choose, name="password-choose"),
    path("order/<slug:token>/", order_page.order_public, name="order-public"),
    path("order/<slug:token>/<int:pk>/", order_page.order_public_pdf, name="order-public-pdf"),
]
