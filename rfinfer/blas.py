"""Keep BLAS on one thread, and leave the user's setting as it was."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, ClassVar

Settings = list[tuple[Any, int]]  # libraries, each with a number of threads


class _Shared:
    """Counts the limit's users, so that the last thread to leave restores the setting."""

    lock = threading.Lock()
    users = 0
    original: ClassVar[Settings] = []


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """No oversubscription, and the same sums on any worker.

    threadpoolctl lets only one living thread change a process-wide setting, and the first
    of our callers to arrive need not be the last to leave. So a short-lived thread makes
    those changes. What it cannot change belongs to the calling thread, which sets it itself.
    """
    with _Shared.lock:
        if _Shared.users == 0:
            _Shared.original = _limit(_apply_from_another_thread)
        _Shared.users += 1
        own = _limit(_apply)
    try:
        yield
    finally:
        with _Shared.lock:
            _apply(own)
            _Shared.users -= 1
            if _Shared.users == 0:
                _apply_from_another_thread(_Shared.original)


def _limit(apply: Callable[[Settings], None]) -> Settings:
    """Ask for one thread. Returns the former settings of the libraries that obeyed."""
    before = [(library, count) for library in _libraries() if (count := library.num_threads) != 1]
    apply([(library, 1) for library, _ in before])
    return [(library, count) for library, count in before if library.num_threads == 1]


def _apply(settings: Settings) -> None:
    for library, count in settings:
        library.set_num_threads(count)


def _apply_from_another_thread(settings: Settings) -> None:
    if settings:
        thread = threading.Thread(target=_apply, args=(settings,))
        thread.start()
        thread.join()


@cache
def _libraries() -> list[Any]:
    import scipy.linalg  # noqa: F401  (loads scipy's own BLAS, so that it is found too)
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)
