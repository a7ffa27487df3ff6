"""Wording that captions and summaries share."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate

from ..formula import Hypothesis

SMALLEST_PVALUE = 1e-16  # that is drawn, so that one huge effect does not flatten the rest
_LONGEST_SUM = 45  # letters


def in_words(names: Iterable[str], most: int = 4) -> str:
    """The first few names, as in "a, b and c" or "a, b and 7 others"."""
    items = list(names)
    if len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most:,} others"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def as_a_sum(names: Sequence[str]) -> str:
    """A group's label, as in "a + b + c" or "a + b + 7 others"."""
    count = max(sum(end <= _LONGEST_SUM for end in accumulate(len(name) + 3 for name in names)), 1)
    rest = names[count:] if len(names) <= count + 1 else [f"{len(names) - count} others"]
    return " + ".join([*names[:count], *rest])


def short_pvalue(pvalue: float) -> str:
    """Two digits, or more if those would hide which side of 0.05 it is."""
    if math.isnan(pvalue):
        return ""
    if pvalue <= SMALLEST_PVALUE:
        return f"<{SMALLEST_PVALUE}"
    if pvalue < 1e-3:
        return f"{pvalue:.0e}"
    return f"{pvalue:.2g}" if f"{pvalue:.2g}" != "0.05" else f"{pvalue:.4g}"


def percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def null_in_brief(hypothesis: Hypothesis) -> str:
    """The null in words, with a long list of conditioning features cut short."""
    if hypothesis.conditioning_factor is None:
        return hypothesis.words
    given = hypothesis.factors[hypothesis.conditioning_factor]
    before, listed, after = hypothesis.words.rpartition(" " + in_words(given, len(given)))
    if len(given) <= 3 or not listed:
        return hypothesis.words
    return f"{before}{' values of' * (not hypothesis.tested)} {len(given)} other features{after}"


def small_percent(share: float) -> str:
    """A share that may be tiny, to two digits, and no finer than a hundredth of a percent."""
    return "<0.01%" if 0 < share < 5e-5 else f"{float(f'{round(100 * share, 2):.2g}'):g}%"
