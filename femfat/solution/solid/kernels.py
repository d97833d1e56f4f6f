"""The solver's compiled loops. Importing this module imports numba.

A matrix is three arrays: where each row starts, the column of each block, and the blocks' nine
numbers, row by row. Arrays are flat and the callers allocate them, because that is what
numba compiles fastest. The loops release the interpreter's lock, so threads can share the rows.
An unsigned index spares numba its tests for negative ones, which would take a third of the time.
"""

import math
from functools import partial
from typing import Any

from numba import uint32

from femfat.compiling import compiled

_compiled = partial(compiled, fastmath={"contract"}, error_model="numpy", no_cfunc_wrapper=True)


@_compiled
def add_product(
    starts: Any, columns: Any, a: Any, vector: Any, sign: float, base: Any, result: Any
) -> None:
    """result = base + sign × A × vector."""
    for i in range(len(starts) - 1):
        x = y = z = 0.0
        for k in range(starts[i], starts[i + 1]):
            at = 9 * uint32(k)
            j = 3 * columns[k]
            p, q, r = vector[j], vector[j + 1], vector[j + 2]
            x += a[at] * p + a[at + 1] * q + a[at + 2] * r
            y += a[at + 3] * p + a[at + 4] * q + a[at + 5] * r
            z += a[at + 6] * p + a[at + 7] * q + a[at + 8] * r
        result[3 * i] = base[3 * i] + sign * x
        result[3 * i + 1] = base[3 * i + 1] + sign * y
        result[3 * i + 2] = base[3 * i + 2] + sign * z


@_compiled
def add_weighted(
    starts: Any, columns: Any, weights: Any, vector: Any, base: Any, result: Any
) -> None:
    """result = base + W × vector, where W has one number in place of each block."""
    for i in range(len(starts) - 1):
        x, y, z = base[3 * i], base[3 * i + 1], base[3 * i + 2]
        for k in range(starts[i], starts[i + 1]):
            j = 3 * columns[k]
            x += weights[k] * vector[j]
            y += weights[k] * vector[j + 1]
            z += weights[k] * vector[j + 2]
        result[3 * i], result[3 * i + 1], result[3 * i + 2] = x, y, z


@_compiled
def find_gradients(coordinates: Any, slopes: Any, gradients: Any, determinants: Any) -> None:
    """Of ten shape functions, by element, point, axis and node. These arrays keep their axes."""
    for e in range(len(coordinates)):
        for point in range(len(slopes)):
            # The Jacobian's rows are a, b and c.
            ax = ay = az = bx = by = bz = cx = cy = cz = 0.0
            for node in range(1, 10):
                x = coordinates[e, node, 0] - coordinates[e, 0, 0]
                y = coordinates[e, node, 1] - coordinates[e, 0, 1]
                z = coordinates[e, node, 2] - coordinates[e, 0, 2]
                a, b, c = slopes[point, 0, node], slopes[point, 1, node], slopes[point, 2, node]
                ax, ay, az = ax + a * x, ay + a * y, az + a * z
                bx, by, bz = bx + b * x, by + b * y, bz + b * z
                cx, cy, cz = cx + c * x, cy + c * y, cz + c * z
            # Its inverse has the columns b × c, c × a and a × b, over the determinant.
            px, py, pz = by * cz - bz * cy, bz * cx - bx * cz, bx * cy - by * cx
            qx, qy, qz = cy * az - cz * ay, cz * ax - cx * az, cx * ay - cy * ax
            rx, ry, rz = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
            determinants[e, point] = ax * px + ay * py + az * pz
            scale = 1 / determinants[e, point]
            for node in range(10):
                a, b, c = slopes[point, 0, node], slopes[point, 1, node], slopes[point, 2, node]
                gradients[e, point, 0, node] = scale * (a * px + b * qx + c * rx)
                gradients[e, point, 1, node] = scale * (a * py + b * qy + c * ry)
                gradients[e, point, 2, node] = scale * (a * pz + b * qz + c * rz)


@_compiled
def add_stiffness(
    starts: Any,
    columns: Any,
    blocks: Any,
    firsts: Any,
    corners: Any,
    elements: Any,
    gradients: Any,
    lame: float,
    shear: float,
    slots: Any,
) -> None:
    """Add the elements to some rows.

    Row i is the node at the places `corners[firsts[i]:firsts[i + 1]]` of `elements`. Each such
    place has twelve weighted `gradients`: three axes of four points. `slots` is room to work in.
    """
    for i in range(len(starts) - 1):
        for k in range(starts[i], starts[i + 1]):
            slots[columns[k]] = k
        for k in range(firsts[i], firsts[i + 1]):
            own = uint32(corners[k])
            for node in range(10):
                other = uint32(own - own % 10 + node)
                at = 9 * slots[elements[other]]
                trace = 0.0
                for m in range(3):
                    for n in range(3):
                        total = 0.0
                        for point in range(4):
                            first = gradients[12 * own + 4 * m + point]
                            total += first * gradients[12 * other + 4 * n + point]
                        blocks[at + 3 * m + n] += lame * total
                        blocks[at + 3 * n + m] += shear * total
                        if m == n:
                            trace += total
                for m in range(3):
                    blocks[at + 4 * m] += shear * trace


@_compiled
def add_projection(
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
) -> None:
    """Add some rows of `down` × `fine` × `up`. The outer two have numbers in place of blocks."""
    for i in range(len(starts) - 1):
        for k in range(starts[i], starts[i + 1]):
            slots[columns[k]] = k
        for d in range(down_starts[i], down_starts[i + 1]):
            row = down_columns[d]
            for f in range(fine_starts[row], fine_starts[row + 1]):
                column = fine_columns[f]
                for u in range(up_starts[column], up_starts[column + 1]):
                    weight = down[d] * up[u]
                    at = 9 * slots[up_columns[u]]
                    for entry in range(9):
                        blocks[at + entry] += weight * fine[9 * uint32(f) + entry]


@_compiled
def factorise(
    starts: Any,
    columns: Any,
    a: Any,
    free: Any,
    order: Any,
    step_starts: Any,
    steps: Any,
    factor_starts: Any,
    factor_rows: Any,
    ends: Any,
    factor: Any,
    work: Any,
) -> bool:
    """A = L Lᵀ, a row at a time. The result says whether A is positive definite.

    Step k eliminates the node `order[k]`, and depends on the earlier `steps` listed for it. Column
    k of L begins with the inverse of its diagonal block, which is zero for a held unknown.
    `ends` and `work` are room to work in.
    """
    for k in range(len(order)):
        node = order[k]
        for entry in range(9):
            work[9 * node + entry] = 0.0
        for s in range(step_starts[k], step_starts[k + 1]):
            for entry in range(9):
                work[9 * order[steps[s]] + entry] = 0.0
        for s in range(starts[node], starts[node + 1]):
            for entry in range(9):
                work[9 * columns[s] + entry] = a[9 * uint32(s) + entry]

        for s in range(step_starts[k], step_starts[k + 1]):
            j = steps[s]
            pivot = 9 * factor_starts[j]
            new = 9 * ends[j]
            ends[j] += 1
            for m in range(3):
                at = 9 * order[j] + 3 * m
                p, q, r = work[at], work[at + 1], work[at + 2]
                for n in range(3):
                    at = pivot + 3 * n
                    factor[new + 3 * m + n] = (
                        factor[at] * p + factor[at + 1] * q + factor[at + 2] * r
                    )
            xx, xy, xz = factor[new], factor[new + 1], factor[new + 2]
            yx, yy, yz = factor[new + 3], factor[new + 4], factor[new + 5]
            zx, zy, zz = factor[new + 6], factor[new + 7], factor[new + 8]
            for t in range(factor_starts[j] + 1, ends[j]):
                to = 9 * factor_rows[t]
                for n in range(3):
                    at = 9 * uint32(t) + 3 * n
                    p, q, r = factor[at], factor[at + 1], factor[at + 2]
                    work[to + n] -= xx * p + xy * q + xz * r
                    work[to + 3 + n] -= yx * p + yy * q + yz * r
                    work[to + 6 + n] -= zx * p + zy * q + zz * r

        # Cholesky's steps on the diagonal block. x, y and z are one over its pivots' roots.
        at = 9 * node
        x = 1 / math.sqrt(work[at]) if free[3 * node] else 0.0
        yx = work[at + 3] * x
        zx = work[at + 6] * x
        y = 1 / math.sqrt(work[at + 4] - yx * yx) if free[3 * node + 1] else 0.0
        zy = (work[at + 7] - zx * yx) * y
        z = 1 / math.sqrt(work[at + 8] - zx * zx - zy * zy) if free[3 * node + 2] else 0.0
        if not x + y + z < math.inf:
            return False
        at = 9 * factor_starts[k]
        factor[at] = x
        factor[at + 3] = -yx * x * y
        factor[at + 4] = y
        factor[at + 6] = (yx * y * zy - zx) * x * z
        factor[at + 7] = -zy * y * z
        factor[at + 8] = z
        ends[k] = factor_starts[k] + 1
    return True


@_compiled
def substitute(starts: Any, rows: Any, a: Any, vector: Any) -> None:
    """Solve L Lᵀ x = vector in place, with the columns that `factorise` leaves."""
    for k in range(len(starts) - 1):
        at = 9 * starts[k]
        i = 3 * rows[starts[k]]
        p, q, r = vector[i], vector[i + 1], vector[i + 2]
        x = a[at] * p
        y = a[at + 3] * p + a[at + 4] * q
        z = a[at + 6] * p + a[at + 7] * q + a[at + 8] * r
        vector[i], vector[i + 1], vector[i + 2] = x, y, z
        for t in range(starts[k] + 1, starts[k + 1]):
            at = 9 * uint32(t)
            j = 3 * rows[t]
            vector[j] -= a[at] * x + a[at + 1] * y + a[at + 2] * z
            vector[j + 1] -= a[at + 3] * x + a[at + 4] * y + a[at + 5] * z
            vector[j + 2] -= a[at + 6] * x + a[at + 7] * y + a[at + 8] * z
    for k in range(len(starts) - 2, -1, -1):
        i = 3 * rows[starts[k]]
        x, y, z = vector[i], vector[i + 1], vector[i + 2]
        for t in range(starts[k + 1] - 1, starts[k], -1):
            at = 9 * uint32(t)
            j = 3 * rows[t]
            p, q, r = vector[j], vector[j + 1], vector[j + 2]
            x -= a[at] * p + a[at + 3] * q + a[at + 6] * r
            y -= a[at + 1] * p + a[at + 4] * q + a[at + 7] * r
            z -= a[at + 2] * p + a[at + 5] * q + a[at + 8] * r
        at = 9 * starts[k]
        vector[i] = a[at] * x + a[at + 3] * y + a[at + 6] * z
        vector[i + 1] = a[at + 4] * y + a[at + 7] * z
        vector[i + 2] = a[at + 8] * z
