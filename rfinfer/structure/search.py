"""Add terms while the form is rejected, and then drop those that it can do without."""

import math

from ..estimates import Call
from ..options import TestOptions
from ..results import TestResult
from ..session import Session
from .evidence import Evidence
from .form import Columns, Form
from .shares import Shares

_MOST_TERMS, _MOST_STANDINS = 15, 5
_FAINT, _MANY_ROWS = 0.01, 5_000  # a share of the noise, which grows with any more rows
_MOST_GUESSES = 2  # terms added that do not stand out
_FIRM = 0.001  # a p-value that no guess would raise enough
# Evidence, as log odds. One more unit is two in a squared z-score.
_STANDS_OUT, _BEYOND_DOUBT = 0.0, 10.0
_BETTER, _CLEARLY_BETTER = 1.0, 3.0


class Search:
    """The test says whether a form will do. Evidence only says which one to try next."""

    def __init__(self, session: Session, call: Call, max_order: int, shares: Shares):
        self.session, self.runner, self.shares = session, call.runner, shares
        self.options, self.alpha = TestOptions(assume=call.assume), 1 - call.level
        self.evidence = Evidence(session.calibrated.adjuster(call.assume), max_order, call.runner)
        self._tests: dict[Form, TestResult] = {}

    def simplest(self) -> Form:
        return self._pruned(self._grown(Form(len(self.session.data.features))))

    def test(self, form: Form) -> TestResult:
        if form not in self._tests:
            null = form.hypothesis(self.session.data)
            self._tests[form] = self.session.test(null, self.options, self.runner, companions=())
        return self._tests[form]

    def is_rejected(self, form: Form) -> bool:
        return not form.is_saturated and self.test(form).pvalue <= self.alpha

    def standins(self, form: Form, term: Columns) -> list[Columns]:
        """The terms that would explain nearly as much in its place, best first."""
        own, rivals = self._weighed(form, term)
        return [one for one in rivals if rivals[one] + _CLEARLY_BETTER > own][:_MOST_STANDINS]

    def _will_do(self, form: Form) -> bool:
        """If it is not rejected, or is close and no one term would cut the noise appreciably."""
        if not self.is_rejected(form):
            return True
        n_rows = self.session.data.n_observations
        cut = 2 * self._next(form)[1] / n_rows  # its squared z-score for each row
        return cut < _FAINT * max(n_rows / _MANY_ROWS, 1) and self.shares.is_close(form)

    def _grown(self, form: Form) -> Form:
        guesses = 0
        while not self._will_do(form) and len(form.terms) < _MOST_TERMS:
            term, evidence = self._next(form)
            if evidence < _STANDS_OUT:
                guesses, is_futile = guesses + 1, form.terms and self.test(form).pvalue < _FIRM
                if is_futile or guesses > _MOST_GUESSES or evidence == -math.inf:
                    break
            form = form.plus(term)
        return form

    def _pruned(self, form: Form) -> Form:
        """Weakest first, drop each term, or else swap it for one that now explains more.

        If the search gave up, no form will do, and only the terms that stand out are kept.
        """
        gave_up = not self._will_do(form)
        queue = sorted(form.terms, key=lambda term: (self._weighed(form, term)[0], term))
        while queue:
            if (term := queue.pop(0)) not in form.terms:
                continue
            (own, rivals), lowered = self._weighed(form, term), form.lowered(term)
            rival, theirs = _best(rivals | {term: own})
            swapped, uncovered = lowered.plus(rival), sorted(lowered.terms - form.terms)
            if own < _STANDS_OUT if gave_up else own < _BEYOND_DOUBT and self._will_do(lowered):
                form, queue = lowered, uncovered + queue
            elif theirs > own + _BETTER and (gave_up or self._will_do(swapped)):
                form, queue = swapped, uncovered + queue
        return form

    def _weighed(self, form: Form, term: Columns) -> tuple[float, dict[Columns, float]]:
        """Its evidence given the other terms, and that of its rivals, which do not hold it."""
        found = self.evidence.against(form.lowered(term), [term])
        return found[term], {rival: found[rival] for rival in found if not {*term} <= {*rival}}

    def _next(self, form: Form) -> tuple[Columns, float]:
        """The term to add. The shape that gave the rejection suggests some."""
        lead, modifiers = self.test(form)._outcome.found_in or ((), ())
        seen = ({*map(self.session.data.column_of, names)} for names in (lead, lead + modifiers))
        return _best(self.evidence.against(form, [tuple(sorted(term)) for term in seen]))


def _best(evidence: dict[Columns, float]) -> tuple[Columns, float]:
    """A larger term must be clearly better."""
    term = max(evidence, key=lambda t: round(evidence[t] - _CLEARLY_BETTER * len(t), 3), default=())
    return term, evidence.get(term, -math.inf)
