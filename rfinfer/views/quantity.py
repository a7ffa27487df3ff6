"""Say what an effect or a contrast estimates, for its plot and its summary alike."""

from dataclasses import dataclass

import numpy as np

from ..data import Feature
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

    @property
    def axes(self) -> tuple[Feature, ...]:
        return self.features if self.outcome is None else (*self.features, self.outcome)

    @property
    def words(self) -> FamilyWords:
        return FAMILIES[self.family].words

    @property
    def bounds(self) -> tuple[float, float]:
        """Of the estimates."""
        if self.kind == "effect":
            return FAMILIES[self.family].scale_of_means().bounds
        return 0.0 if self.is_ratio else -np.inf, np.inf

    @property
    def is_slope(self) -> bool:
        return self.kind == "contrast" and self.reference is None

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
        if self.reference is None:
            return [f"per {self.step}"] * len(codes)
        *labels, reference = self.features[0].format(np.append(codes, self.reference))
        return [f"{label} {'/' if self.is_ratio else '-'} {reference}" for label in labels]

    @property
    def baseline(self) -> str:
        return self.features[0].format(np.array([self.reference]))[0]

    @property
    def measure(self) -> str:
        """The response on the estimates' scale. Only contrasts are on the link's."""
        return f"log {self.unlogged}" if self.link_ratio else self.unlogged

    @property
    def unlogged(self) -> str:
        """The measure, or that of which it is the log."""
        words, is_link = self.words, bool(self.link_ratio) or self._is_ratio_of_link
        template = words.unlogged if is_link else words.mean
        event = self.response
        if self.modelled_class is not None:
            event += f" = {self.modelled_class}"
        if self.modelled_class is not None and FAMILIES[self.family].reads == "amounts":
            template = "odds of {event}" if is_link else "probability of {event}"
        elif words.has_exposure and self.has_offset:
            template = "rate of {name}" if is_link else "{name} per unit of exposure"
        return template.format(name=self.response, event=event, modelled=self.modelled_class)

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
        starts_with_a_name = self.measure.endswith("exposure")
        return self.measure if starts_with_a_name else self.measure[0].upper() + self.measure[1:]

    def comparison(self, codes: np.ndarray) -> str:
        """Which values are compared with the reference, as in "sex: male minus female"."""
        feature = self.features[0]
        compared = feature.format(np.unique(codes))
        each = compared[0] if len(compared) == 1 else "each value"
        return f"{feature.name}: {each} {'over' if self.is_ratio else 'minus'} {self.baseline}"

    def title(self, codes: np.ndarray) -> str:
        """`codes` are the feature's values at the estimates."""
        name, *by = (feature.name for feature in self.features)
        subject = f"Average slope of {name}" if self.is_slope else f"Effect of {name}"
        if self.reference is not None:
            subject = self.comparison(codes)
        return subject + f", by {in_words(by)}" * bool(by)

    @property
    def adjustment(self) -> str:
        """A sentence."""
        if not self.adjusted_for:
            return "Not adjusted for any other feature."
        return f"Adjusted for {in_words(self.adjusted_for)}."
