"""Results as plain data, from which R builds its objects."""

import pickle
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..errors import OptionError, shown
from ..model import Forest
from ..r_objects.columns import write_lists, write_table
from ..results import Estimate, Importance, Screen, Structure, Subgroups, TestResult
from ..sampling import Sampling
from .coefficients import coefficient_names

_LARGEST_DESIGN = 1_000  # points; W and D grow with its square
_IN_AN_HTEST = ("Null hypothesis", "p-value", "Effect size", "Statistic", "df", "Critical value")
_CLASS_SCORES = ("accuracy", "log_loss")
_OTHER_SCORES = {"multinomial": _CLASS_SCORES, "ordinal": _CLASS_SCORES, "cox": ("concordance",)}


def payload(value: Any) -> dict[str, Any]:
    """What `build_object` in r_wrapper/R/objects.R makes an R object of."""
    fields = next((own(value) for kind, own in _KINDS.items() if isinstance(value, kind)), None)
    if fields is None:
        raise OptionError(
            f"A {type(value).__name__} has no R counterpart. "
            "Pass a result, a screen, an estimate or a model."
        )
    summary = value.summary()
    forms = {
        "text": summary.as_text(),
        "html": summary.as_html(),
        "latex": summary.as_latex(),
        "markdown": summary.as_markdown(),
        "quarto": summary._repr_markdown_(),
    }
    return {
        **fields,
        "seed": getattr(value, "seed", None),
        "version": value.version,
        "summary": forms,
        "state": pickle.dumps(value, protocol=4),  # last, so that a model's holds its trees
    }


def _test(result: TestResult) -> dict[str, Any]:
    names = ("statistic", "df", "pvalue", "effect_size", "nobs", "method", "warnings")
    facts, design = result._report().facts, None
    if len(result.design.weights) <= _LARGEST_DESIGN:
        design = {name: matrix_payload(getattr(result.design, name)) for name in "ZWD"}
    return {
        "type": "test",
        **{name: getattr(result, name) for name in (*names, "verdict", "redundancy", "entangled")},
        "reading": {name: text for name, text in facts.items() if name not in _IN_AN_HTEST},
        "formula": result.hypothesis.formula,
        "null": result.hypothesis.words,
        "critical_value": result.critical_value(),
        "grid": write_table(result.grid),
        "design": design,
        "view": _view(result._view(faceted=True)),
    }


def _screen(screen: Screen) -> dict[str, Any]:
    groups = zip(screen._groups, screen._groups_adjusted, strict=True)
    verdicts = pd.Series([group.row.verdict(pvalue) for group, pvalue in groups], dtype=object)
    return {
        "type": "screen",
        "method": screen.method,
        "adjust": screen.adjust,
        "warnings": screen.warnings,
        "table": write_table(screen.tidy()),
        "n_labels": 1,
        "tables": {"groups": write_table(screen.groups.assign(verdict=verdicts))},
        "view": _view(screen._view()),
        "terms": [row.features for row in screen._rows],
        "results": _results(screen, "additive"),
    }


def _estimate(estimate: Estimate) -> dict[str, Any]:
    table, quantity = estimate.tidy(), estimate._parts[0].quantity
    df = estimate.df[~np.isnan(estimate.df)]
    return {
        "type": "estimate",
        **{name: getattr(estimate, name) for name in ("kind", "level", "nobs", "warnings")},
        **{name: getattr(quantity, name) for name in ("family", "scale", "response")},
        "df.residual": float(np.median(df)) if len(df) else None,
        "row_names": tuple(name for part in estimate._parts for name in coefficient_names(part)),
        "table": write_table(table),
        "n_labels": list(table).index("estimate"),
        "view": _view(estimate._view()),
    }


def _importance(importance: Importance) -> dict[str, Any]:
    return {
        "type": "importance",
        "level": importance.level,
        "warnings": importance.warnings,
        "table": write_table(importance.tidy()),
        "n_labels": 1,
        "tables": {"groups": write_table(importance.groups)},
        "view": _view(importance._view()),
    }


def _structure(structure: Structure) -> dict[str, Any]:
    table = structure.tidy()
    return {
        "type": "structure",
        **{name: getattr(structure, name) for name in ("formula", "level", "nobs", "warnings")},
        "table": write_table(table) | {"standins": write_lists(table.standins)},
        "n_labels": 1,
        "tables": {"shares": write_table(structure.shares)},
        "results": _results(structure, "additive", "fit"),
        "terms": [term.features for term in structure._terms],
        "view": _view(structure._view()),
    }


def _subgroups(subgroups: Subgroups) -> dict[str, Any]:
    quantity = subgroups._whole.quantity
    return {
        "type": "subgroups",
        **{name: getattr(subgroups, name) for name in ("level", "nobs", "warnings")},
        **{name: getattr(quantity, name) for name in ("family", "scale", "response")},
        "table": write_table(subgroups.tidy()),
        "n_labels": 1,
        "results": _results(subgroups, "overall"),
        "view": _view(subgroups._view()),
    }


def _results(result: Any, *names: str) -> dict[str, Any]:
    return {name: payload(own) for name in names if (own := getattr(result, name)) is not None}


def prediction_payload(model: Forest, predictions: Any) -> dict[str, Any]:
    data = model._data
    labels = data.response_labels
    if data.family == "binomial" and not labels:
        labels = (0, 1) if data.trials is None else ("failure", "success")
    return {
        "table": write_table(pd.DataFrame(predictions)),
        "family": data.family,
        "classes": tuple(label if isinstance(label, str) else shown(label) for label in labels),
    }


def out_of_bag_payload(model: Forest) -> dict[str, Any]:
    """A table of `observed` and out-of-bag `fitted` values, for the rows used, in their order."""
    return write_table(model._out_of_bag())


def _forest(model: Forest) -> dict[str, Any]:
    def scores(*names: str) -> dict[str, float]:
        return {
            f"oob_{name}": getattr(model._scores, name) if model._can_predict else np.nan
            for name in names
        }

    n_contrasts = sum(max(len(feature.labels) - 1, 1) for feature in model._data.features)
    return {
        "type": "forest",
        "features": model.features,
        "family": model._data.family,
        "nobs": model.nobs,
        **scores("rmse", "r2"),
        "scores": scores(*_OTHER_SCORES.get(model._data.family, ())),
        "df.residual": Sampling.of(model._data).residual_df(n_contrasts),
    }


_KINDS: dict[type, Callable[[Any], dict[str, Any]]] = {
    TestResult: _test,
    Screen: _screen,
    Estimate: _estimate,
    Importance: _importance,
    Structure: _structure,
    Subgroups: _subgroups,
    Forest: _forest,
}


def _view(part: Any) -> Any:
    """A view, or any part of one, in the types that the wire carries."""
    if is_dataclass(part):
        return {name: _view(value) for name, value in vars(part).items()}
    if isinstance(part, list):
        are_labels = all(isinstance(item, str) for item in part)
        return tuple(part) if are_labels else [_view(item) for item in part]
    return matrix_payload(part) if isinstance(part, np.ndarray) and part.ndim == 2 else part


def matrix_payload(matrix: np.ndarray) -> dict[str, Any]:
    return {"values": matrix.ravel(order="F"), "rows": len(matrix)}
