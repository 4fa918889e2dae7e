from django.apps import AppConfig


class SamplesConfig(AppConfig):
    name = "samples"

    def ready(self) -> None:
        from budgets.snapshot import seam
        from samples import checks

        seam.CHECKS += checks.CHECKS
