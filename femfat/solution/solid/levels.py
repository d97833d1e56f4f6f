"""The levels of the multigrid, and the product with a level's matrix."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from femfat.arrays import Bools, Floats, Ints
from femfat.solution.solid.blocks import Operator, Rows, rows_of
from femfat.solution.solid.kernels import multiply
from femfat.threads import Step, Team, scheduled


@dataclass(frozen=True, eq=False)
class Level:
    """Nodes that are numbered group by group, in the order in which the groups are relaxed."""

    nodes: Floats
    free: Bools
    groups: list[range]
    """The layers of a swept mesh, or the patches of a free one."""

    def groups_in(self, rows: Rows) -> list[int]:
        """The groups in which these rows of a matrix have columns."""
        used = np.zeros(len(self.nodes), dtype=bool)
        used[rows.columns[rows.starts[0] : rows.starts[-1]]] = True
        firsts = [nodes.start for nodes in self.groups]
        return np.flatnonzero(np.logical_or.reduceat(used, firsts)).tolist()


Coarser: TypeAlias = tuple[Level, sparse.csr_array]
"""A level, and the matrix from its nodes' values to those of the level before."""


class Levels(NamedTuple):
    finest: Level
    order: Ints
    """The number that each of the finest level's nodes has in the model."""
    coarser: Iterator[Coarser]
    """They are built when they are asked for, so that other threads can work meanwhile."""


def product(matrix: sparse.bsr_array, level: Level, team: Team) -> Operator:
    """The product with the matrix. Its result holds until the next call."""
    given = np.zeros(matrix.shape[0])
    found = np.zeros(matrix.shape[0])

    def step(nodes: range) -> Step:
        # A row of the lower triangle is also a column of the upper, which adds to earlier groups.
        rows = rows_of(matrix, nodes)
        work = partial(multiply, *rows, nodes.start, given, found)
        return Step(work, reads=[], writes=level.groups_in(rows))

    tasks = scheduled(team.map(step, level.groups))

    def times(vector: Floats) -> Floats:
        given[:] = vector
        team.run(tasks)
        return found

    return times
