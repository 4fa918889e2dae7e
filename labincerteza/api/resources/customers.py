"""Customers, and the specifications that their results are judged against."""

import django_filters

from labincerteza.api.endpoints import Json, Records, WritableRecords, assign
from labincerteza.api.fields import RecordShape
from labincerteza.api.listing import FlagFilter, IdFilter
from labincerteza.api.openapi import summaries
from laboratory.models import Customer, Limit, Specification
from laboratory.models.tokens import TokenScope
from laboratory.services.customers import save_customer


class CustomerSerializer(RecordShape):
    class Meta:
        model = Customer
        fields = ("id", "name", "tax_id", "address", "contact", "phone", "email", "is_active")


class CustomerFilter(django_filters.FilterSet):
    name = django_filters.CharFilter()
    tax_id = django_filters.CharFilter()
    is_active = FlagFilter()


@summaries("customers", "a customer")
class Customers(WritableRecords):
    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    filterset_class = CustomerFilter
    write_scopes = (TokenScope.REGISTER,)

    def save(self, record: Customer, given: Json) -> Customer:
        return save_customer(user=self.user, customer=assign(record, given))


class LimitSerializer(RecordShape):
    class Meta:
        model = Limit
        fields = ("procedure_code", "part", "lower", "upper", "unit", "percent")


class SpecificationSerializer(RecordShape):
    limits = LimitSerializer(many=True)

    class Meta:
        model = Specification
        fields = ("id", "name", "customer", "rule", "guard_factor", "is_active", "limits")


class SpecificationFilter(django_filters.FilterSet):
    customer = IdFilter()
    is_active = FlagFilter()


@summaries("specifications", "a specification")
class Specifications(Records):
    queryset = Specification.objects.prefetch_related("limits")
    serializer_class = SpecificationSerializer
    filterset_class = SpecificationFilter
