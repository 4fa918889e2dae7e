from labincerteza.models.deliveries import Delivery, OrderLink, Webhook
from labincerteza.models.idempotency import IdempotencyKey
from labincerteza.models.server import Job, ServerSettings

__all__ = ["Delivery", "IdempotencyKey", "Job", "OrderLink", "ServerSettings", "Webhook"]
