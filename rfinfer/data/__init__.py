"""The one place where users' tables become checked numeric arrays."""

from .dataset import Dataset
from .derived import split_by_time, with_derived
from .description import describe_data
from .design import StudyDesign
from .feature import Feature
from .loading import load
from .new_rows import load_new, new_baselines, new_fixed, new_offsets
from .survival import follow_up_times
from .table import Table

__all__ = [
    "Dataset", "Feature", "StudyDesign", "Table", "describe_data", "follow_up_times", "load",
    "load_new", "new_baselines", "new_fixed", "new_offsets", "split_by_time", "with_derived",
]  # fmt: skip
