"""Tables whose structure is known."""

import numpy as np
import pandas as pd

from tests.helpers import fit


def table_of(mean, n=300, noise=0.3, seed=0):
    """Independent features, uniform from -1 to 1. `mean` is an expression in them."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.uniform(-1, 1, (n, 4)), columns=list("abcd"))
    return table.assign(y=table.eval(mean) + rng.normal(0, noise, n))


def structure_of(table, formula="y ~ .", **options):
    return fit(formula, table).structure(**options)


def terms_of(found):
    return found.tidy().term.tolist()


def text_of(result):
    return " ".join(str(result).split())
