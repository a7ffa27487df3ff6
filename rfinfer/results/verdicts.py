"""Plain sentences on what p-values show, and on what they do not."""

from collections.abc import Sequence

from ..formula import Hypothesis
from ..views.words import in_words

ALPHA = 0.05
_STRENGTHS = {0.001: "strong", 0.01: "good", ALPHA: "some"}
_NOT_ABSENT = "An effect may still exist, and be too small or too noisy for these data to show."
_TAKE_CARE = "Read the warnings below before relying on this."


def evidence_that(claim: str, pvalue: float) -> str:
    strength = next((word for most, word in _STRENGTHS.items() if pvalue <= most), None)
    if strength is None:
        return f"There is no clear evidence that {claim}. {_NOT_ABSENT}"
    return f"There is {strength} evidence that {claim}. That alone does not show a cause."


def verdict_of_a_test(hypothesis: Hypothesis, pvalue: float, link: str, is_doubted: bool) -> str:
    """`link` names the scale on which effects add up, if it is not the response's."""
    tested = [hypothesis.factors[factor] for factor in hypothesis.tested_factors]
    response = hypothesis.response.name
    names = [g[0] if len(g) == 1 else f"at least one of {in_words(g)}" for g in tested]
    if len(tested) == 1:
        claim = f"{response} depends on {names[0]}"
    elif len(tested) == 2:
        claim = f"how {response} varies with {names[0]} depends on {names[1]}"
    else:
        claim = f"{response} has an interaction that the null leaves out"
    if link and len(tested) > 1:
        claim += f", on the {link} scale"
    if hypothesis.conditioning_factor is not None:
        claim += ", after allowing for the other features"
    return evidence_that(claim, pvalue) + f" {_TAKE_CARE}" * is_doubted


def verdict_of_a_screen(found: Sequence[str], n_tested: int, adjust: str, is_doubted: bool) -> str:
    """`found` are the terms whose null is rejected, strongest first."""
    if not n_tested:
        return "No term could be tested. The warnings below say why."
    allowance = "after allowing for the number of tests"
    if adjust == "none":
        allowance = "with no allowance for the number of tests, so chance alone can give some"
    elif adjust.startswith("fdr"):
        allowance = "with the share of false discoveries held to that level on average"
    sentences = [
        f"The null is rejected for {len(found) or 'none'} of the {n_tested:,} tested, "
        f"at the 5% level, {allowance}" + (f": {in_words(found, 8)}." if found else ".")
    ]
    if len(found) < n_tested:
        sentences.append("A term that is not rejected may still matter.")
    return " ".join(sentences) + f" {_TAKE_CARE}" * is_doubted
