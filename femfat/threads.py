"""The threads that share the work of one large model or one long record."""

import os
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence, Set
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from itertools import chain, islice
from threading import Condition, Thread
from typing import Any, NamedTuple, Self, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_limit: ContextVar[int | None] = ContextVar("most_threads", default=None)
_MOST_AHEAD = 4
"""Threads that work ahead of one caller. It could not keep up with more."""


def cores() -> int:
    """How many cores this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def allowed_threads() -> int:
    """One for each core, unless OMP_NUM_THREADS or `threads_at_most` allows fewer."""
    # OpenMP's variable may be a list, of which the first entry is for the outermost loop.
    setting = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    limits = cores(), _limit.get(), int(setting) if setting.isdecimal() else None
    return min(limit for limit in limits if limit)


@contextmanager
def threads_at_most(count: int | None) -> Iterator[None]:
    """Limit the teams that the calling thread starts within the block. None sets no limit."""
    token = _limit.set(count or _limit.get())
    try:
        yield
    finally:
        _limit.reset(token)


def ahead(function: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """Like the built-in `map`, but threads work on the next few items while the caller is busy.

    It is faster if the function releases the interpreter's lock. One item alone starts no thread.
    """
    threads = min(allowed_threads(), _MOST_AHEAD)
    rest = iter(items)
    first = list(islice(rest, 2))
    if threads == 1 or len(first) < 2:
        yield from map(function, chain(first, rest))
        return
    pool = ThreadPoolExecutor(threads, "femfat")
    begun: deque[Future[_Result]] = deque()
    try:
        for item in chain(first, rest):
            begun.append(pool.submit(function, item))
            if len(begun) > threads + 1:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()
    finally:
        # Without waiting, since one of these very threads may be the one to collect the garbage.
        pool.shutdown(wait=False, cancel_futures=True)


class Task(NamedTuple):
    work: Callable[[], Any]
    after: Set[int] = frozenset()
    """The numbers of the earlier tasks that must be finished first."""


class Step(NamedTuple):
    """Work, with names for the data that it reads and for those that it changes."""

    work: Callable[[], Any]
    reads: Iterable[Hashable]
    writes: Iterable[Hashable]


def scheduled(steps: Iterable[Step]) -> list[Task]:
    """Tasks that wait just enough to give what the steps would give one after the other."""
    writer: dict[Hashable, set[int]] = defaultdict(set)
    readers: dict[Hashable, set[int]] = defaultdict(set)
    tasks = []
    for at, step in enumerate(steps):
        after: set[int] = set()
        for name in step.reads:
            after |= writer[name]
            readers[name].add(at)
        for name in step.writes:
            after |= writer[name] | readers.pop(name, set())
            writer[name] = {at}
        tasks.append(Task(step.work, after - {at}))
    return tasks


class Team:
    """The calling thread and its helpers. Use it in a `with` block, which ends the helpers.

    No thread outlives the block, so a later fork is safe. A team of one needs no block.
    A task may run tasks of its own. Those go first, and the others fill the gaps that they leave.
    """

    def __init__(self, size: int) -> None:
        # As daemons, so that not even a second Ctrl-C can leave one that keeps the process alive.
        helper = partial(Thread, target=self._help, name="femfat", daemon=True)
        self._helpers = [helper() for _ in range(size - 1)]
        self._batches: list[_Batch] = []
        self._is_closed = False
        self._changed = Condition()

    def __enter__(self) -> Self:
        try:
            for helper in self._helpers:
                helper.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
        for helper in self._helpers:
            if helper.is_alive():
                helper.join()

    def map(self, function: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
        """Like the built-in `map`. It is faster if the function releases the interpreter's lock."""
        return self.run([Task(partial(function, item)) for item in items])

    def run(self, tasks: Sequence[Task]) -> list[Any]:
        """The results of the tasks, which begin in their order as far as they can.

        If tasks fail, the error is that of the first of them, as it would be in one thread.
        """
        if not self._helpers or len(tasks) < 2:
            return [task.work() for task in tasks]
        batch = _Batch(tasks)
        with self._changed:
            self._batches.append(batch)
            self._changed.notify_all()
        try:
            # An older batch's task could keep this caller waiting, so it takes none of those.
            self._work(lambda: self._batches[self._batches.index(batch) :], batch.is_over)
        finally:
            with self._changed:
                self._batches.remove(batch)
        if batch.errors:
            raise batch.errors[min(batch.errors)]
        return [batch.results[at] for at in range(len(tasks))]

    def _help(self) -> None:
        self._work(lambda: self._batches, lambda: False)

    def _work(self, batches: Callable[[], list["_Batch"]], is_done: Callable[[], bool]) -> None:
        while taken := self._next_task(batches, is_done):
            batch, at = taken
            try:
                batch.results[at] = batch.tasks[at].work()
            except Exception as error:
                batch.errors[at] = error
            finally:
                with self._changed:
                    batch.finish(at)
                    self._changed.notify_all()

    def _next_task(
        self, batches: Callable[[], list["_Batch"]], is_done: Callable[[], bool]
    ) -> tuple["_Batch", int] | None:
        """Wait for one, and take it from the newest of the batches that has one ready."""
        with self._changed:
            while not (self._is_closed or is_done()):
                for batch in reversed(batches()):
                    if (at := batch.take()) is not None:
                        return batch, at
                self._changed.wait()
        return None


class _Batch:
    """Tasks that several threads take from one queue, while they hold their team's lock."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.tasks = tasks
        self.results: dict[int, Any] = {}
        self.errors: dict[int, Exception] = {}
        self._queue = dict(enumerate(tasks))
        self._running = 0

    def take(self) -> int | None:
        """The first task that can begin."""
        for at, task in self._queue.items():
            if task.after <= self.results.keys():
                del self._queue[at]
                self._running += 1
                return at
        return None

    def finish(self, at: int) -> None:
        """After a task that failed, no other begins."""
        self._running -= 1
        if at not in self.results:
            self._queue.clear()

    def is_over(self) -> bool:
        return not (self._queue or self._running)


ALONE = Team(1)
"""Works in the calling thread."""
