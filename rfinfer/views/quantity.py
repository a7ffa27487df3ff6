"""Say what an effect or a contrast estimates, for its plot and its summary alike."""

from dataclasses import dataclass

import numpy as np

from ..data import Feature
from ..errors import shown
from ..families import FAMILIES, FamilyWords
from ..saving import saved_as
from .words import in_words


@saved_as("quantity")
@dataclass(frozen=True)
class Quantity:
    """`features` are the one asked about and any `by`. A slope has no `reference`.

    With an `outcome`, there is an estimate for each class or time. `modelled_class` is the one
    whose chance is modelled, or for multinomial log odds the one that the others are set against.
    """

    kind: str
    features: tuple[Feature, ...]
    reference: float | None
    response: str
    modelled_class: object
    family: str
    has_offset: bool
    adjusted_for: tuple[str, ...]
    scale: str = "link"
    outcome: Feature | None = None
    is_link_of_effect: bool = False  # older files give every effect the `scale` "link"
    pairs: np.ndarray | None = None  # values and their references, which the first axis numbers

    @property
    def axes(self) -> tuple[Feature, ...]:
        first, *rest = self.features if self.outcome is None else (*self.features, self.outcome)
        if self.pairs is not None:
            labels = tuple(self.contrasts(np.arange(len(self.pairs))))
            first = Feature(first.name, "category", labels, tuple(range(len(labels))))
        return first, *rest

    @property
    def words(self) -> FamilyWords:
        return FAMILIES[self.family].words

    @property
    def bounds(self) -> tuple[float, float]:
        """Of the estimates."""
        if self.kind == "effect" and not self.is_link_of_effect:
            return FAMILIES[self.family].scale_of_means().bounds
        return 0.0 if self.is_ratio else -np.inf, np.inf

    @property
    def is_slope(self) -> bool:
        return self.kind == "contrast" and self.reference is None and self.pairs is None

    @property
    def is_ratio(self) -> bool:
        return self.scale == "ratio"

    @property
    def link_ratio(self) -> str:
        """What exp(estimate) is called, if the estimates are differences of logs."""
        is_link = self.kind == "contrast" and self.scale == "link"
        return self.words.ratio if is_link else ""

    @property
    def step(self) -> str:
        """What a slope is per."""
        return "unit" if self.features[0].kind == "number" else "day"

    def contrasts(self, codes: np.ndarray) -> list[str]:
        if self.is_slope:
            return [f"per {self.step}"] * len(codes)
        if self.pairs is None:
            pairs = np.column_stack([codes, np.full(len(codes), self.reference)])
        else:
            pairs = self.pairs[codes.astype(np.intp)]
        texts, sign = iter(self.features[0].format(pairs.ravel())), "/" if self.is_ratio else "-"
        return [f"{value} {sign} {base}" for value, base in zip(texts, texts, strict=True)]

    @property
    def baseline(self) -> str:
        return self.features[0].format(np.array([self.reference]))[0]

    @property
    def measure(self) -> str:
        """The response on the estimates' scale."""
        if not self._is_log:
            return self.unlogged
        is_relative = self.is_link_of_effect and not FAMILIES[self.family].has_intercept
        return f"log {self.unlogged}" + " (less its average)" * is_relative

    @property
    def _is_log(self) -> bool:
        return bool(self.link_ratio or (self.is_link_of_effect and self.words.ratio))

    @property
    def unlogged(self) -> str:
        """The measure, or that of which it is the log."""
        words, is_link = self.words, self._is_log or self._is_ratio_of_link
        template = words.unlogged if is_link else words.mean
        modelled = self.modelled_class
        modelled = shown(modelled) if isinstance(modelled, bool | np.bool_) else modelled
        event = self.response if modelled is None else f"{self.response} = {modelled}"
        if modelled is not None and FAMILIES[self.family].reads == "amounts":
            template = "odds of {event}" if is_link else "probability of {event}"
        elif words.has_exposure and self.has_offset:
            template = "rate of {name}" if is_link else "{name} per unit of exposure"
        return template.format(name=self.response, event=event, modelled=modelled)

    @property
    def _is_ratio_of_link(self) -> bool:
        return self.is_ratio and "ratio" in FAMILIES[self.family].scales_of_link

    @property
    def ratio_label(self) -> str:
        if "ratio" in FAMILIES[self.family].scales_of_link:
            return self.words.ratio.capitalize()
        return f"Ratio of the {self.unlogged}"

    @property
    def label(self) -> str:
        per = f" per {self.step}" * self.is_slope
        if self.is_ratio:
            return self.ratio_label + per
        if self.kind == "contrast":
            return f"{'Change' if self.is_slope else 'Difference'} in {self.measure}{per}"
        starts_with_a_name = self.measure.startswith(self.response)
        return self.measure if starts_with_a_name else self.measure[0].upper() + self.measure[1:]

    def comparison(self, codes: np.ndarray) -> str:
        """Which values are compared with the reference, as in "sex: male minus female"."""
        feature = self.features[0]
        if self.pairs is not None:
            return f"{feature.name}: every pair"
        compared = feature.format(np.unique(codes))
        each = compared[0] if len(compared) == 1 else "each value"
        return f"{feature.name}: {each} {'over' if self.is_ratio else 'minus'} {self.baseline}"

    def title(self, codes: np.ndarray) -> str:
        """`codes` are the feature's values at the estimates."""
        name, *by = (feature.name for feature in self.features)
        subject = f"Average slope of {name}" if self.is_slope else f"Effect of {name}"
        if self.kind == "contrast" and not self.is_slope:
            subject = self.comparison(codes)
        return subject + f", by {in_words(by)}" * bool(by)

    @property
    def adjustment(self) -> str:
        """A sentence."""
        if not self.adjusted_for:
            return "Not adjusted for any other feature."
        return f"Adjusted for {in_words(self.adjusted_for)}."
