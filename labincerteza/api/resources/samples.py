import django_filters

from budgets.models import Sample
from budgets.worksheets.services.items import save_sample
from labincerteza.api.endpoints import Json, WritableRecords, assign
from labincerteza.api.fields import RecordShape
from labincerteza.api.listing import IdFilter
from labincerteza.api.openapi import summaries
from laboratory.models.tokens import TokenScope

RECEIPT = ("customer", "received_on", "condition", "customer_data", "specification")


class SampleSerializer(RecordShape):
    """`name` is the customer's or the LIMS's identification, and `number` the lab's."""

    class Meta:
        model = Sample
        fields = ("id", "number", "name", "matrix", *RECEIPT)


class SampleFilter(django_filters.FilterSet):
    number = django_filters.CharFilter()
    name = django_filters.CharFilter()
    customer = IdFilter()


@summaries("samples", "a sample")
class Samples(WritableRecords):
    queryset = Sample.objects.all()
    serializer_class = SampleSerializer
    filterset_class = SampleFilter
    write_scopes = (TokenScope.WORKSHEETS,)

    def save(self, record: Sample, given: Json) -> Sample:
        return save_sample(user=self.user, sample=assign(record, given))
