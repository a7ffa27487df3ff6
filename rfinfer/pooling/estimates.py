"""Pool effects and contrasts."""

from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np

from ..errors import OptionError, listed
from ..estimates.laws import Limits, simultaneous_level, tukey_adjusted
from ..families.links import IDENTITY, LOG, LOGIT
from ..results import Estimate
from ..views.quantity import Quantity
from .agreement import IMPUTATIONS, as_question, check_alike, gathered
from .rules import Pooled, rubin

# The scale on which an estimate with these bounds is nearest to normal.
_UNBOUNDED = {(-np.inf, np.inf): IDENTITY, (0, np.inf): LOG, (0, 1): LOGIT}
_SAME_POINTS = (
    "The default values of an imputed feature differ between imputations, so give values= "
    "(or times=, or reference=) to each call."
)


def pooled_estimate(results: Sequence[Estimate]) -> Estimate:
    check_alike([_question(result) for result in results])
    check_alike([_points(result) for result in results], _SAME_POINTS)
    first, count = results[0], len(results)
    link = _UNBOUNDED[first._parts[0].quantity.bounds]
    values, slopes = link.of(np.array([result._estimates["estimate"] for result in results]))
    covariances = np.array([_covariance(result) for result in results])
    covariances *= slopes[:, :, None] * slopes[:, None, :]
    found = rubin(values, covariances, np.mean([result.df for result in results], axis=0))

    is_known, errors = ~np.isnan(found.estimates), np.sqrt(np.diag(found.covariance))
    correlation = None
    if all(result._correlation is not None for result in results):
        spreads = np.maximum(errors[is_known], 1e-150)
        correlation = found.covariance[np.ix_(is_known, is_known)] / np.outer(spreads, spreads)
    columns = _columns(first, found, correlation)

    pooled = copy(first)
    ends = np.cumsum([len(part.points) for part in first._parts])[:-1]
    pooled._parts = tuple(
        part._replace(
            estimates={name: columns[name][rows] for name in [*part.estimates, "df", "fmi"]},
            df=found.df[rows],
        )
        for part, rows in zip(first._parts, np.split(np.arange(len(errors)), ends), strict=True)
    )
    pooled._correlation = correlation
    pooled._data_facts = first._data_facts | {IMPUTATIONS: str(count)}
    pooled._notes = [_note(count, columns["fmi"]), *gathered(result._notes for result in results)]
    pooled.warnings = tuple(gathered(result.warnings for result in results))
    if (is_lost := ~is_known & ~np.isnan(values).all(axis=0)).any():
        names = listed(np.array(_row_names(first))[is_lost])
        pooled.warnings += (
            f"Some imputations have no estimate for {names}, so the pool has none.",
        )
    return pooled


def _columns(first: Estimate, found: Pooled, correlation: np.ndarray | None) -> dict[str, Any]:
    quantity, is_known = first._parts[0].quantity, ~np.isnan(found.estimates)
    errors = np.sqrt(np.diag(found.covariance))
    law = Limits(found.estimates, errors, found.df, lambda z: found.estimates + z * errors)
    pvalues = law.pvalues()
    columns = {"pvalue": pvalues, "df": found.df, "fmi": found.missing_information}
    law = law.mapped(_UNBOUNDED[quantity.bounds].inverse)
    columns["lower"], columns["upper"] = law.interval(first.level)
    if first.kind == "effect":
        wider = simultaneous_level(correlation, np.ones(is_known.sum(), bool), first.level)
        columns["band_lower"], columns["band_upper"] = law.interval(wider)
    if quantity.pairs is not None:
        n_levels, n_sets = len(np.unique(quantity.pairs)), -(-is_known.sum() // len(quantity.pairs))
        columns["pvalue_adjusted"] = tukey_adjusted(pvalues, found.df, n_levels, n_sets)
    return columns | {"estimate": law.values, "se": law.errors}


def _covariance(result: Estimate) -> np.ndarray:
    if result._correlation is None:
        return np.diag(result._estimates["se"] ** 2)
    return result.vcov().to_numpy()


def _question(result: Estimate) -> dict[str, Any]:
    if any(part.df is None for part in result._parts):
        raise OptionError(
            f"Release {result.version} saved this estimate without its degrees of freedom, so it "
            "cannot be pooled. Estimate it again."
        )
    quantities = [part.quantity for part in result._parts]
    return {
        "the features": [[feature.name for feature in own.features] for own in quantities],
        "what is estimated": _estimated(quantities[0]),
        "what is adjusted for": sorted(quantities[0].adjusted_for),
        "assume": result._assume,
        "level": result.level,
        **as_question(result._data_facts),
        "the number of rows": result.nobs,
    }


def _estimated(quantity: Quantity) -> str:
    return f"{'ratio' if quantity.is_ratio else quantity.kind} of the {quantity.measure}"


def _points(result: Estimate) -> dict[str, Any]:
    """By their labels, since a category's codes depend on the table."""
    labels = result.tidy().iloc[:, : -len(result._estimates)]
    rows = zip(_row_names(result), labels.itertuples(index=False), strict=True)
    return {f"row {number}": (name, *map(str, row)) for number, (name, row) in enumerate(rows, 1)}


def _row_names(result: Estimate) -> list[str]:
    return [name for part in result._parts for name in part.row_names()]


def _note(count: int, missing_information: np.ndarray) -> str:
    most = np.nan_to_num(missing_information).max()
    return (
        f"This pools {count} imputations by Rubin's rules, with Barnard and Rubin's degrees of "
        f"freedom. Up to {most:.0%} of an estimate's information is missing."
    )
