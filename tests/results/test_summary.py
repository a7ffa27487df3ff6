import csv
import io
from dataclasses import replace

import pytest

from rfinfer.results.report import Report
from rfinfer.results.summary import Summary

FACTS = {"Features": 'a, "b"', "Response": "=1+1"}
REPORT = Report("Title", FACTS, [["term", "t"], ["-a+b", "-1.5e-03"]], ["Warning: few, rows"])


def every_form(summary):
    forms = ("text", "html", "markdown", "latex", "csv")
    return [*(getattr(summary, f"as_{form}")() for form in forms), summary._repr_markdown_()]


def test_csv_reads_back_with_formulas_as_text():
    assert list(csv.reader(io.StringIO(Summary(REPORT).as_csv()))) == [
        ["Title"],
        ["Features", 'a, "b"'],
        ["Response", "'=1+1"],
        ["term", "t"],
        ["'-a+b", "-1.5e-03"],
        ["Warning: few, rows"],
    ]


def test_extra_text_joins_the_warnings_in_every_form():
    summary = Summary(REPORT)
    summary.add_extra_txt(["Site <3"])
    for text in every_form(summary):
        assert text.index("few, rows") < text.index("Site")
    assert "&lt;3" in summary.as_html()


def test_settings_come_last_in_every_form():
    summary = Summary(replace(REPORT, settings={"Seed": "<7"}))
    for text in every_form(summary):
        assert text.index("few, rows") < text.index("Seed")
    assert "&lt;7" in summary.as_html()
    assert r"\textless{}7" in summary.as_latex()


def test_markdown_is_a_pipe_table_among_its_facts_and_notes():
    assert Summary(replace(REPORT, settings={"Seed": "7"})).as_markdown().split("\n\n") == [
        "**Title**",
        '**Features:** a, \\"b\\"',
        "**Response:** =1+1",
        "| term | t |\n| :-------- | ------------: |\n| -a+b | -1.5e-03 |",
        "**Warning:** few, rows",
        "**Data and settings.** Seed: 7.\n",
    ]


@pytest.mark.parametrize("table", [[], REPORT.table])
def test_a_document_has_one_table_for_a_caption_to_name(table):
    summary = Summary(replace(REPORT, table=table, settings={"Seed": "7"}))
    assert (
        summary.as_html().count("<table") == summary.as_markdown().count("| :--") - (not table) == 1
    )
    assert summary.as_latex().count(r"\begin{tabular}") == 1


def test_only_columns_of_numbers_are_set_right():
    table = [["", "level", "pair", "OR"], ["a", "1_male", "2 - 1", "-1.5 (-2e-03 to 4)"]]
    table.append(["b", "2", "3 - 1", "no estimate"])
    rule = Summary(replace(REPORT, table=table)).as_markdown().split("\n\n")[3].splitlines()[1]
    assert [dashes.endswith(": ") for dashes in rule.split("|")[2:-1]] == [False, False, True]


def test_word_and_pdf_lose_the_hints_about_what_to_call():
    summary = Summary(replace(REPORT, facts={"To see it": "result.plot()"}))
    for_readers, _, for_others = summary._repr_markdown_().partition(".content-hidden")
    assert "result.plot()" in for_others
    assert "result.plot()" not in for_readers


def test_a_line_cannot_break_after_a_sign_in_word_or_pdf():
    code = Summary(REPORT)._repr_markdown_()
    assert code.count("\N{MINUS SIGN}1.5e-03") == 2
    assert "\N{MINUS SIGN}a" not in code


HOSTILE = [
    "a\r=2+2",
    "b\n@x",
    "\t=1",
    "c\x85=1",
    "d\u2028=1",
    "\x1b[2J",
    "<b>&",
    r"\input{x}$$%_",
    "=1",
]


def hostile_summary():
    facts = {label: label for label in HOSTILE}
    table = [HOSTILE, HOSTILE, HOSTILE]
    return Summary(Report("Title", facts, table, HOSTILE, facts))


def test_labels_stay_text_in_csv_by_every_route():
    summary = hostile_summary()
    for part, n_rows in zip([summary, *summary.tables], [31, 10, 3, 10], strict=True):
        lines = part.as_csv().splitlines()
        assert len(lines) == n_rows
        assert all(line.isprintable() for line in [*lines, *part.as_text().split("\n")])
        assert not any(cell.strip()[0] in "=@" for row in csv.reader(lines) for cell in row)


def test_labels_stay_text_in_each_tables_html_and_latex():
    for table in hostile_summary().tables:
        for page in (table.as_html(), table._repr_html_()):
            assert "<b>" not in page
            assert "&lt;b&gt;&amp;" in page
        for source in (table.as_latex_tabular(), table._repr_latex_()):
            assert r"\input" not in source
            assert r"\textbackslash{}input\{x\}\$\$\%\_" in source
        assert any("<b>&" in row for row in table.data)
