"""Rows of numbers that may be too long for memory, such as a hundred million samples."""

import mmap
import tempfile
import weakref
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import IO, Any

import numpy as np

from femfat.arrays import Bools, Floats
from femfat.errors import InputError

BLOCK = 1 << 16
"""The values that are worked on at a time. They fit in a processor's cache."""
_GATHERED_IN_MEMORY = 5_000_000


@dataclass(frozen=True)
class LongArray:
    """Numbers that are fetched or computed only when a slice of them is asked for.

    A slice may be a view of the store behind it, so it must not be changed.
    """

    size: int
    between: Callable[[int, int], Floats]
    """The values from a start up to a later stop, which is at most `size`."""

    @classmethod
    def of(cls, values: Floats) -> "LongArray":
        """An ordinary array. Of one that a `Spool` has filed, only the last slice takes memory."""
        owner: Any = values
        while isinstance(owner, np.ndarray):
            owner = owner.base

        def between(start: int, stop: int) -> Floats:
            if isinstance(owner, _SpoolFile):
                owner.release_memory()
            return values[start:stop]

        return cls(len(values), between)

    @classmethod
    def joined(cls, parts: Sequence["LongArray"]) -> "LongArray":
        """One part after the other."""
        starts = [0, *accumulate(map(len, parts))]

        def between(start: int, stop: int) -> Floats:
            touched = range(bisect_right(starts, start) - 1, bisect_right(starts, stop - 1))
            found = [parts[at][max(start - starts[at], 0) : stop - starts[at]] for at in touched]
            return found[0] if len(found) == 1 else np.concatenate(found)

        return cls(starts[-1], between)

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, part: slice) -> Floats:
        start, stop, _ = part.indices(self.size)
        return self.between(start, stop) if start < stop else np.zeros(0)

    def __add__(self, other: "LongArray") -> "LongArray":
        return LongArray(self.size, lambda start, stop: self[start:stop] + other[start:stop])

    def __mul__(self, factor: float) -> "LongArray":
        if factor == 1:
            return self
        return LongArray(self.size, lambda start, stop: self[start:stop] * factor)

    def part(self, first: int, end: int) -> "LongArray":
        """The values from `first` up to `end`, without fetching them."""
        return LongArray(end - first, lambda start, stop: self[first + start : first + stop])

    @cached_property
    def steps(self) -> "LongArray":
        """The difference from each value to the next."""
        values = self.between  # A reference back to self would delay the release of its store.
        return LongArray(max(self.size - 1, 0), lambda start, end: np.diff(values(start, end + 1)))

    def blocks(self) -> Iterator[Floats]:
        """All values, some at a time."""
        return (self[start : start + BLOCK] for start in range(0, self.size, BLOCK))

    def whole(self) -> Floats:
        """All values in a new array."""
        values = np.empty(self.size)
        for start in range(0, self.size, BLOCK):
            values[start : start + BLOCK] = self[start : start + BLOCK]
        return values

    def where(self, test: Callable[[Floats], Bools]) -> Bools:
        """Which values pass a test."""
        passes = np.empty(self.size, bool)
        for start in range(0, self.size, BLOCK):
            passes[start : start + BLOCK] = test(self[start : start + BLOCK])
        return passes

    def count(self, test: Callable[[Floats], Bools]) -> int:
        """How many values pass a test."""
        return sum(int(np.count_nonzero(test(block))) for block in self.blocks())

    def mean(self, among: Bools) -> float:
        """The mean of those values that are marked, of which there must be one."""
        blocks = in_blocks(self, among)
        return sum(float(block[marked].sum()) for block, marked in blocks) / np.count_nonzero(among)

    def item(self, at: int) -> float:
        """One value."""
        return float(self[at : at + 1][0])

    @cached_property
    def limits(self) -> tuple[float, float]:
        """The least and the largest value; inf and -inf if there is none, NaN if one is NaN."""
        pairs = np.array([(np.inf, -np.inf), *((it.min(), it.max()) for it in self.blocks())])
        return float(pairs[:, 0].min()), float(pairs[:, 1].max())


def in_blocks(*arrays: Any) -> Iterator[tuple[Any, ...]]:
    """Ordinary or long arrays of one length side by side, some values of each at a time."""
    longs = [it if isinstance(it, LongArray) else LongArray.of(it) for it in arrays]
    return zip(*(it.blocks() for it in longs), strict=True)


def gathered(
    blocks: Iterable[Sequence[Floats]], arrays: int, most: int = 0, *, in_memory: bool = False
) -> list[Floats]:
    """The reverse of `in_blocks`, for so many `arrays`. `most` is their length, or a bound on it.

    Long ones go to temporary files, unless they are to stay `in_memory`.
    """
    room = most if in_memory or 0 < most < _GATHERED_IN_MEMORY else _GATHERED_IN_MEMORY
    spools = [Spool(room) for _ in range(arrays)]
    for block in blocks:
        for spool, values in zip(spools, block, strict=True):
            spool.append(values)
    return [spool.array() for spool in spools]


class _SpoolFile(mmap.mmap):
    """A temporary file that serves as an array's memory."""

    def release_memory(self) -> None:
        """The values stay in the file, and are fetched again when they are used."""
        if hasattr(mmap, "MADV_DONTNEED"):  # Windows has no such call.
            self.madvise(mmap.MADV_DONTNEED)


class Spool:
    """A growing store of numbers. It moves to a temporary file once it has more than `room`."""

    def __init__(self, room: int) -> None:
        self.size = 0
        self._memory = np.empty(room)  # The system provides only the part that is written to.
        self._file: IO[bytes] | None = None

    def append(self, values: Floats) -> LongArray:
        """Store values, and return the way to them."""
        first = self.size
        self.size += len(values)
        if self._file is None and self.size <= len(self._memory):
            self._memory[first : self.size] = values
        else:
            self._write(first, values)
        return LongArray(len(values), lambda start, stop: self._read(first + start, first + stop))

    def array(self) -> Floats:
        """All values. From a file, only those that are used take up memory."""
        if self._file is None:
            is_full = 2 * self.size >= len(self._memory) or self.size > BLOCK
            return self._memory[: self.size] if is_full else self._memory[: self.size].copy()
        return np.ndarray(self.size, float, _SpoolFile(self._file.fileno(), 0))

    def _write(self, first: int, values: Floats) -> None:
        with _temporary_space():
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, self._file.close)
                self._file.write(self._memory[:first].data)
                self._memory = np.empty(0)
            self._file.seek(first * self._memory.itemsize)
            self._file.write(np.ascontiguousarray(values, float).data)
            self._file.flush()

    def _read(self, start: int, stop: int) -> Floats:
        if self._file is None:
            return self._memory[start:stop]
        self._file.seek(start * self._memory.itemsize)
        return np.frombuffer(self._file.read((stop - start) * self._memory.itemsize))


@contextmanager
def _temporary_space() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        problem = f"a record this long needs a temporary file, which failed: {error.strerror}"
        raise InputError(f"{problem}; set TMPDIR to a folder with room") from None
