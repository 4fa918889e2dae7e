import io
import math
import re
from decimal import Decimal

import pypdfium2
import pytest
from axe_playwright_python.sync_playwright import Axe
from django.core.management import CommandError, call_command
from django.urls import reverse

from budgets.engine import results, rounding, sampling, sources
from budgets.methods import cases, evaluation
from reports.validation import notes, outcomes
from reports.validation.outcomes import Validation, load_cases, run_validation

CASES = load_cases()


def text_of(pdf):
    pages = (page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(pdf))
    return " ".join(" ".join(pages).split())


@pytest.fixture
def one_case(monkeypatch):
    """A whole report takes seconds to lay out."""
    chosen = [case for case in CASES if case.name == "conductivity-high-guide"]
    monkeypatch.setattr(outcomes, "load_cases", lambda: chosen)


def test_the_command_reports_every_case_in_portuguese(lab, tmp_path):
    output = io.StringIO()
    call_command("validation_report", tmp_path, stdout=output)
    [file] = tmp_path.iterdir()
    text = text_of(file.read_bytes())
    assert f"{len(CASES)} of {len(CASES)} cases passed" in output.getvalue()
    assert text.count("Aprovado") == len(CASES)
    assert "Reprovado" not in text
    assert all(case.name in text for case in CASES)
    assert "Incerteza expandida 82 77,2038 77,2038" in text
    assert "Dovidauskas e Okada" in text and "de 38 para 40 µS/cm" in text
    assert lab.name in text and re.search(r"GTC \d+\.\d+", text)


def test_a_broken_engine_fails_the_command_and_its_report(lab, tmp_path, monkeypatch, one_case):
    monkeypatch.setitem(sources.DIVISORS, "rectangular", 2)
    file = tmp_path / "report.pdf"
    with pytest.raises(CommandError, match="failed: conductivity-high-guide"):
        call_command("validation_report", file, language="en", stdout=io.StringIO())
    text = text_of(file.read_bytes())
    assert "Validation failed in 1 of 1" in text
    assert "Failed" in text and "Passed" not in text


def crash(*args):
    raise KeyError


@pytest.mark.parametrize(
    ("module", "name", "fault", "case"),
    [
        (results, "student_factor", lambda dof, probability: 2, "gum-h1-end-gauge"),
        (rounding, "_LOWEST_FRACTION", Decimal(0), "round-one-digit-five-percent"),
        (sampling, "DIVISORS", {"rectangular": 1.8}, "jcgm101-9-2-3-rectangular"),
        (evaluation, "check_budget", lambda *args: [], "zero-derivative"),
        (evaluation, "_describe", crash, "kcl-0.1"),
        (cases, "evaluate", lambda request: {}, "units-clash"),
    ],
)
def test_each_kind_of_fault_is_caught(monkeypatch, module, name, fault, case):
    monkeypatch.setattr(outcomes, "load_cases", lambda: [c for c in CASES if c.name == case])
    assert run_validation().passed
    monkeypatch.setattr(module, name, fault)
    assert not run_validation().passed


def test_no_cases_is_no_pass():
    assert not Validation([]).passed


def test_a_target_that_cannot_be_written_is_named(lab, tmp_path, one_case):
    with pytest.raises(CommandError, match=r"Cannot write .*nowhere"):
        call_command("validation_report", tmp_path / "nowhere" / "report.pdf")


@pytest.mark.parametrize(
    "case", [c for c in CASES if "published" in c.content], ids=lambda c: c.name
)
def test_a_published_figure_that_differs_is_explained(case):
    for key, printed in case.content["published"].items():
        if key != "monte_carlo":
            expected = case.content["expected"][key]
            pairs = zip(expected, printed, strict=True) if isinstance(printed, list) else None
            for exact, figure in pairs or [(expected, printed)]:
                last_digit = 10.0 ** Decimal(str(figure)).normalize().as_tuple().exponent
                agrees = math.isclose(exact, float(figure), abs_tol=0.51 * last_digit)
                assert agrees or case.name in notes.EXPLANATIONS, key


def test_the_notes_keep_up_with_the_cases():
    assert set(notes.TITLES) == {case.name for case in CASES if case.group == "edge"}
    assert set(notes.EXPLANATIONS) <= {case.name for case in CASES}
    worded = {case.source for case in CASES if re.search(r"\b[a-z]{3,}\b(?!\.)", case.source)}
    assert set(notes.SOURCES) == worded


@pytest.mark.parametrize(
    ("language", "phrase"), [("en", "Validation passed"), ("unknown", "Validação aprovada")]
)
def test_the_button_gives_the_report(client_of, auditor, one_case, language, phrase):
    response = client_of(auditor).post(reverse("validation"), {"report_language": language})
    text = text_of(response.content)
    assert phrase in text and auditor.name in text


def test_the_page_needs_a_sign_in(client, lab):
    assert client.post(reverse("validation")).status_code == 302


def test_the_page_in_a_browser(page_of, manager, one_case):
    page = page_of(manager)
    page.goto(reverse("validation"))
    assert "Validação aprovada" in page.inner_text(".notice.success")
    violations = Axe().run(page).response["violations"]
    assert [each["id"] for each in violations if each["impact"] in ("serious", "critical")] == []
    with page.expect_download() as download:
        page.click("text=Baixar o relatório")
    assert "Relatório de validação" in text_of(download.value.path().read_bytes())
