"""Plain sentences on what p-values show, and on what they do not."""

from collections.abc import Sequence

from ..formula import Hypothesis
from ..views.words import in_words
from .outcome import Outcome
from .report import format_pvalue

ALPHA = 0.05
_STRENGTHS = {0.001: "strong", 0.01: "good", ALPHA: "some"}
_NOT_ABSENT = "An effect may still exist, and be too small or too noisy for these data to show."
ASSUMPTION = "The other features act smoothly, so a penalised smoother adjusts for them."
_TAKE_CARE = "Read the warnings below before relying on this."


def verdict(pvalue: float, is_absorbed: bool) -> str:
    if pvalue <= ALPHA:
        return "rejected"
    return "inseparable" if is_absorbed else "not rejected"


def evidence_that(claim: str, pvalue: float) -> str:
    strength = next((word for most, word in _STRENGTHS.items() if pvalue <= most), None)
    if strength is None:
        return f"There is no clear evidence that {claim}. {_NOT_ABSENT}"
    return f"There is {strength} evidence that {claim}. That alone does not show a cause."


def claim_against(hypothesis: Hypothesis, link: str) -> str:
    """What a rejection shows. `link` names the null's scale, if it is not the response's."""
    groups = [hypothesis.groups[factor] for factor in hypothesis.tested_factors]
    tested = [[v.name for v in group] for group in groups if group[0] in hypothesis.tested]
    response = "the hazard" if link == "log hazard" else hypothesis.response.name
    names = [g[0] if len(g) == 1 else f"at least one of {in_words(g)}" for g in tested]
    lines = in_words(variable.name for variable in hypothesis.linear)
    if hypothesis.is_proportional:
        claim = f"the effect of {names[0]} on the hazard changes with time"
    elif not tested:
        claim = f"a straight line in {lines} does not describe {response}"
    elif len(tested) == 1 and len(hypothesis.components) == 1 and not hypothesis.components[0][1:]:
        claim = f"{response} depends on {names[0]}"
    elif len(tested) == 2 and not lines:
        claim = f"how {response} varies with {names[0]} depends on {names[1]}"
    else:
        claim = f"{response} has an interaction that the null leaves out"
    if tested and lines:
        claim += f", or that a straight line in {lines} will not do"
    if link and (len(tested) > 1 or lines):
        claim += f", on the {link} scale"
    if hypothesis.conditioning_factor is not None:
        claim += ", after allowing for the other features"
    return claim


def words_for_a_test(
    hypothesis: Hypothesis, outcome: Outcome, link: str, is_doubted: bool
) -> dict[str, str]:
    """The verdict in words, and for an inseparable one, the rest of the answer."""
    claim, care = claim_against(hypothesis, link), f" {_TAKE_CARE}" * is_doubted
    if verdict(outcome.pvalue, outcome.is_absorbed) != "inseparable":
        return {"In plain words": evidence_that(claim, outcome.pvalue) + care}
    others, group, smooth = in_words(outcome.entangled, 8), outcome.of_group, outcome.if_smooth
    share = f"{outcome.redundancy:.0%}" if outcome.redundancy < 0.995 else "over 99%"
    facts = {
        "In plain words": f"These data cannot tell whether {claim}. The null can imitate {share} of "
        f"what is tested, mainly through {others}, so an effect of ordinary size would be missed. "
        "This is not evidence that there is none."
    }
    report = f"that it cannot be separated from {others}"
    if group is not None:
        facts["As a group"] = f"p = {format_pvalue(group.pvalue)}, for the null that {group.null}"
        report += ", with the group's p-value"
    report += "."
    if smooth is not None:
        facts["Assuming smoothness"] = (
            f'p = {format_pvalue(smooth.pvalue)}, for this null with assume="smooth". It is valid '
            "only if the other features act smoothly."
        )
        report += (
            ' If you can defend smoothness, rerun with assume="smooth", heed any warning, and '
            "state the assumption. A contrast looks in one direction and adjusts less, so its "
            "p-value can be smaller than this one."
        )
    return facts | {"What to report": f"Say {report}"}


def verdict_of_a_screen(
    found: Sequence[str],
    inseparable: Sequence[str],
    groups: Sequence[str],
    n_tested: int,
    adjust: str,
    is_doubted: bool,
) -> str:
    """`found` are the terms whose null is rejected, strongest first, and `groups` likewise."""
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
    if inseparable:
        sentences.append(
            f"For {len(inseparable)}, the data cannot tell, since other features imitate them: "
            f"{in_words(inseparable, 8)}."
        )
    sentences += [f"Taken together, {group} matter." for group in groups]
    if len(found) + len(inseparable) < n_tested:
        sentences.append("A term that is not rejected may still matter.")
    return " ".join(sentences) + f" {_TAKE_CARE}" * is_doubted
