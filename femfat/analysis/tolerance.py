"""Refining a mesh until every value meets the tolerance, with an estimate of each error."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from statistics import median
from typing import TypeAlias

from femfat.analysis.rows import Readings
from femfat.errors import AnalysisError
from femfat.mesh.settings import FINEST, Meshing, MeshTooLarge
from femfat.methods.reading import Reading
from femfat.solution.protocol import ErrorCheck, Solve

Read: TypeAlias = Callable[[Solve, float], Readings]
"""Solves a mesh that is so many times as fine as the case's, and reads it."""
_ByPlace: TypeAlias = dict[tuple[int, str], float]

_AIM = 0.6
"""The next mesh is sized for this share of the tolerance, so that one more is seldom needed."""
_LEAST_STEP = 1.2
_MOST_STEP = 2.5
_NEGLIGIBLE = 1e-3
"""A value below this share of its method's largest does not drive the refinement."""
_STEEPEST_SLOPE = 5
"""Of the usual S-N curves: a damage is off by this many times its stresses' error."""
_AT_FINEST = f"the mesh is at its finest, mesh.refinement = {FINEST}"


@dataclass(frozen=True)
class _Estimate:
    """One mesh's readings, the relative errors that are known, and why no finer mesh follows."""

    readings: Readings
    errors: _ByPlace = field(default_factory=dict)
    damage_errors: _ByPlace = field(default_factory=dict)
    obstacle: str = ""

    @property
    def worst(self) -> float:
        """The largest error of a value that is not negligible."""
        return max((self.errors.get(place, 0) for place in _loaded(self.readings)), default=0)


def converged(read: Read, solve: Solve, check: ErrorCheck | None, mesh: Meshing) -> Readings:
    """The readings of the first mesh that meets the tolerance, or of the last one allowed.

    A mesh that a method prescribes has no `check`.
    """
    first = read(solve, 1.0)
    tolerance = mesh.tolerance
    if tolerance is None:
        return first
    if check:
        estimate = _refined(first, read, solve, check, tolerance, FINEST / mesh.refinement)
    else:
        estimate = _Estimate(first, obstacle="the method prescribes its own mesh")

    result: Readings = {}
    for place, (reading, _) in estimate.readings.items():
        error = estimate.errors.get(place)
        if reading.value is not None and (error is None or error > tolerance):
            if estimate.obstacle:
                reason = estimate.obstacle
            elif error is None:
                reason = "another mesh gives no value here"
            else:
                reason = "the value is negligible beside the other sites'"
            reading = reading.with_warnings(f"the tolerance of {tolerance:g} is not met: {reason}")
        if place in estimate.damage_errors:
            reading = _with_damage_error(reading, estimate.damage_errors[place], tolerance)
        result[place] = reading, error
    return result


def _with_damage_error(reading: Reading, error: float, tolerance: float) -> Reading:
    """It drives no refinement, since a damage jumps where a range passes the curve's cut-off."""
    reading = reading.with_extras(damage_error=error)
    if error <= _STEEPEST_SLOPE * tolerance:
        return reading
    return reading.with_warnings(
        f"the tolerance holds for the stress alone; the damage and the life may be off by"
        f" {100 * error:.2g} %"
    )


def _refined(
    first: Readings, read: Read, solve: Solve, check: ErrorCheck, tolerance: float, finest: float
) -> _Estimate:
    """Compare each mesh with its enriched selves, and size the next by the error that they show."""
    try:
        estimate = _compared(first, [read(it, 1.0) for it in check.enriched], check)
    except MeshTooLarge as error:
        return _Estimate(first, obstacle=f"to check it, {error}")
    except AnalysisError as error:  # A higher order has more round-off.
        return _Estimate(first, obstacle=f"on the enriched mesh, {error}")
    finer = 1.0
    refused = math.inf
    refusal = ""
    while estimate.worst > tolerance:
        needed = (estimate.worst / (_AIM * tolerance)) ** (1 / check.rate)
        step = min(max(needed, _LEAST_STEP), _MOST_STEP, math.sqrt(refused / finer))
        if step < _LEAST_STEP:
            return replace(estimate, obstacle=refusal)
        if finer * step > finest:
            return replace(estimate, obstacle=_AT_FINEST)
        try:
            # The larger models come first, so that nothing is solved in vain if they are refused.
            enriched = [read(it, finer * step) for it in check.enriched]
            estimate = _compared(read(solve, finer * step), enriched, check)
            finer *= step
        except MeshTooLarge as error:
            refused = finer * step
            refusal = f"to check a finer one, {error}"
    return estimate


def _compared(readings: Readings, enriched: Sequence[Readings], check: ErrorCheck) -> _Estimate:
    """The errors of the plain values. The enriched ones are better, but nothing says how much."""
    errors, damage_errors = (
        _errors(quantity, readings, enriched, check) for quantity in (attrgetter("value"), _damage)
    )
    return _Estimate(readings, errors, damage_errors)


def _damage(reading: Reading) -> float | None:
    """That of a year's traffic."""
    return reading.life.keys.get("damage_per_year") if reading.life else None


def _errors(
    quantity: Callable[[Reading], float | None],
    readings: Readings,
    enriched: Sequence[Readings],
    check: ErrorCheck,
) -> _ByPlace:
    """Relative ones, wherever all the models give the quantity."""
    differences = {}
    for place in readings:
        value, *others = (quantity(it[place][0]) for it in (readings, *enriched))
        changes = [other - value for other in others if other is not None and value is not None]
        if len(changes) == len(others):
            change = abs(sum(changes)) if check.may_cancel else sum(map(abs, changes))
            differences[place] = change / abs(value) if value else float(change != 0)
    loaded = [place for place in _loaded(readings) if place in differences]
    errors = {}
    for place, difference in differences.items():
        of_method = [differences[other] for other in loaded if other[0] == place[0]]
        errors[place] = (
            check.safety * difference + check.guard * median(of_method or [0]) + check.noise
        )
    return errors


def _loaded(readings: Readings) -> list[tuple[int, str]]:
    """The places whose value is not negligible."""
    sizes = {place: abs(reading.value or 0) for place, (reading, _) in readings.items()}
    return [
        place
        for place, size in sizes.items()
        if size > _NEGLIGIBLE * max(other for at, other in sizes.items() if at[0] == place[0])
    ]
