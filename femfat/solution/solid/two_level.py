"""The multigrid's two levels of a free mesh: the quadratic tetrahedra, and the linear ones.

Flat elements lock if they are linear, so those stay quadratic on the coarse level too.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from femfat.arrays import Floats, Ints
from femfat.solution.solid.levels import Coarser, Level, Levels
from femfat.solution.solid.model import EDGES, SolidModel

_PATCH = 1000
"""The most nodes that are relaxed together."""
_FLAT = 0.1
"""An element's volume, over that of a regular one on its longest edge."""


def levels(model: SolidModel) -> Levels:
    patches = _patches(model.nodes)
    order = np.concatenate(patches)
    ends = np.cumsum([0, *map(len, patches)]).tolist()
    groups = [range(start, stop) for start, stop in pairwise(ends)]
    finest = Level(model.nodes[order], ~model.held[order], groups)
    return Levels(finest, order, _coarser_levels(model, order))


def _patches(nodes: Floats) -> list[Ints]:
    """Those that follow each other lie far apart, so threads need not wait."""
    # In a tree's order, neighbours in space are neighbours in memory.
    patches = [KDTree(nodes).indices]
    while len(patches[0]) > _PATCH:
        firsts, seconds = zip(*(np.array_split(patch, 2) for patch in patches), strict=True)
        patches = [*firsts, *seconds]
    return patches


def _coarser_levels(model: SolidModel, order: Ints) -> Iterator[Coarser]:
    kept, up = _interpolation(model)
    yield Level(model.nodes[kept], ~model.held[kept], [range(len(kept))]), up[order]


def _interpolation(model: SolidModel) -> tuple[Ints, sparse.csr_array]:
    """The nodes of the coarse level, and the matrix from their values to those of all nodes."""
    nodes = model.nodes
    elements = model.elements
    ends = elements[:, np.array(EDGES)]
    spans = nodes[ends[..., 1]] - nodes[ends[..., 0]]
    lengths = np.linalg.norm(spans, axis=2)
    offsets = nodes[elements[:, 4:]] - nodes[ends[..., 0]]
    shares = (offsets * spans).sum(axis=2) / lengths**2
    volumes = np.linalg.det(nodes[elements[:, 1:4]] - nodes[elements[:, :1]])
    flat = np.sqrt(2) * volumes < _FLAT * lengths.max(axis=1) ** 3
    # A node off its edge's chord could not follow a rigid turn.
    curved = np.linalg.norm(offsets - shares[..., None] * spans, axis=2) > 1e-6 * lengths
    kept = np.union1d(elements[:, :4], elements[:, 4:][curved | flat[:, None]])

    middles, first = np.unique(elements[:, 4:], return_index=True)
    between = ~np.isin(middles, kept)
    middles = middles[between]
    starts, stops = ends.reshape(-1, 2)[first[between]].T
    share = shares.ravel()[first[between]]
    rows = np.concatenate([kept, middles, middles]).astype(np.int32)
    columns = np.searchsorted(kept, np.concatenate([kept, starts, stops])).astype(np.int32)
    weights = np.concatenate([np.ones(len(kept)), 1 - share, share])
    return kept, sparse.csr_array((weights, (rows, columns)), shape=(len(nodes), len(kept)))
