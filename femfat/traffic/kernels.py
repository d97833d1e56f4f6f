"""The compiled loop over lorries and points. Importing this module imports numba."""

from femfat.arrays import Floats, Ints
from femfat.compiling import compiled
from femfat.life.counting.rainflow_kernel import count_closed

SMALLEST_RANGE = 1e-3
"""As a share of its passage's largest range. On a slope of 3 it does 1e-9 of that one's damage."""


@compiled
def count_passages(
    lines: Floats,
    first_axles: Ints,
    wheel_forces: Floats,
    steps_behind: Ints,
    left: Ints,
    right: Ints,
    lorry: int,
    history: Floats,
    spare: Floats,
    cycles: Floats,
    owners: Ints,
) -> tuple[int, int]:
    """Count the passages from `lorry` on, until `cycles` is full.

    `lines` is by wheel, point and step; `left` and `right` are each axle's wheels in it. The rows
    of `owners` get each cycle's lorry and point. Returns the next lorry and the number of cycles.
    """
    _, points, steps = lines.shape
    found = 0
    while lorry < len(first_axles) - 1 and found + points * len(history) <= cycles.shape[1]:
        size = steps + steps_behind[first_axles[lorry + 1] - 1]
        for point in range(points):
            for step in range(size):
                history[step] = 0.0
            for axle in range(first_axles[lorry], first_axles[lorry + 1]):
                # With views that start at 0, the compiler can vectorise the sum.
                delayed = history[steps_behind[axle] :]
                left_line = lines[left[axle], point]
                right_line = lines[right[axle], point]
                force = wheel_forces[axle]
                for step in range(steps):
                    delayed[step] += force * (left_line[step] + right_line[step])
            start = found
            end = count_closed(history, size, spare, cycles, start)
            largest = cycles[0, end - 1]
            for at in range(start, end):
                if cycles[0, at] >= SMALLEST_RANGE * largest:
                    for row in range(3):
                        cycles[row, found] = cycles[row, at]
                    owners[0, found] = lorry
                    owners[1, found] = point
                    found += 1
        lorry += 1
    return lorry, found
