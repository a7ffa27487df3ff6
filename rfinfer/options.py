"""Check the keyword options, once, where they enter."""

import numbers
import secrets
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import limits
from .errors import OptionError, listed, shown, spelt, suggestion
from .families import FAMILIES
from .parallel import Runner
from .saving import saved_as
from .trees import TreeSettings

_CHOICES: dict[str, Collection[str]] = {
    "method": ("calibrated", "wald", "projection"),
    "family": FAMILIES,
    "missing": ("drop", "raise", "keep"),
    "cutoff": ("bates", "simulated"),
    "assume": ("smooth",),
}
_SMALLEST = {
    "subsample": 2,
    "n_trees": 4,
    "min_samples_split": 2,
    "min_samples_leaf": 1,
    "max_depth": 1,
    "n_anchors": 2,
    "n_per_anchor": 2,
    "n_projections": 1,
    "projection_dim": 1,
}
_TREE_OPTIONS = ("max_features", "min_samples_split", "min_samples_leaf", "max_depth")
_PAPER_METHODS = ("wald", "projection")
_DESIGN_OPTIONS = (
    "groups", "weights", "offset", "time", "space", "reach", "frequencies", "strata",
)  # fmt: skip
_METHODS_THAT_HONOUR = {
    "n_anchors": _PAPER_METHODS,
    "n_per_anchor": _PAPER_METHODS,
    "learner": _PAPER_METHODS,
    "n_projections": ("projection",),
    "projection_dim": ("projection",),
    "cutoff": ("projection",),
    "assume": ("calibrated",),
    **dict.fromkeys(_DESIGN_OPTIONS, ("calibrated",)),
}


@saved_as("forest options")
@dataclass(frozen=True)
class ForestOptions:
    """The forest as the user asked for it. None means the default."""

    subsample: int | None = None
    n_trees: int | None = None
    max_features: int | float | str | None = None
    min_samples_split: int | None = None
    min_samples_leaf: int | None = None
    max_depth: int | None = None
    n_anchors: int | None = None
    n_per_anchor: int | None = None
    learner: Any = None
    assume: str | None = None  # what a model's calls assume, unless they say otherwise

    def __post_init__(self) -> None:
        _check_fields(self)
        if self.max_features is not None:
            object.__setattr__(self, "max_features", _checked_max_features(self.max_features))
        limits.check(self.n_trees or 0, limits.TREES, "trees", "Lower n_trees.")
        if self.learner is None:
            return
        if isinstance(self.learner, type) or not all(
            callable(getattr(self.learner, name, None)) for name in ("fit", "predict")
        ):
            raise OptionError(
                f"learner={shown(self.learner)} is not a regressor. Pass an instance with fit "
                "and predict methods, such as DecisionTreeRegressor()."
            )
        for name in _TREE_OPTIONS:
            if getattr(self, name) is not None:
                raise OptionError(
                    f"{name}={getattr(self, name)!r} sets the built-in tree, which learner= "
                    "replaces. Set it on the learner instead."
                )

    def subsample_size(self, n_rows: int, default: int) -> int:
        size = self.subsample or default
        if size >= n_rows:
            raise OptionError(
                f"subsample={size} must be smaller than the {n_rows} rows used. "
                f"Choose from 2 to {n_rows - 1}, or leave it out."
            )
        needed = self.tree_settings(limits.FEATURES).smallest_splittable
        if size < needed and self.learner is None:
            raise OptionError(
                f"No tree can split: subsample={size}, but min_samples_split and "
                f"min_samples_leaf need {needed} rows. Raise subsample, or lower them."
            )
        return size

    def tree_settings(self, n_features: int) -> TreeSettings:
        return TreeSettings(
            max_features=self._features_per_split(n_features),
            min_samples_split=self.min_samples_split or TreeSettings.min_samples_split,
            min_samples_leaf=self.min_samples_leaf or TreeSettings.min_samples_leaf,
            max_depth=self.max_depth,
        )

    def _features_per_split(self, n_features: int) -> int | None:
        asked = self.max_features
        if isinstance(asked, str):
            return max(1, int(np.sqrt(n_features) if asked == "sqrt" else np.log2(n_features)))
        if isinstance(asked, float):
            return max(1, int(asked * n_features + 1e-9))
        if asked is not None and asked > n_features:
            raise OptionError(
                f"max_features={asked} exceeds the {n_features} features. "
                f"Choose from 1 to {n_features}."
            )
        return asked


@dataclass(frozen=True)
class TestOptions:
    """One test as the user asked for it. None means the default."""

    __test__ = False  # not a pytest class

    method: str = "calibrated"
    grid: Any = None
    grid_weights: Any = None
    at: Mapping[Any, Any] = field(default_factory=dict)
    n_projections: int | None = None
    projection_dim: int | None = None
    cutoff: str | None = None
    assume: str | None = None

    def __post_init__(self) -> None:
        choice("method", self.method)
        _check_fields(self)
        if self.grid is not None and not isinstance(self.grid, Mapping):
            also = spelt(python="a dict", r="a named list") + " of each feature's values"
            object.__setattr__(self, "grid", whole_number("grid", self.grid, 2, also))
        if not isinstance(self.at, Mapping):
            example = spelt(python="{'age': 28}", r="list(age = 28)")
            raise OptionError(f"at={shown(self.at)} must name values, such as at={example}.")
        self.refuse_unhonoured(**vars(self))

    def refuse_unhonoured(self, **given: Any) -> None:
        """Raise if an option was given that this method would have to ignore."""
        if given.get("fixed") and self.method != "calibrated":
            raise OptionError(
                f'fixed() cannot be honoured by method="{self.method}". Use method="calibrated".'
            )
        for name, methods in _METHODS_THAT_HONOUR.items():
            if given.get(name) is not None and self.method not in methods:
                remedy = " or ".join(f'method="{method}"' for method in methods)
                raise OptionError(
                    f'{name}={shown(given[name])} cannot be honoured by method="{self.method}". '
                    f"Use {remedy}, or leave {name} out."
                )
        if given.get("missing") == "keep" and self.method != "calibrated":
            raise OptionError(
                f'missing="keep" cannot be honoured by method="{self.method}". '
                'Use method="calibrated" or missing="drop".'
            )
        if given.get("family") == "cox" and self.method != "calibrated":
            raise OptionError(
                f'A Surv() response cannot be honoured by method="{self.method}". '
                'Use method="calibrated".'
            )
        if given.get("family") not in (None, "gaussian") and self.method != "calibrated":
            raise OptionError(
                f'family="{given["family"]}" cannot be honoured by method="{self.method}", which '
                'tests the response\'s own scale. Use method="calibrated" or family="gaussian".'
            )


def choice(name: str, value: Any, allowed: Collection[str] | None = None) -> str:
    allowed = allowed or _CHOICES[name]
    if not (isinstance(value, str) and value in allowed):
        raise OptionError(f"{name}={shown(value)} is not allowed. Choose from {listed(allowed)}.")
    return value


def whole_number(name: str, value: Any, smallest: int, alternative: str = "") -> int:
    if not (_is_whole(value) and value >= smallest):
        raise OptionError(
            f"{name}={shown(value)} is not allowed. Use a whole number of at least {smallest}"
            + (f", or {alternative}." if alternative else ".")
        )
    return int(value)


def probability(name: str, value: Any) -> float:
    if not (isinstance(value, numbers.Real) and 0 < float(value) < 1):
        raise OptionError(f"{name}={shown(value)} is not allowed. Use a number between 0 and 1.")
    return float(value)


def checked_seed(seed: Any) -> int:
    """The seed, or a fresh one that R can hold as an integer."""
    return secrets.randbelow(2**31) if seed is None else whole_number("seed", seed, 0)


def checked_runner(n_jobs: Any, progress: Any) -> Runner:
    if n_jobs is not None and not (_is_whole(n_jobs) and n_jobs != 0):
        raise OptionError(
            f"n_jobs={shown(n_jobs)} is not allowed. Use a number of workers, or -1 for all cores."
        )
    if progress is not None and not isinstance(progress, bool | np.bool_):
        allowed = spelt(python="True, False or None", r="TRUE, FALSE or NULL")
        raise OptionError(f"progress={shown(progress)} is not allowed. Use {allowed}.")
    return Runner(
        None if n_jobs is None else int(n_jobs), None if progress is None else bool(progress)
    )


def options_for_a_model(given: Mapping[str, Any], assume: str | None = None) -> TestOptions:
    """Test options given to a fitted model, whose forest and data are settled.

    The model's own `assume` holds unless the call names one, which may be None.
    """
    known = TestOptions.__dataclass_fields__
    given = {"assume": assume, **given}
    for name, value in given.items():
        if name in known:
            continue
        if name in (*ForestOptions.__dataclass_fields__, *_DESIGN_OPTIONS, "missing"):
            raise OptionError(
                f"{name}={shown(value)} cannot change once a model is fitted. Pass it to forest()."
            )
        hint = suggestion(name, [*known, "family", "seed", "n_jobs", "progress"], "options")
        raise OptionError(f"There is no option {name!r}. {hint}")
    return TestOptions(**{name: value for name, value in given.items() if value is not None})


def _check_fields(options: object) -> None:
    for name, value in list(vars(options).items()):
        if value is not None and name in _CHOICES:
            choice(name, value)
        elif value is not None and name in _SMALLEST:
            object.__setattr__(options, name, whole_number(name, value, _SMALLEST[name]))


def _checked_max_features(value: Any) -> int | float | str:
    if isinstance(value, str) and value in ("sqrt", "log2"):
        return value
    # As in scikit-learn, the float 1.0 is a share (all features) and the integer 1 a count.
    if isinstance(value, float | np.floating) and 0 < value <= 1:
        return float(value)
    return whole_number("max_features", value, 1, 'a share up to 1.0, "sqrt" or "log2"')


def _is_whole(value: Any) -> bool:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return False
    return isinstance(value, numbers.Integral) or float(value).is_integer()
