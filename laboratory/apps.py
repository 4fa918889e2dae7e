from django.apps import AppConfig
from django.db.models.signals import post_migrate


class LaboratoryConfig(AppConfig):
    name = "laboratory"

    def ready(self) -> None:
        from laboratory.triggers import install_triggers

        # After every migration run, because a SQLite table rebuild drops a table's triggers.
        post_migrate.connect(install_triggers, sender=self)
