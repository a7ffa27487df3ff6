import pickle

import numpy as np
import pandas as pd
import pytest

import rfinfer as rfi
from tests.helpers import assert_same, fit, refused, run

NAMES = ["0_a", "a+b", "a:b", "Sepal.Length", "body mass", "größe", "class", "C", "I", "partial"]


def test_transforms_match_columns_computed_by_hand(frame, method):
    frame = frame.assign(y=np.exp(frame.y), code=np.floor(3 * frame.c))
    by_hand = frame.assign(
        y=np.log(frame.y), a=np.sqrt(frame.a / frame.b), code=frame.code.astype("category")
    )
    expected = run("y ~ a + code", by_hand, method)
    assert_same(run("log(y) ~ np.sqrt(I(a / b)) + C(code)", frame, method), expected)
    assert_same(run("log(y) ~ sqrt(a / b) + factor(code)", frame, method), expected)


def test_the_callers_names_are_visible_but_columns_come_first(frame):
    def shifted(values, by):
        return values**2 + by

    offset, a = 3, "not the column"  # noqa: F841
    result = rfi.forest_test("y ~ shifted(a, offset) + b", frame, seed=1)
    assert_same(result, rfi.forest_test("y ~ I(a**2) + b", frame, seed=1))


@pytest.mark.parametrize("name", [*NAMES, "it's", "a`b", "__import__('os').abort()", 7])
def test_awkward_names_work_in_every_spelling(frame, name):
    data = frame[["y", "a", "b"]]
    expected, renamed = run("y ~ a + b", data), data.rename(columns={"a": name})
    spellings = [".", f"Q({name!r}) + b", f"I(2 * Q({name!r})) + b"]
    if name in NAMES:
        spellings += [f"`{name}` + b", f"I(2 * `{name}`) + b"]
    if name in ("Sepal.Length", "größe", "C", "I", "partial"):
        spellings += [f"{name} + b", f"I(2 * {name}) + b"]
    for right in spellings:
        assert_same(run(f"y ~ {right}", renamed), expected)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ log(aa) + b", "'aa', which is neither a column.*Did you mean 'a'"),
        ("y ~ log(kind) + b", r"log\(kind\) could not be computed"),
        ("y ~ bs(a, df=4) + b", "one value per row"),
        ("y ~ log(a - 0.5) + b", r"log\(a - 0.5\) is undefined \(NaN\) in \d+ of 200"),
        ("y ~ log(a * (a > 0.5)) + b", r"is infinite.* in \d+ of 200"),
        ("log(y) ~ y + a", "'y' is on both sides"),
        ("y ~ I(2) + a", "uses no column"),
    ],
)
def test_bad_transforms_are_explained(frame, formula, message):
    with refused(message):
        run(formula, frame)


def test_stateful_transforms_keep_their_training_state(frame):
    model = fit("y ~ scale(a) + b", frame)
    np.testing.assert_allclose(model.predict(frame[:3]), model.predict(frame)[:3])


def test_a_transform_across_rows_is_not_applied_to_new_rows(frame):
    model = fit("y ~ I(a - a.mean()) + b", frame)
    with refused("depends on all the rows"):
        model.predict(frame[:3])


@pytest.mark.parametrize(
    "term",
    [
        "I(kind.astype('category').cat.codes)",
        "I(pd.factorize(kind)[0])",
        "I(k / k.max())",
        "I(k - k.min())",
        "I(k == k.max())",
        "I(k > k.median())",
        "I(k.rank(method='dense'))",
        "I(a * kind.nunique())",
        "I(a.clip(upper=k.max() / 5))",
        "pd.cut(k, 2)",
    ],
)
def test_transforms_that_any_half_of_the_rows_would_repeat_are_still_noticed(frame, term):
    frame = frame.assign(k=np.arange(200) % 5, kind=np.resize(["u", "v", "w"], 200))
    model = rfi.forest(f"y ~ {term} + b", frame, n_trees=8)
    with refused("depends on all the rows"):
        model.predict(frame[frame.kind == "w"])


@pytest.mark.parametrize("term", ["I(band.cat.codes)", "I(a * (band > 'low'))", "I(band == 'mid')"])
def test_declared_categories_keep_their_training_codes(frame, term):
    frame = frame.assign(band=pd.qcut(frame.y, 3, labels=["low", "mid", "high"]))
    model = pickle.loads(pickle.dumps(fit(f"y ~ {term} + b", frame)))
    new = frame[frame.band != "low"].astype({"band": str})
    for rows in (new, new.astype({"band": "category"})):
        np.testing.assert_allclose(model.predict(rows), model.predict(frame)[new.index])
    with refused("had no category 'top'"):
        model.predict(new.assign(band="top"))
