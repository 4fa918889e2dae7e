"""What a column's header says that it holds, in Portuguese or English."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from laboratory.tables.headers import Header, fold
from laboratory.tables.kinds import TEMPERATURE, kind_of

SAMPLE = "sample"
UNIT = "unit"
IGNORED = "ignored"
UNKNOWN = ""
# Joined to the sample's name, as a depth is to a site.
NAME_PART = "name-part"
STATUS = "status"
SIGN = "sign"
# It names what each row measures, and the columns of VALUES hold the figures.
QUANTITY = "quantity"
VALUES = "values"
OTHER_ROLES = (SAMPLE, NAME_PART, QUANTITY, VALUES, UNIT, SIGN, STATUS, IGNORED)


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SAMPLE_WORDS = _words("amostra amostras sample samples muestra muestras echantillon")
# These name the row only where no column says "sample".
POINT_WORDS = _words("ponto point nominal")
LABEL_WORDS = POINT_WORDS | _words(
    "id identificacao identification nome name codigo code descricao description "
    "tampao buffer solucao solution material item local padrao standard "
    "estacao station site location locations localizacao label rotulo frasco bottle"
)
UNIT_WORDS = _words("unidade unidades unid und un unit units uom unidad einheit")
READING_WORDS = _words(
    "leitura leituras reading readings valor valores value values resultado resultados result "
    "results medida medidas medicao medicoes measurement measurements indicacao indication "
    "lectura medicion messwert wert valeur mesure"
)
# "Rep 2" is a reading, while "Rep" alone counts them.
REPLICATE_WORDS = _words(
    "r l m x rep repl replica replicata replicate repeticao run trial det determinacao ensaio"
)
RANKS = {
    word: rank
    for rank, words in enumerate(
        (
            "primeira primeiro first original simplicata",
            "segunda segundo second duplicata duplicado duplicate dup",
            "terceira terceiro third triplicata triplicado triplicate trip",
            "quarta fourth quadruplicata quadruplicate",
            "quinta fifth quintuplicata",
        ),
        start=1,
    )
    for word in words.split()
}
COUNTER_WORDS = _words("n no nr num numero number seq ordem order index indice linha row")
STATISTIC_WORDS = _words(
    "media medio mean average avg mediana median desvio dp dpr sd std stdev deviation rsd cv "
    "variancia variance incerteza uncertainty erro error min minimo minima minimum max maximo "
    "maxima maximum amplitude range soma sum"
)
# Who, when and in what surroundings. None of these changes a reading or its owner.
HARMLESS_WORDS = _words(
    "data date fecha datum hora horario time timestamp datetime uhrzeit zeit tempo "
    "analista analyst operador operator tecnico responsavel user usuario coletor visto rubrica "
    "assinatura conferido limite limit vmp lq ld loq lod umidade humidity resolucao resolution "
    "esperado expected pressao pressure barometer mbar hpa psi mmhg bateria "
    "battery pwr wiper latitude longitude lat lon gps altitude slope inclinacao offset sigma "
    "constante constant firmware version versao checksum validade"
)
REMARK_WORDS = _words(
    "obs observacao observacoes observaciones nota notas note notes comentario comentarios "
    "comment comments remark remarks tags"
)
# Columns that tell apart the rows of one sample, which are then no replicates.
DIVIDING_WORDS = _words(
    "lote lot batch cliente customer client instrumento instrument equipamento equipment metodo "
    "method tipo type matriz matrix origem source procedencia municipio cidade city projeto "
    "project campanha pedido os profundidade depth canal channel sensor eletrodo electrode sonda "
    "probe serial serie sn modelo model meter device balanca laboratorio lab position posicao "
    "rack cup vial turno dia day referencia reference"
)
FACTOR_WORDS = _words("diluicao dilution dil df fd fator factor multiplicador multiplier")
RECORD_WORDS = HARMLESS_WORDS | REMARK_WORDS | DIVIDING_WORDS | FACTOR_WORDS
STATUS_WORDS = _words(
    "status estado state situacao flag flags qualificador qualifier estabilidade stability estavel "
    "stable valid valido valida ok alarm alarme warning alerta aviso message mensagem fault "
    "outlier descartar descartada excluir excluded exclude rejected rejeitada"
)
SIGN_WORDS = _words("sinal sign signo polaridade polarity")
QUANTITY_WORDS = _words(
    "parametro parameter param analito analyte elemento element grandeza quantity componente "
    "component composto compound ion ensaio teste test analise analysis modo mode wavelength onda"
)
ORDINALS = _words("a o st nd rd th") | RANKS.keys()
TEMPERATURE_WORDS = _words("temperatura temperaturas temperature temperatures temp t")
AMBIENT_WORDS = _words("ambiente ambient amb sala room ar air")
# The words for what is measured, by its usual unit.
WORDS_OF_UNIT = {
    "µS/cm": _words("condutividade conductivity cond ce ec"),
    "pH": _words("ph"),
    "mV": _words("potencial potential tensao voltage fem emf"),
    "g": _words("massa massas mass masses peso weight pesagem"),
    "mL": _words("volume volumes vol v"),
    "": _words("absorbancia absorvancia absorbance abs"),
    "°C": TEMPERATURE_WORDS,
}


@dataclass(frozen=True)
class Quantity:
    """Something to look for in a table. The first of a list is what plain “reading” means."""

    key: str
    label: str
    # Folded: the headers that name it exactly, and the words that hint at it.
    names: frozenset[str]
    words: frozenset[str]
    units: frozenset[str] = frozenset()
    # One of `kinds.UNITS_OF_KIND`. With none, any kind will do.
    kind: str = ""

    def accepts(self, kind: str) -> bool:
        return not kind or self.kind in ("", kind)


ANY_READING = Quantity(
    "readings", "", frozenset(), frozenset().union(*WORDS_OF_UNIT.values()) - TEMPERATURE_WORDS
)


def role_of(header: Header, quantities: Sequence[Quantity]) -> str:
    """A quantity's key, one of OTHER_ROLES, or UNKNOWN, as far as the header alone tells."""
    words = set(header.name.split())
    if words & POINT_WORDS and not words & SAMPLE_WORDS:
        return UNKNOWN
    kind = kind_of(header)
    fitting = [quantity for quantity in quantities if quantity.accepts(kind)]
    labelled = [quantity for quantity in fitting if header.name in quantity.names]
    if words and labelled:
        return _best_fit(header, labelled)
    if role := _supporting_role(header, kind):
        return role
    if kind == TEMPERATURE:
        thermal = [q for q in quantities if q.kind == TEMPERATURE or "°C" in q.units]
        return _best_fit(header, thermal) if thermal and not words & AMBIENT_WORDS else IGNORED
    return _value_role(header, kind, fitting) if fitting else IGNORED


def _supporting_role(header: Header, kind: str) -> str:
    words = set(header.name.split())
    numbered = any(word.isdecimal() for word in words)
    if words & UNIT_WORDS:
        return UNIT
    if words & STATUS_WORDS and not header.unit:
        return STATUS
    if words & SIGN_WORDS and not header.unit:
        return SIGN
    if words & QUANTITY_WORDS and not (numbered or kind or words & HARMLESS_WORDS):
        return UNKNOWN if words & (READING_WORDS | SAMPLE_WORDS) else QUANTITY
    if words & STATISTIC_WORDS or (words & RECORD_WORDS and kind != TEMPERATURE):
        return IGNORED
    if words & COUNTER_WORDS and not (numbered or header.unit):
        return SAMPLE if words & SAMPLE_WORDS else IGNORED
    if words & SAMPLE_WORDS and not (words & READING_WORDS or header.unit or kind):
        return SAMPLE
    return UNKNOWN


def _value_role(header: Header, kind: str, fitting: Sequence[Quantity]) -> str:
    words = set(header.name.split())
    numbered = any(word.isdecimal() or word in RANKS for word in words)
    if is_portion(header):
        return UNKNOWN
    if named := [quantity for quantity in fitting if words & quantity.words]:
        return _best_fit(header, named)
    if kind and fitting[0] is ANY_READING:
        return ANY_READING.key
    if words & LABEL_WORDS and not (numbered and words & READING_WORDS):
        return UNKNOWN
    is_replicate = numbered and (not stem(header) or stem(header) in REPLICATE_WORDS)
    if words & READING_WORDS or is_replicate or (header.unit and not words):
        return next((q for q in fitting if header.unit in q.units), fitting[0]).key
    return IGNORED if stem(header) in REPLICATE_WORDS else UNKNOWN


def is_portion(header: Header) -> bool:
    """How much sample was taken: the “Sample volume” is no titre."""
    words = set(header.name.split())
    taken = words & (SAMPLE_WORDS | {"aliquota", "aliquot"})
    return bool(taken) and kind_of(header) in ("volume", "mass")


def _best_fit(header: Header, candidates: Sequence[Quantity]) -> str:
    """The one that shares the unit and the most words. A tie is left to the user."""

    def fit(quantity: Quantity) -> tuple[bool, int]:
        return header.unit in quantity.units, len(set(header.name.split()) & quantity.words)

    best = [quantity for quantity in candidates if fit(quantity) == max(map(fit, candidates))]
    return best[0].key if len(best) == 1 else UNKNOWN


def stem(header: Header) -> str:
    """What replicate columns have in common: “2ª leitura” and “Leitura 3” give “leitura”."""
    words = re.sub(r"\d+", "", header.name).split()
    return " ".join(word for word in words if word not in ORDINALS)


def rank(header: Header) -> int:
    """Which replicate a header names: 2 for “R2” and “Duplicata”, and 0 for none."""
    words = header.name.split()
    ranks = [RANKS.get(word) or int(word) for word in words if word.isdecimal() or word in RANKS]
    # “Condutividade a 25 °C 2” is the second.
    return next((rank for rank in ranks if rank != 25), 0)


def names_a_statistic(text: str) -> bool:
    """Such as “Média” or “Desvio-padrão”, but not “Média tensão 2”."""
    words = set(fold(text).split())
    filler = _words("padrao standard dev relativo relative geral valor value")
    statistics = STATISTIC_WORDS | _words("total totais totals subtotal")
    return bool(words & statistics) and words <= statistics | filler


def are_replicates(headers: Sequence[Header]) -> bool:
    """Alike, and numbered as replicates are: “A260” and “A280” are two wavelengths."""
    # “Duplicata” repeats whatever stands beside it.
    stems = {stem(h) for h in headers if stem(h) or not RANKS.keys() & h.name.split()}
    if len(stems) > 1 or len({kind_of(header) for header in headers} - {""}) > 1:
        return False
    if len({header.name for header in headers}) < 2:
        return True
    ranks = [rank(header) or 1 for header in headers]
    starts_at_one = min(ranks) == 1 or not any(stems)
    return len(set(ranks)) == len(ranks) and starts_at_one and max(ranks) <= len(ranks) + 3
