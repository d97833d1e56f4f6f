"""A solved plane section."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femfat.arrays import Floats, Ints, Points, as_rows
from femfat.geometry.edges import TOUCH
from femfat.geometry.notches import Notch, Profile
from femfat.geometry.section import Section, Site
from femfat.mesh.settings import MeshPlan
from femfat.solution.cuts import CutStress
from femfat.solution.plane.disc import disc_mean
from femfat.solution.plane.free_body import cut_stress
from femfat.solution.plane.peak_calibration import calibration, tip_stress
from femfat.solution.plane.sampling import split
from femfat.solution.plane.stiffness import Stiffness
from femfat.solution.protocol import (
    FieldGrid,
    Solution,
    SolvedJoint,
    Station,
    StressMeasure,
    WeldLine,
)
from femfat.solution.stress import PeakCalibration, Ring, Stress, SurfaceStress

_MESH_AIM = 0.005
"""The relative error of the default mesh."""


@dataclass(eq=False)
class PlaneSolution(Solution, SolvedJoint):
    """Displacements (mm, x + iy at each node) of a section under one load."""

    stiffness: Stiffness
    displacements: Points
    section: Section
    profile: Profile
    solve: Callable[[MeshPlan], Solution]
    """The same section on another mesh."""
    refinement: float = 1.0
    dimension = 2
    can_remesh = True
    has_graded_mesh = True

    def __post_init__(self) -> None:
        self.space = self.stiffness.space
        self.material = self.stiffness.material

    @property
    def unknowns(self) -> int:
        return 2 * len(self.displacements)

    def remeshed(self, plan: MeshPlan) -> Solution:
        return self.solve(plan)

    def weld_line(self, site: Site) -> WeldLine:
        return WeldLine([Station(self, site)])

    def field_grid(self) -> FieldGrid:
        space = self.space
        is_quadratic = space.reference.order % 2 == 0
        cells = ("triangle6", split(space, 2)) if is_quadratic else ("triangle", split(space, 1))
        moved = as_rows(self.displacements)
        stresses = self.nodal_stress().tensor()
        return FieldGrid(as_rows(space.nodes), [cells], moved, stresses, self.material)

    def stress(self, elements: Ints, points: Points) -> Stress:
        """Stress at reference points: one row for all the elements, or one row for each."""
        by_x, by_y, _ = self.space.derivatives(self.displacements, elements, points)
        return Stress.from_gradient(by_x, by_y, self.material)

    def nodal_stress(self) -> Stress:
        """Stress at each node, averaged over its elements. For pictures and export."""
        nodes = self.space.elements
        each = self.stress(np.arange(len(nodes)), self.space.reference.nodes)

        def mean(values: Floats) -> Floats:
            return np.bincount(nodes.ravel(), values.ravel()) / np.bincount(nodes.ravel())

        return Stress(mean(each.centre), mean(each.arm.real) + 1j * mean(each.arm.imag))

    def notch_stress(self, notch: Notch, measure: StressMeasure) -> tuple[Points, Floats]:
        sides, positions, points = self.space.notch_samples(notch.number)
        across = self._surface_stress(sides, positions).ravel()
        return points, measure(SurfaceStress.in_plane_model(across, self.material))

    def surface_stress(self, point: complex) -> SurfaceStress:
        across = self._surface_stress(*self.space.side_at(point)).item()
        return SurfaceStress.in_plane_model(across, self.material)

    def _surface_stress(self, sides: Ints, positions: Floats) -> Floats:
        nodes = self.space.sides[sides]
        slopes = self.space.reference.side_slopes(positions).T
        strain = ((self.displacements[nodes] @ slopes) / (self.space.nodes[nodes] @ slopes)).real
        return self.material.plane_modulus * strain

    def mean_energy(self, centre: complex, radius: float) -> float:
        def density(elements: Ints, at: Points) -> tuple[Floats, Floats]:
            by_x, by_y, jacobian = self.space.derivatives(self.displacements, elements, at)
            return Stress.from_gradient(by_x, by_y, self.material).energy(self.material), jacobian

        return disc_mean(self.space, centre, radius, density)

    def cut_stress(self, start: complex, end: complex) -> CutStress:
        return cut_stress(self.stiffness, self.displacements, start, end)

    def validity_warnings(
        self, site: Site, value: float, read_again: Callable[[Solution], float] | None
    ) -> list[str]:
        applied = sum(
            (abs(load.at_start) + abs(load.at_end)) * abs(load.end - load.start)
            for load in self.section.tractions
        )
        loaded = [pin for pin, force in self.pin_forces.items() if abs(force) > applied / 200]
        warnings = [
            f"a point support {distance:.3g} mm away carries load, and the stress about it is"
            " unbounded; hold a face instead"
            for distance in sorted(abs(pin - site.point) for pin in loaded)
            if distance <= 2 * (site.thickness or 10)
        ]
        if loaded and self.pin_sensitivity > _MESH_AIM:
            warnings.append(
                "the section is statically indeterminate and a point support carries load, so the"
                " value changes with the mesh and has no limit; hold a face instead"
            )
        return warnings

    def nodal_force(self, point: complex) -> complex:
        """The load and the reaction (N/mm) on the boundary's vertex at a point."""
        elements, local = np.nonzero(self.space.elements == self.space.vertex(point))
        forces = self.stiffness.element_forces(self.displacements, elements)
        return complex(forces[np.arange(len(local)), local].sum())

    @cached_property
    def pin_forces(self) -> dict[complex, complex]:
        """The force (N/mm) at each held point, in the directions that no held face takes over."""
        supports = self.stiffness.supports
        faces = [(s.edge, s.hold) for s in supports if not s.is_point]
        forces: dict[complex, complex] = {}
        for point in {s.start for s in supports if s.is_point}:
            axes = {axis for s in supports if s.start == s.end == point for axis in s.hold}
            axes -= {axis for face, hold in faces if face.distance(point) < TOUCH for axis in hold}
            force = self.nodal_force(point)
            along_x = force.real if "x" in axes else 0.0
            forces[point] = complex(along_x, force.imag if "y" in axes else 0.0)
        return forces

    @cached_property
    def pin_sensitivity(self) -> float:
        """The relative change of the stresses, by their energy, if the held points give way.

        Under a force F a point sinks by about F / E more on each mesh that is five times as fine
        (Flamant). That strains the section only if it is statically indeterminate.
        """
        sunk = np.zeros_like(self.displacements)
        for point, force in self.pin_forces.items():
            sunk[self.space.vertex(point)] = force / self.material.plane_modulus
        sunk -= self.stiffness.displacements(self.stiffness.internal_forces(sunk))
        change = np.vdot(sunk, self.stiffness.internal_forces(sunk)).real
        whole = np.vdot(self.displacements, self.stiffness.internal_forces(self.displacements)).real
        return math.sqrt(abs(change / whole))

    def peak_stress(self, tip: complex, inward: complex, element_size: float) -> Floats:
        return np.pad(tip_stress(self.stiffness, self.displacements, tip, inward).tensor(), (0, 1))

    def peak_calibration(self, opening: float) -> PeakCalibration:
        return calibration(round(opening, 6), self.material)

    def ring(self, tip: complex, radius: float) -> Ring:
        """The elements over which q falls: it is 1 at the vertices within radius / 3 of the tip."""
        space = self.space
        reference = self.space.reference
        plateau = np.clip(1.5 - 1.5 * np.abs(space.corners - tip) / radius, 0, 1)
        elements = np.flatnonzero(np.ptp(plateau, axis=1) > 0)
        nodes = space.elements[elements]
        shapes = reference.values(reference.points).T
        # q is linear on each element, so that the integrands are smooth within it.
        nodal = np.zeros_like(space.nodes)
        nodal[nodes] = plateau[elements] @ reference.barycentric
        q_x, q_y, jacobian = space.derivatives(nodal, elements, reference.points)
        by_x, by_y, _ = space.derivatives(self.displacements, elements, reference.points)
        return Ring(
            (space.nodes[nodes] - tip) @ shapes,
            (self.displacements[nodes] - self.displacements[space.vertex(tip)]) @ shapes,
            by_x,
            by_y,
            Stress.from_gradient(by_x, by_y, self.material),
            (q_x + 1j * q_y) * jacobian * reference.weights,
        )
