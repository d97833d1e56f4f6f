"""Cholesky's factorisation of a mesh's stiffness, front by front, with LAPACK's dense routines."""

import numpy as np
from scipy.linalg import blas, lapack

from femfat.arrays import Floats, Ints, Points
from femfat.solution.plane.fronts import Fronts

_Columns = tuple[slice, Ints, Floats, Floats]
"""One front's part of the factor: its own unknowns, its rim, its triangle, and the rim's rows."""


class Cholesky:
    """The factor of the sum of element matrices, whose unknowns are x, y of each node in turn.

    Raises `numpy.linalg.LinAlgError` if the sum is not positive definite.
    """

    def __init__(self, matrices: Floats, fronts: Fronts) -> None:
        self._order = fronts.order
        self._columns: list[_Columns] = []
        sizes = fronts.sizes
        # Matrices are added as complex numbers, x + iy of a node, which halves the indices.
        entries = matrices.view(complex)
        places = fronts.element_places
        rows = _unknowns(places) * sizes[fronts.of_elements, None]
        indices = rows[:, :, None] + places[:, None, :]
        rims = _unknowns(fronts.rims)
        rim_rows = _unknowns(fronts.rim_places)
        rim_rows *= np.repeat(sizes[fronts.parents], 2 * (sizes - fronts.own_sizes))

        waiting: list[list[tuple[Ints, Floats]]] = [[] for _ in fronts.parents]
        # One array serves all fronts, so it stays in the processor's cache.
        work = np.empty(4 * sizes.max() ** 2)
        each_front = zip(
            sizes.tolist(),
            fronts.parents,
            _runs(np.bincount(fronts.of_elements, minlength=len(sizes))),
            _runs(2 * fronts.own_sizes),
            _runs(2 * (sizes - fronts.own_sizes)),
            _runs(sizes - fronts.own_sizes),
            waiting,
            strict=True,
        )
        for size, parent, elements, own, rim, rim_nodes, children in each_front:
            front = work[: 4 * size * size]
            front.fill(0)
            total = front.view(complex)
            np.add.at(total, indices[elements].ravel(), entries[elements].ravel())
            while children:
                np.add.at(total, *children.pop())
            # Transposed, it is in LAPACK's order. Only its lower triangle is read.
            matrix = front.reshape(2 * size, 2 * size).T
            count = own.stop - own.start
            lower, failed = lapack.dpotrf(matrix[:count, :count], lower=True, clean=False)
            if failed:
                raise np.linalg.LinAlgError
            coupling = matrix[count:, :count]
            if parent >= 0:
                coupling = blas.dtrsm(1.0, lower, coupling, side=1, lower=True, trans_a=True)
                rest = blas.dsyrk(-1.0, coupling, 1.0, matrix[count:, count:], lower=True)
                in_parent = rim_rows[rim, None] + fronts.rim_places[rim_nodes]
                waiting[parent].append((in_parent.ravel(), rest.T.ravel().view(complex)))
            self._columns.append((own, rims[rim], lower, coupling))

    def solve(self, forces: Points) -> Points:
        """The displacements of the nodes under these forces."""
        ordered = forces[self._order]
        values = ordered.view(float)
        for own, rim, lower, coupling in self._columns:
            # Most fronts are far from any load.
            if np.count_nonzero(values[own]):
                values[own] = reduced = blas.dtrsv(lower, values[own], lower=True)
                values[rim] -= coupling.dot(reduced)
        for own, rim, lower, coupling in reversed(self._columns):
            reduced = values[own] - values.take(rim).dot(coupling)
            values[own] = blas.dtrsv(lower, reduced, lower=True, trans=True, overwrite_x=True)
        moved = np.empty_like(ordered)
        moved[self._order] = ordered
        return moved


def _unknowns(nodes: Ints) -> Ints:
    """The numbers of x and y of each node in turn, along the last axis."""
    unknowns = (2 * nodes).repeat(2, axis=-1)
    unknowns[..., 1::2] += 1
    return unknowns


def _runs(lengths: Ints) -> list[slice]:
    """Consecutive slices of these lengths."""
    ends = lengths.cumsum().tolist()
    return list(map(slice, [0, *ends], ends))
