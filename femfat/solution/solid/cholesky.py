"""Cholesky's factor of a sparse matrix of 3 × 3 blocks.

QDLDL orders the nodes and finds where the factor has blocks, which takes one number a block. Our
own loop then fills them in, since whole blocks are several times faster than single numbers.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from femfat.arrays import Bools, Floats
from femfat.errors import AnalysisError
from femfat.solution.elimination import minimum_degree
from femfat.solution.solid import kernels
from femfat.solution.solid.blocks import Rows
from femfat.solution.solid.patterns import Indices


class Elimination(NamedTuple):
    """What depends only on where a matrix has blocks. `kernels.factorise` explains most fields."""

    starts: Indices
    nodes: Indices
    step_starts: Indices
    steps: Indices
    plain: Indices
    turned: Indices
    """For each block of the factor, the matrix's block, as `kernels.gather` takes them."""


def factorised(
    starts: Indices,
    columns: Indices,
    blocks: Floats,
    free: Bools,
    known: dict[bytes, Elimination],
) -> Rows:
    """The upper factor of a matrix's lower triangle, as `kernels.substitute` takes it.

    `known` keeps the eliminations, which most layers of a swept mesh have in common.
    """
    pattern = starts.tobytes() + columns.tobytes()
    if pattern not in known:
        known[pattern] = _elimination(starts, columns)
    starts, nodes, step_starts, steps, plain, turned = known[pattern]
    values = np.empty(9 * len(nodes))
    kernels.gather(plain, turned, blocks, values)
    room = np.empty(len(free), np.uint32), np.empty(12 * len(free))
    if not kernels.factorise(starts, nodes, values, step_starts, steps, free.ravel(), *room):
        raise AnalysisError(
            "the stiffness matrix is singular: the solid is not held against moving, or too slender"
        )
    return Rows(starts, nodes, values)


def _elimination(starts: Indices, columns: Indices) -> Elimination:
    count = len(starts) - 1
    pairs = np.column_stack([columns, np.arange(count).repeat(np.diff(starts))])
    order, below = minimum_degree(pairs[pairs[:, 0] < pairs[:, 1]], count)
    earlier = below.tocsr()
    earlier.sort_indices()
    upper = (below + sparse.eye_array(count, format="csc")).T.tocsr()
    upper.sort_indices()

    column_steps, row_steps = np.argsort(order)[pairs.T]
    upper.data = np.arange(upper.nnz)
    places = upper[np.minimum(row_steps, column_steps), np.maximum(row_steps, column_steps)]
    sources = np.zeros((2, upper.nnz), np.uint32)
    sources[(row_steps > column_steps).astype(int), places] = np.arange(1, len(pairs) + 1)
    arrays = upper.indptr, order[upper.indices], earlier.indptr, earlier.indices, *sources
    return Elimination(*(array.astype(np.uint32, copy=False) for array in arrays))
