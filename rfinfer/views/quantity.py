"""Say what an effect or a contrast estimates, for its plot and its summary alike."""

from dataclasses import dataclass

import numpy as np

from ..data import Feature
from .words import in_words


@dataclass(frozen=True)
class Quantity:
    """`features` are the one asked about and any `by`. A slope has no `reference`."""

    kind: str
    features: tuple[Feature, ...]
    reference: float | None
    response: str
    modelled_class: object
    family: str
    has_offset: bool
    adjusted_for: tuple[str, ...]

    @property
    def is_slope(self) -> bool:
        return self.kind == "contrast" and self.reference is None

    @property
    def step(self) -> str:
        """What a slope is per."""
        return "unit" if self.features[0].kind == "number" else "day"

    def contrasts(self, codes: np.ndarray) -> list[str]:
        if self.reference is None:
            return [f"per {self.step}"] * len(codes)
        *labels, reference = self.features[0].format(np.append(codes, self.reference))
        return [f"{label} - {reference}" for label in labels]

    @property
    def baseline(self) -> str:
        return self.features[0].format(np.array([self.reference]))[0]

    @property
    def measure(self) -> str:
        """The response on the estimates' scale. Only contrasts are on the link's."""
        is_contrast, outcome = self.kind == "contrast", self.response
        if self.modelled_class is not None:
            outcome += f" = {self.modelled_class}"
        if self.family == "binomial" and is_contrast:
            return f"log odds of {outcome}"
        if self.family == "binomial" or self.modelled_class is not None:
            return f"probability of {outcome}"
        if self.family == "poisson" and self.has_offset:
            return f"log rate of {outcome}" if is_contrast else f"{outcome} per unit of exposure"
        return (
            f"log mean of {outcome}"
            if self.family == "poisson" and is_contrast
            else (f"mean {outcome}")
        )

    @property
    def label(self) -> str:
        if self.is_slope:
            return f"Change in {self.measure} per {self.step}"
        if self.kind == "contrast":
            return f"Difference in {self.measure}"
        is_a_rate = self.family == "poisson" and self.has_offset
        return self.measure if is_a_rate else self.measure[0].upper() + self.measure[1:]

    def comparison(self, codes: np.ndarray) -> str:
        """Which values are compared with the reference, as in "sex: male minus female"."""
        feature = self.features[0]
        compared = feature.format(np.unique(codes))
        each = compared[0] if len(compared) == 1 else "each value"
        return f"{feature.name}: {each} minus {self.baseline}"

    def title(self, codes: np.ndarray) -> str:
        """`codes` are the feature's values at the estimates."""
        name, *by = (feature.name for feature in self.features)
        subject = f"Average slope of {name}" if self.is_slope else f"Effect of {name}"
        if self.reference is not None:
            subject = self.comparison(codes)
        return subject + "".join(f", by {other}" for other in by)

    @property
    def adjustment(self) -> str:
        """A sentence."""
        if not self.adjusted_for:
            return "Not adjusted for any other feature."
        return f"Adjusted for {in_words(self.adjusted_for)}."
