"""The flexibility of a cross-beam at the patches of its seat.

The web is a plate in plane stress with its real outline, cut-outs included, and the flange is a bar
along its lower edge. The upper flange is the deck plate, which is in the deck's own model.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from femfat.arrays import Bools, Floats, Ints
from femfat.geometry.deck import DeckLayout, Web
from femfat.geometry.edges import Edge
from femfat.geometry.outline import Outline
from femfat.material import Material
from femfat.mesh.settings import Focus, Meshing, MeshPlan
from femfat.mesh.triangles import meshed
from femfat.solution.deck.harmonic import factorised, line_integrals, triangle_integrals
from femfat.solution.deck.patches import patch_forces, seat_patches
from femfat.solution.plane.space import Space

_ON_EDGE = 1e-6


def web_flexibility(layout: DeckLayout, web: Web, material: Material) -> Floats:
    """Displacement per force (mm/N) between the seat's unknowns, in the order of the deck's."""
    patches = seat_patches(layout)
    space = _meshed_web(layout, web, patches)
    ports = []
    for half, own in enumerate(_over_the_width(layout, patches)):
        forces = patch_forces(space, own)
        # A right half's x points left.
        ports.append(sparse.block_diag([-forces if half % 2 else forces, forces]))
    free = np.flatnonzero(~_held(space, layout, web))
    forces = sparse.hstack(ports, "csr")[free]
    stiffness = _stiffness(space, layout, web, material)[free][:, free]
    return np.asarray(forces.T @ factorised(stiffness).solve(forces.toarray(order="F")))


def _over_the_width(layout: DeckLayout, edges: Outline) -> Iterator[Outline]:
    """Edges of the middle rib's left half, as they lie in each half rib from left to right."""
    for rib in range(layout.ribs):
        centre = (rib - layout.ribs // 2) * layout.rib_spacing
        left = tuple(Edge(edge.start + centre, edge.end + centre, edge.sweep) for edge in edges)
        yield left
        yield tuple(
            Edge(centre - edge.start.conjugate(), centre - edge.end.conjugate(), -edge.sweep)
            for edge in edges
        )


def _meshed_web(layout: DeckLayout, web: Web, patches: Outline) -> Space:
    top: list[Edge] = []
    for half, edges in enumerate(_over_the_width(layout, web.top)):
        top += [edge.reversed() for edge in reversed(edges)] if half % 2 else edges
    # Each edge starts exactly where the last one ended, whatever the rounding of the shifts.
    starts = [top[0].start, *(edge.end for edge in top[:-1])]
    top = [Edge(edge.end, start, -edge.sweep) for edge, start in zip(top, starts, strict=True)]
    corners = [starts[0], starts[0] - 1j * web.depth, -1j * web.depth]
    corners += [top[-1].start - 1j * web.depth, top[-1].start]
    smallest = min(patches, key=lambda patch: patch.length)
    foci = [
        Focus(own[0].start, 2 * smallest.length) for own in _over_the_width(layout, (smallest,))
    ]
    outline = (*top, *map(Edge, corners, corners[1:]))
    settings = Meshing(order=3, refinement=0.7 * math.sqrt(layout.fineness))
    return Space(meshed(MeshPlan(outline, tuple(foci)), settings))


def _stiffness(space: Space, layout: DeckLayout, web: Web, material: Material) -> sparse.csr_array:
    """Its unknowns are u at all nodes, then v."""
    count = len(space.nodes)
    integrals = triangle_integrals(space, np.arange(len(space.elements)), count)
    xx, xy, yy = (layout.web_thickness * integrals[name] for name in ("xx", "xy", "yy"))
    shear = material.shear_modulus
    axial = material.youngs_modulus / (1 - material.poisson_ratio**2)
    coupling = material.poisson_ratio * axial * xy + shear * xy.T

    lower_edge = _lower_edge(space, web)
    bar = line_integrals(space.reference, space.nodes[lower_edge].real)[True, True]
    on_edge = sparse.eye_array(count, format="csr")[lower_edge]
    flange = material.youngs_modulus * web.flange_area * on_edge.T @ bar @ on_edge
    blocks = [[axial * xx + shear * yy + flange, coupling], [coupling.T, axial * yy + shear * xx]]
    return sparse.block_array(blocks, format="csr")


def _lower_edge(space: Space, web: Web) -> Ints:
    nodes = np.flatnonzero(np.abs(space.nodes.imag + web.depth) < _ON_EDGE)
    return nodes[np.argsort(space.nodes[nodes].real)]


def _held(space: Space, layout: DeckLayout, web: Web) -> Bools:
    """The main girders hold both ends in y. Unless they clamp them, one point is held in x."""
    at_ends = np.abs(np.abs(space.nodes.real) - layout.width / 2) < _ON_EDGE
    in_x = at_ends if web.clamped else np.abs(space.nodes + 1j * web.depth) < _ON_EDGE
    return np.append(in_x, at_ends)
