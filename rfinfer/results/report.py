"""One description of a summary, from which text, HTML and LaTeX all derive."""

from dataclasses import dataclass, field

from ..data import Dataset

SCOPE = ("Held at", "Rows near at")  # the facts that say where a null applies

_SCALES = {
    "gaussian": "response (identity link, gaussian)",
    "binomial": "logit (log odds, binomial)",
    "poisson": "log (log of the mean, poisson)",
}


@dataclass(frozen=True)
class Report:
    """Labelled facts, an optional table whose first row is its header, notes, and settings."""

    title: str
    facts: dict[str, str]
    table: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)


def describe_data(data: Dataset) -> dict[str, str]:
    response = data.response.name
    if data.response_labels:
        other, modelled = data.response_labels
        response += f": the probability of {modelled!r} rather than {other!r}"
    facts = {
        "Response": response,
        "Scale": _SCALES[data.family],
        "Rows": f"{data.n_rows:,} used, {data.n_dropped:,} dropped for missing values",
    }
    if data.groups is not None:
        facts["Clusters"] = f"{data.n_units:,} ({data.groups})"
    return facts | data.describe_design()


def format_pvalue(pvalue: float) -> str:
    if pvalue != pvalue:
        return "not tested"
    if pvalue < 1e-16:
        return "<1e-16"
    return f"{pvalue:.4f}" if pvalue >= 1e-3 else f"{pvalue:.1e}"


def format_size(size: float) -> str:
    """Three digits, without an exponent for everyday sizes."""
    return "-" if size != size else f"{float(f'{size:.3g}'):g}"


def as_warnings(doubts: list[str] | tuple[str, ...]) -> list[str]:
    return [f"Warning: {doubt}" for doubt in doubts]
