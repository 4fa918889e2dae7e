"""What all routes share: language, audit channel, scopes, versions and repeated writes."""

from collections.abc import Callable
from typing import Any, ClassVar

from django.conf import settings
from django.http import HttpRequest, JsonResponse
from django.http.response import HttpResponseBase
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation.trans_real import parse_accept_lang_header
from django.views.decorators.csrf import csrf_exempt
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer
from rest_framework.views import APIView
from rest_framework.viewsets import GenericViewSet

from budgets.engine.format import Json
from labincerteza.api.idempotency import attempt_of
from labincerteza.api.listing import PageQuery, check_parameters
from labincerteza.api.problems import Rejected
from laboratory.access import public
from laboratory.models import User
from laboratory.models.tokens import TokenScope
from laboratory.services.audit import check_version, version_of
from laboratory.writing import acting, writing


def language_of(request: HttpRequest) -> str:
    offered = {code[:2]: code for code, _name in settings.LANGUAGES}
    asked = parse_accept_lang_header(request.headers.get("Accept-Language", ""))
    return next((offered[code[:2]] for code, _weight in asked if code[:2] in offered), "en")


@public
@csrf_exempt
def no_such_address(request: HttpRequest) -> JsonResponse:
    with translation.override(language_of(request)):
        message = _("The API has no such address. Each one ends with a slash: see /api/v1/docs/.")
    return JsonResponse(
        {"errors": [{"path": "", "code": "not-found", "message": message}]}, status=404
    )


class Endpoint(APIView):
    # A token needs any one of them.
    read_scopes: ClassVar[tuple[str, ...]] = (TokenScope.READ,)
    write_scopes: ClassVar[tuple[str, ...]] = ()

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        language = language_of(request)
        with translation.override(language), acting(channel="api"):
            response = super().dispatch(request, *args, **kwargs)
        response["Content-Language"] = language
        response.headers.setdefault("Cache-Control", "private, no-store")
        return response

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if request.method in self.allowed_methods:
            check_parameters(request, self.parameters())

    def parameters(self) -> list[str]:
        """The names that the address may carry after its question mark."""
        return []

    def scopes_for(self, method: str) -> tuple[str, ...]:
        return self.read_scopes if method in SAFE_METHODS else self.write_scopes

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    def valid(self, shape: type[BaseSerializer], *, all_optional: bool = False) -> Json:
        """The body. Unlike a partial update, `all_optional` leaves nested shapes as they are."""
        body: Any = shape(data=self.request.data)
        for field in body.fields.values() if all_optional else ():
            field.required = False
        body.is_valid(raise_exception=True)
        return dict(body.validated_data)


class Records(Endpoint, GenericViewSet):
    """A list, and each record by its id."""

    lookup_field = "id"
    lookup_value_converter = "int"
    filterset_class: Any
    # For a kind of record that says less of itself in a list.
    list_shape: ClassVar[type[BaseSerializer] | None] = None

    def parameters(self) -> list[str]:
        if self.action != "list":
            return []
        return [*PageQuery().fields, *self.filterset_class.base_filters]

    def get_serializer_class(self) -> type[BaseSerializer]:
        if self.action == "list" and self.list_shape:
            return self.list_shape
        return super().get_serializer_class()

    def filter_queryset(self, queryset: Any) -> Any:
        return super().filter_queryset(queryset) if self.action == "list" else queryset

    def list(self, request: Request) -> Response:
        page = self.paginate_queryset(self.filter_queryset(self.get_queryset()))
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    def retrieve(self, request: Request, id: int) -> Response:
        return Response(self.get_serializer(self.get_object()).data)


class WritableRecords(Records):
    """Records that a program may also create and change. Each has a version: its ETag."""

    def save(self, record: Any, given: Json) -> Any:
        """Hand a new or stored record, and the values given for it, to its service."""
        raise NotImplementedError

    def retrieve(self, request: Request, id: int) -> Response:
        return self.show(id, self.version(id))

    def create(self, request: Request) -> Response:
        return self.add(self.get_serializer_class())

    def partial_update(self, request: Request, id: int) -> Response:
        shape = self.get_serializer_class()
        return self.change(lambda record: self.save(record, self.valid(shape, all_optional=True)))

    def add(self, shape: type[BaseSerializer]) -> Response:
        response = self.write(lambda: self.save(self.get_queryset().model(), self.valid(shape)).pk)
        response.status_code = 201
        response["Location"] = self.request.build_absolute_uri(f"{response.data['id']}/")
        return response

    def change(self, work: Callable[[Any], object]) -> Response:
        """Do `work` on the addressed record, if it is still as the caller read it."""

        def checked_work() -> int:
            record = self.get_object()
            self.require_current(record)
            work(record)
            return record.pk

        return self.write(checked_work)

    def write(self, work: Callable[[], int]) -> Response:
        """All or nothing, and once for each Idempotency-Key. `work` gives the record's id."""
        self.request.data  # noqa: B018  (a slow sender must not hold the lock)
        attempt = attempt_of(self.request)
        with writing(self.user):
            earlier = attempt.done_before() if attempt else None
            id = earlier or work()
            if attempt and not earlier:
                attempt.remember(id)
            version = self.version(id)
        response = self.show(id, version)
        if earlier:
            response["Idempotent-Replayed"] = "true"
        return response

    def version(self, id: int) -> str:
        return version_of(self.get_queryset().model(pk=id), with_parts=True)

    def show(self, id: int, version: str) -> Response:
        """Take `version` first: an ETag newer than the content would let a stale write in."""
        self.kwargs["id"] = id
        return Response(
            self.get_serializer(self.get_object()).data, headers={"ETag": f'"{version}"'}
        )

    def require_current(self, record: Any) -> None:
        header = self.request.headers.get("If-Match", "").strip()
        if not header:
            message = _("Send the record's ETag in the header If-Match, or * to skip the check.")
            raise Rejected(428, "if-match-required", message)
        # A proxy that compresses an answer marks its ETag as weak.
        versions = [tag.strip().removeprefix("W/").strip('"') for tag in header.split(",")]
        if header != "*" and self.version(record.pk) not in versions:
            check_version(record, versions[0], with_parts=True)


def assign(record: Any, given: Json) -> Any:
    for name, value in given.items():
        setattr(record, name, value)
    return record
