"""Render a report as a statsmodels summary, keeping users' text as text."""

import html
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from statsmodels.iolib import summary
from statsmodels.iolib.table import Cell, SimpleTable

from . import documents
from .escaping import csv_text, latex, visible
from .quarto import as_quarto
from .report import Report

_WIDTH = 78
_ESCAPES: dict[str, Callable[[str], str]] = {"html": html.escape, "latex": latex, "ltx": latex}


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
    """A statsmodels summary that also writes Markdown, and escapes users' text in every form."""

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
            self.tables.append(_Table(_labelled(report.settings), title=documents.SETTINGS))
        self.add_extra_txt([])

    def add_extra_txt(self, etext: Sequence[str]) -> None:
        """Show these lines after the result's own notes and warnings."""
        lines = [etext] if isinstance(etext, str) else etext
        self.extra_txt = "\n".join([*self._report.notes, *lines]) or None

    @property
    def _with_extra_text(self) -> Report:
        return replace(self._report, notes=(self.extra_txt or "").splitlines())

    def as_text(self) -> str:
        report = self._with_extra_text
        lines = [report.title.center(_WIDTH).rstrip(), "=" * _WIDTH]
        lines += [*_text_facts(report.facts), "=" * _WIDTH]
        if report.table:
            lines += self.tables[1].as_text().splitlines()[1:]
        lines += [_wrap(note, "- ") for note in report.notes]
        if report.settings:
            lines += ["", documents.SETTINGS, "-" * _WIDTH, *_text_facts(report.settings)]
        return "\n".join(lines)

    def as_html(self) -> str:
        return documents.as_html(self._with_extra_text)

    def as_markdown(self) -> str:
        """A pipe table with its notes, which pandoc and GitHub both read."""
        return documents.as_markdown(self._with_extra_text)

    def as_latex(self) -> str:
        return documents.as_latex(self._with_extra_text)

    def as_csv(self) -> str:
        report = self._with_extra_text
        rows = [[report.title], *report.facts.items(), *report.table, *zip(report.notes)]
        return csv_text([*rows, *report.settings.items()])

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_markdown_(self) -> str:
        """What Quarto takes for Word and PDF. Notebooks and web pages prefer the HTML."""
        return as_quarto(self._with_extra_text)

    # Jupyter's own LaTeX renderer cannot draw tables.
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


def _wrap(text: str, start: str) -> str:
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=start,
        subsequent_indent=" " * len(start),
        break_long_words=False,
        break_on_hyphens=False,
    )
