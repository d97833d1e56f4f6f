"""A crack grown through the section along its own path (Wu et al. 2024, 4.3)."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from femfat.errors import InputError, LifeTooLong
from femfat.fracture.path import Crack, OtherEnd, fronts
from femfat.fracture.path_life import LOW_THRESHOLD, Driving, PathGrowth, grown
from femfat.geometry.edges import shown
from femfat.geometry.notches import Profile, rounded
from femfat.geometry.outline import Outline, loops
from femfat.geometry.section import Section, Site, Support
from femfat.mesh.settings import MeshPlan
from femfat.methods import crack_seed
from femfat.methods.base import NEEDS_PLANE
from femfat.methods.crack_base import (
    NEVER_OPENS,
    OneCrack,
    closed_reading,
    is_small,
    life_reading,
)
from femfat.methods.crack_seed import SEED_RADIUS, Seed, aimed, seeds, slit_end, tip_of, void_ends
from femfat.methods.notch_stress import NOTCH_STEP
from femfat.methods.reading import Reading, meaningless, short
from femfat.methods.service import Service
from femfat.solution.protocol import Solution, Source
from femfat.spec import key, number

_depth = number(least=0.005, most=100_000, unit="mm", usual=(0.02, 1000))
_STOPS = {
    "final_depth": "reached the final depth",
    "far_surface": "reached the surface at {end}",
    "toughness": "reached the toughness at a depth of {depth:.3g} mm",
    "arrest": "no failure: arrested at a depth of {depth:.3g} mm, {cause}",
    "near_surface": (
        "a safe-sided life, to a depth of {depth:.3g} mm: there the tip is close to a surface,"
        " but does not break straight through"
    ),
    "step_limit": "a safe-sided life, to a depth of {depth:.3g} mm, where the crack still grows",
    "closed": NEVER_OPENS,
}


@dataclass(frozen=True, kw_only=True)
class CrackGrowth(OneCrack):
    """The cycles in which a straight-fronted crack grows from a site to its end.

    Rows add `stop`, `initial_angle`, `depth`, `x`, `y`, `strength_factor`, and the history in
    `path_x`, `path_y`, `path_depth`, `path_k1`, `path_k2`, `path_k_range` and `path_cycles`.
    The section is meshed anew at each step. K comes from the interaction integral, and the crack
    turns towards the largest tangential stress (Wu et al. 2024, 4.3).

    Examples
    --------
    >>> import femfat as ff
    >>> method = ff.CrackGrowth(site="toe", initial_depth=0.5, final_depth=0.8)
    >>> ff.assess(ff.TJoint(), ff.Nominal(membrane=80), method).rows[0]["stop"]
    'final_depth'
    """

    kind = "crack_growth"
    initial_depth: float = key(0.1, _depth, "length of the seed beyond the site, mm")
    initial_angle: float | None = key(
        None,
        number(least=-360, most=360, unit="degrees"),
        "the seed's angle, anticlockwise from +x; if absent, normal to the largest notch stress",
    )
    final_depth: float | None = key(None, _depth, "a at failure, mm; if absent, the far surface")
    toughness: float | None = key(
        None,
        number(least=1, most=1e6, unit="N/mm^1.5", usual=(250, 20_000)),
        "the K at which it breaks, N/mm^1.5",
    )
    step: float = key(
        0.35,
        number(least=0.02, most=0.5),
        "the largest advance, over the distance from the tip to the nearest surface",
    )

    def validate(self) -> None:
        super().validate()
        if self.final_depth is not None and self.final_depth < 1.01 * self.initial_depth:
            limit = f"1 % more than initial_depth, {self.initial_depth:g} mm"
            raise self._misfit("final_depth", f"expected at least {limit}")

    @property
    def label(self) -> str:
        return "crack growth"

    @property
    def life_exponent(self) -> float | None:
        return None if self.toughness else super().life_exponent

    def check(self, source: Source, service: Service) -> None:
        super().check(source, service)
        if source.has_own_mesh:
            raise InputError(
                "'crack_growth' meshes each crack anew, so it needs a joint, not an imported"
                " solution; 'surface_crack' works on both",
                "kind",
            )

    def obstacle(self, source: Source, site: Site) -> Reading | None:
        return NEEDS_PLANE if source.dimension == 3 else None

    def profile(self, section: Section) -> Profile:
        return rounded(section, SEED_RADIUS)

    def plan(self, section: Section, profile: Profile) -> MeshPlan:
        return MeshPlan(profile.outline, notch_step=NOTCH_STEP)

    def read_in_service(self, solution: Solution, site: Site, service: Service) -> Reading:
        if reason := crack_seed.obstacle(solution.section, site):
            return meaningless(reason)
        built = rounded(solution.section, 0)
        driving = self._driving(service)
        starts = self._seeds(solution, built, site, driving)
        if not starts:
            return closed_reading(solution, service)
        cracks = [self._grown(solution, built, site, seed, driving) for seed in starts]
        # The shortest life governs, and then the deepest arrest.
        growth, seed, other = min(cracks, key=lambda crack: (crack[0].life, -crack[0].depths[-1]))
        cause = self._arrest_cause(growth.k_ranges[-1])
        depth = growth.depths[-1]
        notes = [_STOPS[growth.stop].format(end=shown(growth.end), depth=depth, cause=cause)]
        if any(map(_is_mirror, solution.section.supports)):
            notes.append("a plane of symmetry mirrors the crack")
        warnings = [*seed.warnings, *self._law.warnings(growth.k_ranges)]
        warnings += _path_warnings(solution.section, site, growth)
        extras = self._extras(growth, seed, built)
        harmless = growth.stop == "arrest" and is_small(depth, site)
        extras["endless"] = harmless or growth.stop == "closed"
        if other and other.grows and math.isinf(growth.life):
            extras["endless"] = False
            warnings.append(
                "this end of the slit stands still, but the other grows and may start it again;"
                " the life is that of a site at the other end"
            )
        if other:
            notes.append("both ends of the slit grow")
            extras["other_end_x"] = short((point.real for point in other.crack.path), 9)
            extras["other_end_y"] = short((point.imag for point in other.crack.path), 9)
        return life_reading(solution, service, growth.life, extras, warnings, notes, self._law)

    def _seeds(
        self, solution: Solution, built: Profile, site: Site, driving: Driving
    ) -> list[Seed]:
        if self.initial_angle is None:
            return seeds(solution, built, site, driving)
        either_way = Driving(driving.low, driving.high, closes=False)
        found = seeds(solution, built, site, driving) or seeds(solution, built, site, either_way)
        return [aimed(built, site, seed.mouth, self.initial_angle) for seed in found[:1]]

    def _grown(
        self, solution: Solution, built: Profile, site: Site, seed: Seed, driving: Driving
    ) -> tuple[PathGrowth, Seed, OtherEnd | None]:
        def seeded(start: Seed) -> Crack:
            return Crack(built.outline, start.mouth, tip_of(built, start, self.initial_depth))

        crack, other = seeded(seed), None
        twin = slit_end(solution.section, site)
        if twin and (starts := seeds(solution, built, twin, driving)):
            start = max(starts, key=lambda start: start.sense == seed.sense)
            other = OtherEnd(seeded(start), partial(driving.rate, self._law))
        step = min(self.step / solution.refinement, 0.5)
        path = fronts(solution, crack, other, step, self.final_depth or math.inf)
        growth = grown(path, self._law, driving, self.toughness or math.inf, round(22 / step))
        return growth, seed, other

    def _extras(self, growth: PathGrowth, seed: Seed, built: Profile) -> dict[str, Any]:
        return {
            "stop": growth.stop,
            "initial_angle": math.degrees(cmath.phase(seed.direction)),
            "depth": float(growth.depths[-1] + abs(growth.end - growth.tips[-1])),
            "x": growth.end.real,
            "y": growth.end.imag,
            "mouth_x": seed.mouth.real,
            "mouth_y": seed.mouth.imag,
            "strength_factor": self._strength_factor(growth.life),
            "path_x": short(growth.tips.real, 9),
            "path_y": short(growth.tips.imag, 9),
            "path_depth": short(growth.depths),
            "path_k1": short(growth.k1),
            "path_k2": short(growth.k2),
            "path_k_range": short(growth.k_ranges),
            "path_cycles": short(growth.cycles),
            **_drawing(built.outline),
        }


def _is_mirror(support: Support) -> bool:
    """Whether a face is held normal to itself only."""
    along = support.end - support.start
    across = {"x": along.real, "y": along.imag}.get(support.hold, along)
    return abs(across) < 1e-6 * abs(along)


def _path_warnings(section: Section, site: Site, growth: PathGrowth) -> Iterator[str]:
    if growth.stop == "near_surface":
        yield (
            f"the life is cut short, on the safe side, at a depth of {growth.depths[-1]:.3g} mm:"
            " the crack then turns or slows beside a surface"
        )
    if growth.stop == "step_limit":
        yield (
            f"the path reaches no surface in {len(growth.depths)} steps, so the life is cut short"
            " and the true one is longer; set final_depth to say what counts as failure"
        )
    if math.isfinite(growth.lingers_from):
        yield LifeTooLong(
            f"the crack is nearly through at a depth of {growth.lingers_from:.3g} mm, and most of"
            " this life comes after that; lower final_depth or leave it out"
        )
    if _slides(growth):
        yield LifeTooLong("the shut crack slides in mode II, and growth by sliding is not assessed")
    if growth.stop == "arrest" and len(growth.depths) > 1:
        yield f"the crack grows to a depth of {growth.depths[-1]:.3g} mm before it arrests"
    if growth.stop == "far_surface":
        if section.free_radius(growth.end) < 1e-3:
            yield "the crack ends on a held or loaded face, which shapes its last part"
        if growth.remainder > 0.01 * growth.life:
            yield (
                f"the crack is slow at the surface: {growth.remainder / growth.life:.0%} of the"
                " life is extrapolated over the last ligament; set final_depth"
            )
    outrun = growth.cycles[-1] - np.interp(growth.outrun_at, growth.depths, growth.cycles)
    if outrun > 0.02 * growth.cycles[-1]:
        yield LifeTooLong("the slit's other end grows faster and governs, so this life is too long")
    if growth.stop != "closed" and void_ends(section, site) and not slit_end(section, site):
        yield LifeTooLong(
            "this void's other corners are held still; if they crack too, the life is shorter:"
            " check this site by another method too, such as notch_stress"
        )


def _slides(growth: PathGrowth) -> bool:
    """Whether a crack that is shut, from the start or at its end, is loaded in mode II."""
    has_shut = growth.stop == "arrest" and growth.k1[0] * growth.k1[-1] <= 0
    matters = growth.stop == "closed" or (has_shut and growth.k_ranges[-1] > LOW_THRESHOLD)
    return bool(matters and abs(growth.k2[-1]) > 0.5 * abs(growth.k1[-1]))


def _drawing(outline: Outline) -> dict[str, list[float | None]]:
    """The uncracked outline for plots, with None between its loops."""
    xs: list[float | None] = []
    ys: list[float | None] = []
    for loop in loops(outline):
        points = [loop[0].start]
        for edge in loop:
            count = 1 + int(abs(edge.sweep) / 0.2)
            points += [edge.point(index / count) for index in range(1, count + 1)]
        xs += [*short(point.real for point in points), None]
        ys += [*short(point.imag for point in points), None]
    return {"outline_x": xs[:-1], "outline_y": ys[:-1]}
