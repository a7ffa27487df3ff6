"""Draw a response of each family from its true link, and give its true mean."""

import numpy as np
from scipy.special import expit, softmax

_THRESHOLDS = np.array([-1.0, 0.0, 1.5])
_GAMMA_SHAPE = 2
_LONGEST_FOLLOW_UP = 3


def draw(family, rng, link):
    """The response's columns."""
    match family:
        case "binomial":
            return {"y": rng.binomial(1, expit(link))}
        case "poisson":
            return {"y": rng.poisson(np.exp(link))}
        case "gamma":
            return {"y": rng.gamma(_GAMMA_SHAPE, np.exp(link) / _GAMMA_SHAPE)}
        case "cox":
            time = rng.exponential(np.exp(-link))
            end = rng.uniform(0, _LONGEST_FOLLOW_UP, len(link))
            return {"y": np.minimum(time, end), "event": time < end}
    below = _chances(family, link).cumsum(axis=0)[:-1]
    return {"y": np.sum(rng.random(below.shape[1]) > below, axis=0)}


def mean(family, link, row):
    """At the class or time that a `row` of a tidy table names."""
    if family in ("ordinal", "multinomial"):
        return _chances(family, link)[int(row["class"])]
    if family == "cox":
        return np.exp(-row["time"] * np.exp(link))
    return link if family == "gaussian" else expit(link) if family == "binomial" else np.exp(link)


def _chances(family, link):
    if family == "multinomial":
        return softmax(np.pad(link, [(1, 0), (0, 0)]), axis=0)
    return np.diff(expit(_THRESHOLDS[:, None] - link), axis=0, prepend=0, append=1)
