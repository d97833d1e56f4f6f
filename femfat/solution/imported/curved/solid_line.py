"""A curved or closed weld line on a solid, or a line on a solid's curved wall."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from scipy.spatial import KDTree

from femfat.arrays import Bools, Floats, Ints
from femfat.errors import InputError, located
from femfat.joints.imported import ImportedSite
from femfat.solution.imported.curved.chains import chain_of
from femfat.solution.imported.curved.cut import CurvedCut
from femfat.solution.imported.curved.draping import Plates, draped, from_a_corner
from femfat.solution.imported.curved.line import CurvedLine, plate_beside, route_of
from femfat.solution.imported.curved.path import SMOOTH, Path
from femfat.solution.imported.curved.sheet import Sheet, dots, normalised
from femfat.solution.imported.curved.surface import PlateSurface, Spots
from femfat.solution.imported.curved.thickness import plate_thickness
from femfat.solution.imported.loading import ImportedModel
from femfat.solution.imported.node_sets import set_members
from femfat.solution.imported.shapes import shape
from femfat.solution.imported.solved_mesh import SolvedMesh
from femfat.solution.imported.validity import HOURGLASS, element_warnings
from femfat.solution.protocol import Unanswerable


def surface_of(mesh: SolvedMesh) -> Sheet:
    """A solid's surface. Its normals point out of the material."""
    parts = []
    for facets in mesh.surface:
        solid = facets.shape
        columns = list(facets.corners)
        if solid.order == 2:
            edges = [set(edge) for edge in solid.edges]
            sides = zip(facets.corners, np.roll(facets.corners, -1).tolist(), strict=True)
            columns += [len(solid.corners) + edges.index(set(side)) for side in sides]
        name = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8"}[len(columns)]
        parts.append((shape(name), facets.nodes[:, columns]))
    return Sheet(mesh.nodes, parts)


@dataclass(frozen=True, eq=False)
class _Solid:
    """The `Body` of a cut through solids."""

    model: ImportedModel
    path: Path
    is_shell = scatters = False

    @property
    def mesh(self) -> SolvedMesh:
        return self.model.mesh

    @cached_property
    def elements(self) -> Ints:
        """Those that may touch the cut, and their neighbours."""
        path = self.path
        mesh = self.mesh
        frames = path.frames(
            np.linspace(path.distances[0], path.distances[-1], 3 * len(path.vertices))
        )
        depths = np.linspace(0, 1, 9)[:, None, None] * frames.thickness[:, None]
        marks = (frames.top + depths * frames.down).reshape(-1, 3)
        spacing = np.ptp(path.distances) / len(frames.top) + path.thickness.max() / 8
        near = KDTree(marks).query(mesh.centres)[0] < mesh.radii + spacing
        return np.flatnonzero(mesh.incidence @ mesh.nodes_of(np.flatnonzero(near)))

    @cached_property
    def fibres(self) -> Ints:
        return np.asarray(np.cumsum(self._used) - 1)

    @cached_property
    def anchors(self) -> Floats:
        return self.mesh.nodes[self._used]

    @property
    def tied(self) -> Bools:
        return np.zeros(len(self.anchors), bool)

    def without_loads(self, cut: CurvedCut, mesh: SolvedMesh, residuals: Floats) -> Floats:
        """Nothing tells how a load on a face that the line ends on divides between the sides.

        So a residual there is left out in the loaded directions, as it is along the weld anywhere.
        """
        path = self.path
        balance = self.model.balance
        distances = path.project(self.anchors)[0]
        frames = path.frames(distances)
        slack = 0.1 * np.diff(path.distances).min()
        at_end = ((distances < slack) | (distances > path.length - slack)) & (not path.is_closed)
        # The forces of a tied attachment all belong to its own side.
        touched = self.mesh.nodes_of(np.concatenate([each.elements for each in cut.divisions]))
        sides = self.model.neighbours.sides(touched, lambda at: path.project(at)[1])[self._used]
        shares = np.where(sides, (sides > 0) - 1.0 * (cut.ahead > 0), 0)
        residuals[:, :3] += shares[:, None] * balance.net[self._used]
        at_end &= sides == 0
        least = (1e-3 * balance.scale + 3 * balance.noise)[self._used]
        for axis, where in ((frames.along, True), (frames.ahead, at_end), (frames.down, at_end)):
            is_loaded = where & (np.abs(dots(balance.net[self._used], axis)) > least)
            residuals[:, :3] -= (is_loaded * dots(residuals[:, :3], axis))[:, None] * axis
        return np.stack([residuals, 0 * residuals])

    @cached_property
    def _used(self) -> Bools:
        return self.mesh.nodes_of(self.elements)


class SolidCurvedLine(CurvedLine):
    """`model` is the body's, with this site alone."""

    def __init__(self, model: ImportedModel, sheet: Sheet, site: ImportedSite) -> None:
        self.site = site
        self.model = replace(model, sites=(site,))
        nothing = np.zeros(len(sheet.nodes))
        plates = Plates(sheet, nothing, nothing, model.snap)

        def chain(name: str) -> Floats:
            with located("node_set"):
                return chain_of(sheet, self.numbers, set_members(model.neighbours.model, name))

        path, seeds = draped(plates, route_of(site, plates, chain), np.array(site.along))
        thickness = plate_thickness(sheet, path, site.thickness)
        if thickness is None:
            raise InputError(
                "is missing: no plate of even thickness lies beneath the line", "thickness"
            )
        self.path = from_a_corner(replace(path, thickness=thickness))
        self.cut = CurvedCut(self.path, _Solid(model, self.path))
        facets = plate_beside(sheet, self.path, seeds, SMOOTH)
        self.surface = PlateSurface(plates, facets, self.cut.frames, self._tensors, sheet.order)
        self._displacements = cache(lambda mesh: Sheet(mesh.displacements, sheet.parts))

    def cut_warnings(self, station: int) -> Iterator[str]:
        yield from self._cut_warnings
        smoothing = self.cut.smoothing[station]
        if smoothing > self.cut.frames.thickness[station]:
            yield (
                f"the stresses are evened out over {smoothing:.3g} mm of weld, which may"
                " hide a peak; expected smaller elements, or layers of them along the weld"
            )

    def surface_warnings(self, station: int, distance: float) -> Iterator[str]:
        surface = self.surface
        rows, spots, _ = surface.reading(station, distance)
        if spots[0].is_found[rows[station]] and self._loaded[spots[0].facets[rows[station]]]:
            raise Unanswerable("the plate's surface is held or loaded")
        size = surface.first_size(station)
        # The coarse meshes of the IIW are read at the middle of quadratic elements.
        limit = distance if surface.order == 2 else distance / 1.5
        if size > 1.02 * limit and (surface.order == 1 or abs(size / distance - 2) >= 0.1):
            yield (
                f"the mesh is too coarse at the toe: its elements are {size:.2g} mm long;"
                f" expected at most {limit:.2g} mm"
            )

    def model_warnings(self, station: int) -> Iterator[str]:
        frames = self.cut.frames
        return element_warnings(self.model, frames.points[station], frames.thickness[station])

    @cached_property
    def _loaded(self) -> Bools:
        """The facets whose mid-side nodes, or else corners, are all held or loaded."""
        loaded = self.model.balance.loaded(np.eye(3))
        return np.asarray(loaded[self.surface.sheet.nodes[:, [4, 5, 7, 6]]].all(axis=1))

    @cached_property
    def _cut_warnings(self) -> list[str]:
        model = self.model
        mesh = model.mesh
        elements = np.concatenate([division.elements for division in self.cut.divisions])
        groups = [mesh.groups[division.group] for division in self.cut.divisions]
        kinds = {(group.shape.name, group.formulation) for group in groups}
        warnings: list[str] = []
        if ("hexahedron", "reduced") in kinds:
            warnings.append(HOURGLASS)
        elif (imbalance := model.balance.imbalance(mesh.nodes_of(elements))) > 0.002:
            warnings.append(
                f"the nodal forces beside the cut are {imbalance:.1%} out of balance, so its"
                " stresses are uncertain"
            )
        if mesh.order == 1 and self.cut.is_open and kinds != {("hexahedron", "incompatible modes")}:
            warnings.append(
                "linear elements are too stiff in bending, so the plate may take too much of the"
                " section's moment; expected four through its thickness, or quadratic ones"
            )
        return warnings

    def _tensors(self, mesh: SolvedMesh, spots: Spots) -> Floats:
        """The stress that a free surface's own strain gives."""
        slopes = self.surface.sheet.at(spots.facets, spots.references)[1]
        moved = self._displacements(mesh).at(spots.facets, spots.references)[1]
        normals = normalised(np.cross(slopes[:, 0], slopes[:, 1]))
        flat = np.eye(3) - normals[:, :, None] * normals[:, None]
        gradients = np.linalg.pinv(slopes) @ moved @ flat
        material = replace(mesh.material, plane="stress")
        traces = np.trace(gradients, axis1=1, axis2=2)[:, None, None]
        shear = material.shear_modulus * (gradients + gradients.swapaxes(1, 2))
        return np.asarray(shear + material.lame * traces * flat)[:, None]
