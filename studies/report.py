"""Write the studies' tables into their pages, between their markers, and draw the figures."""

import re
from importlib import import_module
from pathlib import Path

import rfinfer as rfi
from studies.calibration import report as calibration
from studies.paper import report as paper

DOCS = Path(__file__).parents[1] / "docs"
PAGES = [*sorted(DOCS.glob("*.md")), *sorted(Path(__file__).parent.glob("*/README.md"))]
TABLES = {
    name: table
    for report in sorted(Path(__file__).parent.glob("*/report.py"))
    for name, table in import_module(f"studies.{report.parent.name}.report").TABLES.items()
}
MARKED = re.compile(r"<!-- table: (.+?) -->\n.*?<!-- end -->", re.DOTALL)


def as_markdown(table):
    header = [str(name) for name in table.columns]
    rows = [header, ["---"] * len(header), *table.astype(str).to_numpy().tolist()]
    return "\n".join("| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in rows)


def with_current_tables(text):
    return MARKED.sub(
        lambda match: (
            f"<!-- table: {match[1]} -->\n{as_markdown(TABLES[match[1]]())}\n<!-- end -->"
        ),
        text,
    )


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(with_current_tables(page.read_text()))
    calibration.figure().savefig(DOCS / "figures/calibration.png", dpi=110)
    model = rfi.forest("bikers ~ .", rfi.datasets.load_bikes(), groups="day", seed=1)
    model.contrast("workingday", by="hr").plot().figure.savefig(DOCS / "figures/bikes.png", dpi=80)
    paper.figure().savefig(DOCS / "figures/power-curves.png", dpi=110)
