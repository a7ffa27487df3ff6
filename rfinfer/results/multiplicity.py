"""Adjust a screen's p-values for their number, with any groups of its terms."""

from collections.abc import Sequence

import numpy as np

TWO_STAGE = ("fdr_tsbh", "fdr_tsbky")  # which count the true nulls at 0.05, and hold only there


def adjusted(
    pvalues: np.ndarray,
    skipped: np.ndarray,
    groups: Sequence[tuple[float, list[int]]],
    method: str,
) -> tuple[np.ndarray, np.ndarray]:
    """Those of the terms, and of the `groups`, each a p-value and the places of its members.

    Skipped terms count as not rejected. Groups are tested as in Meinshausen (2008): each gets its
    members' share of the level, and a member is rejected only with its group. So the family-wise
    error holds over both, and no member's p-value is lower than it would be without groups.
    A false discovery rate has no level to share, so there a member takes its group's p-value.
    """
    counted, own = ~np.isnan(pvalues) | skipped, np.array([pvalue for pvalue, _ in groups])
    if method == "none" or not counted.any():
        return pvalues.copy(), own
    shares = own / [max(counted[members].sum(), 1) for _, members in groups]
    gated, of_terms = pvalues.copy(), np.full(len(pvalues), np.nan)
    for gate, (_, members) in zip(own if method.startswith("fdr") else shares, groups, strict=True):
        gated[members] = np.maximum(gated[members], np.nan_to_num(gate))
    of_terms[counted] = _corrected(np.nan_to_num(gated[counted], nan=1), method)
    of_terms[skipped] = np.nan
    best_members = [np.nan_to_num(of_terms[members], nan=1).min() for _, members in groups]
    of_groups = np.maximum(np.minimum(shares * counted.sum(), best_members), own)
    for floor, (_, members) in zip(of_groups, groups, strict=True):
        of_terms[members] = np.maximum(of_terms[members], np.nan_to_num(floor))
    return of_terms, of_groups


def _corrected(pvalues: np.ndarray, method: str) -> np.ndarray:
    if method == "holm":  # the default is worth sparing a second of statsmodels' imports
        order, corrected = np.argsort(pvalues), np.empty(len(pvalues))
        corrected[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1))
        return np.minimum(corrected, 1)
    from statsmodels.stats.multitest import multipletests

    with np.errstate(divide="ignore"):  # Sidak's rule takes log(1 - p)
        return np.asarray(multipletests(pvalues, method=method)[1])
