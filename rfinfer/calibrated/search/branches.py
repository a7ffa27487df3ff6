"""Searching: let the residuals choose where to look for a departure.

A branch is a lead, which is a shape in tested features that the null forbids, times up to
three splits on other features. It pays for having been chosen with its prior.
"""

import itertools
import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...adjustment import Fit, Points
from ...trees.branches import Split, best_sprouts
from ..chosen import Chosen
from .menus import Menus

SEARCH = "search"
_MOST_LINKS = 3
_PRIOR_OF_DEPTH = (0.3, 0.4, 0.22, 0.08)
_LEADS = 12
_BEAM = 48
_FINALISTS = 10
_MOST_STEMS = 300
_MOST_SETS = 20_000


class Branch(NamedTuple):
    lead: tuple[Split, ...]
    modifiers: tuple[Split, ...]
    log_prior: float
    score: float


class Found(NamedTuple):
    """The finalists, and the `slopes` (lead, term) of each of their `leads` on the null's terms."""

    menus: Menus
    branches: list[Branch]
    leads: list[tuple[Split, ...]]
    slopes: np.ndarray

    @property
    def chosen(self) -> list[Chosen]:
        def features(splits: tuple[Split, ...]) -> tuple[int, ...]:
            return tuple(dict.fromkeys(split.feature for split in splits))

        return [
            Chosen(SEARCH, prior, features(lead), features(rest), partial(self._at, lead + rest))
            for lead, rest, prior, _ in self.branches
        ]

    def weighted(self, points: Points, root: np.ndarray, null: np.ndarray) -> np.ndarray:
        """The branches, times `root`, at points where the weighted terms are `null`."""
        leads = self.menus.products(self.leads, points) * root
        leads -= self.slopes.astype(null.dtype) @ null
        modifiers = self.menus.products([branch.modifiers for branch in self.branches], points)
        modifiers *= leads[[self.leads.index(branch.lead) for branch in self.branches]]
        return modifiers

    def _at(self, splits: tuple[Split, ...], points: Points) -> np.ndarray:
        return self.menus.products([splits], points)[0]


def search(menus: Menus, fit: Fit, sets: Sequence[tuple[int, ...]], projects: bool) -> Found | None:
    """The finalists on each link, whose leads are in the forbidden `sets` of features."""
    branches: dict[object, Branch] = {}
    slopes: dict[tuple[Split, ...], np.ndarray] = {}
    for residuals in fit.working.residuals[:_MOST_LINKS]:
        found, of_leads = _finalists(menus, fit, residuals, sets, projects)
        branches |= {(branch.lead, frozenset(branch.modifiers)): branch for branch in found}
        slopes |= {branch.lead: of_leads[branch.lead] for branch in found}
    if not branches:
        return None
    return Found(menus, [*branches.values()], [*slopes], np.array([*slopes.values()]))


def _finalists(
    menus: Menus, fit: Fit, residuals: np.ndarray, sets: Sequence[tuple[int, ...]], projects: bool
) -> tuple[list[Branch], dict[tuple[Split, ...], np.ndarray]]:
    """The branches that fit best for their priors, by z-scores that ignore clusters.

    If it `projects`, leads lose what the fit's terms predict of them. Also gives those slopes.
    """
    points, root, n_features = fit.points, fit.working.root, len(menus.edges)
    residuals = residuals / (np.sqrt(np.mean(residuals**2)) or 1)
    variances = (1 + residuals**2) / 2

    leads = _leads(menus, points, root * residuals, root**2 * variances, sets)
    if not leads:
        return [], {}
    values = menus.products([lead.lead for lead in leads], points) * root
    slopes = np.zeros((len(leads), len(fit.terms)))
    if projects:
        values = fit.within(values)
        slopes = fit.slopes(values)
        values -= slopes.astype(np.float32) @ fit.single
    values /= np.sqrt(np.mean(values**2, axis=1, keepdims=True)) + 1e-9 * root.mean()
    pulls, masses = (
        (values * residuals).astype(np.float32),
        (values**2 * variances).astype(np.float32),
    )
    squares = pulls.sum(axis=1) ** 2 / (masses.sum(axis=1) + 1e-30)
    level = [b._replace(score=z + 2 * b.log_prior) for b, z in zip(leads, squares, strict=True)]

    found: list[Branch] = []
    for depth, prior in enumerate(_PRIOR_OF_DEPTH):
        for branch in level:
            # The same splits in any order are one branch.
            gain = math.log(prior * math.factorial(depth))
            found.append(
                branch._replace(log_prior=branch.log_prior + gain, score=branch.score + 2 * gain)
            )
        others = n_features - min(len(lead.lead) for lead in leads)
        if depth + 1 == len(_PRIOR_OF_DEPTH) or depth >= 2 * others or not level:
            break
        priors = np.array([[branch.log_prior - math.log(others)] * n_features for branch in level])
        for own, branch in zip(priors, level, strict=True):
            own[[split.feature for split in branch.lead]] = -np.inf
        grown: dict[tuple, tuple[int, Split, Branch]] = {}
        for parent, split, log_prior, score in best_sprouts(
            menus.modifying, pulls, masses, priors, _BEAM
        ):
            lead, modifiers = level[parent].lead, (*level[parent].modifiers, split)
            if split not in modifiers[:-1]:
                branch = Branch(lead, modifiers, log_prior, score)
                grown.setdefault((lead, frozenset(modifiers)), (parent, split, branch))
        parents, level = [item[0] for item in grown.values()], [item[2] for item in grown.values()]
        if depth + 2 == len(_PRIOR_OF_DEPTH):
            continue  # the last level is not split
        factors = np.empty((len(level), points.n_rows), np.float32)
        for row, (_, (feature, table), _) in zip(factors, grown.values(), strict=True):
            np.array(table, np.float32).take(menus.modifying[feature].bins, out=row, mode="clip")
        pulls, masses = pulls[parents] * factors, masses[parents] * factors**2
    # Few units cap every z-score, and then only a shallow branch can pay its prior.
    found.sort(key=lambda branch: -round(float(branch.score), 3))
    shallow = ([b for b in found if len(b.modifiers) == depth][:2] for depth in range(3))
    chosen = list(dict.fromkeys(itertools.chain(found[:_FINALISTS], *shallow)))
    return chosen, {lead.lead: own for lead, own in zip(leads, slopes, strict=True)}


def _leads(
    menus: Menus,
    points: Points,
    pull: np.ndarray,
    mass: np.ndarray,
    sets: Sequence[tuple[int, ...]],
) -> list[Branch]:
    """The best products of one shape from each feature of a forbidden set."""
    last_features: dict[tuple[int, ...], list[int]] = {}
    for *first, last in sets:
        last_features.setdefault(tuple(first), []).append(last)

    # A stem is a lead without its last feature.
    stems: list[tuple[float, tuple[int, ...], tuple[Split, ...]]] = []
    share = max(_MOST_STEMS // max(len(last_features), 1), 1)
    for features in last_features:
        own: list[tuple[float, tuple[Split, ...]]] = [(-math.log(len(sets)), ())]
        for feature in features:
            menu = menus.tested[feature]
            likeliest = np.argsort(-menu.log_priors, kind="stable")[: min(share, 16)]
            splits = [
                (menu.log_priors[k], Split(feature, tuple(menu.tables[k]))) for k in likeliest
            ]
            own = [(prior + more, (*stem, split)) for prior, stem in own for more, split in splits]
            own = sorted(own, key=lambda item: -item[0])[: min(share, 40)]
        stems += [(prior, features, stem) for prior, stem in own]
    stems = stems[: 2 * _MOST_STEMS]
    if not stems:
        return []

    values = menus.products([stem for *_, stem in stems], points).astype(np.float32)
    priors = np.full((len(stems), len(menus.edges)), -np.inf)
    for row, (prior, features, _) in zip(priors, stems, strict=True):
        row[last_features[features]] = prior
    pulls, masses = values * pull.astype(np.float32), values**2 * mass.astype(np.float32)
    return [
        Branch((*stems[parent][2], split), (), log_prior, score)
        for parent, split, log_prior, score in best_sprouts(
            menus.tested, pulls, masses, priors, _LEADS
        )
    ]


def forbidden_sets(membership: np.ndarray) -> Sequence[tuple[int, ...]]:
    """The smallest sets of features that no component holds."""
    by_holders: dict[int, list[int]] = {}
    for feature, column in enumerate(membership.T):
        by_holders.setdefault(sum(1 << int(c) for c in np.flatnonzero(column)), []).append(feature)
    holders, factors = list(by_holders), list(by_holders.values())

    sets: list[tuple[int, ...]] = []
    allowed: dict[tuple[int, ...], int] = {(): -1}
    while allowed and len(allowed) + len(sets) < _MOST_SETS:
        larger = {}
        for smaller, held in allowed.items():
            for factor in range(smaller[-1] + 1 if smaller else 0, len(factors)):
                chosen = (*smaller, factor)
                if not all(
                    part in allowed for part in itertools.combinations(chosen, len(smaller))
                ):
                    continue
                if held & holders[factor]:
                    larger[chosen] = held & holders[factor]
                else:
                    crossed = itertools.product(*(factors[f] for f in chosen))
                    sets += [tuple(sorted(s)) for s in itertools.islice(crossed, _MOST_SETS)]
        allowed = larger
    return sorted(sets)
