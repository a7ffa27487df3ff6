"""Hooker's (2004) and Tsang, Cheng & Liu's (2018) functions for ranking interactions.

Each term's arguments name the features that it joins.
"""

import inspect
from itertools import combinations

import pandas as pd
from numpy import arccos, arcsin, cos, exp, log, pi, sin, sinh, sqrt, tanh

from studies.calibration.problems import blurred

FUNCTIONS = {
    "F1": [
        lambda a, b, c: pi ** (a * b) * sqrt(2 * c),
        lambda d: -arcsin(d),
        lambda c, e: log(c + e),
        lambda g, h, i, j: -i / j * sqrt(g / h),
        lambda b, g: -b * g,
    ],
    "F5": [
        lambda a, b, c: 1 / (1 + a**2 + b**2 + c**2),
        lambda d, e: exp((d + e) / 2),
        lambda f, g: abs(f + g),
        lambda h, i, j: h * i * j,
    ],
    "F6": [
        lambda a, b: exp(1 + abs(a * b)),
        lambda c, d: -exp(1 + abs(c + d)),
        lambda e, f, h: cos(e + f - h),
        lambda h, i, j: sqrt(h**2 + i**2 + j**2),
    ],
    "F8": [
        lambda a, b: a * b,
        lambda c, e, f: 2 ** (c + e + f),
        lambda c, d, e, g: 2 ** (c + d + e + g),
        lambda g, h, i: sin(g * sin(h + i)),
        lambda j: arccos(0.9 * j),
    ],
    "F9": [
        lambda a, b, c, d, e: tanh(a * b + c * d) * sqrt(abs(e)),
        lambda e, f: exp(e + f),
        lambda f, g, h: log(1 + (f * g * h) ** 2),
        lambda i, j: i * j,
        lambda j: 1 / (1 + abs(j)),
    ],
    "F10": [
        lambda a, b: sinh(a + b),
        lambda c, e, g: arccos(tanh(c + e + g)),
        lambda d, e: cos(d + e),
        lambda g, i: 1 / cos(g * i),
    ],
}


def draw(rng, name, n=5000):
    """The table and its true pairs. The noise has a tenth of the signal's deviation."""
    x = pd.DataFrame(rng.uniform(-1, 1, (n, 10)), columns=list("abcdefghij"))
    if name == "F1":
        x = (x + 1) / 2
        x[list("dehj")] = 0.6 + 0.4 * x[list("dehj")]
    terms = {term: list(inspect.signature(term).parameters) for term in FUNCTIONS[name]}
    mean = sum(term(*(x[feature] for feature in own)) for term, own in terms.items())
    pairs = {":".join(pair) for own in terms.values() for pair in combinations(own, 2)}
    return x.assign(y=blurred(rng, mean, mean.std() / 10)), pairs
