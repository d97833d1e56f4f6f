"""Cholesky's factor of a sparse matrix of 3 × 3 blocks.

QDLDL orders the nodes and finds where the factor has blocks, which takes one number a block. Our
own loop then fills them in, since whole blocks are several times faster than single numbers.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray
from scipy import sparse

from femfat.arrays import Bools, Floats
from femfat.errors import AnalysisError
from femfat.solution.elimination import minimum_degree
from femfat.solution.solid import kernels

Indices: TypeAlias = NDArray[np.uint32]


class Factor(NamedTuple):
    """The columns of the lower factor, as `kernels.substitute` takes them."""

    starts: Indices
    rows: Indices
    values: NDArray[Any]


class Elimination(NamedTuple):
    """What depends only on where a matrix has blocks. `kernels.factorise` explains the fields."""

    order: Indices
    step_starts: Indices
    steps: Indices
    starts: Indices
    rows: Indices


def factorised(
    starts: Indices,
    columns: Indices,
    blocks: Floats,
    free: Bools,
    known: dict[bytes, Elimination],
    kind: DTypeLike = float,
) -> Factor:
    """The factor, computed in double precision and stored as `kind`.

    `known` keeps the eliminations, which most layers of a swept mesh have in common.
    """
    pattern = starts.tobytes() + columns.tobytes()
    if pattern not in known:
        known[pattern] = _elimination(starts, columns)
    elimination = known[pattern]
    values = np.zeros(9 * len(elimination.rows))
    ends = np.empty(len(free), np.uint32)
    work = np.empty(9 * len(free))
    matrix = starts, columns, blocks, free.ravel()
    if not kernels.factorise(*matrix, *elimination, ends, values, work):
        raise AnalysisError(
            "the stiffness matrix is singular: the solid is not held against moving, or too slender"
        )
    return Factor(elimination.starts, elimination.rows, values.astype(kind, copy=False))


def _elimination(starts: Indices, columns: Indices) -> Elimination:
    count = len(starts) - 1
    pairs = np.column_stack([np.arange(count).repeat(np.diff(starts)), columns])
    order, below = minimum_degree(pairs[pairs[:, 0] < pairs[:, 1]], count)
    by_rows = below.tocsr()
    by_rows.sort_indices()
    by_columns = (below + sparse.eye_array(count, format="csc")).tocsc()
    by_columns.sort_indices()
    arrays = order, by_rows.indptr, by_rows.indices, by_columns.indptr, order[by_columns.indices]
    return Elimination(*(array.astype(np.uint32) for array in arrays))
