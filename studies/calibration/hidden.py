"""Effects that hide among many features. With ``size=0`` each is a true null."""

from functools import partial

import numpy as np
import pandas as pd
from numpy import pi, sin

from studies.calibration.problems import MATTERS, PAIR, Problem, blurred, lettered


def half(x):
    return np.sign(x - 0.5)


def among(rng, formula, n, width, effect, beside=lambda x: 0, size=1):
    x = lettered(rng, n, width)
    mean = 2 * x.c + sin(4 * x.d) + (x.e > 0.5) + beside(x) + size * effect(x)
    return formula, x.assign(y=blurred(rng, mean))


def modified_square(rng, size=1):
    """Lundborg, Kim, Shah & Samworth, section 6.1, with 500 rows."""
    x = pd.DataFrame(rng.normal(size=(500, 7)), columns=list("bcdefgh"))
    a = blurred(rng, sin(2 * pi * x.b))
    return MATTERS, x.assign(a=a, y=blurred(rng, sin(2 * pi * x.b) + size * 0.4 * a**2 * x.c))


def by_label(rng, size=1):
    x, label = lettered(rng, 1000, 12), rng.integers(12, size=1000)
    slope = size * 0.8 * rng.permutation(np.linspace(-1.6, 1.6, 12))[label]
    y = blurred(rng, 2 * x.c + label % 3 + slope * (x.a - 0.5))
    return MATTERS, x.assign(label=pd.Categorical(label), y=y)


def tested_label(rng, size=1):
    x, a = lettered(rng, 1000, 12), rng.choice(list("pqrs"), 1000)
    return MATTERS, x.assign(a=a, y=blurred(rng, 2 * x.c + size * 0.45 * (a == "q") * half(x.f)))


def zhang(rng, active, size=1):
    """Zhang et al. (ICML 2025), alternative A2."""
    z = rng.normal(size=(400, 50))
    for column in range(1, 50):
        z[:, column] = 0.3 * z[:, column - 1] + 0.91**0.5 * z[:, column]
    names = [f"{letter}{number}" for letter in "zx" for number in range(25)]
    mean = z[:, 0] + z[:, 1] + size * z[:, 25 : 25 + active].sum(axis=1) ** 2 / (4 * active)
    table = pd.DataFrame(z, columns=names).assign(y=blurred(rng, mean, 0.5))
    return f"y ~ significance({' + '.join(names[25:])} | .)", table


def quiet_region(rng, size=1):
    x = lettered(rng, 500, 2)
    mean = x.a + x.b**2 + size * 1.5 * x.a * x.b
    return "y ~ a + b", x.assign(y=blurred(rng, mean, 0.1 + 2.5 * x.a**3))


def _among(formula, n, width, effect, **beside):
    return partial(among, formula=formula, n=n, width=width, effect=effect, **beside)


# fmt: off
HIDDEN = {
    "flips": _among(MATTERS, 1000, 20, lambda x: 0.8 * (x.a - 0.5) * half(x.f)),
    "subgroup": _among(MATTERS, 1000, 20, lambda x: 3 * (x.a - 0.5) * (x.f > 0.7) * (x.g < 0.5)),
    "two flips": _among(MATTERS, 2000, 10,
                        lambda x: (x.a - 0.5) * (1.2 * half(x.f) * half(x.g) - 0.23)),
    "pair flips": _among(PAIR, 1000, 15, lambda x: 3.5 * (x.a - 0.5) * (x.b - 0.5) * half(x.f),
                         beside=lambda x: x.a + x.b),
    "pair in a subgroup": _among(PAIR, 1000, 15, beside=lambda x: x.a,
                                 effect=lambda x: 8 * (x.a - 0.5) * (x.b - 0.5) * (x.f > 0.85)),
    "one corner": _among("y ~ .", 1000, 20, lambda x: 1.5 * (x.a > 0.7) * (x.b < 0.4)),
    "one pair": _among("y ~ .", 1000, 20, lambda x: 2.6 * x.a * x.b),
    "two groups": _among("y ~ (a+c+d+e+f+g+h+i) + (b+j+k+l+m+n+o+p)", 1000, 16,
                         lambda x: 2.6 * x.a * x.b),
    "modified square": modified_square,
}
OTHERS = {
    "modified by a wave": _among(MATTERS, 1000, 12, lambda x: 1.2 * (x.a - 0.5) * sin(17 * x.f)),
    "modified by a product": _among(
        MATTERS, 1000, 12, lambda x: 12 * (x.a - 0.5) * ((x.f - 0.5) * (x.g - 0.5) - 0.024)),
    "modified by a label": by_label,
    "a label that flips": tested_label,
    "zhang, sparse": partial(zhang, active=5),
    "zhang, dense": partial(zhang, active=12),
    "quiet region": quiet_region,
}
# fmt: on

PROBLEMS = [
    *(Problem(name, "hidden", make) for name, make in HIDDEN.items()),
    *(Problem(name, "other hidden", make) for name, make in OTHERS.items()),
    *(Problem(f"no {name}", "hidden null", partial(make, size=0)) for name, make in HIDDEN.items()),
    *(
        Problem(f"no {name}", "other hidden null", partial(OTHERS[name], size=0))
        for name in ("modified by a label", "zhang, sparse", "quiet region")
    ),
]
