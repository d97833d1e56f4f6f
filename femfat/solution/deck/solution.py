"""A solved deck, and the section of one of the middle rib's welds under wheels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from femfat.arrays import Floats, Points
from femfat.errors import InputError
from femfat.geometry.deck import DeckLayout, Footprint
from femfat.geometry.edges import TOUCH
from femfat.geometry.notches import Notch, Profile
from femfat.geometry.section import Section, Site
from femfat.solution.cuts import CutStress
from femfat.solution.deck.calibration import calibration
from femfat.solution.deck.factors import cut_factors, surface_factors
from femfat.solution.deck.solver import DeckSolver
from femfat.solution.deck.validity import crossbeam_warnings
from femfat.solution.plane.sampling import split
from femfat.solution.protocol import (
    FieldGrid,
    MovingLoad,
    Solution,
    SolvedJoint,
    Station,
    StressMeasure,
    WeldLine,
)
from femfat.solution.quadrature import gauss
from femfat.solution.solid.elements import hooke
from femfat.solution.solid.section_strain import SectionStrain
from femfat.solution.stress import PeakCalibration, SurfaceStress
from femfat.traffic.influence import Bands

_KEPT_INFLUENCES = 3
_MIRROR = np.array([-1.0, 1.0, 1.0])


@dataclass(frozen=True, eq=False)
class SolvedDeck(SolvedJoint):
    """A deck that is ready for any wheels, and the wheels that stand on it."""

    section: Section
    profile: Profile
    bands: Sequence[tuple[float, DeckSolver]]
    """The share of the traffic in each temperature band, and the deck with that surfacing."""
    wheels: tuple[Footprint, ...] = ()
    """None stand on it under traffic."""
    band: int = 0
    influences: dict[tuple[bool, bytes], Bands] = field(default_factory=dict)

    @property
    def layout(self) -> DeckLayout:
        return self.bands[0][1].layout

    @cached_property
    def halves(self) -> tuple["DeckSection", "DeckSection"]:
        """The left and the right half of the middle rib."""
        return DeckSection(self, is_right=False), DeckSection(self, is_right=True)

    def weld_line(self, site: Site) -> WeldLine:
        return WeldLine([Station(self.halves[site.point.real > 0], site)])

    def field_grid(self) -> FieldGrid:
        """The middle rib's section at the station."""
        if not self.wheels:
            raise InputError("traffic has no single state of stress; give the deck a wheel load")
        left, right = (half.grid() for half in self.halves)
        ((name, cells),) = left.cells
        return FieldGrid(
            np.vstack([left.points, right.points * _MIRROR]),
            [(name, np.vstack([cells, cells[:, [0, 2, 1]] + len(left.points)]))],
            np.vstack([left.displacements, right.displacements * _MIRROR]),
            np.vstack([left.stresses, right.stresses * np.outer(_MIRROR, _MIRROR)]),
            left.material,
        )


class DeckSection(Solution, MovingLoad):
    """Half of the middle rib at the station. The right half is read in the left half's mesh."""

    dimension = 3
    has_graded_mesh = True

    def __init__(self, deck: SolvedDeck, is_right: bool) -> None:
        self._deck = deck
        self._is_right = is_right
        self._half = deck.layout.ribs - 1 + is_right
        self._solver = deck.bands[deck.band][1]
        self.space = self._solver.half_rib.space
        self.material = self._solver.half_rib.material
        self.section = deck.section
        self.profile = deck.profile
        self.moving_load = self

    # Under the wheels that stand on the deck

    def notch_stress(self, notch: Notch, measure: StressMeasure) -> tuple[Points, Floats]:
        sides, positions, points = self.space.notch_samples(self._own_notch(notch).number)
        stresses = measure(self._strain.surface_stress(sides, positions))
        return (-points.conj() if self._is_right else points), stresses

    def surface_stress(self, point: complex) -> SurfaceStress:
        stress = self._strain.surface_stress(*self.space.side_at(self._own(point)))
        return SurfaceStress(stress.across[0], stress.along[0], stress.shear[0])

    def mean_energy(self, centre: complex, radius: float) -> float:
        return self._strain.mean_energy(self._own(centre), radius)

    def cut_stress(self, start: complex, end: complex) -> CutStress:
        parts = self._summed(self.on_cut(start, end), self._waves[0])
        return CutStress(abs(end - start), *parts.tolist())

    def structural_stress(self, start: complex, end: complex) -> SurfaceStress:
        factors = cut_factors(self.space, self.material, self._own(start), self._own(end))
        across = self._summed(factors[:2], self._waves[0]).sum()
        # The strain along the weld has no peak at a notch, unlike the stress.
        at_notch = self.surface_stress(start)
        along = at_notch.along - self.material.poisson_ratio * (at_notch.across - across)
        return SurfaceStress(across, along, self._summed(factors[3:], self._waves[1])[0])

    def peak_stress(self, tip: complex, inward: complex, element_size: float) -> Floats:
        tensor = self._strain.tip_stress(self._own(tip), self._own(inward))
        return tensor * np.outer(_MIRROR, _MIRROR) if self._is_right else tensor

    def peak_calibration(self, opening: float) -> PeakCalibration:
        return calibration(round(opening, 6), self.material)

    def validity_warnings(
        self, site: Site, value: float, read_again: Callable[[Solution], float] | None
    ) -> list[str]:
        return crossbeam_warnings(self._deck.layout)

    def grid(self) -> FieldGrid:
        """This half in the left half's axes, with stresses that are averaged at the nodes."""
        space = self.space
        gradients = self._strain.gradient(np.arange(len(space.elements)), space.reference.nodes)
        sums = np.zeros((len(space.nodes), 3, 3))
        np.add.at(sums, space.elements, hooke(gradients, self.material))
        stresses = sums / np.bincount(space.elements.ravel())[:, None, None]
        places, moved = self._strain.state.swapaxes(0, 1)
        return FieldGrid(places, [("triangle", split(space, 1))], moved, stresses, self.material)

    # Under a load anywhere

    def on_notch(self, notch: Notch) -> Floats:
        sides = self.space.notch_samples(self._own_notch(notch).number)[0]
        # No curve is fitted through these points, so they lie closer than those of one state.
        positions = gauss(self.space.reference.order + 2)[0]
        return surface_factors(self.space, self.material, sides, positions)

    def on_surface(self, point: complex) -> Floats:
        return surface_factors(self.space, self.material, *self.space.side_at(self._own(point)))

    def on_cut(self, start: complex, end: complex) -> Floats:
        factors = cut_factors(self.space, self.material, self._own(start), self._own(end))[:3]
        if self._is_right:
            # In a mirror the cut's left is its right, which reverses the shear.
            factors[2] *= -1
        return factors

    def influence(self, stresses: Floats) -> Bands:
        # Merged roots ask for the same stresses.
        known = self._deck.influences
        identity = self._is_right, stresses.tobytes()
        if identity not in known:
            if len(known) >= _KEPT_INFLUENCES:
                del known[next(iter(known))]
            bands = self._deck.bands
            known[identity] = [(part, it.influence(self._half, stresses)) for part, it in bands]
        return known[identity]

    def under(self, wheels: Sequence[Footprint], band: int) -> Solution:
        return DeckSection(replace(self._deck, wheels=tuple(wheels), band=band), self._is_right)

    @cached_property
    def _waves(self) -> tuple[Floats, Floats]:
        layout = self._deck.layout
        # Under traffic, any wheel tells the methods at which sites they have a meaning.
        trial = Footprint(0, layout.station, layout.rib_spacing / 2, 300, 1e4)
        return self._solver.waves(self._deck.wheels or [trial], self._half)

    @cached_property
    def _strain(self) -> SectionStrain:
        """u and v go as sin kz, and w as cos kz."""
        by_sine, by_cosine = self._waves
        k = self._solver.series.samples[:, None, None]
        nodes = self.space.nodes
        places = np.column_stack([nodes.real, nodes.imag, 0 * nodes.real])
        moved = np.concatenate([by_sine[:, :2], by_cosine[:, 2:]], axis=1).sum(axis=0)
        slopes = (k * np.concatenate([by_cosine[:, :2], -by_sine[:, 2:]], axis=1)).sum(axis=0)
        state = np.stack([places, moved.T], axis=1)
        along = np.stack([0 * places + [0, 0, 1], slopes.T], axis=1)
        return SectionStrain(self.space, state, along, self.material)

    def _summed(self, factors: Floats, waves: Floats) -> Floats:
        """The stresses that `factors` stand for."""
        powers = self._solver.series.samples ** np.arange(3)[:, None]
        return np.asarray(np.tensordot(factors, powers @ waves.reshape(len(waves), -1), 2))

    def _own(self, point: complex) -> complex:
        return -point.conjugate() if self._is_right else point

    def _own_notch(self, notch: Notch) -> Notch:
        centre = self._own(notch.centre)
        return next(it for it in self.profile.notches.values() if abs(it.centre - centre) < TOUCH)
