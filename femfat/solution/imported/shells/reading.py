"""Reading a weld line on shells, on both faces of its plate."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from femfat.arrays import Floats, Ints
from femfat.errors import InputError, located
from femfat.formats.model import DisplacementSet
from femfat.joints.imported import ImportedSite
from femfat.material import Material
from femfat.solution.imported.bodies import Body
from femfat.solution.imported.curved.chains import chain_of
from femfat.solution.imported.curved.cut import (
    NORMAL,
    PARALLEL,
    SHEAR,
    CurvedCut,
)
from femfat.solution.imported.curved.draping import draped
from femfat.solution.imported.curved.line import (
    DOUBTFUL,
    CurvedLine,
    plate_beside,
    route_of,
)
from femfat.solution.imported.curved.sheet import dots
from femfat.solution.imported.curved.surface import PlateSurface, Spots
from femfat.solution.imported.linearity import Linearity, turned_back
from femfat.solution.imported.loading import ImportedModel
from femfat.solution.imported.neighbours import Neighbours
from femfat.solution.imported.node_sets import set_members
from femfat.solution.imported.shapes import shape
from femfat.solution.imported.shells.expanded import ExpandedShells, as_shells
from femfat.solution.imported.shells.model import Patch, Shells, layout
from femfat.solution.imported.shells.plate import FOLD, Plate
from femfat.solution.imported.shells.rotations import RotatedMesh, RotatedShells
from femfat.solution.imported.solved_mesh import SolvedMesh
from femfat.solution.protocol import FieldGrid

_LONG = 1.5
"""Thicknesses. A longer element holds all the points from which a hot spot is extrapolated."""


def shells_of(body: Body, scale: float, unit: str | None, material: Material) -> Shells:
    """The shells of a body, by the way in which its results are given."""
    model = body.model
    field = body.field
    if field.rotations is not None:
        return RotatedShells(model, field, scale, unit, material)
    if model.expanded:
        return ExpandedShells(as_shells(model), field, scale, unit, material, model)
    if field.expansion is None:
        raise InputError(
            "has no rotations, which shells need; expected CalculiX's .frd file, or a table with"
            " the columns UR1, UR2 and UR3"
        )
    return ExpandedShells(model, field, scale, unit, material, field.expansion)


def _turned_back(patch: Patch, field: DisplacementSet, line: Floats) -> Patch:
    """Under NLGEOM, the patch as it is seen from its line."""

    def moved(each: DisplacementSet) -> Floats:
        if each.operands:
            return np.asarray(moved(each.operands[0]) - moved(each.operands[1]))
        return turned_back(patch.meshes[0].nodes, patch.moved(each), line)

    displacements = moved(field)
    meshes = tuple(replace(mesh, displacements=displacements) for mesh in patch.meshes)
    return replace(patch, meshes=meshes, moved=moved)


class ShellReading(CurvedLine):
    """The top face is on the side of the elements' normal, where the line is nearest to `along`."""

    def __init__(
        self, shells: Shells, site: ImportedSite, all_sites: tuple[ImportedSite, ...]
    ) -> None:
        if len(site.point) == 2:
            raise InputError("the mesh is a shell; expected [x, y, z], and `end`", "point")
        self.shells = shells
        self.site = site
        self.faces = (site.face,) if site.face else ("top", "bottom")
        plates = shells.plates
        sheet = plates.sheet

        def chain(name: str) -> Floats:
            with located("node_set"):
                return chain_of(sheet, shells.numbers, set_members(shells.model, name))

        self.path, seeds = draped(plates, route_of(site, plates, chain), np.array(site.along))
        if site.thickness and np.abs(self.path.thickness / site.thickness - 1).max() > 0.01:
            found = f"{self.path.thickness.max():.4g}"
            raise InputError(
                f"got {site.thickness:g}, but the shell's section has {found}", "thickness"
            )
        facets = plate_beside(sheet, self.path, seeds, FOLD)
        if len({sheet.parts[index][0].order for index, _, _ in shells.by_block(facets)}) > 1:
            raise InputError("its plate mixes linear and quadratic shells; expected one order")
        shells.refuse_folded(facets)
        self._patch = shells.patch(facets, self.path)
        if shells.model.step and shells.model.step.nlgeom and shells.field.rotations is None:
            self._patch = _turned_back(self._patch, shells.field, self.path.vertices)
        self._locks = bool(shells.locking(sheet.around(seeds, facets)).any())
        tied_nodes = shells.abutments.loaded_nodes(self.path, facets)
        self._is_tied = bool(np.isin(sheet.nodes[seeds], tied_nodes).any())
        scatters = self._locks or self._is_tied or bool(sheet.is_tapered(seeds).any())
        self._plate = Plate(
            sheet, self._patch, scatters, tied_nodes if self._is_tied else seeds[:0]
        )
        self.cut = CurvedCut(self.path, self._plate)
        self.surface = PlateSurface(
            plates, facets, self.cut.frames, self._tensors, self._plate.mesh.order
        )
        self.model = self._model(all_sites)
        self._levelled: dict[int, bool] = {}
        self._extrapolation_errors = cache(partial(self._plate.extrapolation_errors, self.cut))
        downs = self.path.frames(self.path.project(sheet.centres[seeds])[0]).down
        self._normals_flip = np.ptp(np.sign(dots(sheet.normals[seeds], downs))) == 2

    @property
    def numbers(self) -> Ints:
        return self.shells.numbers

    def field_grid(self) -> FieldGrid:
        """All the shells. A node has the mean stress of its elements' more stressed faces."""
        sheet = self.shells.plates.sheet
        patch = self.shells.patch(np.arange(len(sheet.nodes)))
        formulations = {group.shape: group.formulation for group in self.model.mesh.groups}
        mesh = min(
            patch.meshes,
            key=lambda it: sum(formulations.get(g.shape) != g.formulation for g in it.groups),
        )
        stresses = np.zeros((len(sheet.points), 3, 3))
        moved = np.zeros_like(sheet.points)
        counts = np.zeros(len(moved))
        for group, (flat, nodes) in zip(mesh.groups, sheet.parts, strict=True):
            corners = mesh.corner_stresses(group, group.nodes).reshape(len(nodes), 2, -1, 3, 3)
            worse = (corners**2).sum(axis=(2, 3, 4)).argmax(axis=1)
            blend = shape(flat.family).values(flat.nodes)
            np.add.at(
                stresses,
                nodes,
                np.einsum("nc,ecij->enij", blend, corners[np.arange(len(nodes)), worse]),
            )
            heights = layout(group.shape)[1]
            faces = (mesh.displacements[group.nodes[:, heights == height]] for height in (0, 1))
            np.add.at(moved, nodes, sum(faces) / 2)
            np.add.at(counts, nodes, 1)
        cells = [(flat.name, nodes) for flat, nodes in sheet.parts]
        return FieldGrid(
            sheet.points,
            cells,
            moved / counts[:, None],
            stresses / counts[:, None, None],
            mesh.material,
        )

    def surface_stresses(self, mesh: SolvedMesh, station: int, distance: float) -> Floats:
        """Where the elements give only the slope, it starts from the stress on the cut."""
        stresses = self.surface.stress(mesh, station, distance)
        if not self._takes_level(station):
            return stresses
        membrane, bending = self.cut.stresses(mesh)[station][:, [NORMAL, PARALLEL, SHEAR]]
        on_cut = np.array([membrane + bending, membrane - bending])
        return np.asarray(stresses + on_cut - self._extrapolated(mesh, station))

    def _extrapolated(self, mesh: SolvedMesh, station: int) -> Floats:
        """The elements' stress, from 0.4 and 1.0 thicknesses to the line."""
        thickness = float(self.cut.frames.thickness[station])
        near, far = (self.surface.stress(mesh, station, at * thickness) for at in (0.4, 1.0))
        return (5 * near - 2 * far) / 3

    def _takes_level(self, station: int) -> bool:
        """Whether the elements are too long, crude or tied for a hot spot, and the cut is sound."""
        if station not in self._levelled:
            mesh = self.model.mesh
            frames = self.cut.frames
            size = self.surface.first_size(station)
            # At a tip the nodal force holds a singularity, which the hot spot is to leave out.
            gaps = np.linalg.norm(self.surface.sheet.tips - frames.points[station], axis=1)
            is_long = _LONG * frames.thickness[station] < size < gaps.min(initial=np.inf) / 1.02
            is_crude = self._locks or any(it.shape.name == "wedge" for it in mesh.groups)
            self._levelled[station] = bool(
                (is_long or is_crude or self._is_tied)
                and self._knows_shear
                and self.cut.coverage[station] >= 0.8
                and self.doubts[station] <= DOUBTFUL
                and np.isfinite(self._extrapolated(mesh, station)).all()
            )
        return self._levelled[station]

    @property
    def _knows_shear(self) -> bool:
        mesh = self.model.mesh
        return not (isinstance(mesh, RotatedMesh) and mesh.shear and not mesh.shear.is_known)

    def _model(self, all_sites: tuple[ImportedSite, ...]) -> ImportedModel:
        shells = self.shells
        patch = self._patch
        balance = self._plate.balance
        mesh = balance.mesh

        def under(field: DisplacementSet) -> SolvedMesh:
            return replace(mesh, displacements=patch.moved(field))

        may_yield = any(np.isfinite(group.yield_stress) for group in mesh.groups)
        linearity = Linearity(
            tuple(map(under, shells.field.operands)) or (mesh,),
            tuple(map(under, shells.field.earlier)) if may_yield else (),
            bool(shells.model.step and shells.model.step.nlgeom),
            is_shell=True,
        )
        neighbours = Neighbours(
            shells.model, shells.numbers[patch.sheet_nodes], balance, shells.scale
        )
        return ImportedModel(
            mesh,
            balance,
            patch.rounding,
            (self.site,),
            all_sites,
            neighbours,
            linearity,
            shells.model.warnings,
        )

    def _tensors(self, mesh: SolvedMesh, spots: Spots) -> Floats:
        """The stress on the top and the bottom face."""
        elements = np.searchsorted(self._patch.facets, spots.facets)
        is_flipped = (
            np.einsum("si,si->s", self.surface.sheet.normals[spots.facets], spots.normals) < 0
        )
        tensors = np.zeros((len(elements), 2, 3, 3))
        for group, at, nodes in mesh.by_group(elements):
            references = np.zeros((len(at), 2, 3))
            references[..., :2] = spots.references[at, None]
            references[..., 2] = np.where(is_flipped[at, None], [0, 1], [1, 0])
            blend = shape(group.shape.family).values(references)
            _, first, rows = np.unique(elements[at], return_index=True, return_inverse=True)
            corners = mesh.corner_stresses(group, nodes[first])[rows]
            tensors[at] = (blend @ corners.reshape(len(at), -1, 9)).reshape(-1, 2, 3, 3)
        return tensors
