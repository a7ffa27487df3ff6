"""Show that a change keeps the numbers of every family, design and call.

    PYTHONPATH=OLD_CHECKOUT python studies/pinned.py old.json
    PYTHONPATH=. python studies/pinned.py new.json --against old.json

It lists the answers that differ by more than rounding, and then fails.
"""

import argparse
import json
import re
import sys
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import rfinfer as rfi

ROUNDING = 1e-4  # of a column's largest value. Fits stop within 1% of a standard error.
RESPONSES = {
    "gaussian": ("amount", None),
    "binomial": ("label", "binomial"),
    "trials": ("cbind(successes, failures)", None),
    "poisson": ("count", "poisson"),
    "gamma": ("cost", "gamma"),
    "multinomial": ("grade", "multinomial"),
    "ordinal": ("grade", "ordinal"),
    "survival": ("Surv(cost, event)", None),
    "late entry": ("Surv(entry, cost, event)", None),
}
DESIGNS = {
    "plain": {},
    "clusters": {"groups": "site"},
    "crossed": {"groups": ("site", "period")},
    "weights": {"weights": "weight"},
    "frequencies": {"frequencies": "copies"},
    "survey": {"weights": "weight", "groups": "site", "strata": "region"},
    "series": {"time": "step"},
    "space": {"space": ("east", "north")},
    "offset": {"offset": "shift"},
}
CALLS = {
    "test": lambda model: model.test("significance(x)"),
    "contrast": lambda model: model.contrast(),
    "effect": lambda model: model.effect("x", values=[-1, 0, 1]),
    "difference": lambda model: model.contrast("g", scale="difference"),
    "ratio": lambda model: model.contrast("g", by="x", values=[0, 1], scale="ratio"),
    "importance": lambda model: model.importance(["x"]),
    "predict": lambda model: model.predict(),
    "interval": lambda model: model.predict(interval=0.9),
    "times": lambda model: model.predict(times=[2, 9]),
    "summary": lambda model: model,
}


def table(n: int = 150) -> pd.DataFrame:
    rng, row = np.random.default_rng(1), np.arange(n)
    x, g, trials = rng.normal(size=n), rng.choice(["u", "v", "w"], n), rng.integers(1, 9, n)
    signal = np.sin(1.5 * x) + 0.6 * (g == "v")
    latent, successes = signal + rng.logistic(size=n), rng.binomial(trials, 0.5 + signal / 4)
    cost = np.ceil(6 * np.exp(latent / 3))
    columns = {
        **{"x": x, "g": g, "amount": latent, "cost": cost, "count": rng.poisson(np.exp(signal))},
        **{"label": np.where(latent > 0, "yes", "no"), "grade": np.digitize(latent, [-1, 1])},
        **{"successes": successes, "failures": trials - successes},
        **{"event": rng.random(n) < 0.7, "entry": 0.6 * cost * rng.random(n)},
        **{"site": row % 30, "period": row // 30 + row % 4, "region": row % 2, "step": row},
        **{"weight": rng.lognormal(0, 0.5, n), "copies": rng.integers(1, 4, n)},
        **{"east": rng.random(n), "north": rng.random(n), "shift": rng.normal(0, 0.3, n)},
    }
    return pd.DataFrame(columns)


def answer(call, formula: str, data: pd.DataFrame, options: dict, models: dict) -> dict:
    """A call's numbers by column, and its words without their numbers."""
    try:
        if "model" not in models:
            models["model"] = rfi.forest(formula, data, seed=1, **options)
        found = call(models["model"])
    except rfi.RFInferError as error:
        return {"words": str(error)}
    if isinstance(found, pd.Series | pd.DataFrame):
        return pd.DataFrame(found).rename(columns=str).to_dict("list")
    if isinstance(found, rfi.Forest):
        return {"words": str(found)}
    words = " ".join(re.sub(r"[-\d.]+(e[-+]\d+)?", "", str(found)).split())
    return found.tidy().select_dtypes("number").to_dict("list") | {"words": words}


def answers(only: str) -> dict[str, dict]:
    found, data = {}, table()
    for response, design in product(RESPONSES, DESIGNS):
        (left, family), models = RESPONSES[response], {}
        options = DESIGNS[design] | {"family": family}
        for name, call in CALLS.items():
            if re.search(only, key := f"{response}, {design}, {name}"):
                found[key] = answer(call, f"{left} ~ x + g", data, options, models)
    return found


def differences(new: dict, old: dict) -> list[str]:
    found = []
    for name, before in old.items():
        after = new.get(name)
        if name == "words" or after is None or len(after) != len(before):
            found += [name] * (after != before)
            continue
        before, after = (np.nan_to_num(own, nan=-1, posinf=-2) for own in (before, after))
        if (gap := np.abs(after - before).max() / (np.abs(before).max() or 1)) > ROUNDING:
            found.append(f"{name} by {gap:.1g}")
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--against", type=Path)
    parser.add_argument("--only", default="", help='a pattern for "family, design, call"')
    args = parser.parse_args()
    warnings.simplefilter("ignore", rfi.RFInferWarning)
    new = answers(args.only)
    args.output.write_text(json.dumps(new))
    if args.against:
        old = json.loads(args.against.read_text())
        changed = {key: found for key in new if (found := differences(new[key], old[key]))}
        for key, found in changed.items():
            print(f"{key}: {', '.join(found)}")
        print(f"{len(changed)} of {len(new)} answers differ.")
        sys.exit(bool(changed))
