"""Add terms while the form is rejected, and then drop those that it can do without."""

from collections.abc import Callable

from ..data import Dataset
from ..results import TestResult
from .evidence import Evidence
from .form import Columns, Form

_MOST_TERMS = 15
_STANDS_OUT = 0.0  # evidence, at which a term is as likely as the form without it
_MOST_GUESSES = 2  # terms added that do not stand out
_BEYOND_DOUBT = 10.0  # evidence with which the test would surely reject the form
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
        return form.is_saturated or self.test(form).pvalue > self.alpha or self.is_close(form)

    def standins(self, form: Form, term: Columns) -> list[Columns]:
        """The terms that would explain nearly as much in its place, other than its extensions."""
        rivals = self._rivals(form, term)
        least = rivals[term] - _NEARLY_AS_GOOD
        return [own for own in rivals if rivals[own] >= least and not set(term) <= set(own)]

    def _grown(self, form: Form) -> Form:
        guesses = 0
        while not self.will_do(form) and len(form.terms) < _MOST_TERMS:
            found = self.evidence.against(form, self._seen_by_the_test(form))
            term, evidence = next(iter(found.items()), ((), 0.0))
            guesses += evidence < _STANDS_OUT
            if not term or guesses > _MOST_GUESSES:
                break
            form = form.plus(term)
        return form

    def _pruned(self, form: Form) -> Form:
        """Weakest first. If the search gave up, no form will do, and guesses are dropped."""
        gave_up = not self.will_do(form)
        while True:
            own = {term: self._rivals(form, term)[term] for term in sorted(form.terms)}
            doubtful = sorted(
                (term for term in own if own[term] < _BEYOND_DOUBT), key=own.__getitem__
            )
            spare = (
                term
                for term in doubtful
                if (own[term] < _STANDS_OUT if gave_up else self.will_do(form.lowered(term)))
            )
            if (term := next(spare, None)) is None:
                return form
            form = form.lowered(term)

    def _rivals(self, form: Form, term: Columns) -> dict[Columns, float]:
        return self.evidence.against(form.lowered(term), (term,))

    def _seen_by_the_test(self, form: Form) -> tuple[Columns, ...]:
        """The features of the shape that gave the rejection, with and without its modifiers."""
        lead, modifiers = self.test(form)._outcome.found_in or ((), ())
        return tuple(
            tuple(sorted(set(map(self.data.column_of, names))))
            for names in (lead, lead + modifiers)
        )
