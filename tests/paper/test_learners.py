import numpy as np
import pandas as pd
import pytest
from sklearn.compose import ColumnTransformer
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.linear_model import LassoCV, LinearRegression, LogisticRegression
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeRegressor

from tests.helpers import fit, refused, warned


@pytest.mark.parametrize(("right", "signs"), [("a + b", [1, -1]), ("b + a", [-1, 1])])
def test_monotone_constraints_follow_the_formula(frame, right, signs):
    lightgbm = pytest.importorskip("lightgbm")
    learners = [
        DecisionTreeRegressor(monotonic_cst=signs),
        HistGradientBoostingRegressor(monotonic_cst=signs, min_samples_leaf=3, max_iter=15),
        lightgbm.LGBMRegressor(
            monotone_constraints=signs, min_child_samples=3, verbose=-1, n_jobs=1
        ),
    ]
    data = frame.assign(y=frame.a - frame.b)
    for learner in learners:
        model = fit(f"y ~ {right}", data, learner=learner, n_trees=4, subsample=80)
        assert np.corrcoef(model.predict(), data.y)[0, 1] > 0.9


def test_one_hot_columns_come_in_the_order_of_get_dummies(frame):
    dummies = pd.get_dummies(frame[["b", "kind"]], dtype=float)
    for place, name in enumerate(dummies):
        learner = make_pipeline(
            ColumnTransformer([("one", "passthrough", [place])]), LinearRegression()
        )
        model = fit("y ~ b + kind", frame.assign(y=dummies[name]), learner=learner, n_trees=4)
        np.testing.assert_allclose(model.predict(frame), dummies[name], atol=1e-9)


def test_a_learner_that_ignores_positions_gives_one_answer_for_any_spelling(frame):
    learner = DecisionTreeRegressor(max_features=1)
    first, second = (fit(f"y ~ {r}", frame, learner=learner, n_trees=8) for r in ("a + b", "b + a"))
    np.testing.assert_array_equal(first.predict(), second.predict())


@pytest.mark.parametrize("rate", [0.25, 0.04])
def test_a_classifier_gives_its_probabilities(frame, rate):
    data = frame.assign(y=frame.c < frame.c.quantile(rate))
    model = fit("y ~ a + b", data, learner=LogisticRegression(), n_trees=40)
    assert model.predict().mean() == pytest.approx(rate, rel=0.3)


def test_learners_that_cannot_give_a_mean_are_refused(frame):
    with refused("predict_proba"):
        fit("y ~ a + b", frame.assign(y=frame.c < 0.5), learner=LinearSVC())
    with refused("could not be fitted"):
        fit("y ~ a + b", frame, learner=LogisticRegression())


def test_a_shuffling_splitter_is_seeded(frame):
    learner = LassoCV(cv=KFold(3, shuffle=True))
    first, second = (fit("y ~ a + b + c", frame, learner=learner, n_trees=4) for _ in range(2))
    np.testing.assert_array_equal(first.predict(), second.predict())
    assert learner.cv.random_state is None


class Unseeded:
    def fit(self, features, y):
        self.mean = np.random.default_rng().normal(y.mean())

    def predict(self, features):
        return np.full(len(features), self.mean)


def test_randomness_that_cannot_be_seeded_is_warned_of(frame):
    with warned("two answers"):
        fit("y ~ a + b", frame, learner=Unseeded(), n_trees=4)
