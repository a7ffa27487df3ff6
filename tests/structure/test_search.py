import math
from itertools import combinations

import numpy as np
import pytest

from rfinfer.structure.evidence import log_prior
from rfinfer.structure.form import Form
from rfinfer.structure.search import Search
from tests.helpers import fit
from tests.structure.tables import structure_of, table_of, terms_of, text_of


@pytest.fixture(scope="module")
def model():
    return fit("y ~ .", table_of("a + sin(3 * c) + 1.5 * a * b + 0.8 * c * d", 400))


@pytest.fixture(scope="module")
def found(model):
    return model.structure()


def test_an_additive_mean_gets_no_term():
    found = structure_of(table_of("a + sin(3 * b) + c * c"))
    assert found.formula == "y ~ a + b + c + d"
    assert found.tidy().empty
    assert found.fit.pvalue == found.additive.pvalue > 0.05
    assert found.inline() == "no interaction"


def test_terms_are_added_until_the_default_test_is_content(model, found):
    assert found.formula == "y ~ a:b + c:d"
    assert found.additive.pvalue == pytest.approx(model.test("a + b + c + d").pvalue, abs=0)
    assert found.fit.pvalue == pytest.approx(model.test(found.formula).pvalue)
    assert found.additive.pvalue < 0.05 < found.fit.pvalue


def test_a_triple_replaces_its_pairs_unless_the_order_forbids():
    model = fit("y ~ .", table_of("d + a * b + 3 * a * b * c"))
    assert model.structure().formula == "y ~ a:b:c + d"
    pairs = model.structure(max_order=2)
    assert terms_of(pairs) == ["a:b"]
    assert pairs.fit.reject()
    assert "the search gave up" in text_of(pairs)


def start_from(monkeypatch, *terms):
    def grown(search, _):
        column_of = search.session.data.column_of
        return Form(4, frozenset(tuple(sorted(map(column_of, term))) for term in terms))

    monkeypatch.setattr(Search, "_grown", grown)


@pytest.mark.parametrize("grown", ["ab cd ac", "abc cd"])
def test_what_is_no_longer_needed_is_dropped(model, grown, monkeypatch):
    start_from(monkeypatch, *grown.split())
    assert model.structure().formula == "y ~ a:b + c:d"


def with_a_proxy(error):
    table = table_of("a + b + a * b")
    return table.assign(d=table.a + error * table.d)


@pytest.mark.filterwarnings("ignore:.*tentative")
def test_a_term_is_swapped_for_a_rival_that_explains_more(monkeypatch):
    start_from(monkeypatch, "bd")
    assert terms_of(structure_of(with_a_proxy(0.4))) == ["a:b"]


def test_a_needed_term_has_passed_its_own_test_at_its_share_of_the_level(model, found):
    terms, own = found.tidy().set_index("term"), model.interactions(["c:d"])["c:d"].pvalue
    assert terms.status.tolist() == ["needed", "needed"]
    assert terms.standins.tolist() == [[], []]
    # Six pairs share four fifths of the level.
    assert terms.pvalue_adjusted["c:d"] == pytest.approx(own * 6 / 0.8, rel=1e-6, abs=0)


@pytest.mark.parametrize("max_order", [2, 3, 4])
def test_the_candidates_shares_of_the_level_add_up_to_one(max_order):
    terms = [term for k in range(2, max_order + 1) for term in combinations(range(6), k)]
    assert sum(math.exp(log_prior(term, 6, max_order)) for term in terms) == pytest.approx(1)


def test_a_term_that_a_twin_could_replace_is_only_one_of_them():
    found = structure_of(with_a_proxy(0.01))
    (row,) = found.tidy().itertuples()
    assert row.status == "one of"
    assert {row.term, *row.standins} == {"a:b", "b:d"}
    assert f"Stand-ins: {row.term}, or else {row.standins[0]}." in text_of(found)
    assert "claims less" in text_of(found)


def test_shares_are_those_of_the_law(found):
    # The variance of a is 1/3, and that of a product is 1/9.
    parts = np.array([1.5**2, 0.8**2]) / 9
    parts /= parts.sum() + 1 / 3 + (1 - np.sin(6) / 6) / 2 + 0.3**2
    assert found.shares.term.tolist() == ["interactions", "left out"]
    for table, truth in [(found.tidy(), parts), (found.shares, [parts.sum(), 0])]:
        np.testing.assert_allclose(table.estimate, truth, atol=0.04)
        assert ((table.lower <= truth) & (truth <= table.upper)).all()
        assert (table.upper - table.lower < 0.2).all()
    assert (found.tidy().lower > 0).all()


def test_the_level_sets_the_intervals(model, found):
    narrow = model.structure(level=0.8).shares.iloc[0]
    assert found.shares.lower[0] < narrow.lower < narrow.upper < found.shares.upper[0]


def test_an_interval_reaches_zero_if_its_test_does_not_reject(model, monkeypatch):
    monkeypatch.setattr(Search, "is_rejected", lambda *_: False)
    shares = model.structure().shares
    assert shares.estimate[0] > 0.1
    assert shares.lower.tolist() == [0, 0]


def test_many_rows_stop_at_a_form_that_leaves_out_next_to_nothing():
    found = structure_of(table_of("a + b + c + a * b + 0.07 * b * c", 5_000), "y ~ a + b + c")
    assert found.formula == "y ~ a:b + c"
    assert found.fit.reject()
    assert found.shares.upper[1] < 0.01
    assert "the search stopped because what is left is negligible" in text_of(found)


def test_a_negligible_interaction_leaves_the_form_additive():
    found = structure_of(table_of("a + b + 0.07 * a * b", 5_000), "y ~ a + b")
    assert found.additive.reject()
    assert found.formula == "y ~ a + b"
    assert "That is negligible" in text_of(found)


def test_a_small_term_is_kept_if_it_is_much_of_the_noise():
    table = table_of("a + b + c + 0.1 * a * b", 2_000, noise=0.05)
    assert terms_of(structure_of(table, "y ~ a + b + c")) == ["a:b"]
