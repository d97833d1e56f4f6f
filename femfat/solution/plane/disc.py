"""Integration points over the part of a mesh that lies within a circle."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from femfat.arrays import Floats, Ints, Points
from femfat.solution.plane.reference import triangle
from femfat.solution.plane.space import Space
from femfat.solution.quadrature import gauss

_PIECES = 4
"""Along each side of a curved element. Their bulge is a sixteenth of the side's."""


def disc_mean(
    space: Space,
    centre: complex,
    radius: float,
    density: Callable[[Ints, Points], tuple[Floats, Floats]],
) -> float:
    """The mean of a density, which comes with the Jacobian's size at elements' reference points."""
    total = area = 0.0
    for elements, at, weights in _rules(space, centre, radius):
        if elements.size:
            values, jacobian = density(elements, at)
            total += (values * jacobian * weights).sum()
            area += (jacobian * weights).sum()
    return float(total / area)


def _rules(space: Space, centre: complex, radius: float) -> Iterator[tuple[Ints, Points, Floats]]:
    """Elements with their reference points and weights, which together cover the circle."""
    reference = space.reference
    straight = np.flatnonzero(~space.is_curved)
    inside, cut, points, weights = disc_rule(
        space.corners[straight], centre, radius, reference.order
    )
    yield straight[inside], reference.points, reference.weights
    yield straight[cut], points, weights

    # An arc can bulge by a third of a crescent's depth. Small pieces of its element are straight.
    curved = np.flatnonzero(space.is_curved)
    lattice, pieces, shape_values = _pieces(reference.order)
    lattices = space.nodes[space.elements[curved]] @ shape_values.T
    reach = np.abs(lattices - lattices[:, :1]).max(axis=1)
    near = np.flatnonzero(np.abs(lattices[:, 0] - centre) < radius + reach)
    if not near.size:
        return
    inside, cut, points, weights = disc_rule(
        lattices[near][:, pieces].reshape(-1, 3), centre, radius, reference.order
    )
    for found, at, shares in (inside, reference.points, reference.weights), (cut, points, weights):
        element, piece = np.divmod(found, len(pieces))
        first, second, third = lattice[pieces[piece]].T[..., None]
        in_element = first + at.real * (second - first) + at.imag * (third - first)
        yield curved[near[element]], in_element, shares / len(pieces)


@cache
def _pieces(order: int) -> tuple[Points, Ints, Floats]:
    """A lattice on the reference triangle, each piece's corners on it, and the shape functions."""
    fine = triangle(_PIECES)
    return fine.nodes, fine.pieces(1), triangle(order).values(fine.nodes)


def disc_rule(
    corners: Points, centre: complex, radius: float, order: int
) -> tuple[Ints, Ints, Points, Floats]:
    """The triangles wholly inside; and for each piece of a cut one, its triangle, points, weights.

    Points and weights are in the reference triangle. A cut triangle is swept by rays from its
    point nearest the centre to its sides. The rays stop at the circle, and the sides are split
    where they cross it, so every piece is smooth and Gauss's rule converges on the true area.
    """
    # Scaled to the unit circle, sort the triangles into those inside, cut and outside.
    start = (corners - centre) * (1 / radius)
    side = start[:, [1, 2, 0]] - start
    # A triangle cannot reach further than its two sides from a vertex.
    near = np.flatnonzero(np.abs(start[:, 0]) < 1 + np.maximum(abs(side[:, 0]), abs(side[:, 2])))
    start = start[near]
    side = side[near]
    inside = (np.abs(start) <= 1).all(axis=1)
    foot = np.clip((-start / side).real, 0, 1)
    gaps = np.abs(start + foot * side)
    turns = (start.conj() * side).imag
    surrounds = (turns > 0).all(axis=1) | (turns < 0).all(axis=1)
    cut = np.flatnonzero(~inside & (surrounds | (gaps.min(axis=1) < 1)))
    start = start[cut]
    side = side[cut]
    rows = np.arange(len(cut))
    closest = gaps[cut].argmin(axis=1)
    apex = np.where(surrounds[cut], 0, (start + foot[cut] * side)[rows, closest])

    # The circle splits each side into three stretches. With the apex, each spans a piece.
    crossings = np.clip(_crossings(start, side), 0, 1)
    stops = np.stack([np.zeros(start.shape), *crossings, np.ones(start.shape)], axis=-1)
    ends = start[..., None] + stops * side[..., None] - apex[:, None, None]
    first, last = ends[..., :-1], ends[..., 1:]
    double_area = (side[:, 0].conj() * side[:, 1]).imag
    shares = np.abs((first.conj() * last).imag / double_area[:, None, None])
    kept = np.nonzero(shares > 1e-10)
    owner = kept[0]

    across, across_weights = gauss(order + 2)
    along, along_weights = gauss(order)
    first, last = first[kept][:, None], last[kept][:, None]
    # Rays that stop at the circle are spaced by angle, and those that reach the side by length.
    stopped = kept[2][:, None] != 1
    turn = np.angle(last / first)
    rays = np.where(stopped, first * np.exp(1j * turn * across), first + (last - first) * across)
    reach = np.where(stopped, _crossings(apex[owner, None], rays)[1], 1)[..., None]
    sector = np.abs(turn * first**2 / double_area[owner, None])
    share = np.where(stopped, sector, shares[kept][:, None]) * across_weights
    weights = share[..., None] * reach**2 * along * along_weights
    # From the scaled plane to each triangle's reference coordinates.
    offset = (apex - start[:, 0])[owner, None, None] + rays[..., None] * reach * along
    to_second, to_third = side[owner, 0, None, None], -side[owner, 2, None, None]
    xi_eta = (offset.conj() * to_third).imag + 1j * (to_second.conj() * offset).imag
    points = xi_eta / double_area[owner, None, None]
    size = len(across) * len(along)
    return near[inside], near[cut[owner]], points.reshape(-1, size), weights.reshape(-1, size)


def _crossings(start: Points, step: Points) -> Floats:
    """Both s at which start + s step is on the unit circle; if none, its nearest pass twice."""
    ratio = -start / step
    half = np.sqrt(np.maximum(1 / np.abs(step) ** 2 - ratio.imag**2, 0))
    return np.array([ratio.real - half, ratio.real + half])
