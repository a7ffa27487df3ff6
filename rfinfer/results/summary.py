"""Render a report as a statsmodels summary, keeping users' text as text."""

import csv
import html
import io
import re
import textwrap
from collections.abc import Callable, Sequence

from statsmodels.iolib import summary
from statsmodels.iolib.table import SimpleTable

from .report import Report

_WIDTH = 78
_LATEX_ESCAPES = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        **{character: "{" + character + "}" for character in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)
# Notebooks and Quarto would read $...$ as mathematics, even inside HTML.
_NO_MATHS = 'class="rfinfer tex2jax_ignore mathjax_ignore"'
_AS_WRITTEN = 'data-quarto-disable-processing="true"'  # Quarto reads it on each table
_SPREADSHEET_FORMULA = re.compile(r"\s*[=@]|\s*[-+](?![\d.]+(e[-+]?\d+)?$)")
_TABLE_STYLE = "border-collapse:collapse;border-top:2px solid;border-bottom:1px solid;margin:.4em 0"


class Summary(summary.Summary):
    """A statsmodels summary whose HTML, LaTeX and CSV are escaped and whose text is wrapped."""

    def __init__(self, report: Report):
        super().__init__()
        self._report = report
        facts = [[f"{label}:", value] for label, value in report.facts.items()]
        self.tables = [SimpleTable(facts, title=report.title)]
        if report.table:
            header, *rows = report.table
            aligns = "l" + "r" * (len(header) - 1)
            layout = {"data_aligns": aligns, "header_align": "r", "colsep": "  "}
            self.tables.append(SimpleTable(rows, header, txt_fmt=layout))
        self.add_extra_txt([])

    def add_extra_txt(self, etext: Sequence[str]) -> None:
        """Show these lines at the end, after the result's own notes and warnings."""
        lines = [etext] if isinstance(etext, str) else etext
        self.extra_txt = "\n".join([*self._report.notes, *lines]) or None

    @property
    def _notes(self) -> list[str]:
        return (self.extra_txt or "").splitlines()

    def as_text(self) -> str:
        report = self._report
        indent = max(map(len, report.facts)) + 3
        lines = [report.title.center(_WIDTH).rstrip(), "=" * _WIDTH]
        lines += [_wrap(value, f"{label}:".ljust(indent)) for label, value in report.facts.items()]
        lines.append("=" * _WIDTH)
        if report.table:
            lines += self.tables[1].as_text().splitlines()[1:]
        lines += [_wrap(note, "- ") for note in self._notes]
        return "\n".join(lines)

    def as_html(self) -> str:
        report = self._report

        tables = [
            [
                _cell("th", label, "left") + _cell("td", value, "left")
                for label, value in report.facts.items()
            ],
            [
                "".join(
                    _cell("td" if number else "th", text, "right" if place else "left")
                    for place, text in enumerate(row)
                )
                for number, row in enumerate(report.table)
            ],
        ]
        parts = [f"<div {_NO_MATHS}>", f"<p><strong>{html.escape(report.title)}</strong></p>"]
        parts += [
            f'<table {_AS_WRITTEN} style="{_TABLE_STYLE}"><tr>{"</tr><tr>".join(rows)}</tr></table>'
            for rows in tables
            if rows
        ]
        parts += [f"<p><small>{html.escape(note)}</small></p>" for note in self._notes]
        return "\n".join([*parts, "</div>"])

    def as_latex(self) -> str:
        report = self._report
        facts = [list(fact) for fact in report.facts.items()]
        parts = [r"\begin{center}", rf"\textbf{{{_latex(report.title)}}}", ""]
        parts += _tabular(facts, r"lp{0.7\linewidth}", has_header=False)
        if report.table:
            parts += _tabular(report.table, "l" + "r" * (len(report.table[0]) - 1), has_header=True)
        return "\n".join([*parts, r"\end{center}", *(f"\n{_latex(n)}" for n in self._notes)])

    def as_csv(self) -> str:
        report, text = self._report, io.StringIO()
        rows = [[report.title], *report.facts.items(), *report.table, *zip(self._notes)]
        csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
        return text.getvalue()

    def __repr__(self) -> str:
        return self.as_text()

    # Jupyter's own LaTeX renderer cannot draw tables, so HTML is the only rich form offered.
    _repr_latex_: Callable[[], str] | None = None


def _cell(tag: str, text: str, align: str) -> str:
    wrap = "nowrap" if tag == "th" else "normal"
    style = f"text-align:{align};white-space:{wrap};padding:.15em .7em;vertical-align:top"
    return f'<{tag} style="{style}">{html.escape(text)}</{tag}>'


def _inert(cell: str) -> str:
    """A cell that a spreadsheet will not run as a formula."""
    return f"'{cell}" if _SPREADSHEET_FORMULA.match(cell) else cell


def _wrap(text: str, start: str) -> str:
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=start,
        subsequent_indent=" " * len(start),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _latex(text: str) -> str:
    return " ".join(text.translate(_LATEX_ESCAPES).split())


def _tabular(rows: list[list[str]], columns: str, has_header: bool) -> list[str]:
    lines = [" & ".join(map(_latex, row)) + r" \\" for row in rows]
    if has_header:
        lines.insert(1, r"\hline")
    return [rf"\begin{{tabular}}{{{columns}}}", r"\hline", *lines, r"\hline", r"\end{tabular}", ""]
