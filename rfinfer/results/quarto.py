"""A report as Markdown for Quarto, with what Word and Typst need to set it well."""

import html
import re
from dataclasses import replace

from .documents import Layout, as_markdown
from .report import HINTS, Report

# Typst centres all that a caption covers, and keeps it on one page unless told otherwise. Rows
# that overran the page would be printed on top of each other, so such a table is shrunk to fit.
_TYPST_STYLE = """\
#set align(left)
#set text(size: 9pt)
#set par(justify: false, leading: 0.5em, spacing: 0.8em)
#set table(inset: (x: 5pt, y: 3.5pt), stroke: none)
#set table.hline(stroke: 0.4pt)
#show table: block.with(stroke: (y: 0.6pt))
#show: body => layout(page => {
  let (needed, room) = (measure(body, width: page.width).height, 0.9 * page.height)
  if block.breakable or needed <= room { body } else {
    scale(room / needed * 100%, reflow: true, box(width: page.width, height: needed, body))
  }
})"""
# Quarto and pandoc would act on these even in raw code, and the rest would end a string.
_TYPST_UNSAFE = re.compile(r'[\\"`{}<>\n]')
_MINUS = re.compile(r"(?<![^\s(])-(?=\d)")
_WORD_TABLE = (
    '<w:tblPr><w:tblStyle w:val="Table"/><w:tblW w:type="pct" w:w="5000"/><w:tblBorders>'
    '<w:top w:val="single" w:sz="8"/><w:bottom w:val="single" w:sz="8"/></w:tblBorders>'
    '<w:tblLayout w:type="autofit"/><w:tblCellMar><w:left w:w="60" w:type="dxa"/>'
    '<w:right w:w="60" w:type="dxa"/></w:tblCellMar><w:tblLook w:val="{}"/></w:tblPr>'
)
_STYLED_HEADER = "0020"
_WORD_WIDTH = 7_700  # twentieths of a point, inside the frame that a caption adds
_TABLE_POINTS, _NOTE_POINTS = 9, 8
_LETTERS_ACROSS = 90  # a wider table is set in the notes' size


def as_quarto(report: Report) -> str:
    """Word and Typst get their own code, since Quarto would centre a Markdown table's notes and
    fix its columns' widths. They are for readers, so they lose the hints about what to call."""
    facts = {name: text for name, text in report.facts.items() if name not in HINTS}
    layout = _with_minus_signs(Layout.of(replace(report, facts=facts)))
    return f"""\
::: {{.content-visible when-format="docx"}}
```{{=openxml}}
{_as_word(layout)}
```
:::

::: {{.content-visible when-format="typst"}}
```{{=typst}}
{_as_typst(layout)}
```
:::

::::: {{.content-hidden when-format="docx"}}
:::: {{.content-hidden when-format="typst"}}
::: {{.rfinfer style="text-align:left"}}
{as_markdown(report)}
:::
::::
:::::
"""


def _with_minus_signs(layout: Layout) -> Layout:
    """A line may break after a hyphen, which would part a number from its sign."""
    rows = [
        [
            _MINUS.sub("\N{MINUS SIGN}", text) if is_right else text
            for text, is_right in zip(row, layout.is_right, strict=True)
        ]
        for row in layout.rows
    ]
    return layout._replace(rows=rows)


def _as_typst(layout: Layout) -> str:
    def paragraph(label: str, text: str) -> str:
        return f"strong({_string(label + ' ')}) + " * bool(label) + _string(text)

    def row(cells: list[str], n_bold: int) -> str:
        texts = map(_string, cells)
        return ", ".join(
            f"strong({text})" if place < n_bold else text for place, text in enumerate(texts)
        )

    rows = [row(cells, n_bold=int(not layout.header)) for cells in layout.rows]
    if layout.header:
        header = list(map("\n".join, layout.header_lines))
        rows.insert(0, f"table.header({row(header, len(header))}, table.hline())")
    columns = len(layout.header) or "(auto, 1fr)"
    sides = "".join("right, " if is_right else "left, " for is_right in layout.is_right)
    return "\n".join([
        "#[", _TYPST_STYLE,
        *(f"#block(sticky: true, {paragraph(*fact)})" for fact in layout.lead),
        f"#text({_points(layout)}pt, table(columns: {columns}, align: ({sides}),",
        *(f"  {cells}," for cells in rows), "))",
        *(f"#block(text({_NOTE_POINTS}pt, {paragraph(*note)}))" for note in layout.notes),
        "]",
    ])  # fmt: skip


def _string(text: str) -> str:
    return '"' + _TYPST_UNSAFE.sub(lambda mark: f"\\u{{{ord(mark[0]):x}}}", text) + '"'


def _points(layout: Layout) -> int:
    return _TABLE_POINTS if sum(layout.widths) <= _LETTERS_ACROSS else _NOTE_POINTS


def _as_word(layout: Layout) -> str:
    shares = [_WORD_WIDTH * width // sum(layout.widths) for width in layout.widths]
    points = _points(layout)

    def row(cells: list[str], n_bold: int) -> str:
        texts = [(text, "") if place < n_bold else ("", text) for place, text in enumerate(cells)]
        return "".join(
            f"<w:tc>{_paragraph(*text, points, is_right)}</w:tc>"
            for text, is_right in zip(texts, layout.is_right, strict=True)
        )

    rows = [row(cells, n_bold=int(not layout.header)) for cells in layout.rows]
    if layout.header:
        rows.insert(0, "<w:trPr><w:tblHeader/></w:trPr>" + row(layout.header, len(layout.header)))
    return "".join([
        *(_paragraph(*fact, is_lead=True) for fact in layout.lead),
        "<w:tbl>" + _WORD_TABLE.format(_STYLED_HEADER if layout.header else "0000"),
        "<w:tblGrid>", *(f'<w:gridCol w:w="{share}"/>' for share in shares), "</w:tblGrid>",
        *(f"<w:tr>{cells}</w:tr>" for cells in rows),
        "</w:tbl>",
        *(_paragraph(*note, points=_NOTE_POINTS) for note in layout.notes or [("", "")]),
    ])  # fmt: skip


def _paragraph(
    label: str,
    text: str,
    points: int = _TABLE_POINTS,
    is_right: bool = False,
    is_lead: bool = False,
) -> str:
    size, side = f'<w:sz w:val="{2 * points}"/>', "right" if is_right else "left"
    runs = "".join(
        f'<w:r><w:rPr>{b}{size}</w:rPr><w:t xml:space="preserve">{html.escape(words)}</w:t></w:r>'
        for b, words in [("<w:b/>", label + " " * bool(label and text)), ("", text)]
        if words
    )
    style = '<w:pStyle w:val="Compact"/>' + "<w:keepNext/>" * is_lead
    style += f'<w:jc w:val="{side}"/><w:rPr>{size}</w:rPr>'
    return f"<w:p><w:pPr>{style}</w:pPr>{runs}</w:p>"
