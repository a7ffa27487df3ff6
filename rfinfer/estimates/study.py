"""One table, and the work that its estimates share."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..adjustment import Adjuster
from ..data import Dataset
from ..data.spells import with_spells_joined
from ..errors import DataError
from ..grid import Ranks
from ..options import choice, probability
from ..parallel import Runner
from ..sampling import Sampling, with_replicates


class Study:
    """The `data` to fit, from those `given`. `scope` holds a summary's lines on the difference."""

    def __init__(
        self, data: Dataset, ranks: Ranks | None = None, scope: Mapping[str, str] | None = None
    ):
        self.given, self.scope = data, dict(scope or {})
        self.data = data = with_spells_joined(data)
        if data is not self.given:
            self.scope["Spells"] = f"joined into {data.n_rows:,} where nothing changes"
            ranks = None
        self.ranks = ranks or Ranks(data.values, data.n_categories, data.frequencies)
        self._by_setting: dict[str, Study] = {}
        self._adjusters: dict[str | None, Adjuster] = {}

    def adjuster(self, assume: str | None) -> Adjuster:
        if assume not in self._adjusters:
            first = next(iter(self._adjusters.values()), None)
            first = first or Adjuster(self.data, self.ranks, assume, for_tests=False)
            self._adjusters[assume] = first.assuming(assume)
        return self._adjusters[assume]

    def of(self, data: Dataset) -> "Study":
        return self if data is self.given else Study(data)

    def by_setting(self, asked: Sequence[int]) -> "Study":
        """In a replicated experiment the settings are the independent units, as in a test."""
        others = [column for column in range(len(self.data.features)) if column not in asked]
        with suppress(DataError):  # the fit will say which estimates are determined
            data, scope = with_replicates(self.data, self.ranks, asked, others)
            if scope:
                found = self._by_setting.setdefault(str(scope), Study(data, self.ranks))
                found.given, found.scope = self.given, self.scope | scope
                return found
        return self


def has_trials_as_units(data: Dataset, sampling: Sampling) -> bool:
    """Whether each trial was sampled by itself, and the rows merely tally them in cells."""
    if data.trials is None or sampling.dispersion is None:
        return False
    most_values = max(len(np.unique(values)) for values in data.values.T)
    return len(data.features) == 1 or most_values <= data.n_rows / 2


@dataclass(frozen=True)
class Call:
    """What every kind of estimate is given. `namespace` holds the names that transforms use."""

    study: Study
    seed: int
    level: float
    assume: str | None
    runner: Runner
    namespace: Mapping[str, Any]

    def __post_init__(self) -> None:
        object.__setattr__(self, "level", probability("level", self.level))
        if self.assume is not None:
            choice("assume", self.assume)
