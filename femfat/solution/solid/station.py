"""A solved solid, and its sections as the stations of its weld lines."""

from dataclasses import dataclass, field

import numpy as np

from femfat.arrays import Floats, Points
from femfat.geometry.body import Body
from femfat.geometry.notches import Notch, Profile
from femfat.geometry.section import Cut, Site
from femfat.geometry.sweeps import Wrap
from femfat.solution.cuts import CutStress, WeldCutStress, mirrored
from femfat.solution.protocol import (
    FieldGrid,
    Solution,
    SolvedJoint,
    Station,
    StressMeasure,
    WeldLine,
)
from femfat.solution.solid.calibration import calibration
from femfat.solution.solid.elements import nodal_stress
from femfat.solution.solid.free_body import line_stress
from femfat.solution.solid.model import SolidModel
from femfat.solution.solid.section_strain import SectionStrain
from femfat.solution.solid.swept import SweptMesh
from femfat.solution.stress import PeakCalibration, SurfaceStress


@dataclass(frozen=True, eq=False)
class SolvedSolid(SolvedJoint):
    """A swept model with its displacements: x, y, z at each node."""

    body: Body
    profile: Profile
    mesh: SweptMesh
    model: SolidModel
    displacements: Floats
    _cuts: dict[Cut, tuple[WeldCutStress, Floats]] = field(default_factory=dict)

    def weld_line(self, site: Site) -> WeldLine:
        path = self.model.lines[site.name]
        positions = path.positions
        points = path.points
        sections = [SolidSection(self, index) for index in range(len(positions))]
        if self.body.mirrored:
            positions, order = mirrored(positions)
            points = np.column_stack([points[order, :2], positions])
            sections = [sections[index] for index in order]
        stations = []
        for section, position, point in zip(sections, positions, points, strict=True):
            part = self.body.sweep.part(self.mesh.stops[2 * section.index])
            place = f"on the {part}" if part else f"at z = {position:.4g} mm"
            stations.append(Station(section, site, float(position), point.tolist(), place, part))
        return WeldLine(stations, has_free_ends=self.body.free_ends)

    def field_grid(self) -> FieldGrid:
        model = self.model
        stresses = nodal_stress(model, self.displacements)
        cells = [("tetra10", model.elements)]
        return FieldGrid(model.nodes, cells, self.displacements, stresses, model.material)

    def on_cut(self, start: complex, end: complex) -> tuple[WeldCutStress, Floats]:
        """`line_stress`, which all the stations share."""
        if (start, end) not in self._cuts:
            stresses = line_stress(self.mesh, self.model, self.displacements, start, end)
            self._cuts[start, end] = stresses
        return self._cuts[start, end]


class SolidSection(Solution):
    """One section. Points are those of the plane section, and stresses are the solid's."""

    dimension = 3
    has_graded_mesh = True

    def __init__(self, solid: SolvedSolid, index: int) -> None:
        body = solid.body
        self.index = index
        self.material = solid.model.material
        self.section = body.section
        self.profile = solid.profile
        self.applied_nominal = body.nominal
        modelled_length = max(path.positions[-1] for path in solid.model.lines.values())
        self.weld_length = float(2 * modelled_length if body.mirrored else modelled_length)
        if isinstance(body.sweep, Wrap):
            self.weld_end_width = 2 * body.sweep.toe
        self._solid = solid
        self._space = solid.mesh.space
        self._strain = SectionStrain.between_layers(
            solid.mesh, solid.displacements, self.material, index
        )

    def notch_stress(self, notch: Notch, measure: StressMeasure) -> tuple[Points, Floats]:
        sides, positions, points = self._space.notch_samples(notch.number)
        return points, measure(self._strain.surface_stress(sides, positions))

    def surface_stress(self, point: complex) -> SurfaceStress:
        stress = self._strain.surface_stress(*self._space.side_at(point))
        return SurfaceStress(stress.across[0], stress.along[0], stress.shear[0])

    def mean_energy(self, centre: complex, radius: float) -> float:
        return self._strain.mean_energy(centre, radius)

    def cut_stress(self, start: complex, end: complex) -> CutStress:
        line = self._solid.on_cut(start, end)[0]
        parts = (float(part[self.index]) for part in (line.membrane, line.bending, line.shear))
        return CutStress(line.length, *parts)

    def structural_stress(self, start: complex, end: complex) -> SurfaceStress:
        line, shear_along = self._solid.on_cut(start, end)
        across = line.membrane[self.index] + line.bending[self.index]
        # The strain along the weld has no peak at a notch, unlike the stress.
        at_notch = self.surface_stress(start)
        along = at_notch.along - self.material.poisson_ratio * (at_notch.across - across)
        return SurfaceStress(across, along, shear_along[self.index])

    def weld_cut_stress(self, start: complex, end: complex) -> WeldCutStress:
        line = self._solid.on_cut(start, end)[0]
        return line.with_mirror_image() if self._solid.body.mirrored else line

    def peak_stress(self, tip: complex, inward: complex, element_size: float) -> Floats | None:
        is_inner = 0 < 2 * self.index < len(self._solid.mesh.grid) - 1
        return self._strain.tip_stress(tip, inward) if is_inner else None

    def peak_calibration(self, opening: float) -> PeakCalibration:
        return calibration(round(opening, 6), self.material)
