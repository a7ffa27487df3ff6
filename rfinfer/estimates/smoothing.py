"""Fit blocks beside an adjustment, with penalties chosen by the marginal likelihood (REML)."""

from dataclasses import dataclass, replace

import numpy as np

from ..adjustment import Adjustment, Fit, Term
from ..adjustment.evidence import GroupSpending, tuned_scales
from ..sampling import by_cluster
from ..sampling.leverage import inflation
from .curves import TermSet

_STEPS = 25
_MOST_PROBED = 25  # terms, whose scores show the dispersion
_KEPT_DF = 0.8  # by a block, since no data show it to be exactly zero
_SEEN_DF = 0.05  # a block that uses much less is beyond the rows' reach, and keeps none
_INERTIA = 0.01  # df that hold a penalty as it is, when the rows say nothing about it
_LEAST_SCALE = 1e-4


@dataclass(frozen=True)
class Smoothed:
    """A fit of the `adjustment` and `blocks`, whose penalties are `strengths` times roughness."""

    adjustment: Adjustment
    blocks: list[TermSet]
    strengths: list[float]
    fit: Fit

    @property
    def own_terms(self) -> list[Term]:
        return [term for block in self.blocks for term in block.terms]

    def joined(self, blocks: list[TermSet]) -> "Smoothed":
        """With more blocks, and every penalty chosen afresh."""
        blocks = [block for block in blocks if block.terms]
        strengths = [*self.strengths, *map(self._light_strength, blocks)]
        found = replace(self, blocks=[*self.blocks, *blocks], strengths=strengths)._refitted()
        if any(strengths):
            # Other families' weights, and so the evidence, move with the fit.
            for _ in range(1 if found.fit.sample.response.is_linear else 2):
                found = replace(found, strengths=found._chosen())._refitted()
        return found

    def places(self, terms: list[Term]) -> np.ndarray:
        place_of = {term: place for place, term in enumerate(self.fit.terms)}
        return np.array([place_of[term] for term in terms], dtype=np.intp)

    def dispersion(self) -> float:
        """How many times the own terms' scores vary more than their information says."""
        fit, sampling = self.fit, self.fit.sample.sampling
        if sampling.dispersion is not None:
            return sampling.dispersion
        functions = fit.functions[self.places(self.own_terms)[:_MOST_PROBED]]
        centred, rest = fit.working.centred(functions[None])
        by_row = centred * fit.working.residuals[:, None] + rest
        expected = np.trace(fit.working.information(functions, functions))
        unshrunk = by_row * inflation(fit.working.own_leverages / sampling.counts)
        sums = [unshrunk, *(by_cluster(by_row, codes) for codes in sampling.clusterings)]
        squares = max(float(np.sum(own**2)) for own in sums)
        spare = max(1 - fit.df / sampling.counts.sum(), 0.05)
        return max(squares / (expected + 1e-300) / spare, 1e-12)

    def _light_strength(self, block: TermSet) -> float:
        """The smoothest term's prior is worth one row."""
        if block.roughness is None:
            return 0.0
        smoothest = [block.terms[place] for place in np.flatnonzero(block.roughness <= 1)]
        values = self.fit.points.scratch().evaluate(smoothest, root=self.fit.working.root)
        return float(np.mean(values**2)) + 1e-12

    def _refitted(self) -> "Smoothed":
        whole = self.adjustment.joined(dict.fromkeys(self.own_terms, 0.0))
        penalties = dict.fromkeys(whole.terms, 0.0)
        for block, strength in zip(self.blocks, self.strengths, strict=True):
            if block.roughness is not None:
                penalties |= zip(block.terms, strength * block.roughness, strict=True)
        roughness = np.diag(list(penalties.values()))
        return replace(self, fit=Fit(self.fit.sample, whole, self.fit, roughness))

    def _chosen(self) -> list[float]:
        """From what the other terms leave of the penalised ones' information."""
        fit, n_links, dispersion = self.fit, len(self.fit.coefficients), self.dispersion()
        tuned = [
            (n, b.terms, b.roughness) for n, b in enumerate(self.blocks) if b.roughness is not None
        ]
        places = self.places([term for _, terms, _ in tuned for term in terms])
        own = (places + len(fit.terms) * np.arange(n_links)[:, None]).ravel()
        owner = np.tile([number for number, terms, _ in tuned for _ in terms], n_links)
        roughness = np.tile(np.hstack([part for _, _, part in tuned]), n_links)

        whole = fit.information + np.diag(np.tile(np.diag(fit.penalty), n_links))
        rest = np.setdiff1d(np.arange(len(whole)), own)
        cross = whole[np.ix_(rest, own)]
        left = whole[np.ix_(own, own)] - cross.T @ solved(whole[np.ix_(rest, rest)], cross)
        products, strengths = left @ fit.coefficients.ravel()[own], np.array(self.strengths)
        penalties = strengths[owner] * roughness
        numbers, groups = np.unique(owner, return_inverse=True)
        strengths[numbers] *= tuned_scales(
            left - np.diag(penalties), products[None], penalties, groups,
            lambda _: np.array([dispersion]), _never_quite_zero, _STEPS, tolerance=0.01,
        )  # fmt: skip
        return strengths.tolist()


def _never_quite_zero(found: GroupSpending) -> np.ndarray:
    kept_df = _KEPT_DF * np.tanh(found.df / _SEEN_DF)
    factors = (found.df + _INERTIA) / (found.scales * found.sizes + kept_df + _INERTIA)
    return np.maximum(found.scales * factors, _LEAST_SCALE)


def solved(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve with a symmetric matrix that rounding may have left barely indefinite."""
    scale = np.sqrt(np.abs(np.diag(matrix)) + 1e-300)[:, None]
    return (
        np.linalg.solve(matrix / scale / scale.T + 1e-12 * np.eye(len(scale)), right / scale)
        / scale
    )
