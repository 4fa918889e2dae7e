from django.apps import AppConfig


class QualityConfig(AppConfig):
    name = "quality"

    def ready(self) -> None:
        from budgets.snapshot import seam
        from quality import checks
        from quality.following import Controls

        seam.CHECKS += checks.CHECKS
        seam.FOLLOWERS.append(Controls())
