"""Sparse matrices of 3 × 3 blocks, with a row and a column of blocks for each node.

A stiffness matrix is symmetric, so only its blocks on and below the diagonal are stored.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from femfat.arrays import Bools, Floats
from femfat.solution.solid import kernels
from femfat.solution.solid.patterns import Pattern, linked, pattern_of, unsigned
from femfat.threads import ALONE, Team

Operator: TypeAlias = Callable[[Floats], Floats]
_PIECE = 4000


class Rows(NamedTuple):
    """Some rows of a matrix, as the compiled loops take them."""

    starts: NDArray[np.uint32]
    columns: NDArray[np.uint32]
    values: NDArray[Any]


def rows_of(matrix: sparse.bsr_array | sparse.csr_array, rows: range | None = None) -> Rows:
    """A view of the rows, by default of all."""
    return Rows(*pattern_of(matrix, rows), matrix.data.ravel())


def pieces(count: int, times_longer: int = 1) -> list[range]:
    """Rows in pieces, of which a thread takes one at a time."""
    return [range(*ends) for ends in pairwise([*range(0, count, times_longer * _PIECE), count])]


def unknowns(nodes: range) -> slice:
    return slice(3 * nodes.start, 3 * nodes.stop)


def empty_on(patterns: Sequence[Pattern]) -> sparse.bsr_array:
    """A square matrix of unset blocks, from the patterns of its pieces."""
    columns = np.concatenate([piece.columns for piece in patterns]).view(np.int32)
    lengths = np.concatenate([[0], *(np.diff(piece.starts) for piece in patterns)])
    starts = np.cumsum(lengths, dtype=np.int32)
    shape = (3 * len(starts) - 3,) * 2
    return sparse.bsr_array((np.empty((len(columns), 3, 3)), columns, starts), shape=shape)


def room_for(rows: Rows, count: int) -> tuple[NDArray[np.uint32], Floats]:
    """The `slots` and `work` in which a loop sums each of the rows of a matrix of `count` nodes."""
    return np.empty(count, np.uint32), np.empty(12 * int(np.diff(rows.starts).max()))


def hold(matrix: sparse.bsr_array, free: Bools, team: Team = ALONE) -> None:
    """Empty the rows and columns of held unknowns, so that the blocks stay whole."""
    loose = np.asarray(free.all(axis=1))

    def empty(piece: range) -> None:
        starts = matrix.indptr[piece.start : piece.stop + 1]
        rows = np.repeat(np.arange(piece.start, piece.stop), np.diff(starts))
        columns = matrix.indices[starts[0] : starts[-1]]
        at = np.flatnonzero(~(loose.take(rows) & loose.take(columns)))
        matrix.data[starts[0] + at] *= free[rows[at], :, None] & free[columns[at], None]

    team.map(empty, pieces(len(free), 3))


def part(matrix: sparse.bsr_array, rows: range, columns: range) -> Rows:
    """A copy of the blocks between two ranges of nodes. Its columns count from their first."""
    starts = matrix.indptr[rows.start : rows.stop + 1]
    indices = matrix.indices[starts[0] : starts[-1]]
    at = np.flatnonzero((columns.start <= indices) & (indices < columns.stop))
    blocks = matrix.data[starts[0] : starts[-1]].take(at, axis=0)
    return Rows(
        unsigned(np.searchsorted(at, starts - starts[0])),
        unsigned(indices.take(at) - columns.start),
        blocks.ravel(),
    )


def projected(
    matrix: sparse.bsr_array, up: sparse.csr_array, team: Team = ALONE
) -> sparse.bsr_array:
    """Galerkin's coarse matrix upᵀ × matrix × up, where `up` interpolates between nodes."""
    down = up.T.tocsr()
    count = up.shape[1]

    def pattern(rows: range) -> Pattern:
        reached = linked(pattern_of(down, rows), pattern_of(matrix), up.shape[0])
        return linked(reached, pattern_of(up), count)

    # The stored triangle gives one half of the coarse matrix, and its mirror image the other.
    half = empty_on(team.map(pattern, pieces(count)))

    def fill(rows: range) -> None:
        own = rows_of(half, rows)
        factors = *rows_of(down, rows), *rows_of(matrix), *rows_of(up)
        kernels.project(*own, *factors, *room_for(own, count))

    team.map(fill, pieces(count))
    return _plus_transposed(half, team)


def _plus_transposed(half: sparse.bsr_array, team: Team) -> sparse.bsr_array:
    """The lower triangle of half + halfᵀ."""
    count = len(half.indptr) - 1
    numbers = np.arange(1, len(half.indices) + 1, dtype=np.int32)
    plain = sparse.csr_array((numbers, half.indices, half.indptr), shape=(count, count))
    turned = plain.T.tocsr()

    def sources(rows: range) -> sparse.csr_array:
        """The number of the plain block, and in the imaginary part that of the turned one."""
        both = plain[rows.start : rows.stop] + 1j * turned[rows.start : rows.stop]
        both.data[both.indices > np.repeat(rows, np.diff(both.indptr))] = 0
        both.eliminate_zeros()
        both.sort_indices()
        return both

    found = dict(zip(pieces(count), team.map(sources, pieces(count)), strict=True))
    whole = empty_on([pattern_of(both) for both in found.values()])

    def fill(rows: range) -> None:
        both = found[rows].data
        blocks = whole.data[whole.indptr[rows.start] :].ravel()
        kernels.gather(unsigned(both.real), unsigned(both.imag), half.data.ravel(), blocks)

    team.map(fill, found)
    return whole
