"""Stretches of boundary under a uniform force: the strips of the top, and a seat's patches."""

import math
from itertools import pairwise

import numpy as np
from scipy import sparse

from femfat.arrays import Floats
from femfat.geometry.deck import NEAR_CROSSBEAM, DeckLayout
from femfat.geometry.edges import Edge
from femfat.geometry.outline import Outline
from femfat.solution.plane.space import Space
from femfat.solution.quadrature import gauss

STRIP_WIDTH = 10.0
"""mm. A wheel's pressure is uniform on each strip of the deck's top."""
_PATCH_LENGTH = 40.0
_PATCH_AT_WELD = 2.5
_PATCH_GROWTH = 0.45


def strips(layout: DeckLayout) -> Outline:
    """The strips of the plate's top over the left half of the middle rib, from left to right."""
    half = layout.rib_spacing / 2
    count = math.ceil(layout.fineness * half / STRIP_WIDTH)
    ends = np.linspace(-half, 0, count + 1) + 1j * layout.plate_thickness
    return tuple(Edge(complex(start), complex(end)) for start, end in pairwise(ends))


def seat_patches(layout: DeckLayout) -> Outline:
    """The seat in pieces, which shrink towards the weld if the station is near a cross-beam."""
    smallest = _PATCH_AT_WELD if layout.from_crossbeam < NEAR_CROSSBEAM else _PATCH_LENGTH
    patches = []
    for edge in layout.seat:
        positions = np.linspace(0, 1, 201)
        distances = np.array([abs(edge.point(at) - layout.weld) for at in positions])
        sizes = np.clip(_PATCH_GROWTH * distances, smallest, _PATCH_LENGTH) / layout.fineness
        running = np.cumsum(edge.length / 200 / sizes) - edge.length / 200 / sizes[0]
        count = max(1, round(running[-1]))
        breaks = np.interp(np.linspace(0, running[-1], count + 1), running, positions)
        ends = [edge.point(float(at)) for at in breaks]
        patches += [edge.between(start, end) for start, end in pairwise(ends)]
    return tuple(patches)


def patch_forces(space: Space, patches: Outline) -> sparse.csr_array:
    """Nodal shares of a unit force on each patch: a row for each node, a column for each patch.

    Where a notch has taken the surface away under a patch, the force goes to the nearest surface.
    """
    reference = space.reference
    side_nodes = space.nodes[space.sides]
    starts = side_nodes[:, 0]
    chords = side_nodes[:, -1] - starts
    # Many short pieces, since a patch may end within a side.
    pieces = 8
    in_piece, weights = gauss(2)
    positions = ((np.arange(pieces)[:, None] + in_piece) / pieces).ravel()
    points = np.array([patch.point(at) for patch in patches for at in positions])
    along = np.clip(((points[:, None] - starts) / chords).real, 0, 1)
    sides = np.abs(starts + along * chords - points[:, None]).argmin(axis=1)
    shapes = reference.side_values(along[np.arange(len(points)), sides])
    shares: Floats = shapes * np.tile(weights / pieces, pieces * len(patches))[:, None]
    columns = np.repeat(np.arange(len(patches)), len(positions) * shapes.shape[1])
    shape = len(space.nodes), len(patches)
    return sparse.csr_array((shares.ravel(), (space.sides[sides].ravel(), columns)), shape=shape)
