"""Allow for a null class of functions, by fitting and projecting off terms that span it.

An `Adjuster` learns an `Adjustment` for any null, strictly or assuming smoothness. A `Fit` fits
its terms, for any family, and a `Scoring` carries that to all rows.

Matrices over rows are laid out (function, row), and a `membership` matrix says which features each
component of the null may depend on, as (component, feature).
"""

from .adjuster import Adjuster
from .fit import Adjustment, Fit
from .samples import Sample, Samples
from .scoring import Scoring
from .terms import (
    Atom,
    Axis,
    Index,
    Points,
    Term,
    bin_edges,
    columns_of,
    components_holding,
    indicators_of,
    shapes,
)

__all__ = [
    "Adjuster", "Adjustment", "Atom", "Axis", "Fit", "Index", "Points", "Sample", "Samples",
    "Scoring", "Term", "bin_edges", "columns_of", "components_holding", "indicators_of", "shapes",
]  # fmt: skip
