import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rfinfer as rfi
from rfinfer.adjustment import Axis, Points
from rfinfer.calibrated.search import Menus
from rfinfer.calibrated.search.branches import forbidden_sets
from studies.calibration.problems import blurred, lettered
from tests.helpers import run


@given(st.integers(2, 80), st.sampled_from(["ordered", "labels", "codes"]))
def test_the_priors_of_a_features_splits_add_up_to_one(n_values, kind):
    codes = np.random.default_rng(n_values).integers(n_values, size=2000).astype(float)
    positions = codes if kind == "labels" else (codes + 0.5) / n_values
    distinct = tuple(np.unique(positions))
    axis = Axis(n_values, distinct * (kind == "labels"), distinct * (kind == "codes"))
    menus = Menus.of(Points(positions[None], codes[None]), [axis])
    for (menu,) in (menus.tested, menus.modifying):
        subsets = 0 if menu.subsets is None else np.exp(menu.subsets) * 2.0 ** (n_values - 1)
        assert np.exp(menu.log_priors).sum() + subsets == pytest.approx(1)


@given(st.lists(st.lists(st.booleans(), min_size=5, max_size=5), min_size=1, max_size=4))
def test_forbidden_sets_are_the_smallest_that_no_component_holds(rows):
    membership = np.array(rows)
    every = [frozenset(np.flatnonzero([k >> bit & 1 for bit in range(5)])) for k in range(1, 32)]
    outside = [s for s in every if not membership[:, list(s)].all(axis=1).any()]
    smallest = {s for s in outside if not any(other < s for other in outside)}
    assert sorted(map(sorted, smallest)) == list(map(list, forbidden_sets(membership)))


def test_the_size_and_the_grid_show_what_the_search_found():
    rng = np.random.default_rng(0)
    x = lettered(rng, 1500, 14, 0)

    def truth(table):
        return 4 * (table.a - 0.5) * ((table.f > 0.875) - 0.125)

    result = run("y ~ significance(a | .)", x.assign(y=blurred(rng, x.c + truth(x))))
    assert result._outcome.found_in == (("a",), ("f",))
    assert result.effect_size == pytest.approx(truth(x).std(), rel=0.25)
    assert np.corrcoef(result.grid.departure, result.design.D @ truth(result.grid))[0, 1] > 0.9


def test_a_grid_of_the_users_own_is_where_the_test_looks():
    x = lettered(np.random.default_rng(1), 300, 3)
    result = run("c ~ a + b", x, grid={"a": [0.2, 0.5, 0.8], "b": [0.3, 0.7]})
    assert [scale.name for scale in result._outcome.scales] == ["coarse", "medium", "fine"]


def test_the_working_day_matters_to_bike_hires():
    bikes = rfi.datasets.load_bikes().query("day % 2 == 0")
    result = run("bikers ~ significance(workingday | hr + temp)", bikes, groups="day")
    assert result.pvalue < 1e-6
    assert result.effect_size > 25  # the hourly means give 51
    assert "hr" in result._outcome.found_in[1]


# The next best of 44 null pairs can be rejected by chance, before the adjustment.
@pytest.mark.filterwarnings("ignore:.*The verdict depends:rfinfer.RFInferWarning")
def test_the_best_pairs_include_a_real_one_and_the_adjustment_counts_them_all():
    rng = np.random.default_rng(2)
    x = lettered(rng, 600, 10)
    model = rfi.forest("y ~ .", x.assign(y=blurred(rng, x.a + 6 * x.d * x.h)), seed=1)
    table = model.interactions(top=3).tidy().set_index("term")
    assert (len(table), table.pvalue.count()) == (45, 3)
    assert table.pvalue["d:h"] == model.test("partial(d, h)").pvalue < 1e-4
    assert table.pvalue_adjusted["d:h"] == pytest.approx(45 * table.pvalue["d:h"])


def test_the_best_pairs_are_not_all_proxies_of_the_strongest():
    rng = np.random.default_rng(8)
    x = pd.DataFrame(rng.normal(size=(1000, 8)), columns=list("abcdefgh"))
    x[["c", "d"]] = 0.5 * x[["c", "d"]] + x[["a"]].to_numpy()
    y = 3 * x.a * x.b + 0.3 * x.g * x.h + rng.normal(size=1000)
    table = rfi.forest("y ~ .", x.assign(y=y), seed=1).interactions(top=2).tidy()
    assert set(table.dropna(subset="pvalue").term) == {"a:b", "g:h"}
