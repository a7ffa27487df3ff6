"""Each kind of response. A family is one class, in one file, and a line in `FAMILIES`."""

from .binomial import Binomial
from .classes import OfClasses
from .cox import Cox
from .family import Family, Implication, Labels, Working
from .gamma import Gamma
from .gaussian import Gaussian
from .links import IDENTITY, LOG, LOGIT, Link
from .multinomial import Multinomial
from .ordinal import Cumulative, Ordinal
from .poisson import Poisson
from .risk_sets import RiskSets, cumulative_hazards
from .words import FamilyWords

__all__ = [
    "FAMILIES", "IDENTITY", "LOG", "LOGIT", "Cox", "Cumulative", "Family", "FamilyWords",
    "Gaussian", "Implication", "Labels", "Link", "Multinomial", "OfClasses", "RiskSets", "Working",
    "cumulative_hazards",
]  # fmt: skip

FAMILIES: dict[str, type[Family]] = {
    "gaussian": Gaussian,
    "binomial": Binomial,
    "poisson": Poisson,
    "gamma": Gamma,
    "multinomial": Multinomial,
    "ordinal": Ordinal,
    "cox": Cox,
}
