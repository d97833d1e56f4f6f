"""Element sizes: the nodes along the boundary, and the size field within it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from femfat.arrays import Floats, Ints, Points
from femfat.geometry.edges import Edge, dot
from femfat.geometry.outline import Corner, Outline
from femfat.mesh.settings import Focus, MeshPlan

PER_THICKNESS = 2.5
"""The longest element, in thicknesses of the material behind it."""
ARC_STEP = math.radians(40)
"""The most that one element spans on any arc."""
CORNER_SIZE = 0.03
"""The size at a re-entrant corner, as a share of its shorter flank or of the material behind it."""
_BLUNT = math.radians(75)
_MOST_PARTS = 12
"""Into how many a piece of an edge is cut at once, on the way to pieces of one size each."""


@dataclass(frozen=True)
class Boundary:
    """Boundary nodes. Segment i runs from node i to node `following[i]`, on `edges[parent[i]]`."""

    nodes: Points
    following: Ints
    sweeps: Floats
    parent: Ints
    field: "SizeField"
    interior: "SizeField"
    """The field, with the smaller sizes that thin plates need on fine meshes."""


@dataclass(frozen=True)
class SizeField:
    """size = the least, over all centres, of √(floor² + (growth × distance)²); mm."""

    centres: Points
    floors: Floats
    growth: float

    def at(self, points: Points) -> Floats:
        if len(points) * len(self.centres) > 2e6 and len(points) > 1:
            return np.concatenate([self.at(half) for half in np.array_split(points, 2)])
        squares = (self.growth * (self.centres.real[:, None] - points.real)) ** 2
        squares += (self.growth * (self.centres.imag[:, None] - points.imag)) ** 2
        squares += self.floors[:, None] ** 2
        return np.asarray(np.sqrt(squares.min(axis=0)))


class _Edges:
    """An outline as arrays."""

    def __init__(self, outline: Outline) -> None:
        self.starts = np.array([edge.start for edge in outline], dtype=complex)
        self.chords = np.array([edge.end - edge.start for edge in outline], dtype=complex)
        self.sweeps = np.array([edge.sweep for edge in outline])
        self.lengths = np.array([edge.length for edge in outline])
        starting_at = {edge.start: index for index, edge in enumerate(outline)}
        self.following = np.array([starting_at[edge.end] for edge in outline])

    def points(self, edge: Ints, position: Floats) -> Points:
        sweeps = self.sweeps[edge]
        shares = position.astype(complex)
        if (on_arcs := sweeps.nonzero()[0]).size:
            shares[on_arcs] = along_arc(sweeps[on_arcs], position[on_arcs])
        return np.asarray(self.starts[edge] + self.chords[edge] * shares)

    def depth(self, edge: Ints, points: Points, inward: Points) -> Floats:
        """How much material lies behind boundary points, with arcs taken as their chords."""
        # By point and edge, in axes in which the ray from the point is the positive real axis.
        start = (self.starts - points[:, None]) / inward[:, None]
        chord = self.chords / inward[:, None]
        leaves = (start.imag <= 0) & (start.imag + chord.imag > 0)
        reach = start.real - start.imag * chord.real / np.where(leaves, chord.imag, 1)
        # A wedge thins to nothing at its tip, which calls for no small elements.
        leaves &= (self.following != edge[:, None]) & (reach > 0)
        rows = np.arange(len(edge))
        leaves[rows, edge] = leaves[rows, self.following[edge]] = False
        return np.asarray(np.where(leaves, reach, np.inf).min(axis=1))


def along_arc(sweep: Floats, position: Floats) -> Points:
    """Points of arcs from 0 to 1 in the complex plane; a sweep of 0 gives the straight line."""
    stretch = np.sinc(sweep * position / math.tau) / np.sinc(sweep / math.tau)
    return np.asarray(position * stretch * np.exp(0.5j * sweep * (position - 1)))


def discretised(
    plan: MeshPlan, outline: Outline, fineness: float, growth: float, whole: Sequence[int]
) -> Boundary:
    """Nodes along `outline`, which is the plan's with extra vertices; `whole` edges stay uncut.

    `growth` is the size gained per distance from a focus.
    """
    edges = _Edges(outline)
    foci = [*plan.foci, *_geometric_foci(plan, outline, edges)]
    centres = np.array([focus.point for focus in (*foci, *plan.fans)])
    refined = [focus.size / fineness ** (3 if focus.singular else 1) for focus in foci]
    floors = np.array(refined + [fan.size for fan in plan.fans])
    # A focus within another's smaller sizes changes little, and costs time.
    needed = SizeField(centres, floors, growth).at(centres) > 0.9 * floors
    field = SizeField(centres[needed], floors[needed], growth)
    longest = np.array([_longest(edge, plan) for edge in outline]) / fineness

    # The integral of 1 / size along an edge is the number of elements that it needs.
    edge, start, span, sizes = _pieces(edges, field, longest)
    middle = start + span / 2
    tangents = edges.chords[edge] * np.exp(1j * edges.sweeps[edge] * (middle - 0.5))
    depths = edges.depth(edge, edges.points(edge, middle), 1j * tangents / np.abs(tangents))
    # Behind an arc's chord there is no true depth; necks beside arcs have their own foci.
    thin = np.maximum(PER_THICKNESS * depths / fineness, sizes / 50)
    shares = span * edges.lengths[edge] / np.minimum(sizes, thin)

    # Each edge gets a whole number of elements, which divide that integral evenly.
    totals = np.bincount(edge, shares)
    counts = np.maximum(np.ceil(totals - 0.15), 1).astype(int)
    counts[list(whole)] = 1
    parent = np.repeat(np.arange(len(outline)), counts)
    targets = (np.cumsum(totals) - totals)[parent] + _ranks(counts) * (totals / counts)[parent]
    running = np.concatenate([[0], np.cumsum(shares)])
    position = np.interp(targets, running, np.append(edge + start, len(outline))) - parent
    first = np.cumsum(counts) - counts
    position[first] = 0
    # Each side ends at the next node, and an edge's last side at the next edge's first node.
    last = first + counts - 1
    following = np.arange(1, len(parent) + 1)
    following[last] = first[edges.following]
    reached = np.roll(position, -1)
    reached[last] = 1
    sweeps = edges.sweeps[parent] * (reached - position)
    nodes = edges.points(parent, position)
    # Where thin plates set the size, and it is below their thickness, the interior needs it too.
    lengths = np.abs(nodes[following] - nodes)
    finer = (lengths < 0.4 * field.at(nodes)) & (fineness > PER_THICKNESS)
    centres = np.append(field.centres, nodes[finer])
    floors = np.append(field.floors, lengths[finer])
    return Boundary(nodes, following, sweeps, parent, field, SizeField(centres, floors, growth))


def _pieces(
    edges: _Edges, field: SizeField, longest: Floats
) -> tuple[Ints, Floats, Floats, Floats]:
    """Pieces on which the size is nearly constant: each one's edge, start, span and size."""
    edge = np.arange(len(longest)).repeat(2)
    start = np.tile([0, 0.5], len(longest))
    span = np.full(len(edge), 0.5)
    sizes = np.empty(len(edge))
    is_new = np.ones(len(edge), dtype=bool)
    while is_new.any():
        on = edge[is_new]
        middles = edges.points(on, (start + span / 2)[is_new])
        sizes[is_new] = np.minimum(field.at(middles), longest[on])
        wanted = 2 * field.growth * span * edges.lengths[edge] / sizes
        parts = np.minimum(np.ceil(wanted), _MOST_PARTS).astype(int)
        edge = edge.repeat(parts)
        span = (span / parts).repeat(parts)
        start = start.repeat(parts) + span * _ranks(parts)
        sizes = sizes.repeat(parts)
        is_new = (parts > 1).repeat(parts)
    return edge, start, span, sizes


def _ranks(counts: Ints) -> Ints:
    """0, 1, ... within each of consecutive groups."""
    firsts = (counts.cumsum() - counts).repeat(counts)
    return np.asarray(np.arange(len(firsts)) - firsts)


def _longest(edge: Edge, plan: MeshPlan) -> float:
    if not edge.sweep:
        return edge.length * 4
    read = plan.notch_step is not None and edge.notch is not None
    # A shallow fillet needs as many elements as a deep one.
    step = min(plan.notch_step or 0, abs(edge.sweep) / 3) if read else ARC_STEP
    return edge.radius * step


def _geometric_foci(plan: MeshPlan, outline: Outline, edges: _Edges) -> Iterator[Focus]:
    """What the shape alone calls for: arcs, short edges, re-entrant corners and thin necks."""
    tips = {fan.point for fan in plan.fans}
    for edge, next_index in zip(outline, edges.following, strict=True):
        longest = _longest(edge, plan)
        count = math.ceil(edge.length / longest) if edge.sweep else 1
        yield from (Focus(edge.point(i / count), longest) for i in range(count + 1))
        if edge.sweep < 0:
            yield from _necks(edge, outline)
        here = Corner(edge, outline[next_index])
        notched = [flank for flank in (edge, here.leaving) if flank.notch is not None]
        if plan.notch_step and notched and 1e-3 < here.turn < _BLUNT:
            # Stress drops to zero at a convex corner, the more steeply the less the surface turns.
            share = max((here.turn / _BLUNT) ** 2, 0.005)
            yield Focus(edge.end, share * min(_longest(flank, plan) for flank in notched))
        if here.turn < -math.radians(10) and edge.end not in tips:
            inward = np.array([here.inward])
            depth = edges.depth(np.array([next_index]), np.array([edge.end]), inward)[0]
            scale = min(edge.length, here.leaving.length, depth)
            yield Focus(edge.end, CORNER_SIZE * scale, singular=True)


def arc_ends(plan: MeshPlan) -> Iterator[Focus]:
    """Foci at the ends of notches, where the curvature jumps.

    The peak stress of a mild notch lies close to them, and would converge late without.
    """
    for edge in plan.outline:
        if plan.notch_step and edge.sweep and edge.notch is not None:
            size = _longest(edge, plan)
            yield from (Focus(end, size, singular=True) for end in (edge.start, edge.end))


def _necks(arc: Edge, outline: Outline) -> Iterator[Focus]:
    """Across a neck of width w beside a radius r, stress varies over a length √(w r)."""
    for other in outline:
        if abs(other.middle - arc.centre) - other.length / 2 > 2 * arc.radius:
            continue
        far = other.nearest(arc.centre)
        width = abs(far - arc.centre) - arc.radius
        if 1e-5 * arc.radius < width < arc.radius and 0 < arc.foot(far) < 1:
            facing = dot(1j * other.tangent(other.foot(far)), arc.centre - far) > 0
            if facing:
                size = 0.5 * math.sqrt(width * arc.radius)
                yield from (Focus(far, size), Focus(arc.nearest(far), size))
