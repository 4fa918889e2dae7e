"""Lots of reagents and of certified reference materials."""

from typing import Any

import django_filters

from instruments.models import ReagentLot, ReferenceLot
from instruments.models.states import LOT_STATES
from instruments.services import save_lot
from labincerteza.api.endpoints import Json, assign
from labincerteza.api.fields import RecordShape, reason_field
from labincerteza.api.listing import DayFilter
from labincerteza.api.openapi import summaries
from labincerteza.api.resources.register_actions import HasFile, WithFile, WithState
from laboratory.models.tokens import TokenScope

COMMON = ("id", "name", "lot_number", "state", "received_on", "expires_on", "has_file", "reason")


class LotSerializer(RecordShape):
    has_file = HasFile()
    reason = reason_field("Needed to change a stored figure or date.")


class ReagentLotSerializer(LotSerializer):
    """`purity` and `purity_tolerance` are in percent."""

    class Meta:
        model = ReagentLot
        fields = (*COMMON, "formula", "supplier", "purity", "purity_tolerance")


class ReferenceLotSerializer(LotSerializer):
    class Meta:
        model = ReferenceLot
        fields = (
            *(*COMMON, "producer", "follows_iso_17034", "certificate_number", "value", "unit"),
            *("expanded_uncertainty", "coverage_factor", "dof", "nominal"),
        )


class LotFilter(django_filters.FilterSet):
    lot_number = django_filters.CharFilter()
    state = django_filters.ChoiceFilter(choices=[(s.value, s.label) for s in LOT_STATES])
    expires_from = DayFilter("expires_on", "gte")
    expires_until = DayFilter("expires_on", "lte")


class Lots(WithState, WithFile):
    filterset_class = LotFilter
    write_scopes = (TokenScope.REGISTER,)

    def save(self, record: Any, given: Json) -> Any:
        return save_lot(user=self.user, reason=given.pop("reason", ""), lot=assign(record, given))


@summaries("reagent lots", "a reagent lot")
class ReagentLots(Lots):
    queryset = ReagentLot.objects.all()
    serializer_class = ReagentLotSerializer


@summaries("lots of reference materials", "a lot of a reference material")
class ReferenceLots(Lots):
    queryset = ReferenceLot.objects.all()
    serializer_class = ReferenceLotSerializer
