"""Evidence enters a budget as a certificate does: a frozen study, named by a new version."""

from decimal import ROUND_UP, Context, Decimal

from django.utils.translation import gettext as _

from budgets.engine.format import Json
from budgets.models import Procedure, Worksheet
from budgets.procedures import services as procedures
from laboratory.access import MANAGERS, require_role
from laboratory.canonical import canonical_json, sha256
from laboratory.errors import Refused, Stale
from laboratory.models import User
from laboratory.services.numbering import take_number
from laboratory.services.saving import require_reason
from laboratory.writing import writing
from quality.basis import latest_version, unit_of
from quality.evidence import Evidence
from quality.models import Study
from quality.models.controls import INTERVAL_UNITS
from quality.models.studies import StudyContent
from quality.services import studies
from quality.standing import Standing

ADOPTABLE = ("detection-limits", "top-down", "sampling")
USES = ("combined", "alone")


def _publish(user: User, procedure: Procedure, **changes: object) -> Procedure:
    procedure.refresh_from_db()
    if procedure.state != Procedure.State.PUBLISHED:
        raise Refused(_("This procedure is not in use."), code="wrong-state")
    if all(getattr(procedure, name) == value for name, value in changes.items()):
        raise Refused(_("The procedure is already like that."), code="unchanged")
    draft = procedures.new_version(user=user, procedure=procedure)
    procedures.update_draft(user=user, procedure=draft, **changes)
    procedures.publish(user=user, procedure=draft)
    return draft


def adopt(*, user: User, study: Study, use: str = "combined") -> Procedure:
    """Publish a version with the study's LQ, its precision and bias, or its sampling."""
    require_role(user, MANAGERS)
    with writing(user, reason=study.number):
        study.refresh_from_db()
        procedure, content = latest_version(study.procedure_code), studies.content_of(study)
        if study.state != Study.State.APPROVED or study.kind not in ADOPTABLE or use not in USES:
            raise Refused(_("Only an approved study can be adopted."), code="wrong-state")
        if not studies.meets_criteria(content):
            raise Refused(_("This study does not meet its acceptance criteria."), code="invalid")
        if (unit := unit_of(procedure)) != study.unit:
            message = _("The study is in %(given)s, but the result is in %(needed)s.")
            raise Refused(message % {"given": study.unit, "needed": unit}, code="invalid")
        if study.kind == "detection-limits":
            return _publish(user, procedure, quantification_limit=adopted_limit(content))
        origin = {"origin": {"ref": study.key, "label": study.number}}
        if study.kind == "sampling":
            evidence = procedure.evidence | {"sampling": _sampling_term(content) | origin}
            return _publish(user, procedure, evidence=evidence)
        evidence = procedure.evidence | {"top_down": _top_down_terms(content, use) | origin}
        coverage: Json = {"coverage_factor": None}
        if use == "alone":
            coverage = {"coverage_factor": Decimal(2), "coverage_probability": Decimal("0.9545")}
        return _publish(user, procedure, evidence=evidence, coverage_interval="t", **coverage)


def adopted_limit(content: StudyContent) -> Decimal:
    """Rounded up to two digits."""
    limit = Context(2, ROUND_UP).create_decimal(f"{content['result']['lq']:.12g}")
    return Decimal(f"{limit:f}")


def _text(figure: float) -> str:
    return f"{figure:.10g}"


def _sampling_term(content: StudyContent) -> Json:
    percent = content["result"]["U_sampling_percent"] / 2
    if not percent:
        raise Refused(_("This study shows no uncertainty from sampling."), code="invalid")
    targets = sum(None not in target for target in content["data"]["targets"])
    if content["unit"] in INTERVAL_UNITS:
        size = _text(content["result"]["s_sampling"])
        return {"standard_uncertainty": size, "dof": targets}
    return {"percent": _text(percent), "dof": targets}


def _top_down_terms(content: StudyContent, use: str) -> Json:
    result, options = content["result"], content["options"]
    terms: Json = {"unit": content["unit"], "use": use, "replicates": int(options["replicates"])}
    if (dilution := options.get("dilution", "1")) != "1":
        terms["dilution"] = dilution
    for name, suffix in (("absolute", ""), ("relative", "_percent")):
        if name not in content["data"]:
            continue
        if not result[f"u_rw{suffix}"]:
            raise Refused(_("A control shows no scatter at all. Record more digits."))
        terms[name] = {key: _text(result[key + suffix]) for key in ("u_rw", "u_bias")}
        terms[name]["dof"] = len(content["data"][name]["control"]["results"]) - 1
        if share := options.get(f"{name}_share"):
            terms[name]["repeatability_share"] = share
    return terms | ({"crossover": _text(result["crossover"])} if result["crossover"] else {})


def fingerprint(evidence: Evidence) -> str:
    return sha256(canonical_json(evidence.data))[:16]


def correct_from_controls(
    *, user: User, procedure: Procedure, use: str, reason: str = "", seen: str | None = None
) -> Procedure:
    """Freeze today's evidence as a study, and adopt it. `seen` fingerprints what was shown.

    Nobody typed this study, so the manager who approves it is its second pair of eyes.
    """
    require_role(user, MANAGERS)
    with writing(user):
        evidence = Standing(procedure).evidence
        if evidence is None:
            raise Refused(_("There are too few control results for a top-down U."), code="too-few")
        if procedure != latest_version(procedure.code) or seen not in (None, fingerprint(evidence)):
            raise Stale(_("The evidence changed after you opened this page. Look it over again."))
        study = studies.new_study(procedure, "top-down")
        used = Worksheet.objects.filter(pk__in=evidence.worksheet_ids).order_by("pk")
        study.worksheets = list(used.values_list("number", flat=True))
        study.data, study.options = evidence.data, evidence.options
        study.number, study.state = take_number(studies.PREFIX), Study.State.SUBMITTED
        study.save()
        studies.approve(user=user, study=study, reason=reason)
        return adopt(user=user, study=study, use=use)


def drop_evidence(*, user: User, procedure: Procedure, term: str, reason: str) -> Procedure:
    """Publish a version whose budget no longer takes that term from a study."""
    require_role(user, MANAGERS)
    with writing(user, reason=require_reason(reason)):
        kept = {name: each for name, each in procedure.evidence.items() if name != term}
        changes: Json = {"evidence": kept}
        if term == "top_down" and term in procedure.evidence:
            # The coverage goes back to that of the last version that stood on its budget alone.
            versions = Procedure.objects.filter(code=procedure.code).exclude(state="draft")
            plain = next(each for each in versions if "top_down" not in each.evidence)
            names = ("coverage_factor", "coverage_probability", "coverage_interval")
            changes |= {name: getattr(plain, name) for name in names}
        return _publish(user, procedure, **changes)
