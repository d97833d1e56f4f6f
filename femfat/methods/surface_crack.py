"""One semi-elliptical crack at a toe of a solved joint (Heng et al. 2019, 3.1)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from femfat.arrays import Floats
from femfat.errors import InputError, LifeTooLong
from femfat.fracture.laws import GrowthLaw
from femfat.fracture.path_life import has_faded
from femfat.fracture.spectrum_law import SpectrumLaw
from femfat.fracture.surface_crack import SurfaceCrack, SurfaceGrowth, WeldToe, aspect, length
from femfat.geometry.section import Site
from femfat.methods.crack_base import OneCrack, closed_reading, is_small, life_reading
from femfat.methods.reading import Reading, meaningless, short
from femfat.methods.service import Life, Service
from femfat.methods.sn_life import life_as_given
from femfat.methods.toe_cracks import ToeCracks, joint_warnings, opening_ranges
from femfat.methods.traffic_life import damage_under, traffic_keys, year_keys
from femfat.solution.protocol import MovingLoad, Solution, Source
from femfat.spec import key

_STOPS = {
    "final_depth": "reached the final depth",
    "full_width": "reached the plate's width at a depth of {depth:.3g} mm",
    "arrest": "no failure: arrested at a depth of {depth:.3g} mm, {cause}",
    "max_cycles": "no failure within max_cycles, at a depth of {depth:.3g} mm",
}
_ONLY_LENGTHENS = LifeTooLong(
    "the crack stops in depth but goes on along the weld, in a plate of infinite width; set width"
    " to get a life"
)
_NEEDS_WIDTH = LifeTooLong(
    "the plate is taken as infinitely wide, but the crack grows long beside this solid's weld, so"
    " the life may be too long; set width"
)


@dataclass(frozen=True, kw_only=True)
class SurfaceCrackGrowth(ToeCracks, OneCrack):
    """The cycles in which a semi-elliptical crack grows through the plate at a toe.

    Rows add `stop`, `depth`, `half_length`, `membrane_range`, `bending_range`, `strength_factor`,
    and the crack's history in `path_depth`, `path_half_length`, `path_k_range` and `path_cycles`.
    K is that of Newman and Raju (1981) times a weld toe factor Mk (Heng et al. 2019, Eq. 7).

    Examples
    --------
    >>> import femfat as ff
    >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=80), ff.SurfaceCrackGrowth(width=200))
    >>> result.rows[0]["stop"]
    'final_depth'
    """

    kind = "surface_crack"
    initial_depth: float = key(0.15, length, "the crack's depth a at the start, mm")
    aspect_ratio: float = key(0.62, aspect, "its depth over its half-length, a/c, at the start")

    @property
    def label(self) -> str:
        return "surface crack"

    def read_in_service(self, solution: Solution, site: Site, service: Service) -> Reading:
        if (reason := self._why_not_a_toe(solution.section, site)) or site.cut is None:
            return meaningless(reason)
        if service.traffic and solution.moving_load:
            return self._read_under_traffic(solution, site, service)
        cut = solution.cut_stress(*site.cut)
        membrane, bending = opening_ranges(self._driving(service), cut.membrane, cut.bending)
        return self._grown(solution, site, service, self._law, membrane, bending)

    def check(self, source: Source, service: Service) -> None:
        super().check(source, service)
        if service.traffic and self.depends_on_sign and service.traffic.position == "worst":
            problem = "needs a number for traffic.position: the worst is sought by whole ranges"
            raise InputError(problem, "closure")

    def linear_stresses(self, solution: Solution, load: MovingLoad, site: Site) -> Floats:
        """The structural stress at the toe."""
        assert site.cut
        return np.tensordot([[1, 1, 0]], load.on_cut(*site.cut), 1)

    def _read_under_traffic(self, solution: Solution, site: Site, service: Service) -> Reading:
        """The life in lorries, each of which grows the crack by the year's mean."""
        traffic = service.traffic
        load = solution.moving_load
        assert traffic and load and site.cut
        at_toe = damage_under(traffic, load, None, self.linear_stresses(solution, load, site))
        # Membrane and bending stress do not peak together. Their split is the one that gives the
        # right equivalent range both at the toe and a quarter of the way through the plate.
        inside = np.tensordot([[1, 0.5, 0]], load.on_cut(*site.cut), 1)
        below = damage_under(replace(traffic, position=at_toe.position), load, None, inside)
        cubes = [it.spectrum.cycles_per_year @ it.spectrum.ranges**3 for it in (at_toe, below)]
        bending_share = 2 * (1 - float(cubes[1] / cubes[0]) ** (1 / 3))

        spectrum = at_toe.spectrum
        ranges = spectrum.ranges
        if self.depends_on_sign:
            ranges = np.clip(spectrum.means + ranges / 2, 0, ranges)
        largest = float(ranges.max())
        law = SpectrumLaw(
            law=self._law,
            ratios=tuple(ranges / (largest or 1)),
            counts=tuple(spectrum.cycles_per_year / traffic.annual_lorries),
            threshold=self._law.threshold,
        )
        bending = bending_share * largest
        at_worst = load.under(at_toe.passage.patches, at_toe.passage.band)
        reading = self._grown(at_worst, site, service, law, largest - bending, bending)
        reading = reading.with_extras(strength_factor=None).with_note("a cycle is one lorry")
        life = life_as_given(service, reading, self.life_exponent)
        keys = traffic_keys(at_toe)
        if reading.value or life.keys.get("endless"):
            keys |= year_keys(traffic, traffic.annual_lorries / (reading.value or math.inf))
        return replace(reading, life=Life(keys, list(at_toe.warnings)).joined(life))

    def _grown(
        self,
        solution: Solution,
        site: Site,
        service: Service,
        law: GrowthLaw,
        membrane: float,
        bending: float,
    ) -> Reading:
        """The life under ranges of membrane and bending stress, MPa."""
        crack = SurfaceCrack(
            toe=WeldToe(width=self.width, **self._plate(solution.section, site)),
            law=law,
            initial_depth=self.initial_depth,
            aspect_ratio=self.aspect_ratio,
            final_depth=self.final_depth,
            max_cycles=self.max_cycles,
        )
        if membrane + bending <= 0:
            return closed_reading(solution, service)
        growth = crack.grow(membrane_range=membrane, bending_range=bending)
        depth = float(growth.depths[-1])
        stop = "arrest" if self._only_lengthens(growth) else growth.stop
        extras = {
            "stop": stop,
            "depth": depth,
            "half_length": float(growth.half_lengths[-1]),
            "membrane_range": membrane,
            "bending_range": bending,
            "strength_factor": self._strength_factor(growth.life),
            "path_depth": short(growth.depths),
            "path_half_length": short(growth.half_lengths),
            "path_k_range": short(growth.deepest_k_ranges),
            "path_cycles": short(growth.cycles),
        }
        warnings = [*growth.warnings, *joint_warnings(solution, site)]
        warnings += self._outgrown_weld_warnings(solution, growth)
        life = growth.life
        cause = self._arrest_cause(growth.deepest_k_ranges[-1])
        ending = _STOPS[stop].format(depth=depth, cause=cause)
        if stop == "max_cycles" and self._has_low_cycle_limit:
            extras["endless"] = False
            warnings.append(
                f"the crack still grows after {self.max_cycles:.3g} cycles, at a depth of"
                f" {depth:.3g} mm; raise max_cycles to get a life"
            )
        elif stop == "max_cycles" and not is_small(depth, site):
            life = self.max_cycles
            ending = f"a safe-sided life: the crack still grows, at a depth of {depth:.3g} mm"
            warnings.append("the life is cut short at max_cycles; the true one is longer")
        elif stop == "max_cycles":
            extras["run_out_cycles"] = self.max_cycles
        elif stop == "arrest" and not is_small(depth, site):
            extras["endless"] = False
            warnings.append(
                f"the crack stops at a depth of {depth:.3g} mm; set final_depth if that is failure"
            )
        if stop != growth.stop and self.width is None:
            warnings.append(_ONLY_LENGTHENS)
        notes = [ending, *self._notes()]
        if life < math.inf and self.width is None:
            span = 2 * float(growth.half_lengths[-1])
            notes.append(f"{span:.0f} mm long in a plate of infinite width")
            if span > solution.weld_length / 2:
                warnings.append(_NEEDS_WIDTH)
        return life_reading(solution, service, life, extras, warnings, notes, self._law)

    def _outgrown_weld_warnings(self, solution: Solution, growth: SurfaceGrowth) -> Iterator[str]:
        """The formulas assume a straight weld, and one stress, along the crack's whole length."""
        lengths = 2 * growth.half_lengths
        if lengths[-1] > solution.weld_end_width:
            depth = np.interp(solution.weld_end_width, lengths, growth.depths)
            yield LifeTooLong(
                f"at a depth of {depth:.3g} mm the crack outgrows the weld's end, which is"
                f" {solution.weld_end_width:.3g} mm wide; the formulas keep the weld and its peak"
                " stress along the whole crack, so ΔK and the life are wrong: use crack_front"
            )
        elif self.width is not None and lengths[-1] > 1.01 * solution.weld_length:
            yield LifeTooLong(
                f"the crack outgrows the {solution.weld_length:.3g} mm of weld in the model, to"
                f" {lengths[-1]:.3g} mm; set width to the weld's length, or use crack_front"
            )

    def _only_lengthens(self, growth: SurfaceGrowth) -> bool:
        """Whether the deepest point has arrested, so that only the length used up `max_cycles`."""
        if growth.stop != "max_cycles" or self._has_low_cycle_limit:
            return False
        last = float(growth.deepest_k_ranges[-1])
        return last <= self._law.threshold or has_faded(last, growth.deepest_k_ranges.max())
