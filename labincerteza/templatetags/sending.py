"""The cards by which a document or an order's link goes to the customer."""

from django import template
from django.conf import settings
from django.utils import timezone

from labincerteza.messaging.services import has_email
from labincerteza.models import Delivery, OrderLink
from laboratory.access import BENCH
from laboratory.models import User
from reports.models import Document, State
from samples.models import SampleOrder

register = template.Library()


@register.inclusion_tag("server/parts/document_sending.html")
def document_sending(document: Document, user: User) -> dict[str, object]:
    return {
        "document": document,
        "deliveries": Delivery.objects.filter(about=document.key, kind=Delivery.Kind.DOCUMENT),
        "may_send": user.role in BENCH and document.state == State.VALID and has_email(),
    }


@register.inclusion_tag("server/parts/order_sharing.html")
def order_sharing(order: SampleOrder, user: User) -> dict[str, object]:
    links = list(OrderLink.objects.filter(order=order).order_by("pk"))
    return {
        "order": order,
        "link": next((each for each in reversed(links) if each.expires_at > timezone.now()), None),
        "deliveries": Delivery.objects.filter(about__in=[each.key for each in links]),
        "may_share": user.role in BENCH and bool(settings.PUBLIC_URL),
        "has_email": has_email(),
    }
