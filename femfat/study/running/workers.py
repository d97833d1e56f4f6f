"""Where work runs: in this process, in local ones, or on a Dask scheduler."""

import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import ExitStack, closing
from functools import lru_cache, partial
from typing import Any, Self

from femfat.errors import InputError
from femfat.progress import Progress
from femfat.spec import checked, integer, text
from femfat.study.running.dispatch import LocalPool, Pool, dispatched
from femfat.study.running.process import Reply, attempt
from femfat.threads import cores, threads_at_most
from femfat.workspace import Workspace

_JOBS = integer(least=1, most=1024)
# A worker needs about 0.7 s to import its packages, so two of them repay 1.5 s of work.
_WORTH_SECONDS = 2.0
_SURELY_MANY = 200


class Workers:
    """Processes for cases or Monte Carlo batches. Use it in a `with` block, which ends them.

    Parameters
    ----------
    jobs
        Their number; 1 computes in this process. By default work begins here, and moves to a
        process for each core once that would pay.
    scheduler
        The address of a Dask scheduler, such as "tcp://HOST:8786".
    progress
        Whether to show progress on standard error.

    Examples
    --------
    >>> import femfat as ff
    >>> with ff.Workers(jobs=2) as workers:
    ...     workers.map(abs, [-1, -2])
    [1, 2]
    """

    def __init__(
        self, jobs: int | None = None, scheduler: str | None = None, *, progress: bool = True
    ) -> None:
        self._jobs = jobs if jobs is None else checked("jobs", jobs, _JOBS)
        if jobs is not None and scheduler is not None:
            raise InputError("cannot go with a scheduler, whose workers decide; give one", "jobs")
        if scheduler is not None and not checked("scheduler", scheduler, text).strip():
            raise InputError("is empty; expected an address such as tcp://HOST:8786", "scheduler")
        self._scheduler = scheduler
        self._pool: Pool | None = None
        self._progress = Progress(progress)
        self._kept: dict[str, Any] = {}

    def __enter__(self) -> Self:
        if self._scheduler:
            self._opened()
        return self

    def __exit__(self, *_: object) -> None:
        pool, self._pool = self._pool, None
        if pool:
            pool.close()

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        """Like the built-in `map`, for a function that an importable module defines."""
        batches = list(items)
        results: list[Any] = [None] * len(batches)
        groups = [[at] for at in range(len(batches))]
        run = partial(_without_workspace, function)
        with closing(self.replies(run, batches.__getitem__, groups, "batches")) as replies:
            for at, reply in replies:
                if reply.error:
                    raise reply.error
                results[at] = reply.value
        return results

    def replies(
        self,
        function: Callable[[Any, Workspace], Any],
        item: Callable[[int], Any],
        groups: Sequence[Sequence[int]],
        unit: str,
        *,
        timeout: float | None = None,
        ready: Callable[[int], Reply | None] = lambda _: None,
        large: bool = False,
        shares_out: bool = False,
    ) -> Generator[tuple[int, Reply], None, None]:
        """Each item's number and reply, as they finish. A group's items run in one process.

        `large` items take gigabytes: by default they run here, where they may use all cores.
        An item that `shares_out` its own batches stays here if it is the only one.
        """
        left = deque(deque(group) for group in groups)
        total = sum(map(len, left))
        jobs = self._jobs or (1 if large else cores())
        alone = total == 1 and (shares_out or not self._scheduler)
        at_once = self._jobs or self._pool or len(left) >= _SURELY_MANY
        wanted = self._scheduler or (jobs > 1 and at_once)
        # Only another process can be stopped at a timeout.
        use_workers = timeout or (wanted and not alone)
        with self._progress.counting(unit, total) as count, ExitStack() as stack:
            times: list[float] = []
            # As an attribute it would close a circle, which holds each model's memory for long.
            workspace = Workspace(self.map, self._progress, self._kept)
            while left and not use_workers:
                at = left[0].popleft()
                if (reply := ready(at)) is None:
                    if not times and not large:
                        stack.enter_context(_one_thread())
                    with threads_at_most(self._jobs):
                        reply = attempt(function, item(at), workspace)
                    times.append(reply.seconds)
                if not left[0]:
                    left.popleft()
                count.done += 1
                yield at, reply
                use_workers = jobs > 1 and _pays(times, total - count.done)
            if left:
                pool = self._opened(jobs)
                pairs = dispatched(pool, lambda at: (function, item(at)), left, timeout, ready)
                try:
                    for pair in pairs:
                        count.done += 1
                        yield pair
                finally:
                    if count.done < total:
                        self.__exit__()  # Their unfinished work must not hold up the next call.

    def _opened(self, jobs: int = 1) -> Pool:
        if self._pool is None and self._scheduler:
            from femfat.study.running.cluster import ClusterPool

            self._pool = ClusterPool(self._scheduler)
        self._pool = self._pool or LocalPool(jobs)
        return self._pool


def _pays(times: list[float], left: int) -> bool:
    """The first item's time includes imports, so it counts only by what is beyond them."""
    recent = times[-50:][1:] or [seconds - _WORTH_SECONDS for seconds in times]
    return bool(recent) and left > 1 and left * sum(recent) / len(recent) > _WORTH_SECONDS


def _one_thread() -> Any:
    """The matrices of a plane section are too small for threads, which only get in the way."""
    import scipy.linalg  # noqa: F401  Its own BLAS must be loaded to be limited.

    return _thread_pools(len(sys.modules)).limit(limits=1, user_api="blas")


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> Any:
    """Finding them takes milliseconds, and only an import can add one."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _without_workspace(function: Callable[[Any], Any], item: Any, _: Workspace) -> Any:
    return function(item)
