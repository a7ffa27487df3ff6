"""Fit long work to R's console: show its progress, and leave no workers behind."""

import sys
from contextlib import AbstractContextManager, nullcontext, redirect_stderr
from typing import Any


class _Watched:
    """R's console is no terminal under RStudio or reticulate, but someone is reading it."""

    def __init__(self, stream: Any):
        self._stream = stream

    def isatty(self) -> bool:
        return True

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def progress_shown(is_watched: bool) -> AbstractContextManager[Any]:
    if not is_watched or sys.stderr is None:
        return nullcontext()
    stream: Any = _Watched(sys.stderr)
    return redirect_stderr(stream)


def stop_workers() -> None:
    """End joblib's worker processes. Later work starts new ones."""
    # The public getter would start a pool if there were none.
    pools = sys.modules.get("joblib.externals.loky.reusable_executor")
    if (executor := getattr(pools, "_executor", None)) is not None:
        getattr(executor, "terminate", executor.shutdown)(kill_workers=True)
