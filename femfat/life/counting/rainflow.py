"""Rainflow counting by ASTM E1049-85, section 5.4.4, with no binning."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from femfat.arrays import Floats
from femfat.errors import InputError
from femfat.life.counting.rainflow_loop import Stack
from femfat.life.vectors import vector
from femfat.long_arrays import BLOCK, LongArray, gathered
from femfat.spec import checked, choice

RESIDUES = ("half", "repeat")


@dataclass(frozen=True, eq=False)
class Cycles:
    """Counted cycles in the order in which they closed. Each count is 1 or 0.5."""

    ranges: Floats
    means: Floats
    counts: Floats


def count_cycles(history: ArrayLike | LongArray, *, residue: str = "half") -> Cycles:
    """The rainflow cycles of a history, by ASTM E1049-85, section 5.4.4.

    Parameters
    ----------
    history
        The values in the order of time, in any unit.
    residue
        What has not closed by the end. "half" counts each of its ranges as half a cycle. "repeat"
        closes it, as when the history follows itself again and again (section 5.4.5).

    Examples
    --------
    >>> from femfat.life import count_cycles
    >>> cycles = count_cycles([0, 100, 40, 60, 0])
    >>> cycles.ranges.tolist(), cycles.counts.tolist()
    ([20.0, 100.0, 100.0], [1.0, 0.5, 0.5])
    """
    values = history if isinstance(history, LongArray) else LongArray.of(vector(history, "history"))
    blocks = counted_blocks(values, residue)
    return Cycles(*gathered(blocks, 3, len(values), in_memory=values is not history))


def counted_blocks(history: LongArray, residue: str) -> Iterator[Sequence[Floats]]:
    """The cycles in the order of closing, some at a time, as ranges, means and counts."""
    checked("residue", residue, choice(*RESIDUES))
    if len(history) < 2:
        raise InputError(f"has {len(history)} value(s); expected at least 2", "history")
    if residue == "repeat":
        top = _first_place(history, history.limits[1])
        history = LongArray.joined([history.part(top, len(history)), history.part(0, top + 1)])
    stack = Stack(len(history))
    for points in _turning_points(history):
        if max(points.max(initial=0), -points.min(initial=0)) > 1e30:
            problem = "has values beyond 1e30, which loggers write for no reading"
            raise InputError(problem, "history")
        yield list(stack.close_cycles(points))
    for start in range(0, len(stack.points) - 1, BLOCK):
        points = stack.points[start : start + BLOCK + 1]
        halves = np.full(len(points) - 1, 0.5)
        yield np.abs(np.diff(points)), 0.5 * (points[:-1] + points[1:]), halves


def _turning_points(history: LongArray) -> Iterator[Floats]:
    """The peaks, the valleys and both ends, some at a time. A level stretch counts once."""
    yield history[:1]
    last_two: Floats = np.zeros(0)
    for block in history.blocks():
        values = np.concatenate([last_two, block])
        changes = values[1:] != values[:-1]
        if not changes.all():
            values = values.take(np.concatenate([[True], changes]).nonzero()[0])
        rising = values[1:] > values[:-1]
        yield values[1:].take((rising[1:] != rising[:-1]).nonzero()[0])
        last_two = values[-2:]
    yield last_two[1:]


def _first_place(values: LongArray, wanted: float) -> int:
    start = 0
    for block in values.blocks():
        if len(found := np.flatnonzero(block == wanted)):
            return start + int(found[0])
        start += len(block)
    raise ValueError(f"{wanted} is not among the values")
