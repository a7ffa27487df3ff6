"""Run independent tasks through joblib, in order, with a progress bar."""

import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from .saving import saved_as

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_SECONDS_BEFORE_A_BAR = 1.0


@saved_as("runner")
@dataclass(frozen=True)
class Runner:
    """How to run work. Neither field changes a result."""

    n_jobs: int | None = None
    progress: bool | None = None

    def map(
        self,
        function: Callable[[Task], Outcome],
        tasks: Sequence[Task],
        label: str,
        holds_gil: bool = False,
    ) -> Iterator[Outcome]:
        """Yield `function(task)` for each task, in the order of the tasks.

        Threads need no start-up and no copy of the data, so they are the default. Work that
        `holds_gil` goes to processes, in a few batches so that `function` is seldom copied.
        """
        from joblib import Parallel, delayed, effective_n_jobs

        parallel = Parallel(
            n_jobs=self.n_jobs,
            prefer="processes" if holds_gil else "threads",
            batch_size=len(tasks) // (2 * effective_n_jobs(self.n_jobs)) + 1 if holds_gil else 1,
            return_as="generator",
        )
        with one_blas_thread():
            outcomes = parallel(delayed(_run)(function, task) for task in tasks)
            yield from self._with_bar(outcomes, len(tasks), label)

    def _with_bar(self, outcomes: Iterator[Outcome], total: int, label: str) -> Iterator[Outcome]:
        if not (_someone_is_watching() if self.progress is None else self.progress):
            yield from outcomes
            return
        done, started = 0, time.monotonic()
        while done < total and not self.progress:
            if time.monotonic() - started > _SECONDS_BEFORE_A_BAR:
                break
            yield next(outcomes)
            done += 1
        if done < total:
            from tqdm import tqdm

            outcomes = iter(tqdm(outcomes, desc=label, total=total, initial=done, leave=False))
        yield from outcomes


SERIAL = Runner(n_jobs=1, progress=False)


def _run(function: Callable[[Task], Outcome], task: Task) -> Outcome:
    with one_blas_thread():
        return function(task)


def _someone_is_watching() -> bool:
    ipython = sys.modules.get("IPython")
    in_notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


class _BlasLimit:
    """Counts its users, so that the last thread to leave restores the setting."""

    lock = threading.Lock()
    users = 0
    limiter: Any = None


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  (loads scipy's own BLAS, so that it is found too)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep BLAS on one thread: no oversubscription, and the same sums on any worker."""
    with _BlasLimit.lock:
        if _BlasLimit.users == 0:
            _BlasLimit.limiter = _thread_pools().limit(limits=1, user_api="blas")
        _BlasLimit.users += 1
    try:
        yield
    finally:
        with _BlasLimit.lock:
            _BlasLimit.users -= 1
            if _BlasLimit.users == 0:
                _BlasLimit.limiter.restore_original_limits()
