"""Keep users' text as text in a terminal, Markdown, LaTeX and a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable

# Line breaks, terminal codes, changes of writing direction, and what UTF-8 or XML cannot hold.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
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
_MARKDOWN = re.compile(
    r"""[][\\`*{}<>#|$@~^&"']
    | (?<![^\W_])_ | _(?![^\W_])  # but inside a word, where it is plain
    | (?<=-)- | (?<=\.)\.         # which would become dashes and ellipses
    | :(?=[\w+-]+:|//)            # emoji and links
    """,
    re.VERBOSE,
)
_LIST_OR_CAPTION = re.compile(r"^(\w*)([-+=%(:]|[.)](?= ))")
_SPREADSHEET_FORMULA = re.compile(r"\s*[=@]|\s*[-+](?![\d.]+(e[-+]?\d+)?$)")


def visible(text: str) -> str:
    """The text with its control characters spelt out, as Python writes them."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def latex(text: str) -> str:
    return " ".join(visible(text).translate(_LATEX_ESCAPES).split())


def markdown(text: str) -> str:
    """For a cell, or for the middle of a line."""
    return _MARKDOWN.sub(lambda match: _literal(match[0]), " ".join(visible(text).split()))


def markdown_paragraph(text: str) -> str:
    return _LIST_OR_CAPTION.sub(lambda match: match[1] + _literal(match[2]), markdown(text))


def _literal(mark: str) -> str:
    """R Markdown takes a bracket after a backslash for the start of mathematics."""
    return f"&#{ord(mark)};" if mark in "[]()" else "\\" + mark


def csv_text(rows: Iterable[Iterable[str]]) -> str:
    """CSV in which a spreadsheet will run no cell as a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _inert(cell: str) -> str:
    cell = visible(cell)
    return f"'{cell}" if _SPREADSHEET_FORMULA.match(cell) else cell
