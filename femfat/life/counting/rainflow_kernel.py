"""Compiled rainflow counting by ASTM E1049-85, section 5.4.4. Importing this imports numba.

The compiled functions work in arrays that the caller provides, so that other compiled code can
count millions of short histories without allocating memory.
"""

from femfat.arrays import Floats
from femfat.compiling import compiled


@compiled
def count_closed(history: Floats, size: int, points: Floats, cycles: Floats, found: int) -> int:
    """Append the cycles of `history[:size]` to the `found` columns of `cycles`; return their total.

    The history follows itself again and again (section 5.4.5), so every cycle closes. The last
    range appended is the largest. The rows of `cycles` are range, mean and count, with room for
    `size` more columns. `points` has room for `size + 1` values. It and `history` are overwritten.
    """
    size = _keep_turning_points(history, size)
    highest = 0
    for at in range(size):
        if history[at] > history[highest]:
            highest = at
    for at in range(size - highest):
        points[at] = history[highest + at]
    for at in range(highest + 1):
        points[size - highest + at] = history[at]
    size = _keep_turning_points(points, size + 1)

    found, first, end = close_cycles(points, 0, size, cycles, found)
    for at in range(first, end - 1):
        cycles[0, found] = abs(points[at] - points[at + 1])
        cycles[1, found] = 0.5 * (points[at] + points[at + 1])
        cycles[2, found] = 0.5
        found += 1
    return found


@compiled
def close_cycles(
    points: Floats, end: int, size: int, cycles: Floats, found: int
) -> tuple[int, int, int]:
    """Read the turning points `points[end:size]`, after `points[:end]`, which are still open.

    Appends to `cycles` as `count_closed` does. Returns their total, and the `first` and `end` of
    the points that are open now: they form a stack, points[first:end], in the array itself.
    """
    first = 0
    for at in range(end, size):
        point = points[at]
        while end - first >= 2:
            earlier_range = abs(points[end - 1] - points[end - 2])
            if abs(point - points[end - 1]) < earlier_range:
                break
            cycles[0, found] = earlier_range
            cycles[1, found] = 0.5 * (points[end - 2] + points[end - 1])
            if end - first == 2:
                cycles[2, found] = 0.5
                first += 1
            else:
                cycles[2, found] = 1.0
                end -= 2
            found += 1
        points[end] = point
        end += 1
    return found, first, end


@compiled
def _keep_turning_points(values: Floats, size: int) -> int:
    """Move the peaks, the valleys and both ends to the front, and return their number."""
    kept = 1
    at = 1
    while at < size and values[at] == values[0]:
        at += 1
    last = values[0]
    while at < size:
        if values[at] > last:
            while at < size and values[at] >= last:
                last = values[at]
                at += 1
        else:
            # Written with "not", so that a NaN cannot stall the loop.
            while at < size and not values[at] > last:
                last = values[at]
                at += 1
        values[kept] = last
        kept += 1
    return kept
