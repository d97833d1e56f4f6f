"""Where the steps of a clock show a gap. Of a long clock, only a few bytes a step are held."""

import math
from collections.abc import Iterator

import numpy as np

from femfat.arrays import Bools, Floats, Ints
from femfat.long_arrays import BLOCK, LongArray

_SAMPLED = 100
"""About one step in so many serves to guess where the median lies."""


def is_steady(steps: LongArray) -> bool:
    """Whether all steps are so alike that `find_gaps` would find a step and no break."""
    least, most = steps.limits
    return 0 < least <= most < 1.2 * least


def find_gaps(steps: LongArray, *, exact: bool = False) -> tuple[float | None, Bools]:
    """The step that most samples keep, or None, and which of the `steps` are breaks.

    Stamps coarser than the sampling repeat, and are passed. Unless the clock is `exact`, it may
    be rounded or stamped a little late.
    """
    broken = steps.where(lambda it: it < 0) if steps.limits[0] < 0 else np.zeros(len(steps), bool)
    forward = len(steps) if steps.limits[0] > 0 else steps.count(lambda it: it > 0)
    if not forward:
        return None, broken
    usual = _median_forward(steps, forward)
    steady = steps.count(lambda it: (it > 0.75 * usual) & (it < 1.25 * usual))
    if steady == forward:
        return usual, broken
    if not exact and (rounded := _rounded_gaps(steps, usual)):
        broken |= rounded[1]
        return rounded[0], broken
    if 3 * steady < 2 * forward:
        return None, broken
    repeated = len(steps) - forward - _count(broken)
    may_be_late = not exact and 10 * repeated < len(steps)
    for start in range(0, len(steps), BLOCK):
        first = max(start - 1, 0)
        near = steps[first : start + BLOCK + 1]
        long = np.flatnonzero(near[start - first :][:BLOCK] > 1.5 * usual) + start - first
        broken[first + long] = True
        if may_be_late:
            # A late stamp is made up for by the short steps beside it; a lost sample is not.
            at = long[(long > 0) & (long < len(near) - 1)]
            broken[first + at] = near[at - 1] + near[at] + near[at + 1] > 3.5 * usual
    return usual, broken


def _median_forward(steps: LongArray, count: int) -> float:
    """The lower median of the `count` steps above zero. Only those near it are sorted."""
    rank = (count - 1) // 2
    if count > BLOCK:
        sample = np.concatenate([_sampled(block) for block in steps.blocks()])
        sample = np.sort(sample[sample > 0])
        # Four standard deviations of the median's rank in the sample.
        margin = 2 * math.isqrt(len(sample))
        if near := sample[max(len(sample) // 2 - margin, 0) :][: 2 * margin].tolist():
            not_forward = len(steps) - count
            if (found := _ranked_within(steps, not_forward + rank, near[0], near[-1])) is not None:
                return found
    forward = np.concatenate([block[block > 0] for block in steps.blocks()])
    return float(np.partition(forward, rank)[rank])


def _sampled(steps: Floats) -> Floats:
    """At multiples of the golden ratio, which fall in with no rhythm of a clock."""
    shares = np.arange(len(steps) // _SAMPLED + 1) * (math.sqrt(5) - 1) / 2 % 1
    return np.asarray(steps[(shares * len(steps)).astype(int)])


def _ranked_within(steps: LongArray, rank: int, low: float, high: float) -> float | None:
    """The step of a `rank`, unless it is below `low` or above `high`."""
    # Most steps may equal a bound, so those are counted and not kept.
    below = up_to_low = up_to_high = 0
    inner = []
    for block in steps.blocks():
        below += _count(block < low)
        up_to_low += _count(block <= low)
        up_to_high += _count(block <= high)
        inner.append(block[(block > low) & (block < high)])
    if not below <= rank < up_to_high:
        return None
    between = np.concatenate(inner)
    place = rank - up_to_low
    if 0 <= place < len(between):
        return float(np.partition(between, place)[place])
    return float(low if place < 0 else high)


def _rounded_gaps(steps: LongArray, usual: float) -> tuple[float, Bools] | None:
    """The true step and the gaps, if rounding explains a clock that takes two kinds of step.

    At 800 Hz, times to the millisecond step by 1 or 2, and the rarer step comes at even intervals.
    """
    # Count each step in units of the clock's last digit.
    digit = 10.0 ** np.floor(np.log10(usual) + 1e-3)
    middle = round(usual / digit)
    fewer = same = more = 0
    for block in steps.blocks():
        ticks = block / digit
        whole = np.rint(ticks)
        if np.abs(ticks - whole).max() > 0.01:
            return None
        fewer += _count(whole == middle - 1) if middle > 1 else 0
        same += _count(whole == middle)
        more += _count(whole == middle + 1)
    # The two kinds of step are `short` and `short + 1`, and the usual step is one of them.
    short, longer = (middle - 1, same) if fewer > more else (middle, more)
    if longer < 3 or (same + max(fewer, more)) / len(steps) < 0.9:
        return None

    def digits(block: Floats) -> Floats:
        return np.asarray(np.rint(block / digit))

    # Rounding puts the longer steps at even intervals throughout; one that comes early is a gap.
    is_longer = steps.where(lambda it: digits(it) == short + 1)
    before, after = int(is_longer.argmax()), int(is_longer[::-1].argmax())
    interval = (len(steps) - 1 - after - before) / (longer - 1)
    if max(before, after) >= interval + 1.6:
        return None
    even = sum(_count(np.abs(it - interval) < 1.6) for _, it in _intervals(is_longer))
    if even / (longer - 1) < 0.9:
        return None
    step = steps.mean(steps.where(lambda it: np.abs(digits(it) - short - 0.5) < 1))
    gaps = steps.where(lambda it: digits(it) > short + 1)
    for places, intervals in _intervals(is_longer):
        gaps[places] = intervals < interval - 1.6
    return step, gaps


def _count(are_marked: Bools) -> int:
    return int(np.count_nonzero(are_marked))


def _intervals(is_marked: Bools) -> Iterator[tuple[Ints, Ints]]:
    """Blocks of the marked places but the first, and how far each is from the one before."""
    places = np.zeros(0, int)
    for start in range(0, len(is_marked), BLOCK):
        found = start + np.flatnonzero(is_marked[start : start + BLOCK])
        places = np.concatenate([places[-1:], found])
        yield places[1:], np.diff(places)
