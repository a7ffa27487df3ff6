import csv
import io
import re
from dataclasses import replace

from rfinfer.results.report import Report
from rfinfer.results.summary import Summary

FACTS = {"Features": 'a, "b"', "Response": "=1+1"}
REPORT = Report("Title", FACTS, [["term", "t"], ["-a+b", "-1.5e-03"]], ["Warning: few, rows"])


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
    for text in (summary.as_text(), summary.as_html(), summary.as_latex(), summary.as_csv()):
        assert text.index("few, rows") < text.index("Site")
    assert "&lt;3" in summary.as_html()


def test_settings_come_last_in_every_form():
    summary = Summary(replace(REPORT, settings={"Seed": "<7"}))
    for text in (summary.as_text(), summary.as_html(), summary.as_latex(), summary.as_csv()):
        assert text.index("few, rows") < text.index("Seed")
    assert "&lt;7" in summary.as_html()
    assert r"\textless{}7" in summary.as_latex()


def test_quarto_is_told_to_leave_each_table_alone():
    tags = re.findall("<table[^>]*>", Summary(REPORT).as_html())
    assert ["data-quarto-disable-processing" in tag for tag in tags] == [True, True]
