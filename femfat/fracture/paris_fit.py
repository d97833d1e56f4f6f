"""Paris constants from crack depths measured against cycles (Sheng et al. 2022, 5.2 and 5.3)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from femfat.arrays import Bools, Floats
from femfat.errors import AnalysisError, InputError
from femfat.fracture import growth_rates
from femfat.fracture.growth_rates import RATES_LOST, Rates
from femfat.fracture.laws import ParisLaw, convert_paris_c, unusual_rate
from femfat.life.vectors import same_length, vector
from femfat.spec import checked, choice, integer, listed, number, share

SMOOTHINGS = tuple(RATES_LOST)
MOST_READINGS = 5000
_POINT_KEYS = ("depth", "k_range", "rate", "used")
_LEAST_M = 0.5
_MOST_M = 20


@dataclass(frozen=True, eq=False)
class ParisFit:
    """lg da/dN = lg C + m lg ΔK over the Paris region, in mm per cycle and N/mm^1.5."""

    depths: Floats | None = field(repr=False)
    """None where the rates were given."""
    k_ranges: Floats = field(repr=False)
    rates: Floats = field(repr=False)
    used: Bools = field(repr=False)
    """Which of the rates form the Paris region."""
    c: float
    m: float
    r_squared: float
    warnings: list[str]

    @property
    def law(self) -> ParisLaw:
        """The fitted mean line as a growth law."""
        return ParisLaw(c=self.c, m=self.m, is_mean=True)

    def to_dict(self) -> dict[str, Any]:
        """The figures and the points, as plain data for JSON."""
        k = self.k_ranges[self.used]
        depths = np.full(len(self.used), None) if self.depths is None else self.depths
        inside = depths[self.used].tolist()
        columns = depths, self.k_ranges, self.rates, self.used
        points = zip(*(column.tolist() for column in columns), strict=True)
        return {
            "c": self.c,
            "c_metres": convert_paris_c(self.c, self.m, source="mm", target="m"),
            "m": self.m,
            "r_squared": self.r_squared,
            "n": int(self.used.sum()),
            "depths": None if self.depths is None else [min(inside), max(inside)],
            "k_ranges": [float(k.min()), float(k.max())],
            "points": [dict(zip(_POINT_KEYS, point, strict=True)) for point in points],
            "warnings": self.warnings,
        }


class _Line(NamedTuple):
    m: float
    log_c: float
    r_squared: float


def fit_paris(
    cycles: ArrayLike,
    depths: ArrayLike,
    k_ranges: ArrayLike,
    *,
    smoothing: str | None = None,
    degree: int | None = None,
    min_points: int = 5,
    min_r_squared: float = 0.95,
    region: tuple[float, float] | None = None,
) -> ParisFit:
    """Fit C and m of da/dN = C ΔK^m to one specimen's readings.

    The Paris region is found as in Sheng et al. (2022), 5.2 and 5.3.

    Parameters
    ----------
    cycles
        The cycles at each reading, rising.
    depths
        The crack's depth at each reading, in mm.
    k_ranges
        ΔK at each reading, in N/mm^1.5.
    smoothing
        How the rates are found: "integral", "polynomial", "incremental" or "secant". The default
        is "integral", or "polynomial" if a `degree` is given.
    degree
        The polynomial's degree; 7 by default, as in Sheng et al. (2022).
    min_points
        The fewest rates in the Paris region.
    min_r_squared
        The Paris region is the longest run of rates that lie on a rising line with R² above this;
        of equal runs, the first.
    region
        Two depths in mm, which replace that search.

    Returns
    -------
    ParisFit
        The line's `c`, `m` and `law`, with the rates and any `warnings`.

    Examples
    --------
    >>> from femfat.fracture import fit_paris
    >>> import numpy as np
    >>> depths = np.linspace(1, 9, 9)
    >>> round(fit_paris(1e6 * (1 - depths**-0.5), depths, 200 * depths**0.5).m, 6)
    3.0
    """
    if smoothing is None:
        smoothing = "integral" if degree is None else "polynomial"
    n, a = vector(cycles, "cycles", least=0), vector(depths, "depths", above=0)
    k = vector(k_ranges, "k_ranges", least=0)
    same_length(cycles=n, depths=a, k_ranges=k)
    checked("smoothing", smoothing, choice(*SMOOTHINGS))
    order: int = checked("degree", 7 if degree is None else degree, integer(least=2, most=15))
    min_points = checked("min_points", min_points, integer(least=3, most=MOST_READINGS))
    checked("min_r_squared", min_r_squared, share(below=1))
    if region is not None:
        checked("region", region, listed(number(least=0), least=2, most=2))
    terms = order + 1 if smoothing == "polynomial" else 0
    _check_readings(n, a, max(min_points + RATES_LOST[smoothing], terms))

    def choose(rates: Rates) -> Bools:
        if region is None:
            return _paris_region(rates, min_points, min_r_squared)
        inside = _between(rates, *sorted(region))
        if (count := inside.sum()) < min_points:
            raise InputError(f"holds {count} rates; expected at least {min_points}", "region")
        return inside

    rates = _rates(n, a, k, smoothing, order, choose)
    used = choose(rates)
    m, log_c, r_squared = _paris_line(rates, used)

    def same_depths(other: Rates) -> Bools:
        return _between(other, rates.depths[used].min(), rates.depths[used].max())

    warnings = _left_out_warnings(rates)
    if len(n) == terms:
        problem = f"{terms} readings fix the polynomial exactly, so it smooths nothing"
        warnings.append(f"{problem}; lower the degree")
    # Cross-check m by a second smoothing. Secant rates scatter, so they are allowed more.
    second, allowed = ("secant", 0.1) if smoothing == "integral" else ("integral", 0.02)
    second_rates = _rates(n, a, k, second, 0, same_depths)
    check = _line(second_rates, same_depths(second_rates))
    if abs(check.m / m - 1) > allowed and check.r_squared > min_r_squared:
        finding = f"{second} rates give m = {check.m:.2f} over the same depths"
        warnings.append(f"{finding}, so m depends on the smoothing")
    warnings += _line_warnings(_Line(m, log_c, r_squared), rates.k_ranges[used], min_r_squared)
    return ParisFit(*rates, used, 10**log_c, m, r_squared, warnings)


def fit_rates(
    k_ranges: ArrayLike,
    rates: ArrayLike,
    *,
    min_points: int = 5,
    min_r_squared: float = 0.95,
    k_region: tuple[float, float] | None = None,
) -> ParisFit:
    """Fit C and m of da/dN = C ΔK^m to measured rates, by least squares on log axes.

    Parameters
    ----------
    k_ranges
        ΔK of each rate, in N/mm^1.5 and in any order.
    rates
        da/dN, in mm per cycle.
    min_points, min_r_squared
        They find the Paris region among the rates in the order of ΔK, as in `fit_paris`.
    k_region
        Two values of ΔK in N/mm^1.5, which replace that search.

    Examples
    --------
    >>> from femfat.fracture import fit_rates
    >>> round(fit_rates([100, 200, 400, 800, 1600], [3e-7, 24e-7, 192e-7, 1536e-7, 12288e-7]).m, 6)
    3.0
    """
    k = vector(k_ranges, "k_ranges", above=0)
    given = vector(rates, "rates")
    same_length(k_ranges=k, rates=given)
    min_points = checked("min_points", min_points, integer(least=3, most=MOST_READINGS))
    checked("min_r_squared", min_r_squared, share(below=1))
    if not min_points <= len(k) <= MOST_READINGS:
        raise InputError(f"got {len(k):,} rates; expected {min_points} to {MOST_READINGS:,}")
    # A stalled rate would end a run, but here neighbours in ΔK need not be neighbours in time.
    order = np.lexsort((k, given <= 0))
    table = Rates(np.full(len(k), np.nan), k[order], given[order])
    if k_region is None:
        used = _paris_region(table, min_points, min_r_squared)
    else:
        low, high = sorted(checked("k_region", k_region, listed(number(least=0), least=2, most=2)))
        used = _growing(table) & (low <= table.k_ranges) & (table.k_ranges <= high)
        if used.sum() < min_points:
            extent = f"ΔK runs from {k.min():.4g} to {k.max():.4g} N/mm^1.5"
            problem = f"holds {used.sum()} rates; expected at least {min_points}; {extent}"
            raise InputError(problem, "k_region")
    line = _paris_line(table, used)
    warnings = _left_out_warnings(table) + _bend_warnings(table, used)
    warnings += _line_warnings(line, table.k_ranges[used], min_r_squared)
    return ParisFit(
        None, table.k_ranges, table.rates, used, 10**line.log_c, line.m, line.r_squared, warnings
    )


def _paris_line(rates: Rates, used: Bools) -> _Line:
    """The line through the `used` rates. One that is no Paris law is refused."""
    line = _line(rates, used)
    if not _LEAST_M <= line.m <= _MOST_M:
        problem = f"the rates give m = {line.m:.3g}, which is no Paris law"
        raise AnalysisError(f"{problem} ({_LEAST_M} to {_MOST_M})")
    if not -60 <= line.log_c <= 0:
        raise AnalysisError(f"the rates give lg C = {line.log_c:.3g}; check the units")
    return line


def _left_out_warnings(rates: Rates) -> list[str]:
    count = np.sum(~_growing(rates))
    return [f"{count} point(s) with a rate or ΔK of zero or less were left out"] if count else []


def _bend_warnings(rates: Rates, used: Bools) -> list[str]:
    """A high R² hides a threshold and fast fracture. Both steepen the ends, and so raise m."""
    logs = np.log(rates.k_ranges)
    low, high = logs[used].min(), logs[used].max()
    middle = used & (abs(logs - (low + high) / 2) <= (high - low) / 4)
    inner = _line(rates, middle)
    whole = _line(rates, used)
    if middle.sum() < 4 or not inner.r_squared > 0:
        return []
    error = abs(inner.m) * math.sqrt((1 / inner.r_squared - 1) / (middle.sum() - 2))
    if abs(whole.m - inner.m) <= max(0.05 * whole.m, 3 * error):
        return []
    first, last = rates.k_ranges[middle][[0, -1]]
    return [
        f"the rates bend: from {first:.0f} to {last:.0f} N/mm^1.5 they give m = {inner.m:.2f}, not "
        f"{whole.m:.2f}; leave out the threshold and fast fracture with --k-region"
    ]


def _line_warnings(line: _Line, k_ranges: Floats, min_r_squared: float) -> Iterator[str]:
    """Where a line through these ΔK is poorly determined, or suggests wrong units."""
    if (spread := k_ranges.max() / k_ranges.min()) < 1.5:
        yield f"ΔK varies by a factor of only {spread:.2f} in the region, so m is uncertain"
    if line.r_squared <= min_r_squared:
        yield f"R² is only {line.r_squared:.3f} in the given region"
    middle = math.sqrt(k_ranges.max() * k_ranges.min())
    if not 60 < middle < 6000:
        yield f"ΔK of about {middle:.3g} N/mm^1.5 is unusual for steel; check its unit"
    elif unusual := unusual_rate(10**line.log_c * middle**line.m, middle):
        yield f"the line gives {unusual}; check the units of the depths and the cycles"


def _check_readings(n: Floats, a: Floats, fewest: int) -> None:
    if not fewest <= len(n) <= MOST_READINGS:
        raise InputError(
            f"got {len(n):,} readings; expected {fewest} to {MOST_READINGS:,} with this smoothing, "
            "degree and least number of points"
        )
    if (stalls := np.diff(n) <= 0).any():
        at = int(stalls.argmax()) + 1
        raise InputError(f"value {at + 1} is {n[at]:g}; expected more than {n[at - 1]:g}", "cycles")
    if a[-1] <= a[0]:
        raise InputError(f"run from {a[0]:g} to {a[-1]:g}; expected a growing crack", "depths")


def _rates(
    n: Floats, a: Floats, k: Floats, smoothing: str, degree: int, choose: Callable[[Rates], Bools]
) -> Rates:
    """The rates by one smoothing. `choose` picks those that the line will be fitted to."""
    if smoothing == "secant":
        return growth_rates.secant_rates(n, a, k)
    if smoothing == "polynomial":
        return growth_rates.polynomial_rates(n, a, k, degree)
    if smoothing == "incremental":
        return growth_rates.incremental_rates(n, a, k)
    # These rates depend a little on m, so repeat until they give back the m that they assume.
    rates = growth_rates.secant_rates(n, a, k)
    fitted = _line(rates, _growing(rates)).m
    for _ in range(30):
        m = float(np.clip(np.nan_to_num(fitted), _LEAST_M, _MOST_M))
        rates = growth_rates.integral_rates(n, a, k, m)
        fitted = _line(rates, choose(rates)).m
        if not abs(fitted - m) > 1e-8:
            break
    return rates


def _growing(rates: Rates) -> Bools:
    return (rates.rates > 0) & (rates.k_ranges > 0)


def _between(rates: Rates, shallow: float, deep: float) -> Bools:
    return _growing(rates) & (shallow <= rates.depths) & (rates.depths <= deep)


def _line(rates: Rates, used: Bools) -> _Line:
    """The least-squares line on log axes; NaN where the points define none."""
    if used.sum() < 2:
        return _Line(math.nan, math.nan, math.nan)
    x, y = np.log10(rates.k_ranges[used]), np.log10(rates.rates[used])
    slopes, r_squared = _running_lines(x, y)
    return _Line(float(slopes[-1]), float(y.mean() - slopes[-1] * x.mean()), float(r_squared[-1]))


def _running_lines(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Slope and R² of the line through the first point, the first two, and so on."""

    def covariation(u: Floats, v: Floats) -> Floats:
        return np.cumsum(u * v) - np.cumsum(u) * np.cumsum(v) / np.arange(1, len(u) + 1)

    x, y = x - x[0], y - y[0]
    xx, xy, yy = covariation(x, x), covariation(x, y), covariation(y, y)
    xx, yy = (np.where(squares > 1e-18, squares, np.nan) for squares in (xx, yy))
    return xy / xx, np.minimum(xy**2 / (xx * yy), 1)


def _paris_region(rates: Rates, min_points: int, min_r_squared: float) -> Bools:
    """The longest run of rates on a rising line. `best` is the highest R² seen, for the message."""
    k = rates.k_ranges
    x, y = (np.log10(np.where(_growing(rates), part, np.nan)) for part in (k, rates.rates))
    first, count, best = 0, 0, 0.0
    for start in range(len(k) - min_points + 1):
        if len(k) - start <= count:
            break
        slopes, r_squared = _running_lines(x[start:], y[start:])
        r_squared = np.where(slopes > 0, np.nan_to_num(r_squared), 0)[min_points - 1 :]
        good, best = np.flatnonzero(r_squared > min_r_squared), max(best, r_squared.max())
        if len(good) and good[-1] + min_points > count:
            first, count = start, good[-1] + min_points
    if not count:
        raise AnalysisError(
            f"no Paris region: no {min_points} or more consecutive rates rise on a line with R² "
            f"above {min_r_squared:g} (the best is {best:.3f})"
        )
    used = np.zeros(len(k), bool)
    used[first : first + count] = True
    return used
