"""The one place where users' tables become checked numeric arrays."""

from .dataset import Dataset
from .feature import Feature
from .loading import load, load_new
from .table import Table

__all__ = ["Dataset", "Feature", "Table", "load", "load_new"]
