"""Example data: four public data sets, and one simulation."""

from importlib import resources

import numpy as np
import pandas as pd

from ..options import whole_number

__all__ = ["load_bikes", "load_concrete", "load_gbsg", "load_penguins", "simulate_wood_thrush"]


def load_penguins() -> pd.DataFrame:
    """Measurements of 344 penguins at Palmer Station, some with missing values.

    From Gorman, Williams & Fraser (2014), packaged by Horst, Hill & Gorman. CC0.

    Examples
    --------
    >>> load_penguins().shape
    (344, 8)
    """
    return _read("penguins.csv")


def load_bikes() -> pd.DataFrame:
    """Hourly bike hires (`bikers`) in Washington in 2011, with the day, hour and weather.

    `temp`, `hum` and `windspeed` are scaled to at most 1. From Fanaee-T & Gama (2014), UCI
    Machine Learning Repository, CC BY 4.0, as arranged for James et al.'s ISLP.
    """
    return _read("bikeshare.csv")


def load_concrete() -> pd.DataFrame:
    """Ingredients (kg/m³), age (days) and compressive strength (MPa) of 1,030 concretes.

    From I-Cheng Yeh (1998), UCI Machine Learning Repository, CC BY 4.0. The column
    names are those of R's modeldata package (MIT).
    """
    return _read("concrete.csv")


def load_gbsg() -> pd.DataFrame:
    """Recurrence-free survival of 686 women in a trial of the German Breast Cancer Study Group.

    `time` is in days, and `status` is 1 for recurrence or death. The features are `age`,
    menopause (`meno`), the tumour's `size` (mm) and `grade`, the number of positive `nodes`,
    progesterone and oestrogen receptors (`pgr`, `er`), and hormonal therapy (`hormon`).
    As used by Royston & Altman (2013), and published in R's survival package (LGPL 2 or later).
    """
    return _read("gbsg.csv")


def simulate_wood_thrush(n: int = 1000, *, seed: int = 0) -> pd.DataFrame:
    """A simulated stand-in for the paper's Wood Thrush data, which are not public.

    The features have the paper's names: mercury deposition `md`, acid deposition `ad`,
    soil pH `sph`, elevation `elev` and abundance `ab`. The response is `change`, in
    per cent a year. Nothing here says anything about real birds.

    The true function is f(md, ad) + g(sph) + h(elev, ab). So `md` and `ad` interact,
    `elev` and `ab` interact, and no other pair does. The features are correlated.
    """
    from scipy.special import expit

    n, rng = whole_number("n", n, 1), np.random.default_rng(whole_number("seed", seed, 0))
    correlation = [
        [1.0, 0.5, -0.2, 0.3, 0.0],
        [0.5, 1.0, -0.4, 0.3, 0.0],
        [-0.2, -0.4, 1.0, -0.3, 0.1],
        [0.3, 0.3, -0.3, 1.0, 0.2],
        [0.0, 0.0, 0.1, 0.2, 1.0],
    ]
    mercury, acid, ph, height, birds = np.linalg.cholesky(correlation) @ rng.normal(size=(5, n))
    change = (
        -4 * expit(2 * mercury) * expit(2 * acid)
        + 0.8 * np.tanh(ph)
        + (0.3 + 0.9 * expit(-3 * height)) * np.tanh(birds)
        + rng.normal(scale=0.4, size=n)
    )
    columns = {
        "change": change,
        "md": 9 * np.exp(0.25 * mercury),
        "ad": 20 * np.exp(0.2 * acid),
        "sph": 5.2 + 0.5 * ph,
        "elev": 350 * np.exp(0.5 * height),
        "ab": 6 * np.exp(0.6 * birds),
    }
    return pd.DataFrame(columns).round(3)


def _read(name: str) -> pd.DataFrame:
    with resources.files(__name__).joinpath(name).open("rb") as file:
        return pd.read_csv(file)
