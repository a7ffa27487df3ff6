"""Our replication beside the paper's figures."""

import itertools

import matplotlib.pyplot as plt
import pandas as pd

from studies import harness
from studies.paper import differences, published, run


def results():
    return harness.read_counts(run.TABLE).set_index(["cell", "method"])


def _marked(text, rate, theirs):
    return f"**{text}**" if abs(rate - theirs) > 0.1 else text


def _beside(row, theirs):
    return _marked(f"{row.rate:.2f} ± {row.error:.2f} ({theirs:.3f})", row.rate, theirs)


def table_1():
    ours = results()
    rows = [
        [
            n,
            method,
            *(_beside(ours.loc[f"table 1 n={n} beta={b}", method], pair[b]) for b in (0, 1)),
        ]
        for n, (_, methods) in published.TABLE_1.items()
        for method, pair in methods.items()
    ]
    return pd.DataFrame(rows, columns=["n", "Method", "Level", "Power"])


def table_2():
    ours, rows = results(), []
    for (letter, model), method in itertools.product(
        published.TABLE_2.items(), ("wald", "projection")
    ):
        cells = [
            _beside(ours.loc[run.table_2_cell(letter, noise), method], theirs)
            for noise, theirs in zip(published.NOISE_LEVELS, getattr(model, method), strict=True)
        ]
        rows.append([f"({letter})", method, *cells])
    noises = [f"Noise {noise}" for noise in published.NOISE_LEVELS]
    return pd.DataFrame(rows, columns=["Model", "Method", *noises])


def variants():
    ours, rows = results(), []
    changed = harness.read_counts(differences.TABLE).set_index(["job", "method"]).rate
    names = [*differences.LOWEST_LEVELS, *differences.FORESTS]
    for letter, noise, method in differences.DIFFERING + differences.AGREEING:
        cell = run.table_2_cell(letter, noise)
        theirs = getattr(published.TABLE_2[letter], method)[published.NOISE_LEVELS.index(noise)]
        rates = [ours.rate[cell, method], *(changed[f"{cell} {method}", name] for name in names)]
        shown = [_marked(f"{rate:.2f}", rate, theirs) for rate in rates]
        rows.append([f"({letter}) {noise}, {method}", f"{theirs:.3f}", *shown])
    return pd.DataFrame(rows, columns=["Cell", "Paper", "Ours", *names])


def figure():
    ours = results()
    drawing, axes = plt.subplots(1, 3, figsize=(11, 3.6), sharey=True, layout="constrained")
    panels = {"total": "additivity", "partial": "additivity", "importance": "importance"}
    for ax, (test, family) in zip(axes, panels.items(), strict=True):
        for d, noise in itertools.product(published.CURVE_NUISANCE, published.CURVE_NOISE):
            cells = [
                (f"{family} d={d} noise={noise} beta={b}", test) for b in published.CURVE_BETAS
            ]
            ax.errorbar(
                published.CURVE_BETAS,
                ours.rate[cells],
                ours.error[cells],
                color="#0072B2" if d == 5 else "#D55E00",
                linestyle="-" if noise < 1 else "--",
                label=f"d = {d}, noise {noise}",
            )
        ax.set(title=test, xlabel="beta")
    axes[0].set_ylabel("share rejected at 0.05")
    axes[-1].legend()
    return drawing


TABLES = {"paper table 1": table_1, "paper table 2": table_2, "paper differences": variants}
