"""How rows are sampled. Each design makes rows depend on each other, and has its usual variance.

To add one, write a function from a generator and a number of rows to a `Layout`, and list it in
`DESIGNS`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.signal import lfilter

FEWEST_CLUSTERS = 20
MOST_INTERCEPTS = 80  # since the usual model has a column for each
FEWEST_LEVELS = 12  # of each of two crossed clusterings


@dataclass
class Layout:
    """`shared()` draws standard normals that dependent rows have in common.

    `variance` takes each row's influence, (row, estimate). `rewrite` turns the table of single
    rows, which the usual model sees, into the one that the user would have.
    """

    n: int
    units: float
    shared: Callable[[], np.ndarray]
    variance: Callable[[np.ndarray], np.ndarray] = lambda influence: influence.T @ influence
    columns: dict = field(default_factory=dict)
    options: dict = field(default_factory=dict)
    weights: np.ndarray | None = None
    rewrite: Callable[[pd.DataFrame], pd.DataFrame] = lambda table: table
    is_simple: bool = False  # so that the model's own variance is valid too
    is_coarse: bool = False  # so that rows repeat
    fixed: tuple[str, ...] = ()  # the columns whose levels have intercepts of their own


def plain(rng, n):
    return Layout(n, n, lambda: rng.normal(size=n), is_simple=True)


def weighted(rng, n):
    weights = rng.lognormal(0, rng.choice([0.2, 0.6]), n)
    return Layout(
        n,
        weights.sum() ** 2 / (weights @ weights),
        lambda: rng.normal(size=n),
        columns={"w": weights * 10.0 ** rng.choice([-15, 0, 0, 4, 15])},
        options={"weights": "w"},
        weights=weights,
    )


def tallied(rng, n):
    def counted(table):
        return table.groupby(list(table), observed=True).size().reset_index(name="count")

    layout = plain(rng, n)
    layout.options, layout.rewrite, layout.is_coarse = {"frequencies": "count"}, counted, True
    return layout


def clustered(rng, n):
    n = max(n, 2 * FEWEST_CLUSTERS)
    count = max(n // rng.choice([2, 5, 20]), FEWEST_CLUSTERS)
    cluster = _runs(rng, n, count)
    return Layout(
        n,
        count - 1,
        lambda: rng.normal(size=count)[cluster],
        lambda influence: _between(influence, cluster),
        {"unit": cluster},
        {"groups": "unit"},
    )


def crossed(rng, n):
    years = int(rng.integers(FEWEST_LEVELS, max(np.sqrt(n), FEWEST_LEVELS) + 1))
    firms = max(n // years, FEWEST_CLUSTERS)
    firm, year = np.divmod(np.arange(firms * years), years)

    def variance(influence):
        """Cameron, Gelbach and Miller's, raised where it is below either one-way variance."""
        first, second = _between(influence, firm), _between(influence, year)
        both = first + second - influence.T @ influence
        return max(both, first, second, key=np.trace)

    return Layout(
        len(firm),
        years - 1,
        lambda: (rng.normal(size=firms)[firm] + rng.normal(size=years)[year]) / np.sqrt(2),
        variance,
        {"firm": firm, "year": year},
        {"groups": ("firm", "year")},
    )


def surveyed(rng, n):
    """Strata of clusters or of rows. Some are domains, whose other rows have no weight."""
    n, kept_share = max(n, 80), rng.choice([1, 1, 0.6])
    sampled, per_cluster = int(n / kept_share), rng.choice([1, 3, 10])
    count = max(sampled // per_cluster, 2 * FEWEST_CLUSTERS)
    n_strata = max(count // rng.choice([2, 5, 40]), 2)
    cluster = _runs(rng, sampled, count)
    stratum_of = np.arange(count) * n_strata // count
    sizes = np.bincount(stratum_of)
    kept = rng.permutation(sampled) < n
    weights = rng.lognormal(0, 0.4, n_strata)[stratum_of[cluster]]
    frame = pd.DataFrame(
        {"stratum": stratum_of[cluster], "psu": cluster, "w": 500 * weights * kept}
    )

    def variance(influence):
        totals = _totals(influence, cluster[kept], count)
        totals -= (_totals(totals, stratum_of, n_strata) / sizes[:, None])[stratum_of]
        return totals.T * (sizes / (sizes - 1))[stratum_of] @ totals

    def with_the_rest(table):
        rest = table.sample(sampled - n, random_state=rng).assign(**frame[~kept].to_dict("list"))
        return pd.concat([table, rest])

    return Layout(
        n,
        min(count, n) * (1 - n_strata / count),
        lambda: rng.normal(size=count)[cluster[kept]],
        variance,
        frame[kept].to_dict("list"),
        {"strata": "stratum", "weights": "w"} | ({"groups": "psu"} if per_cluster > 1 else {}),
        weights[kept],
        with_the_rest,
    )


def serial(rng, n):
    n, memory = max(n, 120), rng.choice([0.3, 0.7])
    lags = int(1.5 * n ** (1 / 3))

    def variance(influence):
        """Newey and West's, as the squares of moving sums."""
        padded = np.pad(influence, [(0, lags), (0, 0)])
        sums = lfilter(np.ones(lags + 1), 1, padded, axis=0)
        return sums.T @ sums / (lags + 1)

    return Layout(
        n,
        1.5 * n / (lags + 1),
        lambda: lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=n + 50))[50:],
        variance,
        {"day": np.arange(n)},
        {"time": "day"},
    )


def panel(rng, n):
    """Units, and perhaps years, whose own effects confound the features."""
    years = int(rng.choice([2, 5, 12]))
    count = int(np.clip(n // years, FEWEST_CLUSTERS, MOST_INTERCEPTS))
    rows = np.flatnonzero(rng.random(count * years) < rng.choice([1, 0.9]))
    unit, year = np.divmod(rows, years)
    unit = pd.factorize(unit)[0]
    return Layout(
        len(rows),
        unit.max(),
        lambda: rng.normal(size=count)[unit],
        lambda influence: _between(influence, unit),
        {"unit": unit, "year": year},
        fixed=("unit", "year")[: rng.integers(1, 3)],
    )


def _runs(rng, n, count):
    """Labels for runs of rows, which are of one length or of uneven ones."""
    if rng.integers(2):
        return np.arange(n) * count // n
    shares = rng.dirichlet(np.full(count, 4))
    return np.repeat(np.arange(count), 1 + rng.multinomial(n - count, shares))


def _totals(values, labels, count):
    totals = np.zeros((count, values.shape[1]))
    np.add.at(totals, labels, values)
    return totals


def _between(influence, labels):
    totals = _totals(influence, labels, labels.max() + 1)
    return totals.T @ totals * len(totals) / (len(totals) - 1)


DESIGNS = {
    "plain": plain,
    "weights": weighted,
    "frequencies": tallied,
    "clusters": clustered,
    "crossed": crossed,
    "survey": surveyed,
    "time": serial,
    "fixed effects": panel,
}
