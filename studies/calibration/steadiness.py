"""How far z moves when 2% of a real table's rows are dropped. Chance alone gives about 0.14."""

import numpy as np
from scipy.special import ndtri

import rfinfer as rfi
from studies.calibration import draws, real

FEATURES = {
    "concrete": ("cement", "water"),
    "Boston": ("dis", "ptratio"),
    "Auto": ("horsepower",),
    "CASchools": ("expenditure",),
    "quakes": ("depth",),
    "College": ("PhD",),
}
KEPT = 0.98


def z_after_dropping(rng, table, feature, **options):
    (source,) = (source for source in draws.TABLES if source[1] == table)
    x, y = real.read(source, draws.TABLES[source])
    data = x.assign(outcome=y).iloc[np.sort(rng.permutation(len(y))[: round(KEPT * len(y))])]
    result = rfi.forest_test(f"outcome ~ significance({feature} | .)", data, seed=1, **options)
    return -ndtri(result.pvalue / 2)
