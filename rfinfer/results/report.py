"""One description of a summary, from which text, HTML and LaTeX all derive."""

from dataclasses import dataclass, field

SCOPE = ("Held at", "Rows near at")  # the facts that say where a null applies
HINTS = ("To see it", "To see the first")  # for the analyst, so a document has them as notes


@dataclass(frozen=True)
class Report:
    """Labelled facts, an optional table whose first row is its header, notes, and settings."""

    title: str
    facts: dict[str, str]
    table: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)


def format_pvalue(pvalue: float) -> str:
    if pvalue != pvalue:
        return "not tested"
    if pvalue < 1e-16:
        return "<1e-16"
    return f"{pvalue:.4f}" if pvalue >= 1e-3 else f"{pvalue:.1e}"


def p_equals(pvalue: float) -> str:
    return f"p = {format_pvalue(pvalue)}".replace("= <", "< ")


def format_share(share: float) -> str:
    """An estimated share is never quite all."""
    return "-" if share != share else f"{share:.0%}".replace("100%", ">99%")


def format_size(size: float) -> str:
    """Three digits, without an exponent for everyday sizes."""
    return "-" if size != size else f"{float(f'{size:.3g}'):g}"


def as_warnings(doubts: list[str] | tuple[str, ...]) -> list[str]:
    return [f"Warning: {doubt}" for doubt in doubts]
