"""Tables from the studies of the default forest."""

import pandas as pd

from studies.prediction import responses, run, variance

NAMES = {"rfinfer": "rfinfer", "sklearn": "scikit-learn", "ranger": "ranger"}


def accuracy():
    results = pd.read_csv(run.TABLE)
    sizes = results.groupby("table", sort=False)[["rows", "features"]].max()
    means = results.pivot_table(index="table", columns="forest", values=["r2", "seconds"])
    means = means.loc[sizes.index]
    means.loc["Mean"] = means.mean()
    return pd.DataFrame(
        {
            "Table": means.index,
            "Rows x features": [*(f"{n:,} x {width}" for n, width in sizes.to_numpy()), ""],
            **{f"R², {NAMES[who]}": means.r2[who].map("{:.3f}".format) for who in NAMES},
            **{f"Seconds, {NAMES[who]}": means.seconds[who].map("{:.2f}".format) for who in NAMES},
        }
    )


def variances():
    table = pd.read_csv(variance.TABLE)
    figures = table[["ratio", "median_ratio", "coverage"]].map("{:.2f}".format)
    figures.columns = ["Estimated over actual variance", "At the median point", "95% coverage"]
    return pd.concat([table.cell.rename("Data"), table.rows.rename("Rows"), figures], axis=1)


def beside_rival(families, figure, rival):
    results = pd.read_csv(responses.TABLE)
    results = results[results.family.isin(families)]
    sizes = results.groupby("table", sort=False).rows.max()
    means = results.pivot_table(index="table", columns="forest", values="score").loc[sizes.index]
    means.loc["Mean"] = means.mean()
    return pd.DataFrame(
        {
            "Table": means.index,
            "Rows": [*map("{:,}".format, sizes), ""],
            f"{figure}, rfinfer": means.rfinfer.map("{:.3f}".format),
            f"{figure}, {rival}": means.rival.map("{:.3f}".format),
        }
    )


TABLES = {
    "prediction accuracy": accuracy,
    "survival concordance": lambda: beside_rival(["cox"], "Concordance", "ranger"),
    "class log-loss": lambda: beside_rival(["multinomial", "ordinal"], "Log-loss", "scikit-learn"),
    "default forest variance": variances,
}
