"""Render small reports with Quarto, and read their tables back from each format."""

import html
import os
import re
import shutil
import subprocess
import sys
import unicodedata
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from pypdf import PdfReader

from rfinfer.results.report import Report
from rfinfer.results.summary import Summary
from tests.helpers import fit, simulate
from tests.r.conftest import r_environment  # noqa: F401

pytestmark = pytest.mark.quarto

FORMATS = (".html", ".docx", ".pdf")
WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
MARKUP = [
    *("<b>x</b>", "$x$ or $y$", "a|b", "*e* _f_", "[l](u)", "(0,5]", "@tbl-test", "`c`", "#h // x"),
    *("{{< meta title >}}", "1. x", "- y", "-", "= a", "/ a: b", "+ 1", "a--b...", "a:b:c", '"q"'),
    *(r"\(x\)", "~a~ ^b^ &amp;", "```", "Table: x", "(a) x", "> z", "end\\", r"\u{41}"),
]


def render(source, environment):
    command = ["quarto", "render", source, "--to", "html,docx,typst"]
    environment = {**environment, "QUARTO_PYTHON": sys.executable}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def letters(text):
    """What is left of a text however it is wrapped and typeset."""
    return re.sub(
        r"[\s\xad]", "", unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    )


def read(path):
    """A document's text, and its tables' rows as lists of cells. A PDF only has lines."""
    if path.suffix == ".pdf":
        return letters("".join(page.extract_text() for page in PdfReader(path).pages)), None
    if path.suffix == ".docx":
        with zipfile.ZipFile(path) as archive:
            body = ElementTree.fromstring(archive.read("word/document.xml"))
        rows = [row.findall(f"{WORD}tc") for row in body.iter(f"{WORD}tr")]
        cells = [[letters("".join(cell.itertext())) for cell in row] for row in rows]
        return letters("".join(body.itertext())), cells

    def plain(markup):
        return letters(html.unescape(re.sub("<[^>]*>", "", markup)))

    body = path.read_text(encoding="utf-8").partition("<main")[2]
    rows = re.findall("(?s)<tr.*?</tr>", body)
    return plain(body), [list(map(plain, re.findall("(?s)<t[dh].*?</t[dh]>", row))) for row in rows]


def assert_holds(path, wanted, phrases):
    text, rows = read(path)
    assert [phrase for phrase in phrases if letters(phrase) not in text] == []
    for row in wanted:
        cells = list(map(letters, row))
        assert "".join(cells) in text if rows is None else cells in rows, row


@pytest.mark.parametrize(
    "language", ["python", pytest.param("r", marks=pytest.mark.r("rmarkdown"))]
)
def test_every_result_is_a_table_with_its_numbers_and_notes(language, request, tmp_path):
    table = simulate(120).drop(columns="c").replace({"red": "$r$ | *e*"})
    table.to_csv(tmp_path / "table.csv", index=False)
    source = Path(shutil.copy(Path(__file__).with_name(f"report-{language}.qmd"), tmp_path))
    render(source, request.getfixturevalue("r_environment") if language == "r" else os.environ)

    model = fit("y ~ .", pd.read_csv(tmp_path / "table.csv"))
    test, contrasts = model.test("partial(a, b)"), model.contrast()
    facts = test._report().facts | model._report().facts
    rows = [(name, facts[name]) for name in ("Null hypothesis", "p-value", "Out-of-bag error")]
    for result in (contrasts, model.significance(), model.importance()):
        rows += result._report().table
    phrases = [
        f"See Table 1 and Table 2: {test.inline()}, and {contrasts.inline('a')}.",
        *("Table 1: The test", "Table 2: The contrasts"),
        *("Scale: response", "These are associations."),
    ]
    for suffix in FORMATS:
        assert_holds(source.with_suffix(suffix), rows, phrases)


def test_labels_stay_text_and_a_long_table_stays_on_its_page(tmp_path):
    rows = [[label, str(number)] for number, label in enumerate(MARKUP * 3)]
    summary = Summary(Report("Title", {"Null": "none"}, [["label", "n"], *rows], MARKUP))
    source = tmp_path / "labels.qmd"
    source.write_text(f"::: {{#tbl-long}}\n\n{summary._repr_markdown_()}\n\nCaption\n:::\n")
    render(source, os.environ)
    for suffix in FORMATS:
        assert_holds(source.with_suffix(suffix), rows, ["".join(MARKUP)])
    (page,) = PdfReader(source.with_suffix(".pdf")).pages
    heights = set()

    def note_a_number(text, placement, *_):
        if text.strip().isdigit():
            heights.add(round(placement[5]))

    page.extract_text(visitor_text=note_a_number)
    assert len(heights) >= len(rows)  # no row is printed over another
