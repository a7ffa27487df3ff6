"""Size limits, checked before the memory they guard is allocated."""

from .errors import LimitError

FORMULA_CHARACTERS = 20_000
FORMULA_DEPTH = 30
FEATURES = 200
FACTORS = 30
COMPONENTS = 500
CATEGORIES = 1_000
CLASSES = 30
CLASS_PARAMETERS = 2_500  # unordered classes x the terms of an additive model
GRID_POINTS = 5_000
TREES = 1_000_000
TREE_ROWS = 25_000_000  # trees x subsample, for a forest that is kept in memory
ANCHOR_VALUES = 25_000_000  # anchors x grid points
PROJECTED_VALUES = 25_000_000  # projections x their dimension x grid points
SCREEN_TESTS = 5_000


def check(amount: int, limit: int, what: str, remedy: str) -> None:
    """Refuse an `amount` of `what` above `limit`."""
    if amount > limit:
        size = f"{amount:,}" if amount < 10**18 else "over 10^18"
        raise LimitError(f"This needs {size} {what}, and the limit is {limit:,}. {remedy}")


def check_tree_rows(n_trees: int, subsample: int) -> None:
    check(n_trees * subsample, TREE_ROWS, "trees x subsample", "Lower n_trees or subsample.")
