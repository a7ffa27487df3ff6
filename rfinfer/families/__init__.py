"""Each kind of response, as residuals and information at a fit. A family is one class."""

import numpy as np

from ..data import Dataset
from .cox import Cox, Hazards
from .glm import Binomial, Gamma, Gaussian, Poisson, inverse_link
from .multinomial import Multinomial
from .ordinal import Cumulative, Ordinal
from .response import Response, Working

__all__ = [
    "Cox", "Cumulative", "Gamma", "Gaussian", "Hazards", "Multinomial", "Ordinal", "Response",
    "Working", "inverse_link", "response_of",
]  # fmt: skip

_FAMILIES = {
    "gaussian": Gaussian,
    "binomial": Binomial,
    "poisson": Poisson,
    "gamma": Gamma,
    "ordinal": Ordinal,
}


def response_of(data: Dataset) -> Response:
    ones = np.ones(data.n_rows)
    counts, weights = ones if data.frequencies is None else data.frequencies, ones
    for given in (data.weights, data.trials, data.frequencies):
        weights = weights if given is None else weights * given
    shared = data.y, weights, 0 * ones if data.offset is None else data.offset, counts
    if data.spells is not None:
        baselines = np.zeros(data.n_rows, np.intp) if data.baselines is None else data.baselines
        return Cox(*shared, data.spells, baselines)
    if data.family == "multinomial":
        n_classes = len(data.response_labels)
        return Multinomial(*shared, Multinomial.contrasts_for(data.y, weights, n_classes))
    return _FAMILIES[data.family](*shared)
