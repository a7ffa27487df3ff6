"""Any number, by least squares."""

import numpy as np

from .family import Family, Working
from .words import FamilyWords


class Gaussian(Family):
    words = FamilyWords(
        scale="response (identity link, gaussian)",
        importance="the drop in R-squared",
        share_of="variance",
    )
    scales_of_link = ("link", "difference")
    is_linear = has_free_variance = True
    ridge = 0.0

    def at(self, links: np.ndarray) -> Working:
        root = np.sqrt(self.weights)
        residuals = root * (self.y - self.offset - links)
        return Working(float(np.vdot(residuals, residuals)), root, residuals)

    def deviances(self, links: np.ndarray) -> np.ndarray:
        return self.weights * (self.y - self.offset - links[0]) ** 2
