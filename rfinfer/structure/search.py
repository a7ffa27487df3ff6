"""Add terms while the form is rejected, and then drop those that it can do without."""

import math
from collections.abc import Callable

from ..data import Dataset
from ..results import TestResult
from .evidence import Evidence
from .form import Columns, Form

_MOST_TERMS = 15
_STANDS_OUT = 0.0  # evidence, at which a term is as likely as the form without it
_MOST_GUESSES = 2  # terms added that do not stand out
_BEYOND_DOUBT = 10.0  # evidence with which the test would surely reject the form
_FAINT = 0.01  # a squared z-score for each row, which is the share of the noise explained
_BETTER = 1.0  # more evidence
_MOST_STANDINS = 5
_NEARLY_AS_GOOD = 3.0  # less evidence: a twentieth of the odds, or 6 in a squared z-score


class Search:
    """`test` gives a form's default test. A form `is_close` if it leaves out next to nothing."""

    def __init__(
        self,
        data: Dataset,
        evidence: Evidence,
        test: Callable[[Form], TestResult],
        is_close: Callable[[Form], bool],
        alpha: float,
    ):
        self.data, self.evidence, self.alpha = data, evidence, alpha
        self.test, self.is_close = test, is_close

    def simplest(self) -> Form:
        return self._pruned(self._grown(Form(len(self.data.features))))

    def will_do(self, form: Form) -> bool:
        """If it is not rejected, or is close and no one term would cut the noise appreciably."""
        if form.is_saturated or self.test(form).pvalue > self.alpha:
            return True
        return 2 * self._best(form)[1] < _FAINT * self.data.n_observations and self.is_close(form)

    def standins(self, form: Form, term: Columns) -> list[Columns]:
        """The terms that would explain nearly as much in its place, best first."""
        own, rivals = self._weighed(form, term)
        return [rival for rival in rivals if rivals[rival] > own - _NEARLY_AS_GOOD][:_MOST_STANDINS]

    def _grown(self, form: Form) -> Form:
        guesses = 0
        while not self.will_do(form) and len(form.terms) < _MOST_TERMS:
            term, evidence = self._best(form)
            guesses += evidence < _STANDS_OUT
            if evidence == -math.inf or guesses > _MOST_GUESSES:
                break
            form = form.plus(term)
        return form

    def _pruned(self, form: Form) -> Form:
        """Weakest first, drop each term, or else swap it for one that now explains more.

        If the search gave up, no form will do, and only the terms that stand out are kept.
        """
        gave_up = not self.will_do(form)
        queue = sorted(form.terms, key=lambda term: (self._weighed(form, term)[0], term))
        while queue:
            if (term := queue.pop(0)) not in form.terms:
                continue
            (own, rivals), lowered = self._weighed(form, term), form.lowered(term)
            best = max(rivals, key=rivals.__getitem__, default=term)
            if own < _STANDS_OUT if gave_up else own < _BEYOND_DOUBT and self.will_do(lowered):
                form, queue = lowered, sorted(lowered.terms - form.terms) + queue
            elif rivals.get(best, own) > own + _BETTER and (
                gave_up or self.will_do(lowered.plus(best))
            ):
                form, queue = lowered.plus(best), sorted(lowered.terms - form.terms) + queue
        return form

    def _weighed(self, form: Form, term: Columns) -> tuple[float, dict[Columns, float]]:
        """Its evidence given the other terms, and that of its rivals, which do not hold it."""
        found = self.evidence.against(form.lowered(term), [term])
        return found[term], {rival: found[rival] for rival in found if not {*term} <= {*rival}}

    def _best(self, form: Form) -> tuple[Columns, float]:
        found = self.evidence.against(form, self._seen_by_the_test(form))
        return next(iter(found.items()), ((), -math.inf))

    def _seen_by_the_test(self, form: Form) -> tuple[Columns, ...]:
        """The features of the shape that gave the rejection, with and without its modifiers."""
        lead, modifiers = self.test(form)._outcome.found_in or ((), ())
        return tuple(
            tuple(sorted(set(map(self.data.column_of, names))))
            for names in (lead, lead + modifiers)
        )
