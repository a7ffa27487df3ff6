"""Choose the forest that predicts."""

from dataclasses import dataclass

import numpy as np

from ..data import Dataset
from ..data.dataset import FEWEST_ROWS
from ..errors import OptionError
from ..options import ForestOptions
from ..paper import predictions
from ..paper.ensemble import Ensemble, Plan
from ..paper.method import describe_forest
from ..parallel import Runner
from .paired import PairedForest
from .readers import MeanReader, Reader
from .recipe import Recipe
from .request import in_a_call
from .trials import halvable

_PAPERS_FAMILIES = ("gaussian", "binomial", "poisson")


@dataclass(frozen=True)
class PaperPredictor:
    """The paper's ensemble, behind the same calls as the default forest."""

    ensemble: Ensemble

    most_scored_rows = 1_000
    intercepts = ()

    @property
    def data(self) -> Dataset:
        return self.ensemble.data

    def predict(
        self, points: np.ndarray, offset: np.ndarray, variance: str | None, runner: Runner
    ) -> tuple[np.ndarray, np.ndarray]:
        return predictions.predict(self.ensemble.keep(runner), points, variance, runner)

    def out_of_bag(self, rows: np.ndarray, runner: Runner) -> np.ndarray:
        return predictions.out_of_bag(self.ensemble.keep(runner), rows, runner)

    def reading(self, runner: Runner) -> Reader:
        return MeanReader(self.data.family)

    def degrees_of_freedom(self, runner: Runner) -> float:
        return np.inf

    def describe(self, runner: Runner) -> dict[str, str]:
        return describe_forest(self.ensemble.plan)


Predictor = PairedForest | PaperPredictor


def paper_ensemble(data: Dataset, options: ForestOptions, seed: int) -> Ensemble | None:
    """The paper's ensemble, ungrown. None for a table of counts, which it cannot subsample."""
    if data.frequencies is not None or data.n_rows < FEWEST_ROWS:
        return None
    return Ensemble(data, Plan.make(data, options, seed))


def choose_paired_forest(data: Dataset, options: ForestOptions, seed: int) -> PairedForest | None:
    """The default forest, unless the options ask for the paper's ensemble.

    It takes `n_trees`, and also `subsample` where the ensemble could not honour the design.
    """
    given = {name for name, value in vars(options).items() if value is not None}
    given -= {"assume", "n_trees"}
    data = halvable(data)
    most_rows = data.n_rows // 2 if data.frequencies is None else 0
    if _beyond_the_paper(data) and (options.subsample or 0) <= most_rows:
        given -= {"subsample"}
    return None if given else PairedForest(data, Recipe.make(data, options, seed))


def can_predict(paired: PairedForest | None, data: Dataset) -> bool:
    return paired is not None or not _beyond_the_paper(data)


def predictor_for(
    data: Dataset,
    paired: PairedForest | None,
    ensemble: Ensemble | None,
    variance: str | None = None,
) -> Predictor:
    if paired is not None and variance != "internal":
        return paired.ready()
    if (design := _beyond_the_paper(data)) or ensemble is None:
        cause, remedy = 'variance="internal"', "Leave variance out."
        if paired is None:
            size = "" if ensemble is None else " above half the rows"
            cause = f"A learner, a tree or anchor option, or a subsample{size}"
            remedy = "To predict, fit the model without those options."
        raise OptionError(
            f"{cause} asks for the paper's ensemble, which cannot honour {', '.join(design)}. "
            f"{remedy}"
        )
    return PaperPredictor(ensemble)


def _beyond_the_paper(data: Dataset) -> list[str]:
    """The parts of the response and the design that the paper's ensemble would get wrong."""
    parts = data.design_options() | {"cbind": data.trials}
    parts |= {"frequencies": data.frequencies, "strata": data.strata, "fixed": data.fixed}
    names = ("weights", "offset", "cbind", "time", "space", "frequencies", "strata", "fixed")
    beyond = [repr(name) for name in names if parts[name] is not None]
    if data.crossed is not None:
        beyond.append("crossed clusters")
    if data.family not in _PAPERS_FAMILIES:
        beyond.append(in_a_call(data))
    if data.n_rows < FEWEST_ROWS and not beyond:
        beyond.append(f"a table of {data.n_rows} rows")
    return beyond
