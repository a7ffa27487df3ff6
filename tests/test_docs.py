import doctest
import re
import subprocess
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import rfinfer as rfi
from rfinfer import limits
from studies import harness, report
from studies.calibration import run as calibration
from studies.paper import differences
from studies.paper import run as paper
from studies.textbook import report as textbook
from tests.r.conftest import r_environment, rscript  # noqa: F401

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *report.PAGES]
IGNORING_WARNINGS = pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def cells(page, pattern):
    """Code in the cells of a page's tables."""
    found = re.findall(rf"\| `({pattern}[^`]*)`", (ROOT / page).read_text())
    return [code.replace(r"\|", "|") for code in found]


@pytest.fixture(scope="module")
def every_response():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.uniform(size=(120, 4)), columns=list("abcd"))
    return table.assign(
        y=rng.normal(table.a),
        g=np.arange(120) % 40,
        n=rng.poisson(3, 120),
        grade=rng.integers(3, size=120),
        time=rng.uniform(1, 2, 120),
        event=rng.integers(2, size=120),
    )


@IGNORING_WARNINGS
@pytest.mark.parametrize("page", ["README.md", "docs/guide.md"])
def test_each_example_runs_and_prints_what_is_shown_after_it(page, capsys):
    names, checker = {}, doctest.OutputChecker()
    fenced = re.findall(r"```(python|text)\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert {language for language, _ in fenced} == {"python", "text"}
    for language, block in fenced:
        if language == "python":
            exec(block, names)
            printed = capsys.readouterr().out
        else:
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            assert checker.check_output(block, printed, flags), printed


@IGNORING_WARNINGS
@pytest.mark.parametrize("call", cells("docs/guide.md", r"(?:forest|model\.)"))
def test_the_calls_in_the_guides_tables_give_answers(call, every_response):
    names = {f.__name__: partial(f, data=every_response) for f in (rfi.forest, rfi.forest_test)}
    answer = eval(call, names | {"model": names["forest"]("y ~ a + b + c + d")})
    assert answer.has_data() if call.endswith("plot()") else len(answer.tidy())


def test_the_guides_report_quotes_its_own_results():
    names = {}
    for block in blocks("docs/guide.md", "python")[:4]:
        exec(block, names)
    text = (ROOT / "docs/guide.md").read_text()
    phrases = [eval(code, names) for code in re.findall(r"`\{python\} (.*?)`", text)]
    assert len(phrases) == 2
    assert all(phrase in "".join(blocks("docs/guide.md", "text")) for phrase in phrases)
    (cell,) = blocks("docs/guide.md", r"\{python\}")
    assert "<table" in eval(cell, names)._repr_html_()


@pytest.mark.r("survival")
def test_the_guides_recipes_in_r_agree_with_the_survival_package(rscript):  # noqa: F811
    usual = """
    cat(coef(clogit(case ~ spontaneous + induced + strata(stratum), infert))[[1]], "\\n")
    cat(coef(matched)[[1]], "\\n")
    cox <- coxph(Surv(fgstart, fgstop, fgstatus) ~ sex + age, rows, weights = fgwt)
    for (level in c("F", "M")) {
      curves <- survfit(cox, data.frame(sex = level, age = patients$age), se.fit = FALSE)
      cat(1 - mean(summary(curves, times = 240)$surv), "")
    }
    """
    *_, risks, theirs, ours, incidence = rscript("".join(blocks("docs/guide.md", "r")) + usual)
    assert float(ours) == pytest.approx(float(theirs), abs=0.18)  # half its standard error
    risks, incidence = np.array([risks.split()[1:], incidence.split()], dtype=float)
    assert risks == pytest.approx(incidence, abs=0.015)


def test_the_readmes_linear_model_gives_the_pvalue_shown():
    formula = "bikers ~ workingday + C(hr) + mnth + holiday + weathersit + temp + hum + windspeed"
    pvalue = smf.ols(formula, rfi.datasets.load_bikes()).fit().pvalues.workingday
    assert f"(p = {pvalue:.2f})" in (ROOT / "README.md").read_text()


def test_the_readmes_textbook_figures_are_the_studys():
    verdicts = textbook.results().query("usual <= 0.05").verdict
    line = re.search(r"\[Textbook data\]\S+ (Of .*)", (ROOT / "README.md").read_text())[1]
    counts = [len(verdicts), *((verdicts == own).sum() for own in textbook.VERDICTS[:3])]
    assert [int(number) for number in re.findall(r"\d+", line)] == counts


@pytest.mark.r
def test_the_readmes_r_example_runs(rscript):  # noqa: F811
    assert any("p-value" in line for line in rscript("".join(blocks("README.md", "r"))))


def test_the_readmes_commands_exist():
    text = (ROOT / "README.md").read_text()
    targets = re.findall(r"(?m)(?:^|`)make (\w+)", text)
    assert "demo" in targets
    subprocess.run(["make", "--dry-run", *targets], cwd=ROOT, check=True, capture_output=True)


@pytest.mark.parametrize("page", ["api.md", pytest.param("r.md", marks=pytest.mark.r)])
def test_the_manuals_examples_run(page):
    names = {}
    exec(blocks(f"docs/{page}", "python")[0], names)
    assert 0 < names["result"].pvalue < 1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve_and_tables_match_the_studies(page):
    text = page.read_text()
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
    assert report.with_current_tables(text) == text, "run: make reports"


@pytest.mark.parametrize("study", [calibration, paper, differences], ids=lambda s: s.__name__)
def test_the_studies_have_as_many_data_sets_as_the_manual_says(study):
    done = harness.read_counts(study.TABLE).groupby("job").data_sets.min()
    assert done.to_dict() == {job.name: job.target for job in study.jobs()}


def test_troubleshooting_quotes_messages_that_exist():
    """A quote may stand for several messages, split by semicolons, and `n` for a number."""
    files = [*ROOT.glob("rfinfer/**/*.py"), *ROOT.glob("r_wrapper/R/*.R")]
    joined = re.sub(r'"\s+f?"', "", " ".join(path.read_text() for path in files))
    page = (ROOT / "docs/troubleshooting.md").read_text().partition("## Surprising")[0]
    quotes = re.findall(r"(?m)^\| (?!The message says)(.+?) \|", page)
    parts = [part.strip() for quote in quotes for part in re.split(r";|\bn\b%?|\(.*\)", quote)]
    assert len(parts) > 20
    assert [part for part in parts if part not in joined] == []


def test_every_limit_is_documented():
    table = (ROOT / "docs/api.md").read_text().partition("## Limits")[2]
    for name, value in vars(limits).items():
        if name.isupper():
            assert f"{value:,}" in table or f"{value // 10**6} million" in table, name
