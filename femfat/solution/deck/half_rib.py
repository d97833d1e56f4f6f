"""The left half of one rib with its plate: the piece from which the whole deck is put together.

edge                centre
 |=====================|      three faces join it to its neighbours;
          \\                   its ports are the strips of its top, loaded in y,
           \\__________|      and the patches of its seat, loaded in x and in y
                      foot
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from femfat.arrays import Floats, Ints, Points
from femfat.geometry.deck import DeckLayout, Layer
from femfat.geometry.edges import TOUCH, Edge
from femfat.geometry.outline import Outline, with_vertices
from femfat.geometry.section import Cut
from femfat.material import Material
from femfat.mesh.cuts import with_cuts
from femfat.mesh.enriched import enriched
from femfat.mesh.settings import Focus, Meshing, MeshPlan
from femfat.mesh.triangles import meshed
from femfat.solution.deck.harmonic import harmonic_stiffness, layer_integrals, triangle_integrals
from femfat.solution.deck.patches import patch_forces, seat_patches, strips
from femfat.solution.deck.wave_solver import WaveSolver
from femfat.solution.plane.space import Space

_SURFACING_LAYERS = (0.0, 0.4, 1.0)
"""Where the surfacing's elements meet, as shares of its thickness."""
_ON_FACE = 1e-6


@dataclass(frozen=True, eq=False)
class Response:
    """How the half rib deforms at one wave number."""

    fields: Floats
    """The steel's displacements: a column for each unit face motion, then each port force."""
    face_stiffness: Floats
    port_by_face: Floats
    """The ports' displacements under unit motions of the faces."""
    port_flexibility: Floats
    """The ports' displacements under unit port forces, with the faces held."""


class HalfRib:
    """The mesh and the matrices of a half rib, with any surfacing bonded to its top."""

    def __init__(
        self, space: Space, layout: DeckLayout, material: Material, surfacing: Layer | None
    ) -> None:
        self.space = space
        self.material = material
        top_nodes = _top_nodes(space, layout.plate_thickness)
        grid, self._nodes = _with_surfacing(space, top_nodes, surfacing)
        self.node_count = len(self._nodes)
        steel = triangle_integrals(space, np.arange(len(space.elements)), self.node_count)
        stiffness = harmonic_stiffness(steel, material.youngs_modulus, material.poisson_ratio)
        if surfacing:
            xs = self._nodes[grid[:, 0]].real
            ys = self._nodes[grid[0]].imag
            layer = layer_integrals(space.reference, xs, ys, grid)
            stiffness += harmonic_stiffness(
                layer, surfacing.youngs_modulus, surfacing.poisson_ratio
            )

        faces = list(self._faces(layout, self._nodes[grid[0, :: space.reference.order]].imag))
        self.face_sizes = [face.shape[1] for face in faces]
        """The nodes of the edge, of the centre and of the foot; each has three unknowns."""
        self._motions = sparse.hstack([sparse.block_diag([face] * 3) for face in faces], "csr")
        self._free = np.flatnonzero(abs(self._motions).sum(axis=1) == 0)
        self._face_forces = stiffness.times(self._motions)
        self._solver = WaveSolver(stiffness, self._free)

        on_plate = patch_forces(space, strips(layout))[top_nodes]
        on_top = sparse.eye_array(self.node_count, format="csc")[:, grid[:, -1]] @ on_plate
        on_seat = patch_forces(space, seat_patches(layout))
        on_seat.resize(self.node_count, on_seat.shape[1])
        self.strip_count = on_top.shape[1]
        self.patch_count = on_seat.shape[1]
        ports = sparse.block_array([[None, on_seat, None], [-on_top, None, on_seat]], format="csr")
        ports.resize(3 * self.node_count, ports.shape[1])
        self._ports = ports

    @property
    def response_bytes(self) -> int:
        """The memory that the fields of one response take."""
        columns: int = self._motions.shape[1] + self._ports.shape[1]
        return 8 * 3 * len(self.space.nodes) * columns

    def response(self, wave_number: float) -> Response:
        """Solve for each motion of the faces, and for each port with the faces held."""
        face_forces = self._face_forces.at(wave_number)
        face_count = face_forces.shape[1]
        forces = sparse.hstack([-face_forces, self._ports], "csr")
        fields = np.zeros(forces.shape)
        motions = self._motions.tocoo()
        fields[motions.row, motions.col] = motions.data
        fields[self._free] = self._solver.solve(wave_number, forces[self._free])
        at_ports = self._ports.T @ fields
        in_steel = fields.reshape(3, self.node_count, -1)[:, : len(self.space.nodes)]
        return Response(
            in_steel.reshape(-1, fields.shape[1]),
            (face_forces.T @ fields)[:, :face_count],
            at_ports[:, :face_count],
            at_ports[:, face_count:],
        )

    def _faces(self, layout: DeckLayout, levels: Floats) -> Iterator[sparse.csr_array]:
        """Each face moves as one polynomial over each layer, so that two faces always fit."""
        x = self._nodes.real
        y = self._nodes.imag
        plate_levels = np.append(0, levels)
        on_foot = (np.abs(x) < _ON_FACE) & (y < -_ON_FACE)
        for on_face, breaks in (
            (np.abs(x + layout.rib_spacing / 2) < _ON_FACE, plate_levels),
            ((np.abs(x) < _ON_FACE) & ~on_foot, plate_levels),
            (on_foot, np.array([y[on_foot].min(), y[on_foot].max()])),
        ):
            nodes = np.flatnonzero(on_face)
            layer = np.clip(np.searchsorted(breaks, y[nodes]) - 1, 0, len(breaks) - 2)
            position = (y[nodes] - breaks[layer]) / np.diff(breaks)[layer]
            shapes = self.space.reference.side_values(position)
            order = self.space.reference.order
            columns = order * layer[:, None] + np.arange(order + 1)
            rows = np.repeat(nodes, order + 1)
            shape = self.node_count, order * (len(breaks) - 1) + 1
            yield sparse.csr_array((shapes.ravel(), (rows, columns.ravel())), shape=shape)


def half_rib_space(plan: MeshPlan, cuts: list[Cut], settings: Meshing, is_enriched: bool) -> Space:
    """The mesh of the left half of a whole rib's plan. It contains the cuts."""
    left = replace(
        plan,
        outline=left_half(plan.outline),
        foci=_folded(plan.foci),
        marks=tuple(it.point for it in _folded([Focus(mark, 0) for mark in plan.marks])),
        fans=_folded(plan.fans),
    )
    own_cuts = [cut for cut in cuts if set(cut) <= set(left.marks)]
    mesh = with_cuts(meshed(left, settings), own_cuts)
    return Space(enriched(mesh, left.marks, settings) if is_enriched else mesh)


def _folded(foci: Sequence[Focus]) -> tuple[Focus, ...]:
    """Those of the left half, and the mirror images of those that only the right half has."""
    left = [focus for focus in foci if focus.point.real < 0]
    right = [replace(it, point=-it.point.conjugate()) for it in foci if it.point.real > 0]
    missing = [it for it in right if all(abs(it.point - own.point) > TOUCH for own in left)]
    return (*left, *missing)


def left_half(outline: Outline) -> Outline:
    """The part of a symmetric outline to the left of x = 0."""
    crossing = [edge for edge in outline if edge.start.real * edge.end.real < 0]
    on_axis = sorted((1j * edge.start.imag for edge in crossing), key=lambda point: point.imag)
    left = [edge for edge in with_vertices(outline, on_axis) if edge.point(0.5).real < 0]
    return (*left, *map(Edge, on_axis[::2], on_axis[1::2]))


def _top_nodes(space: Space, height: float) -> Ints:
    """From left to right."""
    nodes = np.unique(space.sides)
    nodes = nodes[np.abs(space.nodes[nodes].imag - height) < TOUCH]
    return np.asarray(nodes[np.argsort(space.nodes[nodes].real)])


def _with_surfacing(space: Space, top_nodes: Ints, surfacing: Layer | None) -> tuple[Ints, Points]:
    """The columns of nodes that stand on the plate's top nodes, and the places of all nodes."""
    if surfacing is None:
        return top_nodes[:, None], space.nodes
    order = space.reference.order
    steps = np.arange(1, order * (len(_SURFACING_LAYERS) - 1) + 1) / order
    heights = surfacing.thickness * np.interp(
        steps, range(len(_SURFACING_LAYERS)), _SURFACING_LAYERS
    )
    added = space.nodes[top_nodes, None] + 1j * heights
    numbers = len(space.nodes) + np.arange(added.size).reshape(added.shape)
    return np.column_stack([top_nodes, numbers]), np.append(space.nodes, added)
