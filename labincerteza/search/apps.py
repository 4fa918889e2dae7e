from django.apps import AppConfig
from django.db.models.signals import post_migrate, post_save


class SearchConfig(AppConfig):
    name = "labincerteza.search"

    def ready(self) -> None:
        from labincerteza.search import index
        from labincerteza.search.kinds import KINDS

        for kind in KINDS:
            post_save.connect(index.keep_up, sender=kind.model)
        post_migrate.connect(index.fill_if_empty, sender=self)
