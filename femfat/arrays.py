"""Names for the array types, and the change from points x + iy to rows of x, y."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Points: TypeAlias = NDArray[np.complexfloating[Any, Any]]
"""Points or vectors of the plane, as x + iy."""

# glibc hands freed memory back to the system unless it has once seen a larger block freed. Each
# model, or block of a record, would then fault its work arrays in anew. This one is never touched.
np.empty(24 * 2**20, dtype=np.uint8)


def as_rows(points: Points) -> Floats:
    """x and y on a new last axis."""
    return np.stack([points.real, points.imag], axis=-1)


def distinct(numbers: Ints) -> Ints:
    """As `np.unique`, whose hashing is many times slower than sorting."""
    ranked = np.sort(numbers, axis=None)
    return np.concatenate([ranked[:1], ranked[1:][ranked[1:] != ranked[:-1]]])
