"""What a response loses under a form, or without one of its terms, as importance measures it."""

from dataclasses import replace
from functools import cached_property

from ..adjustment import Adjuster, Adjustment, Term
from ..estimates.importance import Comparer, Share
from .form import Columns, Form

_NEGLIGIBLE = 0.01  # of the whole variance or deviance
_OF_EXPLAINED = 0.05  # and of what the features explain, which for classes may be little
_SURFACE_TERMS = 5


class Shares:
    """Whatever one form's fit learns is kept for the next, so that their shares agree."""

    def __init__(self, adjuster: Adjuster, level: float):
        self._comparer = replace(Comparer.of(adjuster, level), is_sparing=True)
        self._known: dict[Form, tuple[Share, Adjustment]] = {}

    def left_out(self, form: Form) -> Share:
        return Share(0.0, 0.0, 0.0) if form.is_saturated else self._confined(form)[0]

    def of_term(self, form: Form, term: Columns) -> Share:
        within = replace(self._comparer, everything=self._confined(form)[1])
        return within.confined_to(form.minus(term).membership)[0]

    def is_close(self, form: Form) -> bool:
        """Whether what it leaves out is surely negligible."""
        return self._negligible > 0 and self.left_out(form).upper <= self._negligible

    @cached_property
    def _negligible(self) -> float:
        """Zero if the rows are so few that even a share of nothing has a wider interval."""
        if self._comparer.without(()).upper > _NEGLIGIBLE:
            return 0.0
        explained = self._comparer.without(range(len(self._comparer.adjuster.data.features)))
        return min(_NEGLIGIBLE, _OF_EXPLAINED * explained.estimate)

    def _confined(self, form: Form) -> tuple[Share, Adjustment]:
        if form not in self._known:
            # A free fit spreads an interaction over its stand-ins, and shrinks each of them.
            self._keep(form.surfaces(self._comparer.adjuster.samples.axes, _SURFACE_TERMS))
            self._known[form] = self._comparer.confined_to(form.membership)
            self._keep(self._known[form][1].shrinkage)
        return self._known[form]

    def _keep(self, terms: dict[Term, float]) -> None:
        self._comparer = replace(self._comparer, everything=self._comparer.everything.joined(terms))
