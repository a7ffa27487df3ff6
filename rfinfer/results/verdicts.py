"""Plain sentences on what p-values show, and on what they do not."""

from collections.abc import Sequence

from ..errors import spelt
from ..formula import Hypothesis
from ..views.words import in_words
from .outcome import Outcome
from .report import format_share, p_equals

ALPHA = 0.05
_STRENGTHS = {0.001: "strong", 0.01: "good", ALPHA: "some"}
_NOT_ABSENT = "An effect may still exist, and be too small or too noisy for these data to show."
ASSUMPTION = "The other features act smoothly, so a penalised smoother adjusts for them."
WHY_A_CONTRAST_DIFFERS = (
    "A contrast can seem to disagree. It asks about one difference or slope, not every shape, "
    "and it does not try as hard to explain that away by the other features. So its p-value can "
    "be smaller, and it leans more on the adjustment being right."
)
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
    tested = _tested_groups(hypothesis)
    response = "the hazard" if link == "log hazard" else hypothesis.response.name
    names = [g[0] if len(g) == 1 else f"at least one of {in_words(g)}" for g in tested]
    lines = in_words(variable.name for variable in hypothesis.linear)
    if hypothesis.is_proportional:
        claim = f"the effect of {names[0]} on the hazard changes with time"
    elif not tested:
        claim = f"{response} is not linear in {lines}"
    elif _is_about_significance(hypothesis):
        claim = f"{response} depends on {names[0]}"
    elif len(tested) == 2 and not lines:
        claim = f"how {response} varies with {names[0]} depends on {names[1]}"
    else:
        claim = f"{response} has an interaction that the null leaves out"
    if tested and lines:
        claim += f", or that a straight line in {lines} will not do"
    if link and (len(tested) > 1 or lines):
        claim += f", on the {link} scale"
    if not tested and len(hypothesis.features) > 1:
        claim += ": it bends, or a slope varies with another feature"
    elif hypothesis.conditioning_factor is not None:
        claim += ", after allowing for the other features"
    return claim


def about_the_scale(reinforcement: int, link: str) -> str:
    """For a rejection that the products of the null's fitted parts carry."""
    if reinforcement > 0:
        how, which = "reinforce", "one that compresses high values, such as a log or a square root"
    else:
        how, which = "damp", "one that stretches high values, such as a square"
    if link:
        own = ", such as the response's own" * (reinforcement < 0)
        which = f"{which.partition(',')[0]} more than the {link} does{own}"
    return (
        f"The effects mainly {how} one another, as if they multiplied. A change of scale may "
        f"remove the interaction: try {which}."
    )


def words_for_a_test(
    hypothesis: Hypothesis, outcome: Outcome, link: str, is_doubted: bool
) -> dict[str, str]:
    """The verdict in words, and for an inseparable one, the rest of the answer."""
    claim, care = claim_against(hypothesis, link), f" {_TAKE_CARE}" * is_doubted
    own, others = verdict(outcome.pvalue, outcome.is_absorbed), in_words(outcome.entangled, 8)
    overlap = (
        f"The null can imitate {format_share(outcome.redundancy)} of what is tested, "
        f"mainly through {others}"
    )
    if own == "inseparable":
        facts = {
            "In plain words": f"These data can neither show nor rule out that {claim}. {overlap}, "
            "so an effect of ordinary size would be missed. This is not evidence that there is "
            f"none.{care}",
            **_rest_of_the_answer(hypothesis, outcome, others),
        }
    else:
        cost = f" {overlap}, which costs power." * bool(own == "not rejected" and others)
        facts = {"In plain words": evidence_that(claim, outcome.pvalue) + cost + care}
    if own != "rejected" and others and _is_about_significance(hypothesis):
        facts["Beside a contrast"] = WHY_A_CONTRAST_DIFFERS
    return facts


def _rest_of_the_answer(hypothesis: Hypothesis, outcome: Outcome, others: str) -> dict[str, str]:
    facts, group, smooth = {}, outcome.of_group, outcome.if_smooth
    report = f"Say that {_subject(hypothesis)} cannot be told from what {others} can explain"
    if group is not None:
        facts["As a group"] = f"{p_equals(group.pvalue)}, for the null that {group.null}"
        report += ", and give the group's p-value"
    report += "."
    if smooth is not None:
        facts["Assuming smoothness"] = (
            f'{p_equals(smooth.pvalue)}, for this null with assume="smooth". It is valid only if '
            "the other features act smoothly."
        )
        report += (
            ' If you can defend smoothness, rerun with assume="smooth", heed any warning, and '
            "state the assumption."
        )
    return facts | {"What to report": report}


def _subject(hypothesis: Hypothesis) -> str:
    """What the null forbids."""
    tested = in_words(variable.name for variable in hypothesis.tested)
    if hypothesis.is_proportional:
        return f"a change with time in the effect of {tested}"
    if hypothesis.linear:
        return f"a departure from {'this null' if tested else 'a straight line'}"
    return f"an effect of {tested}" if _is_about_significance(hypothesis) else "an interaction"


def _tested_groups(hypothesis: Hypothesis) -> list[list[str]]:
    groups = [hypothesis.groups[factor] for factor in hypothesis.tested_factors]
    return [[v.name for v in group] for group in groups if group[0] in hypothesis.tested]


def _is_about_significance(hypothesis: Hypothesis) -> bool:
    first, *other_components = hypothesis.components
    return len(_tested_groups(hypothesis)) == 1 and not other_components and not first[1:]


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
    if len(found) + len(inseparable) < n_tested:
        sentences.append("For the rest there is no clear evidence, but they may still matter.")
    sentences += [f"As a group, {group} matter: at least one of them does." for group in groups]
    return " ".join(sentences) + f" {_TAKE_CARE}" * is_doubted


def verdict_of_additivity(pvalue: float, names_a_pair: bool) -> str:
    """What a screen of pairs leads with."""
    if pvalue > ALPHA:
        return f"Not rejected ({p_equals(pvalue)})."
    rejected = f"Rejected ({p_equals(pvalue)}), so some features interact."
    call = spelt(python="model.structure()", r="forest_structure(model)")
    advice = (
        " No pair here is shown to, since each test lets every other pair stand in. "
        f"{call} names the simplest form that fits."
    )
    return rejected + advice * (not names_a_pair)
