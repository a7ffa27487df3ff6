import numpy as np
import pytest

from rfinfer.prediction.variance import forest_variance, typical_share


@pytest.mark.parametrize("n_pairs", [10, 100])
def test_a_forest_of_noisy_means_has_the_variance_of_a_mean(n_pairs):
    """Each column is a data set of 40 rows, and a tree is the mean of a half plus its own noise."""
    rng = np.random.default_rng(0)
    y = rng.normal(size=(40, 4000))
    side = rng.permuted(np.tile(np.arange(40) < 20, (n_pairs, 1)), axis=1)
    halves = np.stack([side, ~side], axis=1).reshape(-1, 40)
    trees = halves @ y / 20 + rng.normal(0, 0.3, (2 * n_pairs, 4000))
    deviations = trees - trees.mean(axis=0)
    estimates = forest_variance(deviations, typical_share(deviations))
    assert estimates.mean() == pytest.approx(1 / 40 + 0.09 / (2 * n_pairs), rel=0.12)
    assert (estimates > 0).all()
