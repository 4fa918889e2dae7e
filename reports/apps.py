from django.apps import AppConfig
from django.db.models.signals import post_save


class ReportsConfig(AppConfig):
    name = "reports"

    def ready(self) -> None:
        from budgets.models import Decision, Worksheet
        from budgets.snapshot import seam
        from instruments import performance
        from reports.services import own_instruments, results
        from reports.services.circles import check_chain

        seam.CHECKS.append(seam.Check("drafting", check_chain))
        performance.BEFORE_ADJUSTMENT.append(own_instruments.before_adjustment)
        post_save.connect(results.note_reopening, sender=Decision)
        post_save.connect(results.note_approval, sender=Worksheet)
