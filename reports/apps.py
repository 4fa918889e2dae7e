from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "reports"

    def ready(self) -> None:
        from budgets.snapshot import seam
        from reports.services.circles import check_chain

        seam.CHECKS.append(seam.Check("drafting", check_chain))
