"""The accredited scope on a day."""

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labincerteza.api.endpoints import Endpoint
from labincerteza.api.fields import RecordShape
from labincerteza.api.listing import read_query
from laboratory.models import Accreditation, AccreditedTest, ScopeLine
from laboratory.services.accreditation import lapses
from laboratory.services.cmcs import unit_of

PERIOD = ("valid_from", "valid_until")


class AccreditationSerializer(RecordShape):
    in_force = serializers.SerializerMethodField(help_text="Valid, and not suspended, on the day.")

    class Meta:
        model = Accreditation
        fields = ("activity", "number", *PERIOD, "in_force")

    def get_in_force(self, accreditation: Accreditation) -> bool:
        return not lapses(accreditation, [self.context["day"]])


class CmcSerializer(RecordShape):
    """The CMC at a point is `constant`, in `unit`, plus `percent` of the value."""

    unit = serializers.SerializerMethodField()

    class Meta:
        model = ScopeLine
        fields = ("service", "part", "nominal", "unit", "constant", "percent", *PERIOD)

    def get_unit(self, line: ScopeLine) -> str:
        return unit_of(line.service, line.part)


class AccreditedTestSerializer(RecordShape):
    class Meta:
        model = AccreditedTest
        fields = ("product", "test", "procedure_code", "quantification_limit", "unit", *PERIOD)


class ScopeSerializer(serializers.Serializer):
    day = serializers.DateField()
    accreditations = AccreditationSerializer(many=True)
    calibrations = CmcSerializer(many=True)
    tests = AccreditedTestSerializer(many=True)


class ScopeQuery(serializers.Serializer):
    day = serializers.DateField(required=False, help_text="Today, unless given.")


class ScopeOnDay(Endpoint):
    def parameters(self) -> list[str]:
        return list(ScopeQuery().fields)

    @extend_schema(
        summary="Read the accredited scope", parameters=[ScopeQuery], responses=ScopeSerializer
    )
    def get(self, request: Request) -> Response:
        day = read_query(request, ScopeQuery).get("day") or timezone.localdate()
        lines = ScopeLine.objects.valid_on(day)
        scope = {
            "day": day,
            "accreditations": Accreditation.objects.all(),
            "calibrations": sorted(lines, key=lambda line: (line.service, line.part, line.nominal)),
            "tests": AccreditedTest.objects.valid_on(day),
        }
        return Response(ScopeSerializer(scope, context={"day": day}).data)
