import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import LinearRegression

import rfinfer as rfi
from tests.helpers import METHODS, assert_same, fit, refused, run, simulate, warned


def test_equivalent_formulas_give_one_answer(frame, method):
    expected = run("y ~ partial(a, b | c + kind)", frame, method)
    for right in ("b + a | .", "(kind + c + b) + (a + c + kind)", "a*c*kind + b:c:kind"):
        assert_same(run(f"y ~ {right}", frame, method), expected)


@settings(max_examples=25)
@given(
    seed=st.integers(0, 1000),
    scale=st.floats(1e-8, 1e8) | st.floats(-1e8, -1e-8),
    names=st.lists(st.text("abZ é", min_size=1), min_size=4, max_size=4, unique=True),
    method=st.sampled_from(METHODS),
    right=st.sampled_from(["{} + {} + {}", "significance({} | {} + {})", "({} + {}) + {}"]),
)
def test_the_pvalue_ignores_the_responses_units_and_all_names(seed, scale, names, method, right):
    data = simulate(80, seed)[["y", "a", "b", "c"]]
    original = run("y ~ " + right.format(*"abc"), data, method)
    response, *features = (f"Q({name!r})" for name in names)
    changed = data.assign(y=data.y * scale).set_axis(names, axis=1)
    assert 0 <= original.pvalue <= 1
    assert_same(run(f"{response} ~ " + right.format(*features), changed, method), original)


def test_a_response_whose_squares_underflow_gives_the_same_answer(frame, method):
    tiny = frame.assign(y=frame.y * 1e-200)
    assert_same(run("y ~ a + b", tiny, method), run("y ~ a + b", frame, method))
    assert fit("y ~ a + b", tiny).oob_r2 == pytest.approx(fit("y ~ a + b", frame).oob_r2)


def test_an_omitted_seed_is_drawn_and_recorded(frame, method):
    first, second = (run("y ~ a + b", frame, method, seed=None) for _ in range(2))
    assert 0 <= first.seed < 2**31
    assert first.statistic != second.statistic
    assert_same(run("y ~ a + b", frame, method, seed=first.seed), first, 0)


@pytest.mark.parametrize(
    "option",
    [
        {"subsample": 20},
        {"n_trees": 500.0},
        {"max_features": 1},
        {"max_features": 0.5},
        {"min_samples_split": 15},
        {"min_samples_leaf": 5},
        {"max_depth": 2},
        {"grid": 3},
    ],
    ids=str,
)
def test_no_option_is_ignored(frame, method, option):
    without = run("y ~ a + b", frame, method, grid=4).statistic
    assert run("y ~ a + b", frame, method, **{"grid": 4, **option}).statistic != without


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "Wald"}, "method='Wald'.*'calibrated', 'wald', 'projection'"),
        ({"n_trees": 2.5}, "n_trees=2.5.*whole number of at least 4"),
        ({"n_trees": True}, "n_trees=True"),
        ({"n_trees": 10**9}, "limit is 1,000,000"),
        ({"subsample": 200}, "subsample=200.*2 to 199"),
        ({"min_samples_leaf": 40}, "No tree can split"),
        ({"max_features": 3}, "max_features=3 exceeds the 2 features"),
        ({"max_features": "all"}, "max_features='all'.*sqrt"),
        ({"seed": -1}, "seed=-1"),
        ({"n_jobs": 0}, "n_jobs=0"),
        ({"progress": "yes"}, "progress='yes'"),
        ({"missing": "none"}, "'drop', 'raise'"),
        ({"family": "tweedie"}, "family='tweedie'"),
        ({"family": "binomial"}, "needs 0 and 1"),
        ({"family": "poisson"}, "needs counts"),
        ({"groups": "site"}, "no column 'site'"),
        ({"groups": [1, 2]}, "name of a column"),
        ({"groups": "kind"}, "3 clusters"),
        ({"n_anchors": 10}, 'n_anchors=10 cannot be honoured by method="calibrated"'),
        ({"learner": LinearRegression()}, "learner=.*cannot be honoured"),
        ({"method": "wald", "cutoff": "bates"}, "cutoff='bates' cannot be honoured"),
        ({"method": "wald", "family": "poisson"}, "family.*cannot be honoured"),
        ({"method": "wald", "groups": "kind"}, "groups='kind' cannot be honoured"),
        ({"method": "wald", "learner": LinearRegression}, "not a regressor"),
        ({"method": "wald", "learner": LinearRegression(), "max_depth": 2}, "on the learner"),
        ({"method": "wald", "n_trees": 100, "n_anchors": 20, "n_per_anchor": 9}, "must equal"),
    ],
)
def test_bad_options_name_the_argument_and_the_remedy(frame, options, message):
    with refused(message):
        rfi.forest_test("y ~ a + b", frame, **options)


def test_few_clusters_are_warned_of(frame):
    with warned("few clusters: 10"):
        result = run("y ~ partial(a, b | .)", frame.assign(site=frame.index % 10), groups="site")
    assert result.hypothesis.factors[2] == ("c", "kind")
    assert "10 (site)" in str(result)


def test_a_category_confined_to_few_clusters_is_warned_of(frame):
    data = frame.assign(site=frame.index // 5, treated=frame.index < 15)
    with warned("'treated' occurs in only 3 of the clusters"):
        run("y ~ significance(treated | a)", data, groups="site")


def test_importing_loads_nothing_heavy():
    heavy = {"formulaic", "joblib", "matplotlib", "rpy2", "scipy", "sklearn", "statsmodels", "tqdm"}
    code = f"import sys, rfinfer; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
