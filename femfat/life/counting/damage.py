"""Miner's sum of a load history or of a spectrum."""

import math
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from femfat.arrays import Floats
from femfat.errors import InputError
from femfat.life.counting.rainflow import Cycles, count_cycles, counted_blocks
from femfat.life.curves.applicability import check_component
from femfat.life.curves.catalogue import as_curve
from femfat.life.curves.definitions import ENERGY_UNIT
from femfat.life.curves.sn_curve import SNCurve
from femfat.life.vectors import same_length, vector
from femfat.long_arrays import LongArray, gathered, in_blocks
from femfat.spec import checked, number
from femfat.threads import ahead

_REFERENCE_CYCLES = 2e6
_LOW_CYCLE_LIFE = 1e4
_REPEATS = number(above=0, most=1e18)


@dataclass(frozen=True, eq=False)
class Damage:
    """Miner's sum, and the cycles behind it. Ranges are in the curve's unit."""

    damage: float
    curve: SNCurve = field(repr=False)
    ranges: Floats = field(repr=False)
    counts: Floats = field(repr=False)
    """How often each range occurs, all repeats included."""
    damages: Floats = field(repr=False)
    """Each range's part of the sum."""
    repeats: float = 1.0
    residue: str | None = None
    """How the residue was counted; None for a spectrum."""
    warnings: list[str] = field(default_factory=list)
    means: Floats | None = field(default=None, repr=False)
    """The mean of each cycle of a history."""
    gate: float = 0.0
    gated_cycles: float = 0.0
    """The number of cycles below the `gate`. No other figure includes them."""
    gated_damage: float = 0.0
    """What they would have added to the sum."""
    expected_max_range: float | None = None
    """For a distribution, which has no largest range: the one that is exceeded once."""

    @property
    def cycles(self) -> float:
        """The number of cycles, harmless ones included."""
        return _total(self.counts)

    @property
    def max_range(self) -> float:
        """The largest range that occurs."""
        if self.expected_max_range is not None:
            return self.expected_max_range
        return self._largest_range()

    def _largest_range(self) -> float:
        blocks = in_blocks(self.ranges, self.counts)
        occurring = (
            ranges if counts.min() > 0 else ranges[counts > 0] for ranges, counts in blocks
        )
        return max((float(ranges.max(initial=0)) for ranges in occurring), default=0.0)

    @property
    def repeats_to_failure(self) -> float:
        """How often the history or spectrum is endured until the sum is 1; inf with no damage."""
        return self.repeats / self.damage if self.damage else math.inf

    @property
    def slope(self) -> float:
        """The m of the equivalent ranges: the curve's slope at 2e6 cycles."""
        return self.curve.slope_at_2e6

    @property
    def equivalent_range(self) -> float:
        """(Σ n range^m / Σ n)^(1/m) over all cycles, whatever the curve's knees and cut-off."""
        return self._equivalent_range(self.cycles, self.slope)

    def equivalent_range_for(self, cycles: float, slope: float | None = None) -> float:
        """(Σ n range^m / `cycles`)^(1/m), whatever the curve's knees and cut-off.

        This is the damage-equivalent range. m is the `slope`, or else the curve's at 2e6 cycles.
        """
        checked("cycles", cycles, number(least=1e-6, most=1e18))
        m = self.slope if slope is None else checked("slope", slope, number(least=1, most=30))
        return self._equivalent_range(cycles, m)

    def _equivalent_range(self, cycles: float, slope: float) -> float:
        largest = self._largest_range()
        if not largest:
            return 0.0
        # As shares of the largest, the powers cannot overflow.
        # A product with @ would wake BLAS's threads, which takes longer than the sum.
        moment = sum(
            (counts * _power(np.minimum(ranges / largest, 1), slope)).sum()
            for ranges, counts in in_blocks(self.ranges, self.counts)
        )
        return float(largest * (moment / cycles) ** (1 / slope))

    def life_in_years(self, repeats_per_year: float, damage_limit: float = 1.0) -> float:
        """The years until the sum reaches `damage_limit`; inf with no damage."""
        checked("repeats_per_year", repeats_per_year, number(above=0, most=1e18))
        checked("damage_limit", damage_limit, number(least=0.01, most=1))
        return damage_limit * self.repeats_to_failure / repeats_per_year

    @property
    def equivalent_range_2e6(self) -> float:
        """The range whose 2e6 cycles do this damage on a line of `slope`: strength · D^(1/m)."""
        strength = self.curve.strength(_REFERENCE_CYCLES, variable_amplitude=True)
        return float(strength * self.damage ** (1 / self.slope))

    def to_dict(self) -> dict[str, Any]:
        """The figures, as plain data for JSON. An endless life is None."""
        names = ("damage", "cycles", "max_range", "equivalent_range", "equivalent_range_2e6")
        names_of_gate = ("gate", "gated_cycles", "gated_damage")
        names_of_setting = ("slope", "residue", "repeats", *names_of_gate)
        life = self.repeats_to_failure
        return {name: getattr(self, name) for name in (*names, *names_of_setting)} | {
            "repeats_to_failure": life if math.isfinite(life) else None,
            "curve": self.curve.name,
            "survival": self.curve.survival,
            "source": self.curve.source,
            "edition": self.curve.edition,
            "confirmed": self.curve.confirmed,
            "unit": self.curve.unit,
            "warnings": list(self.warnings),
        }


def spectrum_damage(
    ranges: ArrayLike,
    counts: ArrayLike,
    curve: SNCurve | str,
    *,
    repeats: float = 1.0,
    shear: bool = False,
    gate: float = 0.0,
) -> Damage:
    """Σ n / N of `counts` cycles of each of the `ranges`, applied `repeats` times.

    N is from the curve's variable-amplitude form: its slopes run on to its cut-off.

    Parameters
    ----------
    ranges
        In the curve's unit, which is MPa for a stress.
    counts
        How often each range occurs.
    curve
        An S-N curve, or a name such as "EN1993:71".
    repeats
        How often the whole spectrum is applied.
    shear
        Whether the stresses are shear stresses. A shear curve gives a warning without it.
    gate
        Ranges below this are left out. A warning says if they do over 1 % of the damage.

    Examples
    --------
    >>> from femfat.life import spectrum_damage
    >>> round(spectrum_damage([71], [1e6], "EN1993:71").damage, 6)
    0.5
    """
    chosen = checked("curve", curve, as_curve)
    levels = vector(ranges, "ranges", least=0)
    numbers = vector(counts, "counts", least=0)
    same_length(ranges=levels, counts=numbers)
    return with_warnings(miner_sum(levels, numbers.copy(), chosen, repeats), shear=shear, gate=gate)


def history_damage(
    history: ArrayLike,
    curve: SNCurve | str,
    *,
    residue: str = "half",
    repeats: float = 1.0,
    shear: bool = False,
    gate: float = 0.0,
) -> Damage:
    """Miner's sum Σ n / N over the rainflow cycles of a history.

    Parameters
    ----------
    history
        Signed values in the curve's unit, which is MPa for a stress.
    curve
        An S-N curve, or a name such as "EN1993:71".
    residue
        "half" or "repeat", as in `count_cycles`.
    repeats
        How often the history is applied.
    shear
        Whether the stresses are shear stresses. A shear curve gives a warning without it.
    gate
        Ranges below this are left out. A warning says if they do over 1 % of the damage.

    Examples
    --------
    >>> from femfat.life import history_damage
    >>> round(history_damage([0, 71, 0], "EN1993:71").repeats_to_failure)
    2000000
    """
    chosen = checked("curve", curve, as_curve)
    if chosen.unit == ENERGY_UNIT:
        raise InputError(
            f"{chosen.name} is for an energy, which has no sign and cannot be counted; "
            "count the load, and sum the energy ranges as a spectrum",
            "curve",
        )
    checked("repeats", repeats, _REPEATS)
    values = history if isinstance(history, LongArray) else LongArray.of(vector(history, "history"))
    closed = closed_damage(values, chosen) if residue == "half" and repeats > 1 else 0.0
    result = counted_damage(
        count_cycles(history, residue=residue), chosen, residue, repeats, closed
    )
    return with_warnings(result, shear=shear, gate=gate)


def miner_sum(ranges: Floats, counts: Floats, curve: SNCurve, repeats: float = 1.0) -> Damage:
    """Σ n / N of arrays that have been checked, with no warnings yet."""
    repeats = checked("repeats", repeats, _REPEATS)
    with np.errstate(over="ignore"):
        if repeats != 1:
            (counts,) = gathered(([it * repeats] for (it,) in in_blocks(counts)), 1, len(counts))
        blocks = in_blocks(ranges, counts)
        shares = ahead(lambda block: [_shares(block[0], block[1], curve)], blocks)
        (damages,) = gathered(shares, 1, len(ranges))
        result = Damage(_total(damages), curve, ranges, counts, damages, repeats)
        if not math.isfinite(result.damage + result.cycles):
            raise InputError("the ranges or counts are too large to sum; check their units")
    return result


def _shares(ranges: Floats, counts: Floats, curve: SNCurve) -> Floats:
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return counts / curve.cycles(ranges, variable_amplitude=True)


def _power(values: Floats, exponent: float) -> Floats:
    """The usual slopes are multiplied out, which is many times quicker."""
    if exponent in (3, 4, 5):
        return reduce(np.multiply, [values] * int(exponent))
    return np.asarray(values**exponent)


def _total(values: Floats) -> float:
    return sum((float(block.sum()) for (block,) in in_blocks(values)), 0.0)


def closed_damage(history: LongArray, curve: SNCurve) -> float:
    """The damage of one pass of a history that follows itself, so that its residue closes."""
    blocks = counted_blocks(history, "repeat")
    return sum(float(_shares(ranges, counts, curve).sum()) for ranges, _, counts in blocks)


def counted_damage(
    cycles: Cycles, curve: SNCurve, residue: str, repeats: float, closed: float
) -> Damage:
    """The sum over the cycles of histories. `closed` is their `closed_damage`."""
    result = miner_sum(cycles.ranges, cycles.counts, curve, repeats)
    if closed * repeats > 1.01 * result.damage:
        result.warnings.append(
            "cycles that close from one repeat to the next were counted as halves; "
            f"with the residue 'repeat' the damage is {closed * repeats:.4g}"
        )
    return replace(result, residue=residue, means=cycles.means)


def with_warnings(result: Damage, *, shear: bool, gate: float = 0.0) -> Damage:
    """The sum without the ranges below the `gate`, and with all that its reader should know."""
    warnings = check_component(result.curve, shear=shear) + _warnings(result) + result.warnings
    if checked("gate", gate, number(least=0)):
        whole = result.damage
        result = _gated(result, gate)
        if result.gated_damage > 0.01 * whole:
            warnings.append(
                f"the gate of {gate:g} {result.curve.unit} leaves out "
                f"{100 * result.gated_damage / whole:.3g} % of the damage, which is {whole:.4g} "
                "without it"
            )
    return replace(result, warnings=warnings)


def _gated(result: Damage, gate: float) -> Damage:
    """Leaving out whole cycles after counting cannot break up a larger one, as a filter can."""
    figures = [result.ranges, result.counts, result.damages]
    figures += [] if result.means is None else [result.means]
    kept = ([it[block[0] >= gate] for it in block] for block in in_blocks(*figures))
    ranges, counts, damages, *means = gathered(kept, len(figures), len(result.ranges))

    def left_out(values: Floats) -> float:
        blocks = in_blocks(result.ranges, values)
        return sum((float(block[levels < gate].sum()) for levels, block in blocks), 0.0)

    return replace(
        result,
        damage=_total(damages),
        ranges=ranges,
        counts=counts,
        damages=damages,
        means=means[0] if means else None,
        gate=gate,
        gated_cycles=left_out(result.counts),
        gated_damage=left_out(result.damages),
    )


def _warnings(result: Damage) -> list[str]:
    """What a reader of the sum should know."""
    curve = result.curve
    largest = result.max_range
    if not largest:
        return ["there are no cycles: the load never changes"]
    shown = f"the largest range, {largest:.4g} {curve.unit},"
    warnings = []
    if curve.unit != "mm/mm" and curve.cycles(largest, variable_amplitude=True) < _LOW_CYCLE_LIFE:
        warnings.append(
            f"{shown} has a life under 1e4 cycles, outside high-cycle fatigue; check its unit"
        )
    if not result.damage:
        warnings.append(f"{shown} is below the curve's cut-off, so there is no damage")
    elif largest < curve.fatigue_limit:
        warnings.append(
            f"{shown} is below the constant-amplitude limit of {curve.fatigue_limit:.4g}; the sum "
            "applies only if larger cycles occur too"
        )
    return warnings
