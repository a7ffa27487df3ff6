"""What a formula says, before it meets the data."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import FormulaError
from .design_terms import DesignTerms
from .hypothesis import Hypothesis
from .responses import Survival
from .variables import FOLLOW_UP, Variable

Terms = list[frozenset[Variable]]


@dataclass(frozen=True)
class Formula:
    """A parsed formula. `swept` are the features that came from `.`.

    `counts` are the successes and failures of a `cbind` response. `terms` hold no `linear`
    feature, and may hold `FOLLOW_UP`, which is not among the `features`.
    """

    response: Variable | None
    features: tuple[Variable, ...]
    terms: Terms
    linear: tuple[Variable, ...]
    swept: frozenset[Variable]
    removed: frozenset[Variable]
    counts: tuple[Variable, ...]
    survival: Survival | None
    design: DesignTerms
    doubts: tuple[str, ...]  # already warned of

    @property
    def feature_columns(self) -> list[str]:
        return [name for variable in self.features for name in variable.columns]

    @property
    def is_proportional(self) -> bool:
        return any(FOLLOW_UP in term for term in self.terms)

    def checked_response(self) -> Variable:
        if self.response is None:
            raise FormulaError("The formula has no response. Start it with one, as in y ~ a + b.")
        return self.response

    def hypothesis(self) -> Hypothesis:
        return Hypothesis.build(self.checked_response(), self.features, self.terms, self.linear)

    def require_plain_list(self) -> None:
        """Raise if the formula has structure, which a fitted forest would ignore."""
        if set(self.terms) != {frozenset([feature]) for feature in self.features}:
            listing = " + ".join(feature.spelling for feature in self.features)
            raise FormulaError(
                "A model's formula only lists its features, and the forest finds interactions "
                f"itself. Write {self.checked_response().spelling} ~ {listing}, and then give "
                "the hypothesis to the model's test."
            )

    def refuse_survival_terms(self) -> None:
        """Raise for the terms that only a survival response gives a meaning to."""
        if self.is_proportional:
            raise FormulaError(
                "proportional(...) is about hazards, so it needs a response such as "
                "Surv(time, event). To test an interaction with a column, write partial(a, b)."
            )
        if baselines := self.design.baselines:
            raise FormulaError(
                f"strata({baselines[0].name}) gives each level its own baseline hazard, so it "
                "needs a response such as Surv(time, event). To adjust for it, make it a feature. "
                "For the strata of a survey, use the option strata=."
            )


def merged(terms: Sequence[frozenset[Variable]]) -> frozenset[Variable]:
    return frozenset().union(*terms)
