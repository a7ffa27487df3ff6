"""The one place where users' tables become checked numeric arrays."""

from .dataset import Dataset, load
from .feature import Feature
from .table import Table

__all__ = ["Dataset", "Feature", "Table", "load"]
