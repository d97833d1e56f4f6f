"""One V-cycle of the multigrid, which is the preconditioner of the conjugate gradients.

Long elements couple the nodes of a layer far more strongly than they couple two layers, which
defeats point smoothers. So whole groups of nodes are relaxed exactly, by Gauss-Seidel from group
to group.

The cycle is a fixed list of steps, each of which works on one group. A step names the groups that
it reads and changes, so threads can run at the same time those steps that do not meet.
"""

from collections.abc import Hashable, Iterable, Iterator
from functools import partial
from threading import Lock

import numpy as np
from scipy import sparse

from femfat.arrays import Floats
from femfat.solution.solid.blocks import Operator, Rows, hold, part, projected, rows_of, unknowns
from femfat.solution.solid.cholesky import Elimination, factorised
from femfat.solution.solid.kernels import add_weighted, substitute, subtract, subtract_transposed
from femfat.solution.solid.levels import Coarser, Level
from femfat.threads import Step, Task, Team, scheduled

_SLAB = 2**24


class _Store:
    """Keeps blocks in single precision, which halves what a cycle reads from memory.

    They lie in large slabs, for which the system hands out memory many times faster than for
    an array each. The part of a slab that is never written costs nothing.
    """

    def __init__(self) -> None:
        self._rest = np.empty(0, np.float32)
        self._lock = Lock()

    def kept(self, rows: Rows) -> Rows:
        values = rows.values
        with self._lock:
            if len(values) > len(self._rest):
                self._rest = np.empty(max(len(values), _SLAB), np.float32)
            place, self._rest = np.split(self._rest, [len(values)])
        place[:] = values
        return rows._replace(values=place)


class _Vector:
    """x, y, z at the nodes of a level, with a name for each group's part of them."""

    def __init__(self, level: Level) -> None:
        self.level = level
        self.values = np.zeros(3 * len(level.nodes))
        self.parts = [self.values[unknowns(nodes)] for nodes in level.groups]

    def names(self, groups: Iterable[int] | None = None) -> list[Hashable]:
        """Of some parts, by default of all."""
        return [(self, at) for at in (range(len(self.parts)) if groups is None else groups)]


class _Stage:
    """The vectors of a level. Its matrix is not kept: the steps have their own copies."""

    def __init__(self, level: Level) -> None:
        self.level = level
        self.forces = _Vector(level)
        self.moved = _Vector(level)
        self.residual = _Vector(level)


def v_cycle(
    matrix: sparse.bsr_array, level: Level, coarser: Iterator[Coarser], team: Team
) -> Operator:
    """From forces to rough displacements, which hold until the next call.

    The matrix's held rows and columns are empty. All sums are in double precision.
    """
    finest = _Stage(level)
    tasks = scheduled(_steps(finest, matrix, coarser, _Store(), team))
    given = finest.forces.values
    found = finest.moved.values

    def cycle(forces: Floats) -> Floats:
        given[:] = forces
        team.run(tasks)
        return found

    return cycle


def _steps(
    fine: _Stage, matrix: sparse.bsr_array, coarser: Iterator[Coarser], store: _Store, team: Team
) -> list[Step]:
    """From a level down to the coarsest, and back."""
    level, up = next(coarser, (None, None))
    if level is None:
        return [_exact_solution(fine, matrix, store)]

    def coarse_steps() -> list[Step]:
        coarse_matrix = projected(matrix, up, team)
        hold(coarse_matrix, level.free, team)
        coarse = _Stage(level)
        restrictions, corrections = _transfers(fine, coarse, up)
        below = _steps(coarse, coarse_matrix, coarser, store, team)
        return [*restrictions, *below, *reversed(corrections)]

    # The coarser levels are the longest job, so they begin first.
    known: dict[bytes, Elimination] = {}
    groups = range(len(fine.level.groups))
    tasks = [Task(partial(_relaxations, fine, matrix, at, known, store)) for at in groups]
    middle, *relaxations = team.run([Task(coarse_steps), *tasks])
    descent, ascent = zip(*relaxations, strict=True)
    return [*descent, *middle, *reversed(ascent)]


def _exact_solution(stage: _Stage, matrix: sparse.bsr_array, store: _Store) -> Step:
    factor = store.kept(factorised(*rows_of(matrix), stage.level.free, {}))

    def solve() -> None:
        stage.moved.values[:] = stage.forces.values
        substitute(*factor, stage.moved.values)

    return Step(solve, stage.forces.names(), stage.moved.names())


def _relaxations(
    stage: _Stage, matrix: sparse.bsr_array, at: int, known: dict[bytes, Elimination], store: _Store
) -> tuple[Step, Step]:
    """For one group: its relaxation on the way down, and that on the way up.

    Both balance the group against the earlier ones, and then hand its push on to those. On the way
    down they are already relaxed, so the push is their residual. On the way up they come next, so
    it joins their forces.
    """
    nodes = stage.level.groups[at]
    earlier = store.kept(part(matrix, nodes, range(nodes.start)))
    free = stage.level.free[nodes.start : nodes.stop]
    factor = store.kept(factorised(*part(matrix, nodes, nodes), free, known))
    neighbours = stage.level.groups_in(earlier)
    moved = stage.moved.parts[at]

    def relax(loads: _Vector) -> None:
        subtract(*earlier, stage.moved.values, stage.forces.parts[at], moved)
        substitute(*factor, moved)
        loads.parts[at].fill(0)
        subtract_transposed(*earlier, moved, loads.values)

    def step(loads: _Vector) -> Step:
        reads = stage.forces.names([at]) + stage.moved.names(neighbours)
        writes = stage.moved.names([at]) + loads.names([at, *neighbours])
        return Step(partial(relax, loads), reads, writes)

    return step(stage.residual), step(stage.forces)


def _transfers(fine: _Stage, coarse: _Stage, up: sparse.csr_array) -> tuple[list[Step], ...]:
    """The steps that hand the residual down, and those that add the coarse displacements."""

    def step(rows: Rows, source: _Vector, target: _Vector, at: int, base: Floats) -> Step:
        work = partial(add_weighted, *rows, source.values, base, target.parts[at])
        return Step(work, source.names(source.level.groups_in(rows)), target.names([at]))

    down = up.T.tocsr()
    restrictions = [
        step(rows_of(down, nodes), fine.residual, coarse.forces, at, np.zeros(3 * len(nodes)))
        for at, nodes in enumerate(coarse.level.groups)
    ]
    corrections = [
        step(rows_of(up, nodes), coarse.moved, fine.moved, at, fine.moved.parts[at])
        for at, nodes in enumerate(fine.level.groups)
    ]
    return restrictions, corrections
