"""The compiled loops over sparse matrices. Importing this module imports numba.

A matrix is three arrays: where each row starts, the column of each block, and the blocks' nine
numbers, row by row. Where a loop takes only some rows, `first` is the number of the first of them.
Arrays are flat and the callers allocate them, because that is what numba compiles fastest. The
loops release the interpreter's lock, so threads can share the rows. An unsigned index spares
numba its tests for negative ones.
"""

import math
from functools import partial
from typing import Any

from numba import uint64

from femfat.compiling import compiled
from femfat.solution.solid.triples import (
    parts,
    prefetch,
    read,
    read_block,
    read_padded,
    sums,
    write,
    write_block,
    write_padded,
    zero,
)

kernel = partial(compiled, fastmath={"contract"}, error_model="numpy", no_cfunc_wrapper=True)
_AHEAD = 100
"""Blocks. Asking for them this early hides a tenth of the time of a large model's cycle."""


@kernel
def multiply(starts: Any, columns: Any, blocks: Any, first: int, vector: Any, result: Any) -> None:
    """result = A × vector, from the lower triangle of A. The earlier rows must be done."""
    for i in range(len(starts) - 1):
        row = first + i
        x, y, z = parts(read(vector, row))
        p = q = r = zero()
        for k in range(starts[i], starts[i + 1]):
            prefetch(blocks, k + _AHEAD)
            j = columns[k]
            a, b, c = read_block(blocks, k)
            other = read(vector, j)
            p, q, r = p + a * other, q + b * other, r + c * other
            # What this adds for the diagonal block is overwritten below.
            write(result, j, read(result, j) + x * a + y * b + z * c)
        write(result, row, sums(p, q, r))


@kernel
def subtract(starts: Any, columns: Any, blocks: Any, vector: Any, base: Any, result: Any) -> None:
    """result = base − A × vector."""
    for i in range(len(starts) - 1):
        p = q = r = zero()
        for k in range(starts[i], starts[i + 1]):
            prefetch(blocks, k + _AHEAD)
            a, b, c = read_block(blocks, k)
            other = read(vector, columns[k])
            p, q, r = p + a * other, q + b * other, r + c * other
        write(result, i, read(base, i) - sums(p, q, r))


@kernel
def subtract_transposed(starts: Any, columns: Any, blocks: Any, vector: Any, result: Any) -> None:
    """result −= Aᵀ × vector."""
    for i in range(len(starts) - 1):
        x, y, z = parts(read(vector, i))
        for k in range(starts[i], starts[i + 1]):
            prefetch(blocks, k + _AHEAD)
            a, b, c = read_block(blocks, k)
            write(result, columns[k], read(result, columns[k]) - (x * a + y * b + z * c))


@kernel
def add_weighted(
    starts: Any, columns: Any, weights: Any, vector: Any, base: Any, result: Any
) -> None:
    """result = base + W × vector, where W has one number in place of each block."""
    for i in range(len(starts) - 1):
        total = read(base, i)
        for k in range(starts[i], starts[i + 1]):
            total += weights[k] * read(vector, columns[k])
        write(result, i, total)


@kernel
def link(
    starts: Any,
    columns: Any,
    left_starts: Any,
    left: Any,
    right_starts: Any,
    right: Any,
    first: int,
    marks: Any,
) -> None:
    """Find where the product of two patterns has entries, up to the column `first` + i in row i.

    `columns` must have room for one more than all the terms. `marks` must be zeros.
    """
    count = 0
    for i in range(len(starts) - 1):
        for k in range(left_starts[i], left_starts[i + 1]):
            for t in range(right_starts[left[k]], right_starts[left[k] + 1]):
                j = right[t]
                # Always written, but kept only if it is new: a branch would be mispredicted.
                columns[uint64(count)] = j
                count += (marks[j] <= i) & (j <= first + i)
                marks[j] = i + 1
        starts[i + 1] = count


@kernel
def project(
    starts: Any,
    columns: Any,
    blocks: Any,
    down_starts: Any,
    down_columns: Any,
    down: Any,
    fine_starts: Any,
    fine_columns: Any,
    fine: Any,
    up_starts: Any,
    up_columns: Any,
    up: Any,
    slots: Any,
    work: Any,
) -> None:
    """Fill in some rows of `down` × `fine` × `up`, with the diagonal blocks of `fine` halved.

    The outer two have numbers in place of blocks. `slots` and `work` are room to work in.
    """
    for i in range(len(starts) - 1):
        for slot in range(starts[i + 1] - starts[i]):
            slots[columns[starts[i] + slot]] = slot
            write_padded(work, slot, (zero(), zero(), zero()))
        for d in range(down_starts[i], down_starts[i + 1]):
            row = down_columns[d]
            for f in range(fine_starts[row], fine_starts[row + 1]):
                column = fine_columns[f]
                share = down[d] / 2 if column == row else down[d]
                a, b, c = read_block(fine, f)
                for u in range(up_starts[column], up_starts[column + 1]):
                    weight = share * up[u]
                    at = slots[up_columns[u]]
                    p, q, r = read_padded(work, at)
                    write_padded(work, at, (p + weight * a, q + weight * b, r + weight * c))
        for slot in range(starts[i + 1] - starts[i]):
            write_block(blocks, starts[i] + slot, read_padded(work, slot))


@kernel
def gather(plain: Any, turned: Any, blocks: Any, result: Any) -> None:
    """Each block of the result is the sum of one of `blocks` and of another's transpose.

    `plain` and `turned` count the two from one, and are zero where there is none.
    """
    for k in range(len(plain)):
        if plain[k]:
            write_block(result, k, read_block(blocks, plain[k] - 1))
        else:
            write_block(result, k, (zero(), zero(), zero()))
        if turned[k]:
            for m in range(3):
                for n in range(3):
                    result[uint64(9 * k + 3 * m + n)] += blocks[
                        uint64(9 * turned[k] - 9 + 3 * n + m)
                    ]


@kernel
def factorise(
    starts: Any,
    nodes: Any,
    factor: Any,
    step_starts: Any,
    steps: Any,
    free: Any,
    ends: Any,
    work: Any,
) -> bool:
    """A = Uᵀ U, in place and a row at a time. The result says whether A is positive definite.

    Row k has blocks for some `nodes`, of which it eliminates the first. It depends on the earlier
    `steps` listed for it. In place of its diagonal block it gets the inverse, which is zero for a
    held unknown. `ends` and `work` are room to work in.
    """
    for k in range(len(starts) - 1):
        for t in range(starts[k], starts[k + 1]):
            write_padded(work, nodes[t], read_block(factor, t))
        for s in range(step_starts[k], step_starts[k + 1]):
            step = steps[s]
            a, b, c = read_block(factor, ends[step])
            ax, ay, az = parts(a)
            bx, by, bz = parts(b)
            cx, cy, cz = parts(c)
            for t in range(ends[step], starts[step + 1]):
                a, b, c = read_block(factor, t)
                p, q, r = read_padded(work, nodes[t])
                p = p - ax * a - bx * b - cx * c
                q = q - ay * a - by * b - cy * c
                r = r - az * a - bz * b - cz * c
                write_padded(work, nodes[t], (p, q, r))
            ends[step] += 1
        ends[k] = starts[k] + 1

        # Cholesky's steps on the diagonal block. x, y and z are one over its pivots' roots.
        node = nodes[starts[k]]
        at = 12 * node
        x = 1 / math.sqrt(work[at]) if free[3 * node] else 0.0
        xy = work[at + 1] * x
        xz = work[at + 2] * x
        y = 1 / math.sqrt(work[at + 5] - xy * xy) if free[3 * node + 1] else 0.0
        yz = (work[at + 6] - xy * xz) * y
        z = 1 / math.sqrt(work[at + 10] - xz * xz - yz * yz) if free[3 * node + 2] else 0.0
        if not x + y + z < math.inf:
            return False
        inverse = x, -x * xy * y, x * (xy * y * yz - xz) * z, 0.0, y, -y * yz * z, 0.0, 0.0, z
        for entry, value in enumerate(inverse):
            factor[9 * starts[k] + entry] = value
        for t in range(ends[k], starts[k + 1]):
            p, q, r = read_padded(work, nodes[t])
            p = x * p
            q = y * (q - xy * p)
            write_block(factor, t, (p, q, z * (r - xz * p - yz * q)))
    return True


@kernel
def substitute(starts: Any, nodes: Any, factor: Any, vector: Any) -> None:
    """Solve Uᵀ U x = vector in place, with the rows that `factorise` leaves."""
    for k in range(len(starts) - 1):
        node = nodes[starts[k]]
        a, b, c = read_block(factor, starts[k])
        x, y, z = parts(read(vector, node))
        own = x * a + y * b + z * c
        write(vector, node, own)
        x, y, z = parts(own)
        for t in range(starts[k] + 1, starts[k + 1]):
            prefetch(factor, t + _AHEAD)
            a, b, c = read_block(factor, t)
            write(vector, nodes[t], read(vector, nodes[t]) - (x * a + y * b + z * c))
    for k in range(len(starts) - 2, -1, -1):
        p = q = r = zero()
        for t in range(starts[k + 1] - 1, starts[k], -1):
            prefetch(factor, t - _AHEAD)
            a, b, c = read_block(factor, t)
            other = read(vector, nodes[t])
            p, q, r = p + a * other, q + b * other, r + c * other
        node = nodes[starts[k]]
        own = read(vector, node) - sums(p, q, r)
        a, b, c = read_block(factor, starts[k])
        write(vector, node, sums(a * own, b * own, c * own))
