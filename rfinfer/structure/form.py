"""An additive form: a function of each feature, and of each of some terms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from ..adjustment import Axis, Term, shapes
from ..data import Dataset
from ..formula import Hypothesis, Variable
from ..model_hypothesis import fitted_to

Columns = tuple[int, ...]  # the features of a term, in increasing order

_DEGREE, _LEVELS = 4, 12  # the most curves or indicators of a feature, in a surface
_SHRINKAGE = 1.0  # rows' worth


@dataclass(frozen=True)
class Form:
    """None of its `terms` lies within another."""

    n_features: int
    terms: frozenset[Columns] = frozenset()

    @property
    def is_saturated(self) -> bool:
        return self.holds(tuple(range(self.n_features)))

    @property
    def membership(self) -> np.ndarray:
        linked = {column for term in self.terms for column in term}
        alone = [(column,) for column in range(self.n_features) if column not in linked]
        return np.array([np.isin(range(self.n_features), c) for c in [*sorted(self.terms), *alone]])

    def holds(self, term: Columns) -> bool:
        return len(term) < 2 or any(set(term) <= set(own) for own in self.terms)

    def plus(self, term: Columns) -> "Form":
        if self.holds(term):
            return self
        kept = [own for own in self.terms if not set(own) < set(term)]
        return Form(self.n_features, frozenset([*kept, term]))

    def minus(self, term: Columns) -> "Form":
        return Form(self.n_features, self.terms - {term})

    def lowered(self, term: Columns) -> "Form":
        """With a triple replaced by its pairs, or a pair by its features."""
        form = self.minus(term)
        for part in combinations(term, len(term) - 1):
            form = form.plus(part)
        return form

    def surfaces(self, axes: Sequence[Axis], size: int) -> dict[Term, float]:
        """For an adjustment: a surface in each term and in each of its pairs, barely shrunk."""
        parts = {p for t in self.terms for k in range(2, len(t) + 1) for p in combinations(t, k)}
        return {term: _SHRINKAGE for part in sorted(parts) for term in surface(axes, part, size)}

    def hypothesis(self, data: Dataset) -> Hypothesis:
        components = [variables_in(data, tuple(np.flatnonzero(row))) for row in self.membership]
        components.sort(key=lambda component: [*map(data.variables.index, component)])
        return fitted_to(data, Hypothesis.build(data.response, data.variables, components))


def surface(axes: Sequence[Axis], term: Columns, size: int) -> dict[Term, float]:
    """The smoothest products of the features' curves or indicators, each with its roughness."""
    ladders = [shapes(c, axes[c], _LEVELS if axes[c].levels else _DEGREE) for c in term]
    roughness = {
        atoms: math.prod(atom.value if atom.kind == "curve" else 1 for atom in atoms)
        for atoms in product(*ladders)
    }
    return dict(sorted(roughness.items(), key=lambda item: item[1])[:size])


def variables_in(data: Dataset, term: Columns) -> list[Variable]:
    """In the order of the model's formula."""
    inside = {data.transforms[column].variable for column in term}
    return [variable for variable in data.variables if variable in inside]
