"""The tests that complete an inseparable result: of the group, and assuming smoothness."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from .data import Dataset
from .errors import DataError
from .formula import Hypothesis
from .grid import Ranks
from .options import TestOptions
from .results import TestResult
from .results.outcome import Companion, Outcome
from .views.words import null_in_brief

Test = Callable[[Hypothesis, TestOptions], TestResult]


def with_companions(
    outcome: Outcome,
    hypothesis: Hypothesis,
    grouped: Hypothesis | None,
    options: TestOptions,
    test: Test,
) -> Outcome:
    def companion(null: Hypothesis, options: TestOptions) -> Companion | None:
        try:
            return Companion(null_in_brief(null), test(null, options).pvalue)
        except DataError:
            return None

    if grouped is not None:  # the user's grid is for other factors
        own_grid = replace(options, grid=None, grid_weights=None)
        outcome = replace(outcome, of_group=companion(grouped, own_grid))
    if options.assume is None:
        smooth = replace(options, assume="smooth")
        outcome = replace(outcome, if_smooth=companion(hypothesis, smooth))
    return outcome


def grouped_with(
    hypothesis: Hypothesis, entangled: Sequence[str], data: Dataset, ranks: Ranks
) -> Hypothesis | None:
    """The null with each entangled feature moved from the conditioning set to a tested factor."""
    given = hypothesis.conditioning_factor
    if given is None or not hypothesis.tested or hypothesis.is_proportional:
        return None
    factors = [f for f in hypothesis.tested_factors if hypothesis.groups[f][0] in hypothesis.tested]
    groups = [list(group) for group in hypothesis.groups]
    for variable in (v for v in hypothesis.groups[given] if v.name in entangled):
        shares = [
            ranks.share_explained(
                data.column_of(variable.name), list(map(data.column_of, hypothesis.factors[f]))
            )
            for f in factors
        ]
        groups[given].remove(variable)
        groups[factors[shares.index(max(shares))]].append(variable)
    if len(groups[given]) == len(hypothesis.groups[given]):
        return None
    terms = [[v for factor in own for v in groups[factor]] for own in hypothesis.components]
    features = [variable for group in groups for variable in group]
    return Hypothesis.build(hypothesis.response, features, terms, hypothesis.linear)
