"""Nodal forces to line forces along a weld (Dong 2005; Villoria, section 2.2)."""

import numpy as np
from numpy.typing import ArrayLike

from femfat.arrays import Floats
from femfat.errors import InputError
from femfat.life.vectors import real_array

_SLIVER = 0.15
"""A share of the next layer's length."""


def line_loads(
    points: ArrayLike, nodal: ArrayLike, *, quadratic: bool = False, closed: bool = False
) -> Floats:
    """The line forces (N/mm) that do the same work as nodal forces (N); likewise for moments.

    Dong (2005); Villoria, section 2.2. The result has the shape of `nodal`, and varies
    between the nodes as the edges' shape functions do.

    Parameters
    ----------
    points
        The nodes in order along the line, mm: a distance each, or a row of coordinates.
    nodal
        The force (N) or moment (N mm) at each node: a value, or a row of components.
    quadratic
        Whether every second node is a mid-side node.
    closed
        Whether the line runs on from its last node to its first, which is not repeated.

    Examples
    --------
    >>> import femfat as ff
    >>> from femfat.solution import line_loads
    >>> line_loads([0, 1, 4], [5, 20, 15]).round(6).tolist()
    [10.0, 10.0, 10.0]
    """
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import splu

    places, loads = _finite(points, "points"), _finite(nodal, "nodal")
    count = len(places)
    order = 2 if quadratic else 1
    if len(loads) != count:
        raise InputError(f"has {len(loads)} rows for {count} points", "nodal")
    edges, spare = divmod(count if closed else count - 1, order)
    if spare or edges < 1 or (closed and count < 3):
        kind = f"{'a closed' if closed else 'an open'} {'quadratic' if quadratic else 'linear'}"
        raise InputError(f"{count} points do not make {kind} line", "points")
    places = places.reshape(count, -1)
    if closed and places.shape[1] == 1:
        raise InputError("a closed line needs coordinates, not distances", "points")

    # The line forces f solve M f = F, where M integrates the products of the shape functions.
    nodes = (order * np.arange(edges)[:, None] + np.arange(order + 1)) % count
    at, weights = np.polynomial.legendre.leggauss(4)
    basis = np.linalg.inv(np.vander(np.linspace(-1, 1, order + 1), increasing=True))
    shapes = np.polynomial.polynomial.polyval(at, basis).T
    slopes = np.polynomial.polynomial.polyval(at, np.polynomial.polynomial.polyder(basis)).T
    tangents = slopes @ places[nodes]
    chords = places[nodes[:, -1]] - places[nodes[:, 0]]
    if places.shape[1] == 1:
        chords = np.broadcast_to(chords[0], chords.shape)
    backwards = (tangents @ chords[..., None] <= 0).any(axis=(1, 2))
    if backwards.any():
        first = nodes[backwards.argmax(), 0] + 1
        raise InputError(f"are repeated or out of order on the edge from point {first}", "points")
    parts = np.einsum("eq,qi,qj->eij", np.linalg.norm(tangents, axis=2) * weights, shapes, shapes)
    rows, columns = np.broadcast_arrays(nodes[:, :, None], nodes[:, None])
    matrix = coo_array((parts.ravel(), (rows.ravel(), columns.ravel()))).tocsc()
    return np.asarray(splu(matrix).solve(loads))


def loads_on_layers(positions: Floats, nodal: Floats) -> Floats:
    """Linear `line_loads` at rising distances (mm), with a row of nodal forces for each.

    A run of slivers is evened out with the next layer. The forces on its stations hold errors of
    the size of that layer's, which its own short length would magnify.
    """
    # By the first and the last station of a run: its length, and that of the layers beside it.
    runs = positions - positions[:, None]
    steps = np.pad(np.diff(positions), 1, constant_values=np.inf)
    beside = np.minimum(steps[:-1, None], steps[1:])
    kept = np.ones(len(positions), dtype=bool)
    for first, last in np.argwhere((runs > 0) & (runs < _SLIVER * beside) & np.isfinite(beside)):
        kept[first : last + 1] = False
        if first and last + 1 < len(kept):
            kept[(first + last) // 2] = True
    kept[[0, -1]] = True
    hats = np.array([np.interp(positions, positions[kept], row) for row in np.eye(kept.sum())])
    return hats.T @ line_loads(positions[kept], hats @ nodal)


def _finite(values: ArrayLike, name: str) -> Floats:
    expected = "finite numbers: one for each node, or a row for each"
    array = real_array(values, name, expected)
    if array.ndim not in (1, 2) or not array.size or not np.isfinite(array).all():
        raise InputError(f"expected {expected}", name)
    return array
