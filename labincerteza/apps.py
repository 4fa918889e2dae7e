from django.apps import AppConfig
from django.db.models.signals import post_save


class LabIncertezaConfig(AppConfig):
    name = "labincerteza"

    def ready(self) -> None:
        from labincerteza.messaging import webhooks

        for model in webhooks.ANNOUNCED:
            post_save.connect(webhooks.announce, sender=model)
