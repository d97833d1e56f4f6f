"""Many cracks along one weld, which grow and merge (Heng et al. 2019, 3.1 and 3.3).

Cracks feel each other only when they touch. So each keeps its own clock and takes the steps that
it needs, and a loop handles the earliest event next: a step's end, two tips meeting, or failure.
Importing this module imports numba.
"""

import hashlib
import inspect
import math
from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from numba.extending import register_jitable

from femfat import compiling
from femfat.arrays import Floats, Ints
from femfat.fracture import intensity, magnification, newman_raju, stepping
from femfat.fracture.stepping import Weld, cycles_to_cover, growth_rates, take_step

# The columns of the table of cracks. Sizes are those at START, the beginning of the current step.
# HALF is the half-length c; RATE and CURVE are its `Step.length_rate` and `Step.length_curve`.
CENTRE, DEPTH, HALF, START, END, DEPTH_RATE, DEPTH_CURVE, RATE, CURVE, MOVE = range(10)
FAILED, ARRESTED, OUTLASTED, UNFINISHED = range(4)
_MOST_EVENTS_A_FLAW = 100_000


Outcome: TypeAlias = tuple[int, float, float, int, Floats]
"""How it ended, the cycles, where it failed, the limits exceeded, and rows of centre, a and c."""


def merged(
    x1: float, a1: float, c1: float, x2: float, a2: float, c2: float
) -> tuple[float, float, float]:
    """Centre, a and c of the crack with the summed area and length of two, by Kamaya's rule.

    For cracks that just touch, the weighted centre leaves both outer tips where they were.
    """
    c = c1 + c2
    return (x1 * c1 + x2 * c2) / c, (a1 * c1 + a2 * c2) / c, c


def merge_overlaps(flaws: Floats) -> int:
    """Merge rows of centre, a and c in place, from the left. Returns how many rows remain."""
    count = 0
    for row in range(len(flaws)):
        x, a, c = flaws[row, CENTRE], flaws[row, DEPTH], flaws[row, HALF]
        while count and flaws[count - 1, CENTRE] + flaws[count - 1, HALF] >= x - c:
            count -= 1
            x, a, c = merged(flaws[count, CENTRE], flaws[count, DEPTH], flaws[count, HALF], x, a, c)
        flaws[count, CENTRE], flaws[count, DEPTH], flaws[count, HALF] = x, a, c
        count += 1
    return count


def _size(cracks: Floats, i: int, now: float) -> tuple[float, float]:
    n = now - cracks[i, START]
    return (
        cracks[i, DEPTH] + (cracks[i, DEPTH_RATE] + cracks[i, DEPTH_CURVE] * n) * n,
        cracks[i, HALF] + (cracks[i, RATE] + cracks[i, CURVE] * n) * n,
    )


def _begin_step(weld: Weld, cracks: Floats, i: int, now: float, a: float, c: float) -> int:
    step = take_step(weld, cracks[i, CENTRE], a, c, cracks[i, MOVE])
    cracks[i, DEPTH], cracks[i, HALF], cracks[i, MOVE] = a, c, step.next_move
    cracks[i, DEPTH_RATE], cracks[i, DEPTH_CURVE] = step.depth_rate, step.depth_curve
    cracks[i, RATE], cracks[i, CURVE] = step.length_rate, step.length_curve
    to_failure = cycles_to_cover(weld.final_depth - a, step.depth_rate, step.depth_curve)
    cracks[i, START], cracks[i, END] = now, now + min(step.cycles, to_failure)
    return step.limits


def _next_event(cracks: Floats, i: int, right: int, now: float) -> float:
    """When crack i ends its step, or sooner meets its right neighbour."""
    end: float = cracks[i, END]
    if right < 0:
        return end
    gap, rate, curve = cracks[right, CENTRE] - cracks[i, CENTRE], 0.0, 0.0
    for j in (i, right):
        gap -= _size(cracks, j, now)[1]
        rate += cracks[j, RATE] + 2 * cracks[j, CURVE] * (now - cracks[j, START])
        curve += cracks[j, CURVE]
    # A meeting after the neighbour's step has ended is worked out anew when it does.
    return min(end, now + cycles_to_cover(gap, rate, curve))


def _schedule(times: Floats, earliest: Ints, i: int, time: float) -> None:
    """Set a crack's next event.

    `earliest` is a tournament tree: node n holds whichever crack of nodes 2n and 2n + 1 has the
    earlier event, so node 1 holds the next crack of all.
    """
    times[i] = time
    node = (len(times) + i) // 2
    while node:
        first, second = earliest[2 * node], earliest[2 * node + 1]
        earliest[node] = first if times[first] <= times[second] else second
        node //= 2


def _grow(weld: Weld, flaws: Floats, max_cycles: float) -> Outcome:
    count = merge_overlaps(flaws)
    cracks, times = np.zeros((count, MOVE + 1)), np.full(count, math.inf)
    # Each crack's neighbours along the weld; -1 is none.
    left, right = np.arange(-1, count - 1), np.arange(1, count + 1)
    earliest, limits = np.zeros(2 * count, np.int64), 0
    right[count - 1] = -1
    for i in range(count):
        cracks[i, CENTRE], cracks[i, MOVE], earliest[count + i] = flaws[i, CENTRE], weld.step, i
        limits |= _begin_step(weld, cracks, i, 0.0, flaws[i, DEPTH], flaws[i, HALF])
    for i in range(count):
        _schedule(times, earliest, i, _next_event(cracks, i, right[i], 0.0))

    ending, now, place = UNFINISHED, 0.0, math.nan
    for _ in range(_MOST_EVENTS_A_FLAW * (count + 10)):
        i = earliest[1]
        if times[i] > max_cycles:
            ending, now = ARRESTED if times[i] == math.inf else OUTLASTED, max_cycles
            break
        now = times[i]
        a, c = _size(cracks, i, now)
        if now < cracks[i, END]:  # It has met its right neighbour within a step.
            j = right[i]
            a_right, c_right = _size(cracks, j, now)
            cracks[i, CENTRE], a, c = merged(
                cracks[i, CENTRE], a, c, cracks[j, CENTRE], a_right, c_right
            )
            right[i] = right[j]
            if right[j] >= 0:
                left[right[j]] = i
            _schedule(times, earliest, j, math.inf)
        elif a >= weld.final_depth * (1 - 1e-6):
            ending, place = FAILED, cracks[i, CENTRE]
            limits |= growth_rates(weld, place, a, c)[2]  # The last step may have crossed one.
            break
        limits |= _begin_step(weld, cracks, i, now, a, c)
        for j in (i, left[i]):
            if j >= 0:
                _schedule(times, earliest, j, _next_event(cracks, j, right[j], now))

    count, i = 0, 0
    while i >= 0:
        flaws[count, CENTRE] = cracks[i, CENTRE]
        flaws[count, DEPTH], flaws[count, HALF] = _size(cracks, i, now)
        count, i = count + 1, right[i]
    return ending, now, place, limits, flaws[:count]


@cache
def compiled() -> Callable[[Weld, Floats, float], Outcome]:
    """`grow(weld, flaws, max_cycles)`, compiled. It overwrites `flaws`: rows of centre, a and c."""
    digest = hashlib.sha256()
    for names in (*map(vars, (newman_raju, magnification, intensity, stepping)), globals()):
        for function in list(names.values()):
            if inspect.isfunction(function) and function.__module__ == names["__name__"]:
                register_jitable(function)
        digest.update(names["__loader__"].get_data(names["__file__"]))
    sources = digest.hexdigest()

    def grow(weld: Weld, flaws: Floats, max_cycles: float) -> Outcome:
        # numba's cache watches this file alone, but also what a function captures. Capturing the
        # digest keeps it from serving code compiled from older formulas.
        _ = sources
        return _grow(weld, flaws, max_cycles)

    return compiling.compiled(grow)
