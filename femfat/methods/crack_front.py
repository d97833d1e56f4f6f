"""An explicit semi-elliptical crack at a toe of a solid joint (Sheng et al. 2022, 5.1)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femfat.errors import InputError, LifeTooLong
from femfat.fracture.front_growth import FrontGrowth, Limits, Shape, expected_solves, grow_front
from femfat.fracture.surface_crack import length
from femfat.geometry.notches import Profile
from femfat.geometry.section import Section, Site
from femfat.mesh.settings import MeshPlan, ToeCrack
from femfat.methods.crack_base import OneCrack, closed_reading, is_small, life_reading
from femfat.methods.reading import Reading, meaningless, short
from femfat.methods.service import Life, Service, without_life
from femfat.methods.sn_life import life_as_given
from femfat.solution.front import CrackableToe, FrontIntensities
from femfat.solution.protocol import NEEDS_SOLID, Solution, Source
from femfat.spec import REQUIRED, key, number

_GROWTH_KEYS = "paris_c", "paris_m", "threshold", "law", "step"
_SHAPES = 0.02, 5.0
"""The least and the greatest a/c."""
_MOST_SPREAD = 0.03
_MOST_SHEAR = 0.45
"""Of K_II and K_III together, over K_I. The energy's equivalent K is then 10 % above K_I."""

_crack_size = number(least=0.01, most=10_000, unit="mm")


@dataclass(frozen=True, kw_only=True)
class CrackFront(OneCrack):
    """K along the front of a crack that is meshed into a solid joint, and that crack's growth.

    The half-ellipse stands normal to the plate at the sharp toe. The value is K_I at its deepest
    point, by a domain integral (Shih et al. 1986), and the error is the spread between two domains.
    Rows add `k_surface`, which is read just below the surface, `k_range`, and `front_k1`,
    `front_k2` and `front_k3` at each `front_angle`. With `final_depth` they add `cycles`, `stop`,
    and the beach marks in `path_depth`, `path_half_length`, `path_k_range`, `path_surface_k_range`
    and `path_cycles`. The value stays that of the crack as given.

    Examples
    --------
    >>> import femfat as ff
    >>> joint = ff.Extruded(cross_section=ff.TJoint(penetration=1), width=60)
    >>> crack = ff.CrackFront(site="toe", depth=2, half_length=4)
    >>> result = ff.assess(joint, ff.Nominal(membrane=100), crack, mesh={"refinement": 0.5})
    >>> 200 < result.value() < result.rows[0]["k_surface"]
    True
    """

    kind = "crack_front"
    unit = "N/mm^1.5"
    symbol = "K"
    is_slow = True

    depth: float = key(REQUIRED, _crack_size, "the crack's depth a, mm")
    half_length: float = key(REQUIRED, _crack_size, "half of its length at the surface, c, mm")
    position: float | None = key(
        None,
        number(least=0, most=100_000, unit="mm"),
        "of its centre along the weld, mm; if absent, the middle of the weld or of its wrapped end",
    )
    final_depth: float | None = key(None, length, "a at failure, mm; if absent, it does not grow")
    step: float = key(
        0.25, number(least=0.02, most=0.5), "the share by which it may grow between two solves"
    )

    def validate(self) -> None:
        super().validate()
        least, most = _SHAPES
        if not least <= self.depth / self.half_length <= most:
            problem = f"gives a/c = {self.depth / self.half_length:.3g}"
            raise InputError(f"{problem}; expected {least:g} to {most:g}", "half_length")
        if self.final_depth is None:
            for name in _GROWTH_KEYS:
                if getattr(self, name) != getattr(CrackFront, name):
                    raise InputError("is for growth, which needs a final_depth", name)
        elif self.final_depth <= self.depth:
            problem = f"got {self.final_depth:g}; expected more than the depth, {self.depth:g} mm"
            raise InputError(problem, "final_depth")

    @property
    def label(self) -> str:
        return "crack front"

    def with_crack_size(self, depth: float, half_length: float) -> "CrackFront":
        place: dict[str, Any] = {"site": self.site, "position": self.position}
        return CrackFront(depth=depth, half_length=half_length, closure=self.closure, **place)

    def obstacle(self, source: Source, site: Site) -> Reading | None:
        if source.dimension == 2 or source.has_own_mesh:
            return meaningless(NEEDS_SOLID)
        if site.kind != "toe":
            return meaningless("the crack starts at a weld toe; use crack_growth at a root")
        return None

    def plan(self, section: Section, profile: Profile) -> MeshPlan:
        toe = next(site for site in self.sites(section) if site.kind == "toe")
        crack = ToeCrack(toe, self.depth, self.half_length, self.position)
        return MeshPlan(section.outline, crack=crack)

    def read_in_service(self, solution: Solution, site: Site, service: Service) -> Reading:
        try:
            toe = solution.crackable_toe(site, self.position)
            crack = toe.place.crack(self.depth, self.half_length)
            if self.final_depth:
                toe.place.check_depth(self.final_depth, "final_depth")
        except InputError as error:
            if self.site:
                raise
            misfit = f"the crack does not fit here, so this site is not assessed ({error})"
            return meaningless(f"the crack does not fit: {error}").with_warnings(misfit)
        front = toe.solve(crack)
        reading = self._stationary(toe, front, service)
        if self.final_depth is None:
            return reading.with_warnings(*_site_warnings(site), *_front_warnings(front))
        life = self._grown(solution, site, service, toe, front, self.final_depth)
        extras = {**reading.extras, **life.extras, "cycles": life.value}
        return replace(life, value=reading.value, extras=extras, error=reading.error)

    def life(self, service: Service, site: Site, reading: Reading) -> Life:
        if reading.value is None:
            return without_life(reading.note)
        if self.final_depth is None:
            return without_life("the crack does not grow without a final_depth")
        in_cycles = replace(reading, value=reading.extras["cycles"])
        return life_as_given(service, in_cycles, self.life_exponent)

    def _stationary(self, toe: CrackableToe, front: FrontIntensities, service: Service) -> Reading:
        k = float(front.k1[front.deepest])
        extras = {
            "k_surface": float(front.k1[front.surface]),
            "k_range": max(0.0, self._k_ranges(front, service)[0]),
            "initial_depth": self.depth,
            "initial_half_length": self.half_length,
            "thickness": toe.place.thickness,
            "position": toe.place.position,
            "point": [round(float(at), 6) + 0.0 for at in toe.place.centre],
            "front_angle": short(np.degrees(front.angles)),
            "front_k1": short(front.k1),
            "front_k2": short(front.k2),
            "front_k3": short(front.k3),
            "unknowns": front.unknowns,
        }
        return Reading(k, extras, error=float(front.spreads[front.deepest]) / abs(k) if k else None)

    def _k_ranges(self, front: FrontIntensities, service: Service) -> tuple[float, float]:
        """At the deepest point, and at the worse end. They are negative where it stays shut."""
        # K_I may change sign along the front, so each point opens in its own part of the cycle.
        factors = [sense * self._driving(service).range(sense) for sense in (1, -1)]
        k = np.max([factor * front.k1 for factor in factors if factor], axis=0)
        return float(k[front.deepest]), float(max(k[0], k[-1]))

    def _grown(
        self,
        solution: Solution,
        site: Site,
        service: Service,
        toe: CrackableToe,
        first: FrontIntensities,
        final_depth: float,
    ) -> Reading:
        """A reading whose value is the life."""
        if max(self._k_ranges(first, service)) <= 0:
            return closed_reading(solution, service).with_warnings(*_front_warnings(first))
        place = toe.place
        start = Shape(self.depth, self.half_length)
        limits = Limits(final_depth, place.greatest_half_length, place.thickness)
        fronts = {start: first}
        with service.workspace.progress.counting("cracks solved", 1) as count:

            def k_ranges(depth: float, half_length: float) -> tuple[float, float]:
                shape = Shape(depth, half_length)
                if shape not in fronts:
                    fronts[shape] = toe.solve(place.crack(depth, half_length))
                count.done = len(fronts)
                count.total = count.done + expected_solves(shape, limits, self.step)
                return self._k_ranges(fronts[shape], service)

            growth = grow_front(k_ranges, self._law, start, limits, self.step)

        last = growth.shapes[-1]
        life = math.inf if growth.stop == "arrest" else last.cycles
        extras = _history(growth) | {"strength_factor": self._strength_factor(life)}
        warnings = [*_site_warnings(site), *self._law.warnings(growth.k_ranges.ravel())]
        warnings += [warning for front in fronts.values() for warning in _front_warnings(front)]
        size = f"a = {last.depth:.3g} mm, c = {last.half_length:.3g} mm"
        note = f"{life:.3g} cycles to {size}"
        if growth.stop == "full_width":
            warnings.append(
                f"the crack nears the end of the flat surface at {size}, short of final_depth;"
                " the life counts up to there"
            )
        elif growth.stop == "arrest":
            cause = self._arrest_cause(growth.k_ranges[-1].max())
            note = f"no failure: arrested at {size}, {cause}"
            if not is_small(last.depth, site):
                extras["endless"] = False
                warnings.append(f"the crack stops at {size}; lower final_depth if that is failure")
        return life_reading(solution, service, life, extras, warnings, [note], self._law)


def _history(growth: FrontGrowth) -> dict[str, Any]:
    depths, half_lengths, cycles = zip(*growth.shapes, strict=True)
    deepest, surface = np.maximum(growth.k_ranges, 0).T
    return {
        "stop": growth.stop,
        "final_depth": depths[-1],
        "final_half_length": half_lengths[-1],
        "path_depth": short(depths),
        "path_half_length": short(half_lengths),
        "path_k_range": short(deepest),
        "path_surface_k_range": short(surface),
        "path_cycles": short(cycles),
    }


def _site_warnings(site: Site) -> Iterator[str]:
    if site.undercut:
        yield LifeTooLong(
            "the undercut is left out; take it off the joint, and add its depth to the crack's"
        )
    elif site.radius:
        yield "the toe's radius is left out, which overstates K of a shallow crack"


def _front_warnings(front: FrontIntensities) -> Iterator[str]:
    largest = float(np.sqrt(front.k1**2 + front.k2**2 + front.k3**2).max())
    if front.spreads.max() > _MOST_SPREAD * largest:
        yield (
            f"two domains differ by over {100 * _MOST_SPREAD:g} % somewhere on the front; raise"
            " mesh.refinement"
        )
    if np.hypot(front.k2, front.k3).max() > _MOST_SHEAR * np.abs(front.k1).max():
        yield LifeTooLong(
            f"K_II and K_III pass {100 * _MOST_SHEAR:g} % of K_I, so a real crack would turn out"
            " of this plane, and grow faster than K_I alone tells"
        )
    if front.k1.min() < 0 < front.k1.max():
        yield LifeTooLong(
            "K_I changes sign along the front: the faces overlap in part, as contact is left out"
        )
