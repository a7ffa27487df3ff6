import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.stats.multitest import multipletests

from rfinfer.results.multiplicity import adjusted
from rfinfer.results.screen import ADJUSTMENTS

CORRECTIONS = [method for method in ADJUSTMENTS if method != "none"]
PVALUES = st.floats(1e-12, 1)
NONE_SKIPPED = np.zeros(6, bool)
MEMBERS = [[0, 1, 2], [3, 4]]


@pytest.mark.parametrize("method", CORRECTIONS)
def test_skipped_terms_count_as_not_rejected_and_untestable_ones_not_at_all(method):
    pvalues = np.array([0.001, np.nan, 0.02, np.nan, 0.3])
    found, groups = adjusted(pvalues, np.arange(5) == 1, [], method)
    first, _, second, third = multipletests([0.001, 1 - 1e-12, 0.02, 0.3], method=method)[1]
    np.testing.assert_allclose(found, [first, np.nan, second, np.nan, third])
    assert not groups.size


def test_holms_rule_is_that_of_statsmodels_with_ties_too():
    pvalues = np.random.default_rng(0).random(40).round(1) ** 6
    found, _ = adjusted(pvalues, np.zeros(40, bool), [], "holm")
    np.testing.assert_allclose(found, multipletests(pvalues, method="holm")[1])


def test_a_group_gets_its_members_share_of_the_level():
    pvalues = np.array([0.001, 0.5, 0.6, 0.0001, 0.7, 0.002])
    groups = list(zip([0.0003, 0.04], MEMBERS, strict=True))
    terms, own = adjusted(pvalues, NONE_SKIPPED, groups, "bonferroni")
    np.testing.assert_allclose(own, [0.0003 * 6 / 3, 0.04 * 6 / 2])
    np.testing.assert_allclose(terms, [0.006, 1, 1, 0.12, 1, 0.012])


@settings(max_examples=30)
@given(st.lists(PVALUES, min_size=8, max_size=8), st.sampled_from(CORRECTIONS))
def test_groups_never_help_a_member_which_is_rejected_only_with_its_group(values, method):
    pvalues, own = np.array(values[:6]), values[6:]
    terms, groups = adjusted(pvalues, NONE_SKIPPED, list(zip(own, MEMBERS, strict=True)), method)
    alone, _ = adjusted(pvalues, NONE_SKIPPED, [], method)
    assert np.all(terms >= alone * (1 - 1e-9))
    assert np.all((own <= groups) & (groups <= 1))
    for group, members in zip(groups, MEMBERS, strict=True):
        assert terms[members].min() >= group


@pytest.mark.parametrize("n_real", [0, 1, 3, 4, 5])
def test_the_family_wise_error_holds_over_groups_and_members_together(n_real):
    """The first terms have huge effects. Every other test is of a true null, independently."""
    rng, count, errors = np.random.default_rng(n_real), 400, 0
    is_null = np.array([*(np.arange(6) >= n_real), *(min(own) >= n_real for own in MEMBERS)])
    for values in np.where(is_null, rng.random((count, 8)), 0):
        groups = list(zip(values[6:], MEMBERS, strict=True))
        found = np.concatenate(adjusted(values[:6], NONE_SKIPPED, groups, "holm"))
        errors += np.any(found[is_null] <= 0.3)
    assert 0.15 < errors / count < 0.3 + 2.5 * np.sqrt(0.21 / count)


def test_an_untested_group_leaves_its_members_alone():
    pvalues = np.array([0.001, 0.5, 0.6, 0.0001, 0.7, 0.002])
    terms, groups = adjusted(pvalues, NONE_SKIPPED, [(np.nan, [0, 1])], "holm")
    np.testing.assert_allclose(terms, multipletests(pvalues, method="holm")[1])
    assert np.isnan(groups).all()


def test_no_adjustment_changes_nothing():
    terms, groups = adjusted(np.array([0.01, 0.2]), np.zeros(2, bool), [(0.5, [0, 1])], "none")
    assert (terms.tolist(), groups.tolist()) == ([0.01, 0.2], [0.5])
