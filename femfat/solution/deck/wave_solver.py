"""Solving one section at many wave numbers, each for a hundred loads. Importing this imports numba.

The matrix has the same pattern at every wave number, so QDLDL orders it only once. Its own solve
takes one load at a time; the loop here takes them all in one pass over the factor.
"""

import numpy as np
import qdldl
from scipy import sparse

from femfat.arrays import Floats, Ints
from femfat.compiling import compiled
from femfat.solution.deck.harmonic import HarmonicStiffness


class WaveSolver:
    """The stiffness of the `free` unknowns, with all others held."""

    def __init__(self, stiffness: HarmonicStiffness, free: Ints) -> None:
        terms = [sparse.triu(term[free][:, free], format="csr") for term in stiffness.terms]
        self._matrix = sum(map(abs, terms[1:]), abs(terms[0])).tocsc()
        pattern = self._matrix.tocoo()
        self._entries = np.array([term[pattern.row, pattern.col] for term in terms])
        self._factor: qdldl.Solver | None = None

    def solve(self, wave_number: float, forces: sparse.csr_array) -> Floats:
        """The displacements under each column of `forces`."""
        self._matrix.data = wave_number ** np.arange(3) @ self._entries
        if self._factor is None:
            self._factor = qdldl.Solver(self._matrix, upper=True)
        else:
            self._factor.update(self._matrix, upper=True)
        lower, pivots, order = self._factor.factors()
        columns = forces[order].toarray(order="C")
        _substitute(lower.indptr, lower.indices, lower.data, pivots, columns)
        return np.asarray(columns[np.argsort(order)])


@compiled
def _substitute(starts: Ints, rows: Ints, entries: Floats, pivots: Floats, x: Floats) -> None:
    """Solve (I + L) D (I + L)ᵀ x = b in place, for a strictly lower L that is stored by columns."""
    count, loads = x.shape
    # A row of its own tells the compiler that the loops over the loads can be vectorised.
    own = np.empty(loads)
    for j in range(count):
        for load in range(loads):
            own[load] = x[j, load]
        for at in range(starts[j], starts[j + 1]):
            entry = entries[at]
            other = x[rows[at]]
            for load in range(loads):
                other[load] -= entry * own[load]
    for j in range(count - 1, -1, -1):
        for load in range(loads):
            own[load] = x[j, load] / pivots[j]
        for at in range(starts[j], starts[j + 1]):
            entry = entries[at]
            other = x[rows[at]]
            for load in range(loads):
                own[load] -= entry * other[load]
        for load in range(loads):
            x[j, load] = own[load]
