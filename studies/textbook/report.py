"""Where the textbook tests agree with the usual models, and why they do not."""

import pandas as pd

from studies.textbook.cases import MODELS
from studies.textbook.run import RESULTS, USUAL

ALPHA = 0.05
BANDS = {"under 0.001": 0.001, "0.001 to 0.01": 0.01, "0.01 to 0.05": ALPHA, "over 0.05": 1}
VERDICTS = ["rejected", "inseparable", "not rejected", "refused"]
RESPONSES = {
    "Numbers": ["lm", "gam"],
    "Repeated measures": ["lmer", "glmer"],
    "Yes or no": ["binomial"],
    "Counts and costs": ["poisson", "quasipoisson", "gamma"],
    "Classes": ["multinom", "polr"],
    "Survival": ["coxph"],
}


def results():
    asked = pd.DataFrame(
        [model.table.split("/")[1], model.fit, model.formula, question.text, question.kind]
        for model in MODELS
        for question in model.questions
    ).set_axis(["table", "fit", "formula", "question", "kind"], axis=1)
    table = asked.merge(pd.read_csv(USUAL)).merge(pd.read_csv(RESULTS))
    if len(table) != len(asked):
        raise RuntimeError("Some questions have no answer yet. Run: make textbook")
    return table


def verdicts():
    table, rows = results(), []
    bands = pd.cut(table.usual, [-1, *BANDS.values()], labels=list(BANDS))
    for band, own in [*table.groupby(bands, observed=False), ("All", table)]:
        counts = [(own.verdict == verdict).sum() for verdict in VERDICTS]
        rows.append([band, len(own), *counts, (own.smooth <= ALPHA).sum()])
    columns = ["Usual p-value", "Tests", *map(str.capitalize, VERDICTS), "Smooth test rejects"]
    return pd.DataFrame(rows, columns=columns)


def rejections():
    table = results()
    parts = {name: table[table.fit.isin(fits)] for name, fits in RESPONSES.items()}
    parts |= {f"Question: {kind}": own for kind, own in table.groupby("kind", sort=False)}
    rows = [
        [name, len(own), *(own[["usual", "strict", "smooth"]] <= ALPHA).sum()]
        for name, own in parts.items()
    ]
    return pd.DataFrame(rows, columns=["Kind", "Tests", "Usual rejects", "Strict", "Smooth"])


def cause(row):
    """The first relaxed assumption under which the usual test changes sides."""
    for check, name in {"flexible": "form", "sandwich": "variance", "any_shape": "shape"}.items():
        if pd.notna(row[check]) and (row[check] <= ALPHA) != (row.usual <= ALPHA):
            return name
    return "overlap" if row.verdict == "inseparable" else "see below"


def disagreements(usual_rejects):
    table = results()
    table = table[(table.usual <= ALPHA) == usual_rejects]
    table = table[(table[["strict", "smooth"]] <= ALPHA).ne(usual_rejects).any(axis=1)]
    pvalues = table[["usual", "flexible", "sandwich", "any_shape", "strict", "smooth"]]
    shown = pd.concat(
        [table.table, "`" + table.question + "`", pvalues.map(as_pvalue), table.verdict], axis=1
    )
    shown["cause"] = table.apply(cause, axis=1)
    return shown.sort_values("cause", kind="stable").rename(
        columns=lambda name: name.replace("_", " ").capitalize()
    )


def as_pvalue(pvalue):
    if pd.isna(pvalue):
        return "-"
    if pvalue < 1e-16:
        return "<1e-16"
    return f"{pvalue:.0e}" if pvalue < 0.001 else f"{pvalue:.3f}"


TABLES = {
    "textbook verdicts": verdicts,
    "textbook rejections": rejections,
    "only the usual test rejects": lambda: disagreements(usual_rejects=True),
    "only we reject": lambda: disagreements(usual_rejects=False),
}
