"""A Digital Calibration Certificate (PTB's DCC XML, 3.x): its points, number and dates."""

from datetime import date
from functools import partial

from django.utils.translation import gettext as _
from lxml import etree

from instruments.models import CertificatePoint
from instruments.points.dcc_points import NAMESPACES, Element, found, points_in, role_of, text_of
from instruments.points.parts import Heading, Part, Reading, points_that_hold
from instruments.points.questions import Known, Question
from instruments.points.signs import Stated
from instruments.points.wording import AFTER, BEFORE, OTHER_TEST, phase_named
from laboratory.errors import Refused
from laboratory.tables.headers import fold

ROOT = f"{{{NAMESPACES['d']}}}digitalCalibrationCertificate"
OUTSIDE_NOTES = "not(ancestor::d:measurementMetaData or ancestor::d:influenceConditions)"
STATUSES = {"beforeAdjustment": BEFORE, "beforeRepair": BEFORE}
STATUSES |= {"afterAdjustment": AFTER, "afterRepair": AFTER}


def read_dcc(content: bytes, known: Known) -> Reading:
    root = _parse(content)
    reading = Reading(stated=Stated.ERROR.value, heading=_heading(root))
    results = []
    for result in found(root, "d:measurementResults/d:measurementResult/d:results/d:result"):
        if _groups(result) and not OTHER_TEST.search(fold(_names(result))):
            results.append(result)
        else:
            note = _("“%(name)s” was not read: it holds no calibrated points.")
            reading.notes.append(note % {"name": _first(result, "d:name/d:content")})
    is_ours = _first(root, "d:administrativeData/d:dccSoftware//d:content") == "LabIncerteza"
    if is_ours:
        results = _without_electrical(results, reading.notes)
    parts = [
        part for number, result in enumerate(results, 1) for part in _parts(result, number, known)
    ]
    reading.points = points_that_hold(parts, known, reading.notes)
    if is_ours:
        # The register takes each indication once: of two, the worse.
        by_error = sorted(reading.points, key=lambda point: point.largest_error)
        once = {(point.unit, point.value): point for point in by_error}
        reading.points = [p for p in reading.points if once[p.unit, p.value] is p]
    reading.notes = list(dict.fromkeys(reading.notes))
    return reading


def _parse(content: bytes) -> Element:
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True
    )
    try:
        root = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        message = _("The XML is damaged at line %(line)s.") % {"line": error.lineno}
        raise Refused(message, code="not-a-dcc") from error
    if root.getroottree().docinfo.doctype:
        message = _("XML with a document type or entities is not read.")
        raise Refused(message, code="not-a-dcc")
    if root.tag != ROOT:
        message = _("This XML is not a Digital Calibration Certificate (DCC).")
        raise Refused(message, code="not-a-dcc")
    return root


def _first(element: Element, path: str) -> str:
    return text_of(element, f"({path})[1]")[:200]


def _day(element: Element, path: str) -> date | None:
    try:
        return date.fromisoformat(_first(element, path)[:10])
    except ValueError:
        return None


def _heading(root: Element) -> Heading:
    data = "d:administrativeData"
    recalibration = "d:statement[contains(@refType, 'basic_recalibration')]"
    values = found(root, f"{data}/d:items//d:identification/d:value")
    return Heading(
        number=_first(root, f"{data}/d:coreData/d:uniqueIdentifier"),
        issuer=_first(root, f"{data}/d:calibrationLaboratory/d:contact/d:name/d:content"),
        accreditation_number=_first(root, f"{data}/*/d:calibrationLaboratoryCode"),
        calibrated_on=_day(root, f"{data}/d:coreData/d:endPerformanceDate"),
        due_on=_day(root, f"{data}/d:statements/{recalibration}/d:date"),
        identifications=tuple((value.text or "").strip() for value in values),
    )


def _names(element: Element) -> str:
    return text_of(element, "d:name/d:content")


def _groups(result: Element) -> list[Element]:
    """Each list that holds points."""
    groups = found(result, f".//*[self::d:list or self::d:data][{OUTSIDE_NOTES}]")
    return [group for group in groups if _holds_points(group)]


def _holds_points(group: Element) -> bool:
    roles = set(map(role_of, found(group, "d:quantity"))) - {""}
    return "error" in roles or len(roles) > 1


def _phase(element: Element) -> str:
    """From the nearest name or condition that tells."""
    for each in (element, *element.iterancestors()):
        # A condition that holds the earlier results speaks of those, not of the ones beside it.
        statuses = {
            STATUSES.get(text_of(condition, "d:status"))
            for condition in found(each, "d:influenceConditions/d:influenceCondition")
            if not any(map(_holds_points, found(condition, ".//d:list | d:data")))
        }
        named = phase_named(_names(each))
        if AFTER in statuses or BEFORE in statuses or named:
            return AFTER if AFTER in statuses else BEFORE if BEFORE in statuses else named
    return ""


def _unit(group: Element) -> str:
    try:
        return points_in(group, Known(), "")[0].unit
    except Refused:
        return ""


def _parts(result: Element, number: int, known: Known) -> list[Part]:
    """Lists of one point each make one table. A list of several is a table by itself."""
    tables: dict[tuple[str, int], list[Element]] = {}
    for position, group in enumerate(_groups(result), 1):
        is_table = bool(found(group, "d:quantity//si:realListXMLList"))
        tables.setdefault((_phase(group), position if is_table else 0), []).append(group)
    parts = []
    for index, ((phase, _position), groups) in enumerate(tables.items(), 1):
        key = f"{number}.{index}" if len(tables) > 1 else str(number)
        name = _first(result, "../../d:name/d:content")
        place = _("Result %(number)s (%(name)s)") % {"number": key, "name": name}
        parts.append(
            Part(key, place, phase, _unit(groups[0]), partial(_load, groups, known, place))
        )
    return parts


def _load(groups: list[Element], known: Known, place: str) -> list[CertificatePoint]:
    try:
        return [point for group in groups for point in points_in(group, known, place)]
    except Question:
        raise
    except Refused as refusal:
        raise Refused(f"{place}: {refusal.message}", code="dcc") from refusal


def _without_electrical(results: list[Element], notes: list[str]) -> list[Element]:
    """As when we issue it: electrical points know nothing of the electrode or cell."""
    with_sensor = ".//d:quantity[@refType='basic_referenceValue']//si:valueExpandedMU"
    units = {
        _unit(_groups(result)[0])
        for result in results
        if found(result, with_sensor) and _phase(result) != BEFORE
    }
    kept = [r for r in results if found(r, with_sensor) or _unit(_groups(r)[0]) not in units]
    if len(kept) < len(results):
        notes.append(
            _("Electrical points were left out where reference materials calibrate the same unit.")
        )
    return kept
