from typing import Any

from django.apps import AppConfig


class BudgetsConfig(AppConfig):
    name = "budgets"

    def ready(self) -> None:
        from laboratory.services.setup import lab_created

        lab_created.connect(_equip_new_lab)


def _equip_new_lab(**arguments: Any) -> None:
    from budgets.procedures.builtin import install_builtin_procedures

    install_builtin_procedures()
