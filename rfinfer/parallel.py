"""Run independent tasks through joblib, in order, with a progress bar."""

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from .blas import one_blas_thread
from .saving import saved_as

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_SECONDS_BEFORE_A_BAR = 1.0
_LARGEST_BATCH_WITH_A_BAR = 5  # nothing is heard of a batch until it ends
_BATCHES_PER_ROUND = 4  # for each worker, on a backend that returns its results all at once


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
        has_bar = _someone_is_watching() if self.progress is None else self.progress
        outcomes = self._outcomes(function, tasks, holds_gil, has_bar)
        with one_blas_thread():
            yield from self._with_bar(outcomes, len(tasks), label) if has_bar else outcomes

    def _outcomes(
        self,
        function: Callable[[Task], Outcome],
        tasks: Sequence[Task],
        holds_gil: bool,
        has_bar: bool,
    ) -> Iterator[Outcome]:
        from joblib import Parallel, delayed
        from joblib.parallel import get_active_backend

        # Processes are joblib's default, and preferring them would clash with "sharedmem".
        hints = {} if holds_gil else {"prefer": "threads"}
        backend, _ = get_active_backend(**hints)
        # joblib forgets a configured n_jobs whenever a hint turns it to threads.
        n_jobs = self.n_jobs or get_active_backend(prefer=None, require=None)[1]
        workers = max(1, backend.effective_n_jobs(n_jobs or backend.default_n_jobs))
        batch_size = len(tasks) // (2 * workers) + 1 if holds_gil else 1
        if has_bar:
            batch_size = min(batch_size, _LARGEST_BATCH_WITH_A_BAR)
        calls = [delayed(_run)(function, task) for task in tasks]
        options = {"n_jobs": n_jobs, "batch_size": batch_size, **hints}
        if backend.supports_return_generator:
            yield from Parallel(return_as="generator", **options)(calls)
            return
        step = _BATCHES_PER_ROUND * workers * batch_size
        with Parallel(**options) as parallel:
            for start in range(0, len(calls), step):
                yield from parallel(calls[start : start + step])

    def _with_bar(self, outcomes: Iterator[Outcome], total: int, label: str) -> Iterator[Outcome]:
        from tqdm import tqdm

        # The bar counts while it is hidden, so it appears with an expected time. That comes from
        # the mean pace, since results arrive in bursts.
        delay = 0 if self.progress else _SECONDS_BEFORE_A_BAR
        yield from tqdm(outcomes, label, total, leave=False, delay=delay, smoothing=0, miniters=1)


SERIAL = Runner(n_jobs=1, progress=False)


def _run(function: Callable[[Task], Outcome], task: Task) -> Outcome:
    with one_blas_thread():
        return function(task)


def _someone_is_watching() -> bool:
    ipython = sys.modules.get("IPython")
    in_notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())
