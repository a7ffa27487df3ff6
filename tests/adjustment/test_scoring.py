import numpy as np
import pytest
import statsmodels.api as sm

from rfinfer.adjustment import Fit, Scoring
from rfinfer.parallel import SERIAL, Runner
from tests.adjustment.building import lines_fitted, uniform

N = 6_000


def shapes(points, root, _):
    first, second = points.positions
    return np.array([first * second, np.sin(5 * first)]) * root


def table_of_counts():
    rng, x = uniform(0, N, "ab")
    site = rng.integers(150, size=N)
    return x.assign(y=rng.poisson(np.exp(x.a + 0.3 * x.a * x.b)), site=site)


def in_blocks(samples, fit, monkeypatch, **options):
    """As for a large table: fitted to a sample of the rows, and carried to all in parts."""
    monkeypatch.setattr("rfinfer.adjustment.samples._VALUES_PER_BLOCK", 1)
    assert len(samples.blocks(len(fit.terms))) == 3
    on_sample = Fit(samples.all.take(np.flatnonzero(np.arange(N) % 3)), fit.adjustment)
    return Scoring(samples, on_sample, Runner(2, progress=False), **options)


@pytest.mark.parametrize("is_parted", [False, True])
@pytest.mark.parametrize(("family", "slack"), [("gaussian", 1e-6), ("poisson", 0.05)])
def test_scores_are_those_of_a_plain_regression(family, slack, is_parted, monkeypatch):
    table, samples, fit = lines_fitted(table_of_counts(), family=family)
    scoring = Scoring(samples, fit, SERIAL, shapes)
    if is_parted:
        scoring = in_blocks(samples, fit, monkeypatch, shapes=shapes)

    y, design = (table.y - samples.centre) / samples.scale, sm.add_constant(table[["a", "b"]])
    plain = sm.GLM(y, design, getattr(sm.families, family.title())()).fit()
    root = np.sqrt(plain.family.variance(plain.mu))
    weighted = design.to_numpy() * root[:, None]
    left = np.array([sm.OLS(s, weighted).fit().resid for s in shapes(samples.all.points, root, 0)])
    errors = np.sqrt(np.sum(left**2, axis=1))
    np.testing.assert_allclose(
        scoring.sums / errors, left @ plain.resid_pearson / errors, atol=slack
    )
    np.testing.assert_allclose(
        scoring.gram / np.outer(errors, errors), np.corrcoef(left), atol=max(slack, 1e-3)
    )
    ours = scoring.coefficients[0] @ samples.all.points.evaluate(fit.terms)
    np.testing.assert_allclose(ours, design @ plain.params, atol=slack / 25)


@pytest.mark.parametrize("is_parted", [False, True])
@pytest.mark.parametrize("groups", [None, "site"])
def test_the_noise_of_estimates_is_the_leverage_corrected_sandwich(groups, is_parted, monkeypatch):
    table, samples, fit = lines_fitted(table_of_counts(), groups=groups)
    scoring = in_blocks(samples, fit, monkeypatch) if is_parted else Scoring(samples, fit, SERIAL)

    design = samples.all.points.evaluate(fit.terms).T
    residuals = sm.OLS(table.y / samples.scale, design).fit().resid.to_numpy()
    bread = np.linalg.inv(design.T @ design)
    if groups is None:
        expected = sm.OLS(residuals, design).fit().cov_HC2
    else:
        scores = []
        for rows in table.groupby(groups).indices.values():
            sizes, axes = np.linalg.eigh(np.eye(len(rows)) - design[rows] @ bread @ design[rows].T)
            scores.append(
                bread @ design[rows].T @ (axes / np.sqrt(sizes)) @ axes.T @ residuals[rows]
            )
        expected = np.transpose(scores) @ scores
    ours = scoring.noise_of_estimates(np.eye(3)).covariance
    np.testing.assert_allclose(ours, expected, atol=1e-4 * expected.max())


@pytest.mark.parametrize("is_parted", [False, True])
@pytest.mark.parametrize("gap", [1, 1e-4])
def test_single_precision_keeps_the_sandwich_of_scores(gap, is_parted, monkeypatch):
    table = table_of_counts().assign(b=lambda x: x.a + gap * x.b)
    table, samples, fit = lines_fitted(table)

    def along_the_gap(points, root, _):
        first, second = points.positions
        return np.array([np.tanh((second - first) / gap), first * second]) * root

    scoring = Scoring(samples, fit, SERIAL, along_the_gap)
    if is_parted:
        scoring = in_blocks(samples, fit, monkeypatch, shapes=along_the_gap)
    noise, _ = scoring.noise_of_scores(np.empty((0, 2)), lambda *_: {}, np.arange(2))

    design = sm.add_constant(table[["a", "b"]]).to_numpy()
    plain = sm.OLS(table.y.to_numpy() / samples.scale, design).fit()
    residuals = plain.resid / np.sqrt(1 - plain.get_influence().hat_matrix_diag)
    left = np.array(
        [sm.OLS(s, design).fit().resid for s in along_the_gap(samples.all.points, 1, 0)]
    )
    expected = np.sum((left * residuals) ** 2, axis=1)
    np.testing.assert_allclose(np.diag(noise.covariance), expected, rtol=1e-3)


def test_blocks_hold_each_row_once_and_keep_clusters_whole(monkeypatch):
    monkeypatch.setattr("rfinfer.adjustment.samples._VALUES_PER_BLOCK", 1)
    table, samples, _ = lines_fitted(table_of_counts(), groups="site")
    blocks = samples.blocks(3)
    assert len(blocks) > 1
    assert sorted(np.concatenate(blocks)) == list(range(N))
    assert sum(table.site[rows].nunique() for rows in blocks) == table.site.nunique()
