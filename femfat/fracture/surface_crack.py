"""One semi-elliptical crack at a weld toe, grown in depth and length (Heng et al. 2019, 3.1)."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from femfat.arrays import Bools, Floats
from femfat.errors import AnalysisError, InputError, LifeTooLong
from femfat.fracture import intensity
from femfat.fracture.intensity import ANGLE_CORRECTIONS, LIMITS, MAGNIFICATIONS, Toe, k_ranges
from femfat.fracture.laws import GrowthLaw, ParisLaw, growth_law
from femfat.fracture.stepping import Weld, cycles_to_cover, take_step
from femfat.spec import REQUIRED, Spec, checked, choice, key, listed, number, table

length = number(least=1e-4, most=1e6, unit="mm", usual=(0.02, 1e6))
stress_range = number(least=-1e4, most=1e4, unit="MPa")
cycle_limit = number(least=1, most=1e15, unit="cycles")
flank_angle = number(above=0, most=90, unit="degrees")
aspect = number(least=0.001, most=10)
_MOST_STEPS = 200_000

UNSAFE_LIMITS = (
    intensity.DEEP | intensity.TALL | intensity.WIDE | intensity.MK_SHALLOW | intensity.ANGLE
)
"""Beyond these ΔK may be understated. Holding the others is safe, or hardly changes the depth."""
TOLERATED_SHARE = 0.1
"""Of a life, beyond those limits. Without these cycles a utilisation would be 3.6 % higher."""
BEYOND_LIMITS = LifeTooLong(
    f"over {100 * TOLERATED_SHARE:g} % of the life is spent beyond limits of the formulas where ΔK"
    " may be understated, so it may be too long; keep the crack within them, by a flaw at least"
    " 0.005 t deep, a final_depth of 0.8 t or less, and an angle_correction that covers the angle"
)
_AT_45_DEGREES = (
    "Mk is that of a 45° weld: without an angle_correction the weld angle has no effect"
)
_FOR_A_STEEP_WELD = 'set angle_correction = "factor", which holds up to 65°, or use crack_growth'
_STEEPER = LifeTooLong(
    "Mk is that of a 45° weld, but this one is steeper, so the life is too long;"
    f" {_FOR_A_STEEP_WELD}"
)
_STEEPER_AT_SURFACE = LifeTooLong(
    "Mk at the crack's ends is that of a 45° weld, but this one is steeper, so the life may be too"
    f" long; {_FOR_A_STEEP_WELD}"
)


@dataclass(frozen=True, kw_only=True)
class ToePlate(Spec):
    """The plate at a weld toe, and the choice of formulas for Mk."""

    thickness: float = key(REQUIRED, length, "thickness of the cracked plate")
    width: float | None = key(None, length, "width of the plate along the weld; none is infinite")
    toe_radius: float = key(0.0, number(least=0, most=1000, unit="mm"), "0 is a sharp toe")
    magnification: str = key("bowness_lee", choice(*MAGNIFICATIONS), "the solution for Mk")
    angle_correction: str = key("none", choice(*ANGLE_CORRECTIONS), "how the weld angle enters Mk")
    k_factors: tuple[float, float] = key(
        (1.0, 1.0),
        listed(number(least=0.01, most=100), least=2, most=2),
        "your own factors on K, at the deepest point and at the surface",
    )

    def validate(self) -> None:
        check_mk_options(self.magnification, self.angle_correction, self.toe_radius)

    def with_weld(self, attachment_length: float, weld_angle: float) -> Toe:
        """The plain numbers that the formulas take."""
        return Toe(
            self.thickness,
            self.width or math.inf,
            attachment_length,
            weld_angle,
            self.toe_radius,
            MAGNIFICATIONS.index(self.magnification),
            ANGLE_CORRECTIONS.index(self.angle_correction),
            *self.k_factors,
        )

    def formula_warnings(self, *, at_45_degrees: bool, is_steeper: bool = False) -> list[str]:
        """The warnings that follow from the choice of formulas, whatever the crack's size."""
        warnings = []
        if self.angle_correction != "none":
            name = self.angle_correction
            warnings.append(f"the angle correction '{name}' is not checked against its source")
        elif self.magnification != "none" and not at_45_degrees:
            warnings.append(_STEEPER if is_steeper else _AT_45_DEGREES)
        if self.angle_correction == "deepest_point" and is_steeper:
            warnings.append(_STEEPER_AT_SURFACE)
        if self.toe_radius > 0:
            warnings.append("the toe radius factor is not checked against its source")
        return warnings

    doubts = formula_warnings  # its name in the first release


@dataclass(frozen=True, kw_only=True)
class WeldToe(ToePlate):
    """A plate with a transverse weld on it, which gives the ΔK of a crack at the weld's toe.

    K is that of Newman and Raju (1981) times a weld toe factor Mk (Heng et al. 2019, Eq. 7).

    Examples
    --------
    >>> from femfat.fracture import WeldToe
    >>> toe = WeldToe(thickness=16, attachment_length=20)
    >>> deepest, surface, warnings = toe.k_ranges(1, 4, membrane_range=100, bending_range=0)
    >>> round(deepest), round(surface)
    (218, 273)
    """

    attachment_length: float | None = key(None, length, "L, from toe to toe; Mk needs it")
    weld_angle: float = key(45.0, flank_angle, "the weld's flank angle, degrees")

    def validate(self) -> None:
        super().validate()
        if self.attachment_length is None and self.magnification != "none":
            problem = "is missing (from toe to toe, mm); a plain plate has magnification 'none'"
            raise InputError(problem, "attachment_length")

    def k_ranges(
        self, depth: float, half_length: float, membrane_range: float, bending_range: float
    ) -> tuple[float, float, list[str]]:
        """ΔK in N/mm^1.5 at the deepest point and at the surface, and any warnings."""
        a = checked("depth", depth, number(above=0, most=self.thickness, unit="mm"))
        c = checked("half_length", half_length, length)
        ranges = _checked_ranges(membrane_range, bending_range)
        deepest, surface, limits = k_ranges(self.numbers(), a, c, ranges, ranges)
        warnings = self.formula_warnings(at_45_degrees=self.weld_angle == 45)
        return deepest, surface, warnings + [text for bit, text in LIMITS.items() if limits & bit]

    def numbers(self) -> Toe:
        """The plain numbers that the formulas take."""
        return self.with_weld(self.attachment_length or 0.0, self.weld_angle)


@dataclass(frozen=True, eq=False)
class SurfaceGrowth:
    """A crack's history, one entry a step. Sizes are in mm and ΔK in N/mm^1.5."""

    cycles: Floats = field(repr=False)
    depths: Floats = field(repr=False)
    half_lengths: Floats = field(repr=False)
    deepest_k_ranges: Floats = field(repr=False)
    surface_k_ranges: Floats = field(repr=False)
    stop: str
    """Why it ended: "final_depth", "full_width", "arrest" or "max_cycles"."""
    warnings: list[str]

    @property
    def life(self) -> float:
        """Cycles to the final depth or the full width; infinite for a run-out."""
        return math.inf if self.stop in ("arrest", "max_cycles") else float(self.cycles[-1])

    def to_dict(self) -> dict[str, Any]:
        """The end state, as plain data for JSON. A run-out's life is None."""
        return {
            "life": self.life if math.isfinite(self.life) else None,
            "stop": self.stop,
            "depth": float(self.depths[-1]),
            "half_length": float(self.half_lengths[-1]),
            "warnings": self.warnings,
        }


@dataclass(frozen=True, kw_only=True)
class SurfaceCrack(Spec):
    """A semi-elliptical flaw at a toe, which grows in depth and length (Heng et al. 2019, 3.1).

    Examples
    --------
    >>> from femfat.fracture import SurfaceCrack, WeldToe
    >>> toe = WeldToe(thickness=16, attachment_length=20)
    >>> growth = SurfaceCrack(toe=toe).grow(membrane_range=100)
    >>> print(f"{growth.life:.1e} cycles: {growth.stop}")
    8.0e+05 cycles: final_depth
    """

    toe: WeldToe = key(REQUIRED, table(WeldToe), "the plate and its weld")
    law: GrowthLaw = key(ParisLaw(), growth_law, "the growth law")
    initial_depth: float = key(0.15, length, "a at the start")
    aspect_ratio: float = key(0.62, aspect, "a/c at the start")
    final_depth: float | None = key(None, length, "a at failure; none is the thickness")
    max_cycles: float = key(1e10, cycle_limit, "a longer life is a run-out")
    step: float = key(0.04, number(least=0.002, most=0.5), "largest relative change in one step")

    def validate(self) -> None:
        final = final_depth(self.final_depth, self.toe)
        if self.initial_depth >= final:
            raise self._misfit("initial_depth", f"expected less than the final depth, {final:g}")
        if 2 * self.initial_depth / self.aspect_ratio >= (self.toe.width or math.inf):
            raise InputError("makes the flaw longer than the plate is wide", "aspect_ratio")

    def grow(self, *, membrane_range: float = 0.0, bending_range: float = 0.0) -> SurfaceGrowth:
        """Grow under constant ranges in MPa. Bending is positive where it adds at the toe."""
        ranges = _checked_ranges(membrane_range, bending_range)
        if sum(ranges) <= 0:
            problem = f"membrane plus bending is {sum(ranges):g} MPa at the toe"
            raise InputError(f"{problem}; expected a range above 0")
        checked("half_length", self.initial_depth / self.aspect_ratio, length)
        states, stop = self._integrate(*ranges)
        cycles, depths, half_lengths = np.array(states).T
        toe = self.toe.numbers()
        intensities = [k_ranges(toe, a, c, ranges, ranges) for _, a, c in states]
        deepest, surface, limits = np.array(intensities).T
        angle = self.toe.weld_angle
        warnings = self.toe.formula_warnings(at_45_degrees=angle == 45, is_steeper=angle > 45)
        for bit, message in LIMITS.items():
            outside = (limits.astype(int) & bit) > 0
            if outside.any():
                warnings.append(f"{message} ({100 * _share(cycles, outside):.1f} % of the cycles)")
        if _share(cycles, (limits.astype(int) & UNSAFE_LIMITS) > 0) > TOLERATED_SHARE:
            warnings.append(BEYOND_LIMITS)
        warnings += self.law.warnings(np.concatenate([deepest, surface]))
        return SurfaceGrowth(cycles, depths, half_lengths, deepest, surface, stop, warnings)

    def _integrate(self, membrane: float, bending: float) -> tuple[list[tuple[float, ...]], str]:
        """The cycles n, depth a and half-length c after each step, and why the crack stopped."""
        final = final_depth(self.final_depth, self.toe)
        uniform = np.array([[0, membrane, bending], [1, membrane, bending]])
        weld = Weld(self.toe.numbers(), self.law.stages(), uniform, final, self.step)
        n, a, c = 0.0, self.initial_depth, self.initial_depth / self.aspect_ratio
        states: list[tuple[float, ...]] = [(n, a, c)]
        move = self.step
        for _ in range(_MOST_STEPS):
            step = take_step(weld, 0.0, a, c, move)
            if step.cycles == math.inf:
                return states, "arrest"
            ends = {
                "final_depth": cycles_to_cover(final - a, step.depth_rate, step.depth_curve),
                "max_cycles": self.max_cycles - n,
                "": step.cycles,
            }
            if self.toe.width:
                room = self.toe.width / 2 - c
                ends["full_width"] = cycles_to_cover(room, step.length_rate, step.length_curve)
            stop = min(ends, key=ends.__getitem__)
            taken, move = ends[stop], step.next_move
            a += (step.depth_rate + step.depth_curve * taken) * taken
            c += (step.length_rate + step.length_curve * taken) * taken
            n += taken
            states.append((n, a, c))
            if stop:
                return states, stop
        raise AnalysisError(f"the crack reached no end in {_MOST_STEPS:,} steps; raise `step`")


def _share(cycles: Floats, marked: Bools) -> float:
    """The share of a crack's cycles that it spends at the marked steps."""
    spent = np.diff(cycles) @ (marked[:-1] / 2 + marked[1:] / 2)
    return float(spent / cycles[-1] if cycles[-1] else marked.any())


def _checked_ranges(membrane: float, bending: float) -> tuple[float, float]:
    membrane = checked("membrane_range", membrane, stress_range)
    return membrane, checked("bending_range", bending, stress_range)


def check_mk_options(magnification: str, angle_correction: str, toe_radius: float = 0.0) -> None:
    """Refuse corrections that the chosen solution for Mk cannot take."""
    if angle_correction == "deepest_point" and magnification != "bowness_lee":
        raise InputError("'deepest_point' needs the Mk of 'bowness_lee'", "angle_correction")
    if magnification == "none" and (angle_correction != "none" or toe_radius):
        problem = "'none' is a plain plate, which has no angle_correction or toe_radius"
        raise InputError(problem, "magnification")


def final_depth(given: float | None, plate: ToePlate) -> float:
    """The depth at failure, in mm: as given, or else the plate's thickness."""
    if given is not None and given > plate.thickness:
        problem = f"got {given:g}; expected at most the thickness, {plate.thickness:g}"
        raise InputError(problem, "final_depth")
    return given or plate.thickness
