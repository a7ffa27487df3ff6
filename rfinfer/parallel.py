"""Run independent tasks through joblib, in order, with a progress bar."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from .blas import one_blas_thread
from .saving import saved_as

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_SECONDS_BEFORE_A_BAR = 1.0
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
        with one_blas_thread():
            yield from self._with_bar(self._outcomes(function, tasks, holds_gil), len(tasks), label)

    def _outcomes(
        self, function: Callable[[Task], Outcome], tasks: Sequence[Task], holds_gil: bool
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
