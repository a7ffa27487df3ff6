"""Our replication beside the paper's figures."""

import itertools

import matplotlib.pyplot as plt
import pandas as pd

from studies import harness
from studies.paper import published, run


def results():
    return harness.read_counts(run.TABLE).set_index(["cell", "method"])


def _beside(row, theirs):
    text = f"{row.rate:.2f} ± {row.error:.2f} ({theirs:.3f})"
    return f"**{text}**" if abs(row.rate - theirs) > 0.1 else text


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
            _beside(ours.loc[f"table 2 ({letter}) noise={noise}", method], theirs)
            for noise, theirs in zip(published.NOISE_LEVELS, getattr(model, method), strict=True)
        ]
        rows.append([f"({letter})", method, *cells])
    noises = [f"Noise {noise}" for noise in published.NOISE_LEVELS]
    return pd.DataFrame(rows, columns=["Model", "Method", *noises])


def progress():
    done = results().groupby("job").data_sets.max()
    rows = []
    for part, pattern in {"Table 1": "table 1", "Table 2": "table 2", "Curves": "d="}.items():
        jobs = [job for job in run.jobs() if pattern in job.name]
        sizes = [done.get(job.name, 0) for job in jobs]
        rows.append([part, " to ".join(map(str, sorted({min(sizes), max(sizes)}))), jobs[0].target])
    return pd.DataFrame(rows, columns=["Part", "Data sets per cell", "Planned"])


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


TABLES = {"paper table 1": table_1, "paper table 2": table_2, "paper progress": progress}
