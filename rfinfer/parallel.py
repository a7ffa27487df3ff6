"""Run independent tasks through joblib, in order, with a progress bar."""

import sys
import uuid
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from .blas import one_blas_thread
from .saving import saved_as

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_SECONDS_BEFORE_A_BAR = 1.0
_TASKS_PER_ROUND = 16  # for each worker, on a backend that returns its results all at once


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
        `holds_gil` goes to processes. Each keeps its first copy of `function`, so put whatever
        the tasks share, and cache as they go, in there and not in the tasks.
        """
        has_bar = _someone_is_watching() if self.progress is None else self.progress
        outcomes = self._outcomes(function, tasks, holds_gil)
        with one_blas_thread():
            yield from self._with_bar(outcomes, len(tasks), label) if has_bar else outcomes

    def _outcomes(
        self, function: Callable[[Task], Outcome], tasks: Sequence[Task], holds_gil: bool
    ) -> Generator[Outcome, None, None]:
        from joblib import Parallel, delayed
        from joblib.parallel import get_active_backend

        # Processes are joblib's default, and preferring them would clash with "sharedmem".
        hints = {} if holds_gil else {"prefer": "threads"}
        backend, _ = get_active_backend(**hints)
        # joblib forgets a configured n_jobs whenever a hint turns it to threads.
        n_jobs = self.n_jobs or get_active_backend(prefer=None, require=None)[1]
        work = _Work(function, uuid.uuid4())
        calls = [delayed(work.run)(task) for task in tasks]
        # Tasks are long and uneven, and in batches they would leave a worker idle at the end.
        options = {"n_jobs": n_jobs, "batch_size": 1, **hints}
        if backend.supports_return_generator:
            yield from Parallel(return_as="generator", **options)(calls)
            return
        step = _TASKS_PER_ROUND * max(1, backend.effective_n_jobs(n_jobs or backend.default_n_jobs))
        with Parallel(**options) as parallel:
            for start in range(0, len(calls), step):
                yield from parallel(calls[start : start + step])

    def _with_bar(
        self, outcomes: Generator[Outcome, None, None], total: int, label: str
    ) -> Iterator[Outcome]:
        from tqdm import tqdm

        # The bar counts while it is hidden, so it appears with an expected time. That comes from
        # the mean pace, since results arrive in bursts.
        delay = 0 if self.progress else _SECONDS_BEFORE_A_BAR
        bar = tqdm(outcomes, label, total, leave=False, delay=delay, smoothing=0, miniters=1)
        try:
            yield from bar
        except KeyboardInterrupt as interrupt:
            outcomes.throw(interrupt)  # if it came while drawing, joblib has yet to hear of it


SERIAL = Runner(n_jobs=1, progress=False)


class _Work:
    """A function that each process receives many times, and keeps once, with its caches."""

    _last_received: ClassVar["_Work | None"] = None

    def __init__(self, function: Callable[[Any], Any], name: uuid.UUID):
        self.function, self.name = function, name

    def run(self, task: Any) -> Any:
        with one_blas_thread():
            return self.function(task)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Work._received, (self.function, self.name)

    @classmethod
    def _received(cls, function: Callable[[Any], Any], name: uuid.UUID) -> "_Work":
        work = cls._last_received
        if work is None or work.name != name:
            work = cls._last_received = cls(function, name)
        return work


def _someone_is_watching() -> bool:
    ipython = sys.modules.get("IPython")
    in_notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())
