"""Where sparse matrices have their entries, found for some rows at a time."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from femfat.solution.solid import kernels

Indices: TypeAlias = NDArray[np.uint32]


class Pattern(NamedTuple):
    """Some rows of a matrix, as the compiled loops take them."""

    starts: Indices
    columns: Indices

    @property
    def used(self) -> Indices:
        """The columns of these rows alone."""
        return self.columns[self.starts[0] : self.starts[-1]]


def pattern_of(matrix: sparse.bsr_array | sparse.csr_array, rows: range | None = None) -> Pattern:
    """A view of the rows, by default of all."""
    starts = matrix.indptr if rows is None else matrix.indptr[rows.start : rows.stop + 1]
    return Pattern(unsigned(starts), unsigned(matrix.indices))


def unsigned(indices: NDArray[Any]) -> Indices:
    """With these, the compiled loops need no test for a negative index."""
    return indices.astype(np.int32, copy=False).view(np.uint32)


def linked(left: Pattern, right: Pattern, width: int, diagonal: int | None = None) -> Pattern:
    """The pattern of the product, which has `width` columns, in no order.

    If the first row's `diagonal` is given, the entries above the diagonal are left out.
    """
    terms = (right.starts.take(left.used + 1) - right.starts.take(left.used)).sum(dtype=int)
    starts = np.zeros(len(left.starts), np.uint32)
    columns = np.empty(terms + 1, np.uint32)
    marks = np.zeros(width, np.uint32)
    kernels.link(starts, columns, *left, *right, width if diagonal is None else diagonal, marks)
    return Pattern(starts, columns[: starts[-1]].copy())


def ordered(pattern: Pattern) -> Pattern:
    """With each row's columns in order, so that layers which are alike have equal patterns."""
    starts, columns = (it.view(np.int32) for it in pattern)
    shape = len(starts) - 1, columns.max(initial=0) + 1
    matrix = sparse.csr_array((np.ones(len(columns), dtype=bool), columns, starts), shape=shape)
    matrix.sort_indices()
    return pattern_of(matrix)
