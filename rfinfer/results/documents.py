"""A report as HTML, Markdown or LaTeX.

Each has one table, since a caption and a cross-reference name one. The rest is prose around it.
"""

import html
import re
from typing import NamedTuple

from .escaping import latex, markdown, markdown_paragraph
from .report import HINTS, Report

SETTINGS = "Data and settings"
# Numbers and intervals, but no contrast or label that starts like one, such as 2 - 1 or 2_male.
_NUMBER = re.compile(
    r"(?!.* [-/] )[-<>]?\d([-+\d.,e%/() ]|to|inf|nan)*$|-?$|not tested|no estimate"
)

# Notebooks and Quarto would read $...$ as mathematics, even inside HTML.
_NO_MATHS = 'class="rfinfer tex2jax_ignore mathjax_ignore"'
_RULES = "border-collapse:collapse;border-top:2px solid;border-bottom:1px solid;margin:.6em 0"


class Layout(NamedTuple):
    """`lead` is above the table and `notes` are below it, each a label and its text."""

    lead: list[tuple[str, str]]
    header: list[str]
    rows: list[list[str]]
    is_right: list[bool]
    notes: list[tuple[str, str]]

    @classmethod
    def of(cls, report: Report) -> "Layout":
        title, notes = (report.title, ""), [_labelled(note) for note in report.notes]
        facts = {name: text for name, text in report.facts.items() if name not in HINTS}
        notes += [("", f"{name}: {report.facts[name]}") for name in HINTS if name in report.facts]
        if report.settings:
            each = (f"{name}: {text.removesuffix('.')}." for name, text in report.settings.items())
            notes.append((f"{SETTINGS}.", " ".join(each)))
        if not report.table:
            return cls([title], [], list(map(list, facts.items())), [False, False], notes)
        header, *rows = report.table
        is_right = [
            place > 0 and all(_NUMBER.match(row[place]) for row in rows)
            for place in range(len(header))
        ]
        lead = [(f"{label}:", text) for label, text in facts.items()]
        return cls([title, *lead], header, rows, is_right, notes)

    @property
    def widths(self) -> list[int]:
        """Each column's claim on the page, in letters."""
        if not self.header:
            return [18, 54]
        columns = zip(self.header_lines, *self.rows, strict=True)
        return [max(map(len, [*lines, *cells])) + 4 for lines, *cells in columns]

    @property
    def header_lines(self) -> list[list[str]]:
        """A heading's brackets go under it, to leave the room to the numbers."""
        return [re.split(r" (?=\()", heading, maxsplit=1) for heading in self.header]


def _labelled(note: str) -> tuple[str, str]:
    text = note.removeprefix("Warning: ")
    return ("" if text == note else "Warning:"), text


def as_html(report: Report) -> str:
    layout = Layout.of(report)

    def paragraph(label: str, text: str, size: str = "90%") -> str:
        start = f"<strong>{html.escape(label)}</strong> " * bool(label)
        return f'<p style="margin:.3em 0;font-size:{size}">{start}{html.escape(text)}</p>'

    def row(cells: list[str], tags: list[str]) -> str:
        styled = (
            f'<{tag} style="text-align:{"right" if is_right else "left"};vertical-align:top;'
            f'padding:.2em .7em{";white-space:nowrap" * (is_right or tag == "th")}">'
            f"{html.escape(cell)}</{tag}>"
            for cell, tag, is_right in zip(cells, tags, layout.is_right, strict=True)
        )
        return f"<tr>{''.join(styled)}</tr>"

    width = len(layout.is_right)
    head = f"<thead>{row(layout.header, ['th'] * width)}</thead>" if layout.header else ""
    body = "".join(row(cells, ["td"] * width if head else ["th", "td"]) for cells in layout.rows)
    return "\n".join([
        f'<div {_NO_MATHS} style="text-align:left;overflow-x:auto">',
        *(paragraph(*fact) for fact in layout.lead),
        f'<table style="{_RULES}">{head}<tbody>{body}</tbody></table>',
        *(paragraph(*note, size="80%") for note in layout.notes),
        "</div>",
    ])  # fmt: skip


def as_markdown(report: Report) -> str:
    layout = Layout.of(report)

    def paragraph(label: str, text: str) -> str:
        return (
            f"**{markdown(label)}** {markdown(text)}".strip() if label else markdown_paragraph(text)
        )

    lead = [paragraph(*fact) for fact in layout.lead]
    return "\n\n".join([*lead, _pipe_table(layout), *(paragraph(*n) for n in layout.notes)]) + "\n"


def _pipe_table(layout: Layout) -> str:
    """Pandoc shares a page's width among the columns in proportion to their dashes."""
    rows = [list(map(markdown, row)) for row in [layout.header or ["", ""], *layout.rows]]
    if not layout.header:
        rows[1:] = ([f"**{label}**", text] for label, text in rows[1:])
    dashes = [
        "-" * width + ":" if is_right else ":" + "-" * width
        for width, is_right in zip(layout.widths, layout.is_right, strict=True)
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], dashes, *rows[1:]])


def as_latex(report: Report) -> str:
    layout = Layout.of(report)

    def paragraph(label: str, text: str) -> str:
        return r"\noindent " + rf"\textbf{{{latex(label)}}} " * bool(label) + latex(text) + "\n"

    columns = "".join("r" if is_right else "l" for is_right in layout.is_right)
    lines = [" & ".join(map(latex, row)) + r" \\" for row in layout.rows]
    if layout.header:
        lines[:0] = [" & ".join(map(latex, layout.header)) + r" \\", r"\hline"]
    else:
        columns = r"lp{0.7\linewidth}"
    return "\n".join([
        *(paragraph(*fact) for fact in layout.lead),
        r"\begin{center}",
        *(rf"\begin{{tabular}}{{{columns}}}", r"\hline", *lines, r"\hline", r"\end{tabular}"),
        r"\end{center}",
        *(paragraph(*note) for note in layout.notes),
    ])  # fmt: skip
