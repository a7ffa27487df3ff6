"""Tables and a figure from the calibration study's counts."""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from studies import harness
from studies.calibration import ablation, checks, run
from studies.calibration.catalogue import BY_NAME
from studies.paper.published import NOISE_LEVELS, TABLE_2

STYLES = {
    "calibrated": ("#0072B2", "o"),
    "mgcv": ("#D55E00", "x"),
    "wald": ("#009E73", "+"),
    "projection": ("#CC79A7", "1"),
}
NULLS = {
    "Two to 22 features, links and clusters": (
        "table 2 null",
        "hard null",
        "n=100 null",
        "link or cluster null",
    ),
    "Proxies": ("proxy null",),
    "Real tables, 1,000 rows": ("real n=1000 null",),
    "Real tables, 10,000 rows": ("real n=10000 null",),
    "Draws from twelve real tables": ("draw null",),
    "Additivity of real tables, and a faint modifier": ("additivity null",),
    "The hardest that we know": ("hardest null",),
    "Rare cells, counts, panels and surveys": ("everyday null",),
    "Hidden effects, set to zero": ("hidden null", "other hidden null"),
    "Study designs": ("design null",),
}
EFFECTS = {
    "The paper's Table 2, 500 rows": ("table 2, n=500",),
    "The paper's Table 2, 100 rows": ("table 2, n=100",),
    "Thresholds, categories, groups and other scales": (
        "threshold",
        "two-way",
        "other alternative",
    ),
    "A proxy with an effect of its own": ("own effect",),
    "Hidden among many features": ("hidden", "other hidden"),
    "Study designs": ("design",),
    "Rare cells, counts, panels and surveys": ("everyday",),
}
NULLS["All"] = tuple(kind for kinds in NULLS.values() for kind in kinds)
PAPER_BEST = {
    f"({letter}) noise {noise}": max(model.wald[place], model.projection[place])
    for letter, model in TABLE_2.items()
    for place, noise in enumerate(NOISE_LEVELS)
}


def counts(*kinds):
    table = harness.read_counts(run.TABLE)
    table["kind"] = [BY_NAME[cell].kind for cell in table.cell]
    return table[table.kind.isin(kinds)]


def rates(*kinds):
    """Rejection rates at 0.05, a row per scenario and a column per method."""
    table = counts(*kinds).pivot(index="cell", columns="method", values="rate")
    methods = [method for method in (*STYLES, "anova", "oracle", "CFI") if method in table]
    return table.loc[[name for name in BY_NAME if name in table.index], methods]


def side_by_side(*kinds):
    table, sizes = rates(*kinds), counts(*kinds).groupby("method").data_sets.agg(["min", "max"])
    if kinds == ("table 2, n=500",):
        table["paper's better row"] = table.index.map(PAPER_BEST)
    if kinds[0].startswith("table 2, n") or kinds == ("hidden",):
        table.loc["Mean"] = table.mean(skipna=False)
    shown = table.map(lambda rate: "-" if np.isnan(rate) else f"{rate:.3f}")
    shown.loc["Data sets"] = [
        " to ".join(map(str, sizes.loc[name].unique())) if name in sizes.index else "1000"
        for name in shown
    ]
    return shown.rename_axis(index="Scenario", columns=None).reset_index()


def pooled_level():
    rows = []
    for name, kinds in NULLS.items():
        own = counts(*kinds).query("method == 'calibrated'")
        shares = own[list(harness.LEVELS)].sum() / own.data_sets.sum()
        pooled = [f"{share:.4f}" for share in shares]
        worst = _named(own.loc[own.rate.idxmax()])
        rows.append([name, len(own), f"{own.data_sets.sum():,}", *pooled, worst])
    levels = [f"At {alpha}" for alpha in harness.LEVELS.values()]
    return pd.DataFrame(
        rows, columns=["Kind of null", "Nulls", "Data sets", *levels, "Worst at 0.05"]
    )


def _named(scenario):
    return f"{scenario.rate:.2f} ({scenario.cell})"


def pooled_power():
    rows = []
    for name, kinds in EFFECTS.items():
        own = counts(*kinds).query("method == 'calibrated'")
        worst = _named(own.loc[own.rate.idxmin()])
        rows.append([name, len(own), f"{own.data_sets.sum():,}", f"{own.rate.mean():.2f}", worst])
    return pd.DataFrame(rows, columns=["Kind of effect", "Effects", "Data sets", "Mean", "Worst"])


def additivity():
    own = counts("additivity null", "additivity").query("method == 'calibrated'").set_index("cell")
    rows = [
        [name, BY_NAME[name].is_null * "yes" or "no", own.data_sets[name], f"{own.rate[name]:.3f}"]
        for name in BY_NAME
        if name in own.index
    ]
    return pd.DataFrame(rows, columns=["Scenario", "Null is true", "Data sets", "Rejected"])


def against_peers():
    """Each peer beside the default test, on the scenarios that both were run on."""
    table = counts(*{problem.kind for problem in BY_NAME.values()})
    table = table.pivot(index="cell", columns="method", values="rate")
    is_null = np.array([BY_NAME[cell].is_null for cell in table.index])
    rows = []
    for peer in ("mgcv", "wald", "projection", "CFI", "anova", "oracle"):
        both = table[[peer, "calibrated"]]
        nulls, effects = both[is_null].dropna(), both[~is_null].dropna()
        figures = [(nulls, nulls.mean()), (nulls, nulls.max()), (effects, effects.mean())]
        shown = ["{:.3f} / {:.3f}".format(*pair) if len(own) else "-" for own, pair in figures]
        rows.append([peer, len(nulls), *shown[:2], len(effects), shown[2]])
    return pd.DataFrame(
        rows, columns=["Peer", "Nulls", "Mean level", "Worst level", "Effects", "Mean power"]
    )


def _totals(*kinds):
    table = counts(*kinds).groupby("method")[["rejected_05", "data_sets"]].sum()
    return table.rejected_05, table.data_sets


def real_draws():
    rows = []
    for cell, own in counts("draw null", "draw").groupby("cell"):
        rate = own.set_index("method").rate
        silent = 1 - rate["calibrated"] - rate["calibrated inseparable"]
        figures = rate["calibrated"], rate["calibrated inseparable"], silent, rate["smooth"]
        sizes = "{calibrated} ({smooth})".format(**own.set_index("method").data_sets)
        rows.append([cell.split()[-1], sizes, *map("{:.3f}".format, figures)])
    columns = ["Rejected", "Inseparable", "Not rejected", "Rejected if smooth"]
    return pd.DataFrame(rows, columns=["Response", "Data sets (if smooth)", *columns])


def smooth_level():
    rows = []
    for name, kinds in {
        "Table 2, links and clusters": ("table 2 null", "link or cluster null"),
        "Harder nulls": ("hard null",),
        "Draws from twelve real tables": ("draw null",),
        "Proxies": ("proxy null",),
        "The hardest that we know": ("hardest null",),
    }.items():
        rejected, runs = _totals(*kinds)
        worst = counts(*kinds).query("method == 'smooth'").rate.max()
        shares = rejected["smooth"] / runs["smooth"], worst
        shares += (rejected["smooth warning"] / max(rejected["smooth"], 1),)
        rows.append([name, f"{runs['smooth']:,}", *map("{:.3f}".format, shares)])
    columns = ["Rejected", "Worst null", "Share of rejections with the warning"]
    return pd.DataFrame(rows, columns=["Kind of null", "Data sets", *columns])


def warnings_given():
    table = counts(*{problem.kind for problem in BY_NAME.values()})
    is_null = np.array([BY_NAME[cell].is_null for cell in table.cell])
    parts = dict(list(table[table.kind == "hardest null"].groupby("cell")))
    parts |= {"all true nulls": table[is_null], "all true effects": table[~is_null]}
    rows = []
    for name, own in parts.items():
        total = own.groupby("method").rejected_05.sum()
        share = total["calibrated warning"] / max(total["calibrated"], 1)
        rows.append([name, f"{total['calibrated']:,}", f"{share:.3f}"])
    return pd.DataFrame(rows, columns=["Scenarios", "Rejections", "Share with the warning"])


def steps_switched_off():
    totals = pd.read_csv(ablation.TABLE).groupby(["method", "cell"]).sum(numeric_only=True)
    table = (totals.rejected_05 / totals.data_sets).unstack().map("{:.2f}".format)
    table.loc["Data sets"] = totals.data_sets["Nothing"].astype(str)
    table = table.loc[[*ablation.STEPS, "Data sets"], list(ablation.COLUMNS)]
    return table.rename_axis(index="Switched off", columns=None).reset_index()


def other_checks():
    table = pd.read_csv(checks.TABLE)
    return pd.DataFrame(
        {"Measure": table.measure, "Runs": table.runs, "Value": table.value.map("{:.3g}".format)}
    )


def figure():
    drawing, (level, power) = plt.subplots(1, 2, figsize=(11, 8), layout="constrained")
    _dots(level, rates("hard null", "link or cluster null"), "True nulls: should be near 0.05")
    level.set_xscale("function", functions=(lambda x: np.sqrt(np.maximum(x, 0)), np.square))
    level.set(xticks=[0, 0.05, 0.2, 0.5, 1], xlim=(0, 1.05))
    level.axvline(0.05, color="black", linewidth=0.8)
    alternatives = rates("table 2, n=500", "table 2, n=100", "threshold")
    _dots(power, alternatives[alternatives.min(axis=1) < 0.97], "Alternatives: higher is better")
    power.set_xlim(0, 1.02)
    drawing.legend(*level.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return drawing


def _dots(ax, table, title):
    for method in table.columns.intersection(STYLES):
        colour, marker = STYLES[method]
        ax.plot(table[method], range(len(table)), marker, color=colour, label=method, clip_on=False)
    ax.set_yticks(range(len(table)), table.index, fontsize=8)
    ax.set(title=title, xlabel="share rejected at 0.05", ylim=(len(table), -1))
    ax.grid(axis="y", alpha=0.3)


TABLES = {
    "pooled level": pooled_level,
    "pooled power": pooled_power,
    "additivity": additivity,
    "table 2 nulls": partial(side_by_side, "table 2 null"),
    "hard nulls": partial(side_by_side, "hard null"),
    "link and cluster nulls": partial(side_by_side, "link or cluster null"),
    "power, n=500": partial(side_by_side, "table 2, n=500"),
    "level, n=100": partial(side_by_side, "n=100 null"),
    "power, n=100": partial(side_by_side, "table 2, n=100"),
    "other power": partial(side_by_side, "threshold", "two-way", "other alternative"),
    "against peers": against_peers,
    "proxy nulls": partial(side_by_side, "proxy null"),
    "own effects": partial(side_by_side, "own effect"),
    "real nulls": partial(side_by_side, "real n=1000 null", "real n=10000 null"),
    "adjustment warning": warnings_given,
    "hidden effects": partial(side_by_side, "hidden"),
    "other hidden effects": partial(side_by_side, "other hidden"),
    "hidden nulls": partial(side_by_side, "hidden null", "other hidden null"),
    "design nulls": partial(side_by_side, "design null"),
    "design power": partial(side_by_side, "design"),
    "real draws": real_draws,
    "hardest nulls": partial(side_by_side, "hardest null"),
    "smooth level": smooth_level,
    "ablation": steps_switched_off,
    "other checks": other_checks,
}
