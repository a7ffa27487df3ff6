"""In a replicated experiment, the settings are the independent units."""

from collections.abc import Sequence
from dataclasses import replace

from ..data import Dataset
from ..grid import Ranks
from ..grid.support import replicated_settings


def with_replicates(
    data: Dataset, ranks: Ranks, asked: Sequence[int], others: Sequence[int]
) -> tuple[Dataset, dict[str, str]]:
    """The rows, clustered by one of the `others` if the `asked` features change only with it.

    Also the line of a summary that says so. Raises if that leaves nothing to compare.
    """
    found = replicated_settings(data, ranks, asked, others)
    if found is None or any(
        given is not None for given in (data.clusters, data.strata, data.coordinates)
    ):
        return data, {}
    data, name = replace(data, clusters=found[1], stratum_sizes=None), data.features[found[0]].name
    return data, {
        "Replicates": f"the {data.n_units:,} settings of {name} are the independent units, "
        "since what is tested changes only between them"
    }
