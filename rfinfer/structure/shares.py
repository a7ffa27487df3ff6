"""What a response loses under a form, or without one of its terms, as importance measures it."""

from dataclasses import replace
from functools import cache, cached_property

from ..adjustment import Adjuster
from ..estimates.importance import Comparer, Share
from .form import Columns, Form

_NEGLIGIBLE = 0.01  # of the whole variance or deviance


class Shares:
    def __init__(self, adjuster: Adjuster, level: float):
        self._comparer = Comparer.of(adjuster, level)
        self._confined = cache(lambda form: self._comparer.confined_to(form.membership))

    def left_out(self, form: Form) -> Share:
        return Share(0.0, 0.0, 0.0) if form.is_saturated else self._confined(form)[0]

    def of_term(self, form: Form, term: Columns) -> Share:
        within = replace(self._comparer, everything=self._confined(form)[1])
        return within.confined_to(form.minus(term).membership)[0]

    def is_close(self, form: Form) -> bool:
        """Whether what it leaves out is surely negligible."""
        return self._has_many_rows and self.left_out(form).upper <= _NEGLIGIBLE

    @cached_property
    def _has_many_rows(self) -> bool:
        """Enough that the interval about a share of zero would be so narrow."""
        return self._comparer.without(()).upper <= _NEGLIGIBLE
