"""The one S-N curve type: straight lines in log-log, joined at knees."""

from bisect import bisect_left
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from femfat.arrays import Floats
from femfat.errors import InputError
from femfat.life.curves.definitions import DEFINITIONS, ENERGY_UNIT
from femfat.life.vectors import real_array
from femfat.spec import REQUIRED, Spec, choice, flag, key, listed, number, share, text

SITE_KINDS = ("toe", "root", "plain")
DETAILS = ("deck_toe", "deck_root", "rib_toe", "weld_root")
ENVIRONMENTS = ("air", "cathodic_protection", "free_corrosion")

_CYCLES = number(least=1, most=1e15, unit="cycles")
_SLOPE = number(least=0.5, most=100)
# So that a limit's own range counts as damaging, however it was rounded.
_ROUNDING = 1e-12
_LONGEST_TEST = 1e9
_INTERCEPT = "if the reference is the intercept of the first line, give log_a in its place"


@dataclass(frozen=True, kw_only=True)
class SNCurve(Spec):
    """Life against range (never amplitude): N · range^m is constant between knees.

    Under variable amplitude the `slopes` run on to `cutoff_cycles`. Under constant amplitude
    they end at `limit_cycles`; lower ranges then follow `limit_slope`, or do no damage.

    Examples
    --------
    >>> from femfat.life import SNCurve
    >>> curve = SNCurve(reference_range=80, survival=0.95)
    >>> round(float(curve.cycles(160)))
    250000
    """

    reference_range: float = key(
        REQUIRED,
        number(least=1e-12, most=1e12, unit="MPa"),
        "the range endured for reference_cycles; a plain number is in `unit`",
    )
    slopes: tuple[float, ...] = key(
        (3.0,), listed(_SLOPE, least=1, most=20), "m of each line, from short lives to long"
    )
    survival: float = key(
        REQUIRED, share(above=0, below=1), "the curve's survival probability, such as 0.95"
    )
    reference_cycles: float = key(2e6, _CYCLES, "the life at reference_range")
    knees: tuple[float, ...] = key((), listed(_CYCLES, most=19), "the lives at which m changes")
    cutoff_cycles: float | None = key(None, _CYCLES, "smaller ranges than here never do damage")
    limit_cycles: float | None = key(None, _CYCLES, "the life at the constant-amplitude limit")
    limit_slope: float | None = key(None, _SLOPE, "m below that limit, under constant amplitude")
    name: str = key("user", text, "the name shown with each result")
    source: str = key("given by the user", text, "where the curve comes from")
    unit: str = key("MPa", choice("MPa", ENERGY_UNIT, "mm/mm"), "the unit of the ranges")
    methods: tuple[str, ...] = key(
        (), listed(choice(*DEFINITIONS)), "the stress definitions it is for; empty if not stated"
    )
    stress: str | None = key(
        None, choice("principal", "von_mises", "shear"), "the stress component it is for"
    )
    radius: float | None = key(None, number(above=0, unit="mm"), "its notch or control radius")
    sites: tuple[str, ...] = key(
        (), listed(choice(*SITE_KINDS, *DETAILS)), "the sites it is for; empty for all"
    )
    thickness_exponent: float | None = key(
        None, number(least=0, most=1), "n of its own thickness correction (25 / t)^n"
    )
    reference_thickness: float | None = key(
        None, number(above=0, unit="mm"), "its own thickness in place of those 25 mm"
    )
    environment: str = key("air", choice(*ENVIRONMENTS), "air, or the protection in seawater")
    notes: tuple[str, ...] = key((), listed(text), "conditions that the user has to check")
    code: str | None = key(None, text, "the design code it belongs to, such as EN 1993-1-9")
    edition: str | None = key(None, text, "the year of that code, or of the paper")
    confirmed: bool = key(False, flag, "whether its constants were checked against a source")
    evidence: str | None = key(None, text, "what its constants were checked against")

    def __post_init__(self) -> None:
        super().__post_init__()
        # As a note, the warning goes wherever the curve goes.
        if self._is_anchored_by_an_intercept and not any(_INTERCEPT in note for note in self.notes):
            strength = float(self.strength(2e6, variable_amplitude=True))
            note = (
                f"the reference point of the curve '{self.name}' lies beyond its knee, so it fixes "
                f"the line with m = {self.slopes[-1]:g}, and the range at 2e6 cycles is "
                f"{strength:.3g}; {_INTERCEPT}"
            )
            object.__setattr__(self, "notes", (*self.notes, note))

    @property
    def _is_anchored_by_an_intercept(self) -> bool:
        """No test reaches such a life: it is the constant a of N = a / range^m."""
        return bool(self.knees) and self.reference_cycles > max(_LONGEST_TEST, *self.knees)

    def validate(self) -> None:
        advice = f"; {_INTERCEPT}" if self.reference_cycles > _LONGEST_TEST else ""
        if len(self.knees) != len(self.slopes) - 1:
            expected = f"{len(self.slopes) - 1}, one fewer than slopes"
            raise InputError(f"has {len(self.knees)} items; expected {expected}", "knees")
        if any(later <= earlier for earlier, later in pairwise(self.knees)):
            raise InputError(f"got {list(self.knees)}; expected rising lives", "knees")
        if self.limit_slope is not None and self.limit_cycles is None:
            raise InputError("needs limit_cycles, the life at which it starts", "limit_slope")
        if self.limit_cycles is not None and self.limit_cycles < self.reference_cycles:
            expected = f"at least reference_cycles, {self.reference_cycles:g}{advice}"
            raise self._misfit("limit_cycles", f"expected {expected}")
        last = max(self.reference_cycles, self.limit_cycles or 0, *self.knees)
        if self.cutoff_cycles is not None and self.cutoff_cycles < last:
            largest = "the largest of reference_cycles, limit_cycles and the knees"
            problem = f"expected at least {last:g}, which is {largest}{advice}"
            raise self._misfit("cutoff_cycles", problem)

    @property
    def is_published(self) -> bool:
        """Whether it names a source, as the curves of the codes and papers do."""
        return self.source != SNCurve.source

    @property
    def slope_at_2e6(self) -> float:
        """m of the line on which the detail category lies."""
        return self.slopes[bisect_left(self.knees, 2e6)]

    @property
    def fatigue_limit(self) -> float:
        """The range below which constant amplitude does no damage; 0 if there is none."""
        return float(self.strength(np.inf))

    def cycles(self, ranges: ArrayLike, *, variable_amplitude: bool = False) -> Floats:
        """The life at each range, in an array of the same shape; inf where it does no damage."""
        values = real_array(ranges, "ranges")
        _refuse(values, np.isfinite(values) & (values >= 0), "ranges", "finite, and 0 or more")
        slopes, intercepts, knees, end = self._lines(variable_amplitude)
        knee_ranges = (intercepts[:-1] - knees) / slopes[:-1]
        with np.errstate(divide="ignore", over="ignore"):
            logs = np.log(values)
            line = sum(logs < knee for knee in knee_ranges)
            lives = np.exp(intercepts[line] - slopes[line] * logs)
        return np.where(lives > end * (1 + _ROUNDING), np.inf, lives)

    def strength(self, cycles: ArrayLike, *, variable_amplitude: bool = False) -> Floats:
        """The range endured for each life; level beyond a fatigue limit or cut-off."""
        lives = real_array(cycles, "cycles")
        _refuse(lives, lives > 0, "cycles", "above 0")
        slopes, intercepts, knees, end = self._lines(variable_amplitude)
        logs = np.log(np.minimum(lives, end))
        line = np.searchsorted(knees, logs)
        return np.asarray(np.exp((intercepts[line] - logs) / slopes[line]))

    def _lines(self, variable_amplitude: bool) -> tuple[Floats, Floats, Floats, float]:
        """m and a of each line ln N = a − m ln range, ln N at the knees, and the last life."""
        slopes = list(self.slopes)
        knees = list(self.knees)
        end = self.cutoff_cycles or np.inf
        if self.limit_cycles is not None and not variable_amplitude:
            if self.limit_slope is None:
                end = self.limit_cycles
            else:
                knees = [knee for knee in knees if knee < self.limit_cycles] + [self.limit_cycles]
                slopes = [*slopes[: len(knees)], self.limit_slope]
        m = np.array(slopes)
        log_knees = np.log(knees)
        # Each line as ln range = level − ln N / m. Neighbours meet at their knee.
        levels = np.concatenate([[0.0], np.cumsum(log_knees * np.diff(1 / m))])
        reference = np.log(self.reference_cycles)
        line = np.searchsorted(log_knees, reference)
        levels += np.log(self.reference_range) + reference / m[line] - levels[line]
        return m, levels * m, log_knees, end


def _refuse(values: Floats, accepted: ArrayLike, name: str, expected: str) -> None:
    if not np.all(accepted):
        first = values[np.logical_not(accepted)].flat[0]
        raise InputError(f"got {first:g}; expected numbers that are {expected}", name)
