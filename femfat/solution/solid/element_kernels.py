"""The compiled loops over ten-node tetrahedra. Their arrays are as in kernels.py."""

from typing import Any

from femfat.solution.solid.kernels import kernel
from femfat.solution.solid.triples import (
    parts,
    read,
    read_block,
    read_padded,
    write,
    write_padded,
    zero,
)


@kernel
def invert_jacobians(places: Any, slopes: Any, inverses: Any, determinants: Any) -> None:
    """For each element and point, a block whose rows are the gradients of the reference axes.

    `places` are those of each element's ten nodes. `slopes` keeps its axes: point, direction, node.
    """
    for at in range(len(determinants)):
        element, point = divmod(at, len(slopes))
        a = b = c = zero()
        for node in range(1, 10):
            offset = read(places, 10 * element + node) - read(places, 10 * element)
            a += slopes[point, 0, node] * offset
            b += slopes[point, 1, node] * offset
            c += slopes[point, 2, node] * offset
        ax, ay, az = parts(a)
        bx, by, bz = parts(b)
        cx, cy, cz = parts(c)
        # The gradients are b × c, c × a and a × b, over the determinant.
        px, py, pz = by * cz - bz * cy, bz * cx - bx * cz, bx * cy - by * cx
        qx, qy, qz = cy * az - cz * ay, cz * ax - cx * az, cx * ay - cy * ax
        rx, ry, rz = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
        determinants[at] = ax * px + ay * py + az * pz
        scale = 1 / determinants[at]
        for entry, value in enumerate((px, py, pz, qx, qy, qz, rx, ry, rz)):
            inverses[9 * at + entry] = scale * value


@kernel
def assemble(
    starts: Any,
    columns: Any,
    blocks: Any,
    first: int,
    corner_starts: Any,
    corners: Any,
    elements: Any,
    slopes: Any,
    inverses: Any,
    lame: float,
    shear: float,
    slots: Any,
    work: Any,
    own: Any,
) -> None:
    """Fill in some rows of the stiffness matrix's lower triangle.

    Row i is the node at the places `corners[corner_starts[i]:corner_starts[i + 1]]` of `elements`.
    The `inverses` of the Jacobians at four points are weighted with the root of their volumes.
    `slots`, `work` and `own` are room to work in.
    """
    for i in range(len(starts) - 1):
        for slot in range(starts[i + 1] - starts[i]):
            slots[columns[starts[i] + slot]] = slot
            write_padded(work, slot, (zero(), zero(), zero()))

        # Integrate the outer products of the node's gradient with those of its neighbours.
        for k in range(corner_starts[i], corner_starts[i + 1]):
            element, node = divmod(corners[k], 10)
            for point in range(4):
                a, b, c = read_block(inverses, 4 * element + point)
                x, y, z = parts(read(slopes, 4 * node + point))
                write(own, point, x * a + y * b + z * c)
            for other in range(10):
                column = elements[10 * element + other]
                if column > first + i:
                    continue
                p, q, r = read_padded(work, slots[column])
                for point in range(4):
                    a, b, c = read_block(inverses, 4 * element + point)
                    x, y, z = parts(read(slopes, 4 * other + point))
                    gradient = x * a + y * b + z * c
                    x, y, z = parts(read(own, point))
                    p, q, r = p + x * gradient, q + y * gradient, r + z * gradient
                write_padded(work, slots[column], (p, q, r))

        # Hooke's law
        for slot in range(starts[i + 1] - starts[i]):
            at = 12 * slot
            to = 9 * (starts[i] + slot)
            for m in range(3):
                for n in range(3):
                    blocks[to + 3 * m + n] = (
                        lame * work[at + 4 * m + n] + shear * work[at + 4 * n + m]
                    )
                blocks[to + 4 * m] += shear * (work[at] + work[at + 5] + work[at + 10])


@kernel
def strain_energy(moved: Any, slopes: Any, inverses: Any, lame: float, shear: float) -> float:
    """`moved` is given at each element's ten nodes, and the rest as for `assemble`."""
    energy = 0.0
    for at in range(len(inverses) // 9):
        element, point = divmod(at, 4)
        a, b, c = read_block(inverses, at)
        p = q = r = zero()
        for node in range(1, 10):
            x, y, z = parts(read(slopes, 4 * node + point))
            gradient = x * a + y * b + z * c
            x, y, z = parts(read(moved, 10 * element + node) - read(moved, 10 * element))
            p, q, r = p + x * gradient, q + y * gradient, r + z * gradient
        xx, xy, xz = parts(p)
        yx, yy, yz = parts(q)
        zx, zy, zz = parts(r)
        energy += lame / 2 * (xx + yy + zz) ** 2 + shear * (xx**2 + yy**2 + zz**2)
        energy += shear / 2 * ((xy + yx) ** 2 + (yz + zy) ** 2 + (zx + xz) ** 2)
    return energy
