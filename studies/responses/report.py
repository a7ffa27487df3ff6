"""Tables of level and power for each kind of response, and for everyday designs."""

import pandas as pd

from studies import harness
from studies.calibration import everyday
from studies.calibration import run as calibration
from studies.responses import run
from studies.responses.problems import PROBLEMS

HIGHEST_LEVEL, HIGHEST_EVERYDAY_LEVEL = 0.07, 0.08
LEAST_POWER, LEAST_FOR_LINES = 0.85, 1.0  # as shares of the usual test's
PEER_NAMES = {
    "zph": "cox.zph",
    "gamma": "glm",
    "poisson": "quasi-Poisson glm",
    "counts": "binomial glm",
    "fisher": "Fisher",
    "welch": "Welch",
    "two-way": "two-way vcovCL",
    "panel": "vcovPL",
    "newey-west": "NeweyWest",
}


def _rates(table, target):
    """A function from a problem and a method to its rate, which refuses one that was not run."""
    rates = harness.read_counts(table).set_index(["cell", "method"]).rate.to_dict()

    def rate(problem, method):
        if (problem.name, method) not in rates:
            raise LookupError(f"{table} lacks {method} on {problem.name!r}. Run: make {target}")
        return rates[problem.name, method]

    return rate


def _shown(value, is_miss=False, digits=3):
    return f"**{value:.{digits}f}**" if is_miss else f"{value:.{digits}f}"


def _peer_name(peer):
    return PEER_NAMES.get(model := peer.removesuffix(" product"), model)


def pooled_level():
    counts = harness.read_counts(run.TABLE).query("method == 'calibrated'").set_index("cell")
    kinds = {problem.name: problem.kind for problem in PROBLEMS if problem.is_null}
    rate, rows = _rates(run.TABLE, "responses"), []
    for kind, own in counts.loc[list(kinds)].groupby(kinds, sort=False):
        total, worst = own.data_sets.sum(), own.rate.max()
        pooled = [_shown(own[name].sum() / total, digits=4) for name in harness.LEVELS]
        worst = _shown(worst, worst > HIGHEST_LEVEL)
        usual = [rate(p, p.peer) for p in PROBLEMS if p.name in own.index and p.peer]
        spread = f"{_shown(min(usual))} to {_shown(max(usual))}"
        rows.append([kind.removesuffix(" null"), len(own), f"{total:,}", *pooled, worst, spread])
    levels = [f"At {alpha}" for alpha in harness.LEVELS.values()]
    columns = ["Kind", "Nulls", "Data sets", *levels, "Worst at 0.05", "Usual tests at 0.05"]
    return pd.DataFrame(rows, columns=columns)


def power():
    rate, rows = _rates(run.TABLE, "responses"), []
    for problem in (problem for problem in PROBLEMS if not problem.is_null):
        ours, usual = rate(problem, "calibrated"), rate(problem, problem.peer)
        is_miss = ours / usual < (LEAST_FOR_LINES if problem.kind == "linear" else LEAST_POWER)
        shown = _shown(ours), _shown(usual), _shown(ours / usual, is_miss, 2)
        rows.append([problem.name, *shown, _peer_name(problem.peer)])
    return pd.DataFrame(rows, columns=["Effect", "rfinfer", "Usual", "Ratio", "Usual test"])


def everyday_designs():
    ours, usual = _rates(calibration.TABLE, "calibration"), _rates(run.TABLE, "responses")
    by_name, rows = {problem.name: problem for problem in everyday.PROBLEMS}, []
    for null in (problem for problem in everyday.PROBLEMS if problem.is_null):
        effect, own = by_name.get(f"effect: {null.name}"), ours(null, "calibrated")
        own_power = _shown(ours(effect, "calibrated")) if effect else "-"
        first = [null.name, _shown(own, own > HIGHEST_EVERYDAY_LEVEL), own_power]
        for peer in run.everyday_peers(null):
            their_power = _shown(usual(effect, peer)) if effect else "-"
            rows.append([*first, _peer_name(peer), _shown(usual(null, peer)), their_power])
            first = [""] * 3
    return pd.DataFrame(
        rows, columns=["Design", "Level", "Power", "Usual test", "Its level", "Its power"]
    )


TABLES = {
    "responses pooled": pooled_level,
    "responses power": power,
    "everyday peers": everyday_designs,
}
