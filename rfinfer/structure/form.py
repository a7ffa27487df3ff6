"""An additive form: a function of each feature, and of each of some terms."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..data import Dataset
from ..formula import Hypothesis, Variable
from ..model_hypothesis import fitted_to

Columns = tuple[int, ...]  # the features of a term, in increasing order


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

    def hypothesis(self, data: Dataset) -> Hypothesis:
        components = [variables_in(data, tuple(np.flatnonzero(row))) for row in self.membership]
        return fitted_to(data, Hypothesis.build(data.response, data.variables, components))


def variables_in(data: Dataset, term: Columns) -> list[Variable]:
    """In the order of the model's formula."""
    inside = {data.transforms[column].variable for column in term}
    return [variable for variable in data.variables if variable in inside]
