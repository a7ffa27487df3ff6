"""Any family, design, hypothesis and call gives a well-formed answer, or an RFInferError.

Set RFINFER_ROUNDS=10 to explore ten times as many random tables.
"""

import os
import pickle
import warnings
import zlib

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import rfinfer as rfi

ROUNDS = int(os.environ.get("RFINFER_ROUNDS", "1"))

RESPONSES = {  # its formula, and its family
    "gaussian": ("number", None),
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
    "panel": {"time": "period", "groups": "site"},
    "space": {"space": ("east", "north")},
    "gaps": {"missing": "keep"},
    "offset": {"offset": "shift"},
    "counted clusters": {"frequencies": "copies", "groups": "site", "weights": "weight"},
}
HYPOTHESES = [
    "significance(a)",
    "significance(b + c)",
    "a + b + c",
    "partial(a, b)",
    "(a + b + c)^2",
    "linear(a)",
    "linear(a) + b + c",
]
FEATURES = [
    lambda rng, n: rng.normal(size=n),
    lambda rng, n: 1e6 * rng.lognormal(0, 2, n),
    lambda rng, n: rng.integers(0, 5, n),
    lambda rng, n: rng.exponential(size=n) * (rng.random(n) < 0.3),
    lambda rng, n: rng.random(n) < 0.15,
    lambda rng, n: rng.choice(["u", "v", "w", "x"], n, p=[0.5, 0.3, 0.17, 0.03]),
]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def random_table(rng):
    """From no signal to one that separates the classes, with ties, rare levels and near copies."""
    n = pick(rng, [20, 40, 70, 120])
    a, row = pick(rng, FEATURES[:4])(rng, n), np.arange(n)
    b = (
        a + 0.05 * a.std() * rng.normal(size=n)
        if rng.random() < 0.2
        else pick(rng, FEATURES)(rng, n)
    )
    signal = pick(rng, [0, 1, 1, 8]) * (pd.Series(a).rank(pct=True).to_numpy() - 0.5) * 3
    latent, trials = signal + rng.logistic(size=n), rng.integers(0, 9, n)
    cost = np.ceil(pick(rng, [2, 1e4]) * np.exp(latent / 3))
    successes, site = (
        rng.binomial(trials, 1 / (1 + np.exp(-signal))),
        row % (n // pick(rng, [2, 4])),
    )
    columns = {
        **{"a": a, "b": b, "c": pick(rng, FEATURES)(rng, n), "number": latent, "cost": cost},
        **{"label": np.where(latent > pick(rng, [0, 2]), "yes", "no")},
        **{"successes": successes, "failures": trials - successes},
        **{"count": rng.poisson(np.exp(signal / 2)), "grade": np.digitize(latent, [-1, 0.5, 3])},
        **{"event": rng.random(n) < pick(rng, [0.3, 0.8]), "entry": 0.8 * cost * rng.random(n)},
        **{"site": site, "period": row // (site.max() + 1) + site % 4, "region": site % 2},
        **{"weight": rng.lognormal(size=n), "copies": rng.integers(0, 5, n), "step": row},
        **{"east": rng.random(n), "north": rng.random(n), "shift": rng.normal(0, 0.3, n)},
    }
    table = pd.DataFrame(columns)
    return table.assign(c=table.c.mask(rng.random(n) < 0.1))


def random_calls(rng, is_survival):
    """A test, a screen or importance, an estimate and a prediction, as methods and arguments."""
    feature, by = pick(rng, "abc"), pick(rng, [None, None, "b", ["b", "c"]])
    by = by if feature == "a" else None
    scale, times = pick(rng, ["link", "difference", "ratio"]), [2, 9] if is_survival else None
    hypothesis = pick(rng, HYPOTHESES + ["proportional(a)", "proportional(c)"] * is_survival)
    estimates = [
        ("effect", {"feature": feature, "by": by}),
        ("contrast", {"feature": feature, "by": by, "scale": scale}),
        ("contrast", {"scale": scale}),
    ]
    return [
        ("test", {"hypothesis": hypothesis}),
        (pick(rng, ["significance", "interactions", "importance", "importance"]), {}),
        pick(rng, estimates),
        ("predict", pick(rng, [{}, {"times": times}, {"interval": 0.9}])),
    ]


def check_numbers(answer):
    table = answer.tidy()
    assert len(table) > 0
    if isinstance(answer, rfi.TestResult):
        assert np.isfinite([answer.statistic, answer.df, answer.effect_size]).all()
        assert 0 <= answer.pvalue <= 1
        assert 0 <= answer.redundancy <= 1
        assert (answer.verdict == "rejected") == answer.reject()
        assert answer.entangled or answer.verdict != "inseparable"
    elif isinstance(answer, rfi.Screen):
        tested = table[table.verdict.notna()]
        assert ((tested.pvalue >= 0) & (tested.pvalue <= tested.pvalue_adjusted)).all()
        assert (tested.pvalue_adjusted <= 1).all()
        assert len(tested) == len(table) or "was not tested" in " ".join(answer.warnings)
    else:
        given = table.dropna(subset="estimate")  # an estimate leaves out values that lack rows
        assert len(given) > 0 or "left empty" in " ".join(answer.warnings)
        assert np.isfinite(given.estimate).all()
        assert ((given.lower <= given.estimate) & (given.estimate <= given.upper)).all()
        if isinstance(answer, rfi.Importance):
            assert len(given) == len(table)
            assert given.lower.min() >= 0
            assert given.upper.max() <= 1


def check_result(answer, is_drawn):
    check_numbers(answer)
    again = pickle.loads(pickle.dumps(answer))
    pd.testing.assert_frame_equal(again.tidy(), answer.tidy())
    summary = again.summary()
    assert summary.as_text() == str(answer)
    assert not {"nan", "nan%", "None"} & {word.strip("(),.") for word in str(answer).split()}
    assert all([summary.as_html(), summary._repr_markdown_(), summary.as_latex(), summary.as_csv()])
    if is_drawn:
        assert any(ax.has_data() for ax in np.ravel(again.plot()))
        plt.close("all")


def check_prediction(model, options, answer):
    assert len(answer) == len(model._out_of_bag())
    assert np.isfinite(answer.to_numpy(float)).all()
    assert pickle.loads(pickle.dumps(model)).predict(**options).equals(answer)
    assert "Rows" in str(model)


def answers(response, design, round_):
    """Check one random table, and say of each call whether it was answered."""
    rng = np.random.default_rng([zlib.crc32(f"{response}, {design}".encode()), round_])
    (left, family), table = RESPONSES[response], random_table(rng)
    is_survival, assume = left.startswith("Surv"), pick(rng, [None, None, "smooth"])
    strata = " + strata(region)" * bool(is_survival and rng.random() < 0.3)
    options = {"assume": assume, **DESIGNS[design], **({"family": family} if family else {})}
    calls, drawn, answered = random_calls(rng, is_survival), rng.integers(5), []
    try:
        model = rfi.forest(f"{left} ~ a + b + c{strata}", table, seed=1, **options)
    except rfi.RFInferError:
        return [False] * len(calls)
    for place, (method, arguments) in enumerate(calls):
        try:
            answer = getattr(model, method)(**arguments)
        except rfi.RFInferError:
            answered.append(False)
            continue
        if method == "predict":
            check_prediction(model, arguments, answer)
        else:
            check_result(answer, is_drawn=place == drawn)
        answered.append(True)
    return answered


@pytest.mark.parametrize("round_", range(ROUNDS))
@pytest.mark.parametrize("response", RESPONSES)
def test_every_design_gives_an_answer_or_our_error(response, round_):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("error", UserWarning)  # such as matplotlib's
        warnings.simplefilter("ignore", rfi.RFInferWarning)
        answered = [answers(response, design, round_) for design in DESIGNS]
    assert np.mean(answered) > 0.4  # refusing everything would pass the rest
