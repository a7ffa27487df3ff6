"""Each family, design and kind of answer, for the fixtures of format 2 and later."""

import pickle
import warnings

import numpy as np

import rfinfer as rfi
from tests.saved import cases

SMALL = {"n_trees": 40}
FEATURES = "a + b + kind"
TEST = {"test": lambda model: model.test("significance(a)", grid=3)}
ESTIMATES = {
    "effect": lambda model: model.effect("a"),
    "effect by": lambda model: model.effect("a", by="kind"),
    "contrast": lambda model: model.contrast("kind"),
    "slopes": lambda model: model.contrast("a", by="b"),
}
NEW_IN_3 = {
    "every contrast": lambda model: model.contrast(),
    "importance": lambda model: model.importance(),
    "line": lambda model: model.test("linear(b)", grid=3),
}
RATIOS = {"ratios": lambda model: model.contrast("kind", scale="ratio")}
EVERYTHING = TEST | ESTIMATES | NEW_IN_3
SCREENS = {
    "screen": lambda model: model.significance([["a", "b"], "kind"], grid=3),
    "best pair": lambda model: model.interactions(top=1, grid=3),
}
ENTANGLED = {"screen": lambda model: model.significance(grid=3)}
STRUCTURE = {"structure": lambda model: model.structure()}
SUBGROUPS = {"subgroups": lambda model: model.subgroups("half")}
NEW_IN_4 = {
    "pairs": lambda model: model.contrast("kind", pairs=True),
    "link": lambda model: model.effect("a", scale="link"),
    "screen of pairs": lambda model: model.interactions(grid=3),
}


def pooled(ask):
    """Of the model's features, on three tables that differ in a few values of b."""

    def answer(model):
        data, row = table(), np.arange(120)
        tables = [data.assign(b=data.b.mask(row % 8 == 0, np.roll(data.b, k))) for k in (1, 2, 3)]
        formula = f"y ~ {' + '.join(model.features)}"
        return rfi.pool([ask(rfi.forest(formula, own, seed=1, **SMALL)) for own in tables])

    return answer


POOLED = {
    "test": pooled(TEST["test"]),
    "screen": pooled(ENTANGLED["screen"]),
    "effect": pooled(ESTIMATES["effect"]),
    "every contrast": pooled(NEW_IN_3["every contrast"]),
}

# The first format that could hold it, its formula, its options, and what it is asked.
MODELS = {
    "plain": (2, f"y ~ {FEATURES}", {}, ESTIMATES | SCREENS),
    "yes or no": (2, f"sold ~ {FEATURES}", {"family": "binomial"}, TEST | ESTIMATES),
    "rates": (2, f"count ~ {FEATURES} + offset(c)", {"family": "poisson"}, TEST | ESTIMATES),
    "trials": (2, f"cbind(count, site) ~ {FEATURES}", {}, TEST),
    "weighted series": (2, f"y ~ {FEATURES}", {"weights": "c", "time": "site"}, TEST),
    "space with gaps": (2, "y ~ a + gappy", {"space": ("b", "c"), "missing": "keep"}, TEST),
    "entangled": (3, "y ~ a + twin + b", {}, TEST | ENTANGLED | NEW_IN_3),
    "smooth": (3, f"y ~ {FEATURES}", {"assume": "smooth"}, TEST | NEW_IN_3),
    "costs": (3, f"y ~ {FEATURES}", {"family": "gamma"}, TEST | RATIOS),
    "classes": (3, f"grade ~ {FEATURES}", {"family": "multinomial"}, EVERYTHING),
    "ordered": (3, f"grade ~ {FEATURES}", {"family": "ordinal"}, TEST | NEW_IN_3),
    "survival": (3, f"Surv(y, c < 0.8) ~ {FEATURES} + strata(half)", {}, EVERYTHING | RATIOS),
    "late entry": (
        3,
        f"Surv(entry, y, c < 0.8) ~ {FEATURES}",
        {"groups": "site"},
        {"proportional": lambda model: model.test("proportional(a)", grid=3)},
    ),
    "frequencies": (
        3,
        f"sold ~ {FEATURES}",
        {"family": "binomial", "frequencies": "count"},
        TEST | {"two by": lambda model: model.contrast("a", by=["b", "kind"], scale="difference")},
    ),
    "crossed": (3, f"y ~ {FEATURES}", {"groups": ("site", "period")}, TEST),
    "survey": (3, f"y ~ {FEATURES}", {"groups": "site", "strata": "half", "weights": "c"}, TEST),
    "product": (4, f"product ~ {FEATURES}", {}, TEST | STRUCTURE | NEW_IN_4),
    "additive": (4, "count ~ a + c", {"family": "poisson"}, STRUCTURE),
    "trial": (4, "sold ~ half + a + kind", {"family": "binomial"}, SUBGROUPS),
    "survival trial": (4, "Surv(y, grade == 1) ~ half + a + kind", {}, SUBGROUPS),
    "panel": (4, f"y ~ {FEATURES} + fixed(site) + fixed(period)", {}, TEST | NEW_IN_3),
    "panel of counts": (4, "count ~ a + b + fixed(site)", {"family": "poisson"}, TEST),
    "domain": (4, "y ~ a + gappy", {"groups": "site", "strata": "half", "weights": "c"}, TEST),
    "imputed": (4, f"y ~ {FEATURES}", {}, POOLED),
}


def table(n=120):
    data, row = cases.table(n), np.arange(n)
    return data.assign(
        count=(2 * data.y).astype(int),
        grade=np.digitize(data.y, [1.6, 2.2]),
        gappy=data.y.mask(row % 9 == 0).round(),
        twin=data.a + 0.02 * data.c,
        entry=data.y * data.b / 2,
        half=data.site % 2,
        period=row % 12,
        product=np.exp(3 * data.a + 2 * data.b + data.c / 3),
    )


def columns(saved):
    """What must never change about a saved object: its table, as built-in types."""
    if isinstance(saved, rfi.Forest):
        new = table(130)[120:]
        if "Fixed effects" in str(saved):  # which are known only for the sites that were fitted
            new["site"] -= 40
        times = {"times": [1, 2]} if "Surv(" in str(saved) else {}
        return {"predictions": np.ravel(saved.predict(new, **times)).tolist()}
    found = saved.tidy().to_dict("list")
    if groups := len(getattr(saved, "groups", ())) and saved.groups.to_dict("list"):
        found |= {f"groups' {name}": values for name, values in groups.items()}
    for name in ("additive", "fit", "overall"):
        if (test := getattr(saved, name, None)) is not None:
            found[name] = [test.pvalue]
    if hasattr(saved, "shares"):
        found |= {"formula": [saved.formula], "shares": saved.shares.estimate.tolist()}
    if hasattr(saved, "vcov") and saved.version not in ("0.2.0", "0.3.0"):
        found |= {"vcov": np.ravel(saved.vcov()).tolist(), "degrees": saved.df.tolist()}
    return found


def entries(version):
    """For each "model: object", its pickle and its columns. From format 4, only what is new."""
    made = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rfi.RFInferWarning)  # which the objects keep
        for name, (first_version, formula, options, questions) in MODELS.items():
            if first_version > version or (version > 3 and first_version < version):
                continue
            model = rfi.forest(formula, table(), seed=1, **SMALL, **options)
            objects = {part: ask(model) for part, ask in questions.items()} | {"model": model}
            for part, saved in objects.items():
                facts = columns(saved)
                made[f"{name}: {part}"] = pickle.dumps(saved, protocol=4), facts
    return made
