import numpy as np
import pandas as pd
import pytest

from rfinfer.data import describe_data
from tests.data.loaders import dataset
from tests.helpers import refused, run, simulate, warned

SIZES = ["small", "medium", "large"]


@pytest.fixture
def table():
    data = simulate()
    size = pd.qcut(data.y, 3, labels=SIZES).cat.add_categories("huge")
    return data.assign(size=size, score=size.cat.codes * 5 + 2, cost=np.exp(data.y))


@pytest.mark.parametrize(
    ("response", "family", "labels"),
    [
        ("kind", "multinomial", ["blue", "green", "red"]),
        ("size", "multinomial", SIZES),
        ("size", "ordinal", SIZES),
        ("score", "ordinal", [2, 7, 12]),
        ("score", "multinomial", [2, 7, 12]),
    ],
)
def test_codes_follow_the_labels(table, response, family, labels):
    ours = dataset(f"{response} ~ a + b", table, family)
    assert (ours.family, list(ours.response_labels)) == (family, labels)
    assert [labels[int(code)] for code in ours.y] == list(table[response].iloc[ours.source_rows])
    assert f"{labels[0]!r} ({(ours.y == 0).sum()})" in describe_data(ours)["Classes"]


@pytest.mark.parametrize("family", ["multinomial", "ordinal"])
def test_two_classes_are_binomial(table, family):
    ours = dataset("score ~ a", table[table.score > 2], family)
    assert (ours.family, ours.response_labels, set(ours.y)) == ("binomial", (7, 12), {0, 1})


def test_a_model_may_change_between_amounts_and_classes(table):
    amounts, classes = dataset("score ~ a", table), dataset("score ~ a", table, "ordinal")
    np.testing.assert_array_equal(amounts.with_family("ordinal").y, classes.y)
    back = classes.with_family("gamma")
    assert (back.family, back.response_labels, list(back.y)) == ("gamma", (), list(amounts.y))
    ordered = dataset("size ~ a", table, "ordinal")
    assert list(ordered.with_family("multinomial").response_labels) == SIZES
    with refused("has 3 classes"):
        ordered.with_family("poisson")
    with refused("needs an order"):
        dataset("kind ~ a", table, "multinomial").with_family("ordinal")


def test_rare_classes_are_warned_of(table):
    table.loc[:2, "kind"] = "violet"
    with warned("rare classes.*'violet'"):
        dataset("kind ~ a", table, "multinomial")


@pytest.mark.parametrize(
    ("formula", "family", "message"),
    [
        ("size ~ a", None, 'family="multinomial", or family="ordinal"'),
        ("kind ~ a", "ordinal", "needs an order"),
        ("y ~ a", "ordinal", "200 classes in the response, and the limit is 30"),
        ("kind ~ a + offset(b)", "multinomial", "offset has no meaning"),
        ("I(score - 2) ~ a", "gamma", "needs positive numbers.*such as 0"),
        ("cbind(score, score + 1) ~ a", "gamma", "is binomial"),
    ],
)
def test_responses_that_do_not_suit_the_family(table, formula, family, message):
    with refused(message):
        dataset(formula, table, family)


@pytest.mark.parametrize(
    "options",
    [
        {"family": "gamma"},
        {"family": "ordinal"},
        {"family": "multinomial"},
        {"frequencies": "score"},
        {"strata": "kind"},
        {"groups": ("kind", "size")},
        {"assume": "smooth"},
    ],
)
def test_the_papers_methods_refuse_what_they_cannot_honour(table, options):
    with refused("cannot be honoured"):
        run("cost ~ a + b", table, "projection", **options)
