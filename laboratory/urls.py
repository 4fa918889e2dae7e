from django.urls import URLPattern, URLResolver, include, path
from django.views.i18n import set_language

from laboratory.access import public
from laboratory.views import (
    audit,
    customers,
    files,
    people,
    profile,
    second_factor,
    sessions,
    tokens,
)

urlpatterns: list[URLPattern | URLResolver] = [
    path("setup/", sessions.set_up, name="setup"),
    path("sign-in/", sessions.sign_in, name="sign-in"),
    path("sign-in/code/", second_factor.sign_in_code, name="sign-in-code"),
    path("second-factor/", second_factor.enrol, name="second-factor"),
    path("people/<int:pk>/second-factor/", second_factor.remove, name="second-factor-remove"),
    path("sign-out/", sessions.sign_out, name="sign-out"),
    path("language/", public(set_language), name="set_language"),
    path("password/", sessions.password_change, name="password-change"),
    path("people/", people.user_list, name="user-list"),
    path("people/new/", people.user_create, name="user-create"),
    path("people/<int:pk>/", people.user_detail, name="user-detail"),
    path("people/<int:pk>/edit/", people.user_edit, name="user-edit"),
    path("people/<int:pk>/password/", people.password_reset, name="password-reset"),
    path("people/<int:pk>/unlock/", people.unlock, name="user-unlock"),
    path("tokens/", tokens.token_list, name="token-list"),
    path("tokens/new/", tokens.token_create, name="token-create"),
    path("tokens/<int:pk>/revoke/", tokens.token_revoke, name="token-revoke"),
    path("laboratory/", profile.lab_profile, name="lab-profile"),
    path("laboratory/edit/", profile.lab_edit, name="lab-edit"),
    path("customers/", customers.customer_list, name="customer-list"),
    path("customers/new/", customers.customer_create, name="customer-create"),
    path("customers/<int:pk>/", customers.customer_detail, name="customer-detail"),
    path("customers/<int:pk>/edit/", customers.customer_edit, name="customer-edit"),
    path("audit/", audit.audit_trail, name="audit-trail"),
    path("audit/<int:pk>/", audit.audit_entry, name="audit-entry"),
    path("audit/history/<str:key>/", audit.record_history, name="record-history"),
    path("files/<int:pk>/", files.download, name="file-download"),
    path("", include("laboratory.scope_urls")),
]
