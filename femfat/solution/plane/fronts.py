"""The order in which a mesh is eliminated: patches of elements that merge into larger ones.

Eliminating a vertex joins the elements about it into one patch, of which only the rim stays
unknown. A front is a few such steps, done at once on one dense matrix (Duff and Reid 1983).
"""

import numpy as np

from femfat.arrays import Ints, distinct
from femfat.solution.elimination import minimum_degree
from femfat.solution.plane.space import Space

_MOST_ZEROS = 500
"""The empty pairs of nodes that a front may take in to save a separate one. It sets only speed."""


class Fronts:
    """The fronts of the nodes on vertices and sides. Each front comes before its parent.

    Those nodes are numbered anew, front by front. A front's matrix has the nodes that it
    eliminates first, and then its rim, which its parent takes over.
    """

    def __init__(self, space: Space) -> None:
        parents, of_mesh_elements, of_nodes = _grouped(space)
        self.parents: list[int] = parents.tolist()
        """−1 for the last front of a connected part."""
        self.elements: Ints = of_mesh_elements.argsort(kind="stable")
        """The mesh's elements, front by front."""
        self.of_elements: Ints = of_mesh_elements[self.elements]
        self.order: Ints = of_nodes.argsort(kind="stable")
        """The mesh's number of each node."""
        count = len(self.order)
        numbers = np.empty_like(self.order)
        numbers[self.order] = np.arange(count)
        eliminator = of_nodes[self.order]

        # A node is in each front from those of its elements up to the one that eliminates it.
        # Each such membership is one integer, which sorts by front and then by node.
        element_nodes = numbers[space.elements[self.elements, : 3 * space.reference.order]]
        assembled = self.of_elements[:, None] * count + element_nodes
        climbing: Ints = assembled.ravel()
        found: list[Ints] = [eliminator * count + np.arange(count)]
        while climbing.size:
            front, node = np.divmod(climbing, count)
            found.append(distinct(climbing[front != eliminator[node]]))
            front, node = np.divmod(found[-1], count)
            climbing = parents[front] * count + node
        members = distinct(np.concatenate(found))
        front, node = np.divmod(members, count)
        self.sizes: Ints = np.bincount(front)
        self.own_sizes: Ints = np.bincount(eliminator)
        starts = self.sizes.cumsum() - self.sizes

        self.element_places: Ints = members.searchsorted(assembled) - starts[self.of_elements, None]
        """The place of each element's nodes in its front."""
        on_rim = front != eliminator[node]
        self.rims: Ints = node[on_rim]
        """The nodes on each front's rim, one front after another."""
        above = parents[front[on_rim]]
        self.rim_places: Ints = members.searchsorted(above * count + self.rims) - starts[above]
        """Their places in the parent."""


def _grouped(space: Space) -> tuple[Ints, Ints, Ints]:
    """Each front's parent, each element's front, and the front that eliminates each node."""
    order = space.reference.order
    steps, parents, rims = _elimination_tree(space.edges, len(space.mesh.vertices))
    element_steps = steps[space.elements[:, :3]].min(axis=1)
    # A side goes with its first vertex. On the boundary it need not wait beyond its one element.
    edge_steps = steps[space.edges].min(axis=1)
    edge_steps[space.boundary_edges] = element_steps[space.boundary_elements]
    node_steps = np.concatenate([steps, np.repeat(edge_steps, order - 1)])

    # A step joins its parent's front unless that leaves too much of the matrix empty.
    own = np.bincount(node_steps).tolist()
    rim = (order * rims).tolist()
    zeros = [0] * len(parents)
    joins = list(range(len(parents)))
    for step, parent in enumerate(parents[:-1].tolist()):
        joined = zeros[step] + zeros[parent] + own[step] * (own[parent] + rim[parent] - rim[step])
        if joined < _MOST_ZEROS and parent >= 0:
            own[parent] += own[step]
            zeros[parent] = joined
            joins[step] = parent
    for step in reversed(range(len(joins))):
        joins[step] = joins[joins[step]]

    last_steps = distinct(np.array(joins))
    of_steps = last_steps.searchsorted(joins)
    above = parents[last_steps]
    return np.where(above < 0, -1, of_steps[above]), of_steps[element_steps], of_steps[node_steps]


def _elimination_tree(edges: Ints, count: int) -> tuple[Ints, Ints, Ints]:
    """Each vertex's step; each step's parent, and the number of vertices on its rim."""
    vertices, lower = minimum_degree(edges, count)
    rims = np.diff(lower.indptr)
    parents = np.full(count, -1)
    parents[rims > 0] = np.minimum.reduceat(lower.indices, lower.indptr[:-1][rims > 0])
    return vertices.argsort(), parents, rims
