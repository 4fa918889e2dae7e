"""What can be imported, and the titles by which its columns are known."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.db import models
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument, ReagentLot, ReferenceLot
from instruments.services.records import save_instrument, save_lot
from laboratory.models import Audited, Customer, User
from laboratory.services.customers import save_customer
from laboratory.tables.headers import split_header
from samples.models import SamplingPoint
from samples.services.plans import save_point

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Kind:
    title: "StrOrPromise"
    model: type[Audited]
    # Each field, with its usual titles besides its own label, folded and between bars.
    columns: dict[str, str]
    save: Callable[[User, Any], object]
    list_name: str
    # Two records that agree in all of these are one.
    identity: tuple[str, ...]

    def field(self, name: str) -> models.Field:
        found = self.model._meta.get_field(name)
        assert isinstance(found, models.Field)
        return found

    def is_required(self, name: str) -> bool:
        return not (self.field(name).blank or self.field(name).has_default())

    def titles(self) -> dict[str, str]:
        """The field that each known title stands for."""
        known = {each: name for name, more in self.columns.items() for each in more.split("|")}
        for language, _name in settings.LANGUAGES:
            with translation.override(language):
                for name in self.columns:
                    known[split_header(str(self.field(name).verbose_name)).name] = name
        return {title: name for title, name in known.items() if title}


_LOT = {
    "name": "reagente|produto|material|descricao",
    "lot_number": "lote|lot|n lote|no lote|n do lote|no do lote|batch",
    "received_on": "recebimento|data de recebimento|received",
    "expires_on": "validade|vencimento|data de validade|expiry",
}
KINDS = {
    "customers": Kind(
        _("Import customers"),
        Customer,
        {
            "name": "cliente|razao social|customer|empresa",
            "tax_id": "cnpj|cpf|cnpj cpf|cpf cnpj",
            "address": "",
            "contact": "contato|contact",
            "phone": "fone|tel|celular",
            "email": "email",
        },
        lambda user, record: save_customer(user=user, customer=record),
        "customer-list",
        ("name",),
    ),
    "points": Kind(
        _("Import sampling points"),
        SamplingPoint,
        {
            "customer": "razao social|empresa",
            "name": "ponto|ponto de coleta|ponto de amostragem|point|sampling point",
            "location": "endereco|coordenadas|address",
            "matrix": "matriz|matrix",
            "package": "pacote|package",
            "specification": "especificacao|specification|legislacao",
            "water": "",
        },
        lambda user, record: save_point(user=user, point=record),
        "customer-list",
        ("customer", "name"),
    ),
    "instruments": Kind(
        _("Import instruments"),
        Instrument,
        {
            "code": "codigo|patrimonio|tag|code|identificacao",
            "kind": "type",
            "description": "",
            "make": "fabricante|marca|manufacturer",
            "model": "",
            "serial_number": "serie|n de serie|no de serie|n serie|no serie|serial",
            "location": "localizacao|local",
            "unit": "",
            "range_from": "faixa de|minimo",
            "range_to": "faixa ate|maximo|capacidade",
            "resolution": "",
            "nominal_volume": "volume",
            "tolerance": "",
            "acceptance_limit": "criterio de aceitacao",
            "needs_certificate": "",
        },
        lambda user, record: save_instrument(user=user, instrument=record),
        "instrument-list",
        ("code",),
    ),
    "reagents": Kind(
        _("Import reagent lots"),
        ReagentLot,
        {
            **_LOT,
            "formula": "formula",
            "supplier": "fabricante",
            "purity": "teor|assay",
            "purity_tolerance": "tolerancia|tolerance",
        },
        lambda user, record: save_lot(user=user, lot=record),
        "reagent-list",
        ("name", "lot_number"),
    ),
    "materials": Kind(
        _("Import reference materials"),
        ReferenceLot,
        {
            **_LOT,
            "producer": "fabricante",
            "certificate_number": "certificado|certificate",
            "value": "valor|value",
            "unit": "",
            # Not a bare “U”, which folds to the “u” of a standard uncertainty.
            "expanded_uncertainty": "",
            "coverage_factor": "k",
            "dof": "",
            "follows_iso_17034": "iso 17034",
        },
        lambda user, record: save_lot(user=user, lot=record),
        "material-list",
        ("name", "lot_number"),
    ),
}
