"""The panels' tables in docs/trials.md."""

import pandas as pd

from studies.harness import read_counts
from studies.panels import linear, placebos

METHODS = {"test": "Test", "contrast": "Contrast", "usual": "pyfixest"}


def levels():
    counts = read_counts(placebos.TABLE)
    rates = counts.pivot(index="cell", columns="method", values="rate")[list(METHODS)]
    rates.loc["All"] = rates.mean()
    rates = rates.apply(lambda own: own.map("{:.3f}".format)).rename(columns=METHODS)
    return rates.reset_index(names="Panel")


def _agreement(own):
    gaps, ratios = (own.estimate - own.usual).abs() / own.usual_se, own.se / own.usual_se
    return {
        "Gap, in errors": f"{gaps.median():.2f} ({gaps.max():.2f})",
        "Ratio of errors": f"{ratios.median():.2f} ({ratios.min():.2f}-{ratios.max():.2f})",
    }


def agreement():
    parts = pd.read_csv(linear.TABLE).groupby("family", sort=False)
    return pd.DataFrame([{"Family": name, **_agreement(own)} for name, own in parts])


TABLES = {"panel placebos": levels, "linear panels": agreement}
