import doctest
import re
from pathlib import Path

import pytest

from rfinfer import limits
from studies import harness
from studies.calibration import run as calibration
from studies.paper import differences
from studies.paper import run as paper
from studies.report import with_current_tables

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def test_the_readmes_example_prints_what_it_shows(capsys):
    exec(blocks("README.md", "python")[0], {})
    shown, printed = blocks("README.md", "text")[0], capsys.readouterr().out
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.OutputChecker().check_output(shown, printed, flags), printed


@pytest.mark.parametrize("page", ["api.md", pytest.param("r.md", marks=pytest.mark.r)])
def test_the_manuals_examples_run(page):
    names = {}
    exec(blocks(f"docs/{page}", "python")[0], names)
    assert 0 < names["result"].pvalue < 1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve_and_tables_match_the_studies(page):
    text = page.read_text()
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists(), target
    assert with_current_tables(text) == text, "run: make reports"


@pytest.mark.parametrize("study", [calibration, paper, differences], ids=lambda s: s.__name__)
def test_the_studies_have_as_many_data_sets_as_the_manual_says(study):
    done = harness.read_counts(study.TABLE).groupby("job").data_sets.min()
    assert done.to_dict() == {job.name: job.target for job in study.jobs()}


def test_every_limit_is_documented():
    table = (ROOT / "docs/api.md").read_text().partition("## Limits")[2]
    for name, value in vars(limits).items():
        if name.isupper():
            assert f"{value:,}" in table or f"{value // 10**6} million" in table, name
