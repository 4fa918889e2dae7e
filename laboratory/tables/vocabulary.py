"""What a column's header says that it holds, in Portuguese or English."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from laboratory.tables.headers import Header, fold

SAMPLE = "sample"
UNIT = "unit"
IGNORED = "ignored"
UNKNOWN = ""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SAMPLE_WORDS = _words("amostra amostras sample samples")
# These name the row only where no column says "sample".
POINT_WORDS = _words("ponto point nominal")
LABEL_WORDS = POINT_WORDS | _words(
    "id identificacao identification nome name codigo code descricao description "
    "tampao buffer solucao solution material item local padrao standard"
)
UNIT_WORDS = _words("unidade unidades unid und un unit units uom")
READING_WORDS = _words(
    "leitura leituras reading readings valor valores value values resultado resultados result "
    "results medida medidas medicao medicoes measurement measurements indicacao indication"
)
# "Rep 2" is a reading, while "Rep" alone counts them.
REPLICATE_WORDS = _words("r l m x rep repl replica replicata replicate repeticao run trial")
COUNTER_WORDS = _words("n no nr num numero number seq ordem order index indice linha row")
STATISTIC_WORDS = _words(
    "media medio mean average avg mediana median desvio dp dpr sd std stdev deviation rsd cv "
    "variancia variance incerteza uncertainty erro error min minimo minima minimum max maximo "
    "maxima maximum amplitude range soma sum"
)
RECORD_WORDS = _words(
    "data date hora horario time timestamp datetime dia day analista analyst operador operator "
    "tecnico responsavel obs observacao observacoes nota notas note notes comentario comentarios "
    "comment comments remarks status lote lot batch cliente customer instrumento instrument "
    "equipamento metodo method parametro parameter limite limit umidade humidity diluicao "
    "dilution fator factor resolucao resolution esperado expected referencia reference"
)
# Columns that tell apart the rows of one sample, which are then no replicates.
DIVIDING_WORDS = _words("parametro parameter analito analyte ensaio ponto point cliente customer")
ORDINALS = _words(
    "a o st nd rd th primeira segunda terceira quarta quinta first second third fourth fifth"
)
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


ANY_READING = Quantity(
    "readings", "", frozenset(), frozenset().union(*WORDS_OF_UNIT.values()) - TEMPERATURE_WORDS
)


def role_of(header: Header, quantities: Sequence[Quantity]) -> str:
    """A quantity's key, SAMPLE, UNIT, IGNORED or UNKNOWN."""
    words = set(header.name.split())
    numbered = any(word.isdecimal() for word in words)
    if words & POINT_WORDS and not words & SAMPLE_WORDS:
        return UNKNOWN
    labelled = [quantity for quantity in quantities if header.name in quantity.names]
    if words and labelled:
        return _best_fit(header, labelled)
    if words & UNIT_WORDS:
        return UNIT
    is_temperature = words & TEMPERATURE_WORDS or header.unit == "°C"
    if words & STATISTIC_WORDS or (words & RECORD_WORDS and not is_temperature):
        return IGNORED
    if words & COUNTER_WORDS and not numbered:
        return SAMPLE if words & SAMPLE_WORDS else IGNORED
    if is_temperature:
        if words & AMBIENT_WORDS:
            return IGNORED
        thermal = [quantity for quantity in quantities if "°C" in quantity.units]
        return _best_fit(header, thermal) if thermal else IGNORED
    if named := [quantity for quantity in quantities if words & quantity.words]:
        return _best_fit(header, named)
    if words & ANY_READING.words:
        return UNKNOWN  # A quantity, but none that was asked for.
    if words & SAMPLE_WORDS and not (words & READING_WORDS or header.unit):
        return SAMPLE
    if words & LABEL_WORDS and not (numbered and words & READING_WORDS):
        return UNKNOWN
    if words & READING_WORDS or (numbered and not stem(header)) or (header.unit and not words):
        fitting = [quantity for quantity in quantities if header.unit in quantity.units]
        return (fitting or quantities)[0].key
    if stem(header) in REPLICATE_WORDS:
        return quantities[0].key if numbered else IGNORED
    return UNKNOWN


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


def names_a_statistic(text: str) -> bool:
    """Such as “Média” or “Desvio-padrão”, but not “Média tensão 2”."""
    words = set(fold(text).split())
    filler = _words("padrao standard dev relativo relative geral valor value")
    statistics = STATISTIC_WORDS | _words("total totais totals subtotal")
    return bool(words & statistics) and words <= statistics | filler
