from django.apps import AppConfig
from django.db.models.signals import post_save


class LabIncertezaConfig(AppConfig):
    name = "labincerteza"

    def ready(self) -> None:
        from budgets.models import Decision, Worksheet
        from labincerteza.messaging import webhooks
        from reports.services import results

        post_save.connect(results.note_reopening, sender=Decision)
        post_save.connect(results.note_approval, sender=Worksheet)
        for model in webhooks.ANNOUNCED:
            post_save.connect(webhooks.announce, sender=model)
