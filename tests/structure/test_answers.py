import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from rfinfer.plots import plot_structure
from rfinfer.views.structure import Interaction, structure_view
from tests.helpers import fit, refused, warned
from tests.structure.tables import structure_of, table_of, terms_of, text_of


@pytest.fixture(scope="module")
def table():
    table, rng = table_of("0.5 * c + 2.5 * a * b", noise=0), np.random.default_rng(1)
    link, n = table.y, len(table)
    return table.assign(
        y=rng.normal(link),
        label=rng.random(n) < expit(2 * link),
        count=rng.poisson(np.exp(link)),
        cost=rng.gamma(2, np.exp(link)),
        grade=np.digitize(rng.logistic(2 * link), [-1, 1]),
        time=rng.exponential(np.exp(-link)),
        event=rng.random(n) < 0.8,
        unit=np.arange(n) % 50,
        step=np.arange(n),
        w=rng.uniform(1, 2, n),
        copies=rng.integers(1, 3, n),
        gappy=table.c.mask(rng.random(n) < 0.1),
    )


@pytest.fixture(scope="module")
def model(table):
    return fit("y ~ a + b + c", table)


@pytest.fixture(scope="module")
def found(model):
    return model.structure()


@pytest.mark.parametrize(
    ("response", "rest", "options"),
    [
        ("label", "c", {"family": "binomial"}),
        ("count", "c + offset(log(w))", {"family": "poisson"}),
        ("cost", "c", {"family": "gamma"}),
        ("grade", "c", {"family": "ordinal"}),
        ("grade", "c", {"family": "multinomial"}),
        ("Surv(time, event)", "c", {}),
        ("y", "c + cluster(unit)", {}),
        ("y", "c + fixed(unit)", {}),
        ("y", "c", {"weights": "w"}),
        ("y", "c", {"frequencies": "copies"}),
        ("y", "c", {"time": "step"}),
        ("y", "gappy", {"missing": "keep"}),
        ("y", "c", {"assume": "smooth"}),
    ],
    ids=str,
)
def test_each_family_and_design_gives_a_formula_to_test(table, response, rest, options):
    model = fit(f"{response} ~ a + b + {rest}", table, **options)
    found = model.structure()
    assert found.formula.startswith(f"{response} ~ a:b + {rest}")
    assert found.tidy().status.tolist() == ["needed"]
    assert found.fit.pvalue == pytest.approx(model.test(found.formula).pvalue)
    assert 0 < found.shares.lower[0] < found.shares.upper[0] < 1
    assert ("Assumption" in str(found)) == ("assume" in options)


def test_awkward_names_and_categories_are_spelt_for_a_formula(table):
    data = table.assign(**{"dose (mg)": table.a, "$b$": np.sign(table.b)})
    model = fit("y ~ `dose (mg)` + C(`$b$`) + c", data)
    found = model.structure()
    assert found.formula.startswith("y ~ `dose (mg)`:C(")
    assert model.test(found.formula).pvalue == pytest.approx(found.fit.pvalue)


def test_a_term_of_all_the_features_leaves_nothing_to_test(table):
    found = structure_of(table, "y ~ a + b")
    assert (found.formula, found.fit) == ("y ~ a:b", None)
    assert found.shares.upper[1] == 0
    assert "the formula restricts nothing" in text_of(found)


def test_the_summary_gives_the_formula_the_tests_and_each_term(found):
    text, (row,) = text_of(found), found.tidy().itertuples()
    assert "Formula: y ~ a:b + c Additivity: Rejected" in text
    assert f"The formula: Not rejected (p = {found.fit.pvalue:.4f})" in text
    assert f"Interactions carry {found.shares.estimate[0]:.0%} of the variance" in text
    assert "a:b needed" in text
    assert "claims less" not in text
    assert found.inline() == "a:b"
    assert found.inline("b:a") == f"{row.estimate:.2f} (95% CI {row.lower:.2f} to {row.upper:.2f})"


@pytest.mark.parametrize(
    ("noise", "words"), [(0.1, "the effects add up, to within"), (3, "are not ruled out")]
)
def test_additivity_is_claimed_only_if_the_interval_is_narrow(noise, words):
    assert words in text_of(structure_of(table_of("a + b", 100, noise), "y ~ a + b + c"))


def test_doubts_are_warned_of_and_kept(table):
    step = table.step
    trending = table.assign(a=np.sin(step / 9), b=np.sin(step / 14), y=np.sin(step / 5) + table.d)
    with warned("Successive rows are alike"):
        found = structure_of(trending, "y ~ a + b + c")
    assert "Warning: Successive rows are alike" in text_of(found)


def test_it_is_saved_whole(found):
    again = pickle.loads(pickle.dumps(found))
    assert (str(again), again.fit.pvalue) == (str(found), found.fit.pvalue)
    pd.testing.assert_frame_equal(again.tidy(), found.tidy())
    pd.testing.assert_frame_equal(again.shares, found.shares)
    assert again.plot().has_data()


def test_the_plot_links_the_features_that_interact(found):
    ax = found.plot()
    places = {text.get_text(): text.get_position() for text in ax.texts}
    assert set(places) == {"a", "b", "c", f"{found.tidy().estimate[0]:.0%}"}
    (link,) = ax.lines
    np.testing.assert_allclose(link.get_xydata(), [places["a"], places["b"]], atol=0.1)


def test_the_network_draws_each_kind_apart_and_leaves_out_a_crowd():
    terms = [
        Interaction(("a", "b", "c"), True, [], 0.2, 0.1, 0.3, 0.001),
        Interaction(("a", "d"), False, [("a", "e")], 0.05, 0.0, 0.1, 1.0),
    ]
    view = structure_view(terms, [*"abcde", *map(str, range(30))], "y", "variance")
    assert view.labels == list("abcde")
    assert "30 features that act alone are not drawn" in view.caption
    assert view.kinds == ["stand-in", "needed", "needed", "needed", "one of"]
    assert view.widths[1] > view.widths[4]
    assert len({line.get_linestyle() for line in plot_structure(view, None).lines}) == 3


@pytest.mark.parametrize(
    "options",
    [{"max_order": 1}, {"max_order": 2.5}, {"level": 95}, {"assume": "linear"}],
    ids=str,
)
def test_a_bad_option_is_named(model, options):
    with refused(f"{next(iter(options))}="):
        model.structure(**options)


def test_one_feature_has_no_structure(table):
    with refused("two features or more, and the model has only 'a'"):
        structure_of(table, "y ~ a")


def test_a_screen_of_pairs_leads_with_total_additivity(model, found):
    screen = model.interactions("a")
    assert terms_of(screen) == ["a:b", "a:c"]
    assert screen.additive.pvalue == pytest.approx(found.additive.pvalue, abs=0)
    assert "= Total additivity: Rejected" in text_of(screen)
    assert "structure()" not in text_of(screen)


def test_a_screen_that_names_no_pair_points_to_the_search(table):
    model = fit("y ~ a + b + twin", table.assign(twin=table.a + 0.01 * table.d))
    with warned("almost no overlap"):
        screen = model.interactions("b")
    assert "model.structure() names the simplest form" in text_of(screen)
