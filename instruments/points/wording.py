"""The words of certificates, in Portuguese and English. Patterns match folded text."""

import re

from laboratory.tables.headers import IN_BRACKETS, fold, known_unit

BEFORE, AFTER = "before", "after"
HARMLESS = "harmless"

_SHOWN = "indicac(ao|oes)|indicad[oa]|leituras?|lid[oa]|indication|indicated|readings?|display(ed)?"
_STANDARD = "padrao|referencia|ref|mrc|crm|reference|standard|std|master"
# Whole headers, less the words in FILLER.
NAMES = {
    "value": f"(observed )?({_SHOWN})|vi|vmi|ajustado|selecionado|setting|set|uu[ct]|dut",
    "true_value": rf"(({_SHOWN}|carga|load|massa|mass|peso|weight|medid[oa]) )?"
    rf"({_STANDARD})( ({_STANDARD}))?( ({_SHOWN}|load|mass|weight))?|"
    "(massa |carga )?(verdadeir[oa]( convencional)?|convencional|real|aplicad[oa])|certificado|"
    "vr|vc|vvc|vref|"
    "(conventional )?true|(mass )?conventional( mass)?|actual|applied( load)?|certified",
    "error": "(erro|error)( indicacao| medicao| sistematico| absoluto| indication)?( e)?|"
    "tendencia|ei|(indication|measurement|systematic) error|bias",
    "correction": "correcao|correction",
    "expanded_uncertainty": "u|(incerteza( expandida| medicao)*|"
    "(expanded )?(measurement )?uncertainty( measurement)?)( u)?|u expandida",
    "coverage_factor": "k|(fator( abrangencia| cobertura)?|coverage factor)( k)?",
    "dof": "(graus? liberdade( efetivos?)?|(effective )?degrees freedom)( [vν] ?eff?)?|"
    "[vν]( ?eff?)?|dof|gl",
    "unit": "unidade( medida)?|unid|units?",
    # What these mean depends on the instrument and on the other columns.
    "measured": "medid[oa]|encontrado|obtido|dispensado|escoado|contido|"
    "measured|delivered|contained",
    "nominal": "(carga |massa |capacidade )?nominal( load| mass)?|ponto( calibracao)?|"
    "(calibration |test |set ?)?point|carga|(test )?load",
    HARMLESS: "(sr |s )?(n|no|nr|num|numero|number)|item|seq|obs|observac(ao|oes)|notas?|notes?|"
    "remarks?|comments?|tolerancia|tolerance|ema|emp|mpe|erro maximo( admissivel| permitido)?|"
    "maximum permissible error|limites?( erro)?|limits?|criterio( aceitacao)?|resolucao|"
    "resolution|desvio padrao|standard deviation|s|sd|dp|cv|coeficiente variacao|"
    "repetibilidade|repeatability|erro aleatorio|random error|erro relativo|relative error|"
    "incerteza (padrao|combinada|padrao combinada)|(combined )?standard uncertainty|uc|"
    "faixa|escala|range|funcao|function|data|date|lote|lot|situacao|status|conformidade|"
    "probabilidade( abrangencia)?|(nivel )?confianca|confidence( level)?",
}
FILLER = re.compile(
    r"\b((sob|em|under) (calibracao|teste|ensaio|calibration|test)|d[eoa]s?|n[oa](?= )|pel[oa]|of|"
    r"the|valor|value|volume|medi[oa]|mean|average|instrumento|instrument|equipamento|balanca|"
    r"balance|medidor|meter|termometro|thermometer|objeto|temperatura|temperature)\b"
)
_DEVICE = re.compile(r"\b(uu[ct]|dut)\b")
_MEAN = re.compile(r"\b(medi[oa]|mean|average)\b")
GENERIC = ("valor", "value", "volume")

_ADJUSTMENT = r"( d[oa]| de| o| a| the)? (ajustes?|ajustagem|regulagem|manutencao|adjust\w*)"
PHASES = {
    BEFORE: re.compile(
        rf"\b((antes|sem|pre|before|prior to){_ADJUSTMENT}|as (found|received)|"
        r"como (encontrad|recebid)[oa]|(antes|before)$|"
        r"(calibracao|resultados?|leituras?) (previ[oa]s?|inicia(l|is)|preliminar(es)?))\b"
    ),
    AFTER: re.compile(
        rf"\b((apos|depois|com|pos|after|post){_ADJUSTMENT}|as left|como (deixad|entregu)[oae]|"
        r"(apos|depois|after)$|(calibracao|resultados?|leituras?) fina(l|is))\b"
    ),
}
# Tests of a balance that can look like a table of points.
OTHER_TEST = re.compile(
    r"\b(excentricidade|excentrica|eccentric\w*|repetibilidade|repetitividade|repeatability|"
    r"posicao|position|histerese|hysteresis|mobilidade)\b"
)
ASIDE = re.compile(
    OTHER_TEST.pattern + r"|\b(ambient\w*|environment\w*|umidade|humidity|pressao atmosferica|"
    r"padroes|standards|rastreabilidade|traceability|validade|certificado|certificate|data|date|"
    r"pagina|page|resolucao|resolution|slope|inclinacao|eficiencia|constante|assimetria)\b"
)
RANGE = re.compile(r"\b(faixa|escala|range|scale|continuacao|continued|pagina|page)\b")
_NAMES_THE_INSTRUMENT = re.compile(r"\b(medidor|meter|instrumento|instrument|modelo|model)\b")
_ONLY_TEMPERATURE = re.compile(r"((\w+ ){1,2}de )?temperatur[ae]( \w+)?")


def role_named(name: str) -> str:
    """A header's role. In two languages, both halves must say the same."""
    if role := _role(name):
        return role
    words = name.split()[:30]
    for cut in range(1, len(words)):
        halves = {_role(" ".join(words[:cut])), _role(" ".join(words[cut:]))}
        if len(halves) == 1 and "" not in halves:
            return halves.pop()
    return ""


def _role(name: str) -> str:
    core = " ".join(FILLER.sub("", name).split())
    core = _DEVICE.sub("", core).strip() or core
    if not core:
        return "measured" if _MEAN.search(name) else "nominal" if name in GENERIC else ""
    return next((role for role, pattern in NAMES.items() if re.fullmatch(pattern, core)), "")


def phase_named(text: str) -> str:
    """Before or after adjustment, or "" for a text that names neither or both."""
    name = fold(text)
    found = [phase for phase, pattern in PHASES.items() if pattern.search(name)]
    names_both = re.search(r"\b(antes|before) (e|and) ", name)
    return found[0] if len(found) == 1 and not names_both else ""


def without_phase(name: str) -> str:
    for pattern in PHASES.values():
        name = pattern.sub("", name)
    return " ".join(name.split())


def unit_in_title(text: str) -> str:
    """The one unit in a title such as “Escala de mV” or “Valores em mg”."""
    name = fold(text)
    if ASIDE.search(name):
        return ""
    units = set(filter(None, map(known_unit, IN_BRACKETS.findall(text))))
    if not units and not _NAMES_THE_INSTRUMENT.search(name):
        words = re.findall(r"[^\s\d():;,]+", text)
        units = {known_unit(word) for word in words if len(word) > 1 or word in "gVLΩ"} - {""}
    if not units and _ONLY_TEMPERATURE.fullmatch(name):
        return "°C"
    return units.pop() if len(units) == 1 else ""
