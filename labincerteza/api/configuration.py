"""The API's part of the settings."""

from typing import Any

DESCRIPTION = """\
Evaluate uncertainty budgets, keep the register, receive samples, fill in and submit worksheets, and
fetch results and documents. Approving and issuing stay with a person.

- Send `Authorization: Bearer <token>`. The administrator makes tokens.
- Typed and stated numbers are answered as strings, so that `"25.0"` keeps its zero. Send them as
  strings or as JSON numbers, with a decimal point.
- A change to a record needs its `ETag` in `If-Match`. A create may be repeated safely with the
  same `Idempotency-Key`.
- A refusal is always `{"errors": [{"path", "code", "message"}]}`, and stores nothing.
- Messages are in English, or in Portuguese with `Accept-Language: pt-BR`.
- Version 1 only grows. Ignore keys and values that you do not know.

The examples were recorded from this API, in a laboratory with made-up records.
"""

REST_FRAMEWORK: dict[str, Any] = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["labincerteza.api.access.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["labincerteza.api.access.HasScope"],
    "DEFAULT_THROTTLE_CLASSES": ["labincerteza.api.access.TokenRate"],
    "DEFAULT_PARSER_CLASSES": ["labincerteza.api.parsing.StrictJson"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "labincerteza.api.parsing.IgnoreAccept",
    "DEFAULT_PAGINATION_CLASS": "labincerteza.api.listing.NewestFirst",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "labincerteza.api.openapi.OperationSchema",
    "EXCEPTION_HANDLER": "labincerteza.api.errors.answer_error",
    "DATE_INPUT_FORMATS": ["%Y-%m-%d"],
}

SPECTACULAR_SETTINGS: dict[str, Any] = {
    "TITLE": "LabIncerteza API",
    "DESCRIPTION": DESCRIPTION,
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "DEFAULT_GENERATOR_CLASS": "labincerteza.api.openapi.EnglishGenerator",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    # Without the stock hook, choices stay in place, under no made-up names.
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enum_id_removal",
        "labincerteza.api.openapi.add_engine_request",
        "labincerteza.api.openapi.add_examples",
    ],
}
