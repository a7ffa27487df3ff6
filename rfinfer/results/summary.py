"""Render a report as a statsmodels summary, keeping users' text as text."""

import html
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

from statsmodels.iolib import summary
from statsmodels.iolib.table import Cell, SimpleTable

from .escaping import csv_text, latex, visible
from .report import Report

_WIDTH = 78
_SETTINGS = "Data and settings"
_ESCAPES: dict[str, Callable[[str], str]] = {"html": html.escape, "latex": latex, "ltx": latex}
# Notebooks and Quarto would read $...$ as mathematics, even inside HTML.
_NO_MATHS = 'class="rfinfer tex2jax_ignore mathjax_ignore"'
_AS_WRITTEN = 'data-quarto-disable-processing="true"'  # Quarto reads it on each table
_TABLE_STYLE = "border-collapse:collapse;border-top:2px solid;border-bottom:1px solid;margin:.4em 0"


class _Cell(Cell):
    def format(self, width: int, output_format: str = "txt", **fmt_dict: Any) -> str:
        escape = _ESCAPES.get(output_format, visible)
        data = escape(self.data) if isinstance(self.data, str) else self.data
        # statsmodels' own LaTeX replacements would escape the escapes.
        layout = {**fmt_dict, "replacements": {}}
        return Cell(data, self.datatype, self.row).format(width, output_format, **layout)


class _Table(SimpleTable):
    """One of a summary's `tables`, which users also render alone."""

    def __init__(self, data: list[list[str]], headers: list[str] | None = None, **layout: Any):
        super().__init__(data, headers, celltype=_Cell, **layout)

    def as_csv(self, **fmt_dict: Any) -> str:
        rows = [[self.title], *self.data] if self.title else self.data
        return csv_text(map(str, row) for row in rows).removesuffix("\n")


class Summary(summary.Summary):
    """A statsmodels summary whose HTML, LaTeX and CSV are escaped and whose text is wrapped."""

    def __init__(self, report: Report):
        super().__init__()
        self._report = report = _without_control_characters(report)
        self.tables = [_Table(_labelled(report.facts), title=report.title)]
        if report.table:
            header, *rows = report.table
            aligns = "l" + "r" * (len(header) - 1)
            layout = {"data_aligns": aligns, "header_align": "r", "colsep": "  "}
            self.tables.append(_Table(rows, header, txt_fmt=layout))
        if report.settings:
            self.tables.append(_Table(_labelled(report.settings), title=_SETTINGS))
        self.add_extra_txt([])

    def add_extra_txt(self, etext: Sequence[str]) -> None:
        """Show these lines after the result's own notes and warnings."""
        lines = [etext] if isinstance(etext, str) else etext
        self.extra_txt = "\n".join([*self._report.notes, *lines]) or None

    @property
    def _notes(self) -> list[str]:
        return (self.extra_txt or "").splitlines()

    def as_text(self) -> str:
        report = self._report
        lines = [report.title.center(_WIDTH).rstrip(), "=" * _WIDTH]
        lines += [*_text_facts(report.facts), "=" * _WIDTH]
        if report.table:
            lines += self.tables[1].as_text().splitlines()[1:]
        lines += [_wrap(note, "- ") for note in self._notes]
        if report.settings:
            lines += ["", _SETTINGS, "-" * _WIDTH, *_text_facts(report.settings)]
        return "\n".join(lines)

    def as_html(self) -> str:
        report = self._report
        rows = [
            "".join(
                _cell("td" if number else "th", text, "right" if place else "left")
                for place, text in enumerate(row)
            )
            for number, row in enumerate(report.table)
        ]
        parts = [f"<div {_NO_MATHS}>", f"<p><strong>{html.escape(report.title)}</strong></p>"]
        parts += [*_html_facts(report.facts), *_html_table(rows)]
        parts += [f"<p><small>{html.escape(note)}</small></p>" for note in self._notes]
        if report.settings:
            parts += [f"<p>{_SETTINGS}</p>", *_html_facts(report.settings)]
        return "\n".join([*parts, "</div>"])

    def as_latex(self) -> str:
        report = self._report
        parts = [r"\begin{center}", rf"\textbf{{{latex(report.title)}}}", ""]
        parts += _latex_facts(report.facts)
        if report.table:
            parts += _tabular(report.table, "l" + "r" * (len(report.table[0]) - 1), has_header=True)
        parts += [r"\end{center}", *(f"\n{latex(note)}" for note in self._notes)]
        if report.settings:
            parts += [r"\begin{center}", _SETTINGS, "", *_latex_facts(report.settings)]
            parts.append(r"\end{center}")
        return "\n".join(parts)

    def as_csv(self) -> str:
        report = self._report
        rows = [[report.title], *report.facts.items(), *report.table, *zip(self._notes)]
        return csv_text([*rows, *report.settings.items()])

    def __repr__(self) -> str:
        return self.as_text()

    # Jupyter's own LaTeX renderer cannot draw tables, so HTML is the only rich form offered.
    _repr_latex_: Callable[[], str] | None = None


def _without_control_characters(report: Report) -> Report:
    facts, settings = (
        {visible(label): visible(value) for label, value in labelled.items()}
        for labelled in (report.facts, report.settings)
    )
    notes, *table = (list(map(visible, row)) for row in (report.notes, *report.table))
    return Report(visible(report.title), facts, table, notes, settings)


def _labelled(facts: dict[str, str]) -> list[list[str]]:
    return [[f"{label}:", value] for label, value in facts.items()]


def _text_facts(facts: dict[str, str]) -> list[str]:
    indent = max(map(len, facts)) + 3
    return [_wrap(value, label.ljust(indent)) for label, value in _labelled(facts)]


def _html_facts(facts: dict[str, str]) -> list[str]:
    return _html_table(
        [_cell("th", label, "left") + _cell("td", value, "left") for label, value in facts.items()]
    )


def _html_table(rows: list[str]) -> list[str]:
    body = "</tr><tr>".join(rows)
    return [f'<table {_AS_WRITTEN} style="{_TABLE_STYLE}"><tr>{body}</tr></table>'] if rows else []


def _latex_facts(facts: dict[str, str]) -> list[str]:
    return _tabular([list(fact) for fact in facts.items()], r"lp{0.7\linewidth}", has_header=False)


def _cell(tag: str, text: str, align: str) -> str:
    wrap = "nowrap" if tag == "th" else "normal"
    style = f"text-align:{align};white-space:{wrap};padding:.15em .7em;vertical-align:top"
    return f'<{tag} style="{style}">{html.escape(text)}</{tag}>'


def _wrap(text: str, start: str) -> str:
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=start,
        subsequent_indent=" " * len(start),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _tabular(rows: list[list[str]], columns: str, has_header: bool) -> list[str]:
    lines = [" & ".join(map(latex, row)) + r" \\" for row in rows]
    if has_header:
        lines.insert(1, r"\hline")
    return [rf"\begin{{tabular}}{{{columns}}}", r"\hline", *lines, r"\hline", r"\end{tabular}", ""]
