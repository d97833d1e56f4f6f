"""The multigrid's levels of a swept mesh: which nodes each keeps, and how the others follow them.

A level has half as many elements along the weld as the one before. They stay quadratic along the
weld, because linear elements lock in thin plates. Within the section, a side loses its middle
node once it is short beside both the plate's thickness and the elements' length. The finer a
mesh is, the more of its sides do, and that keeps the work in proportion to the unknowns.

These choices set the number of iterations. They have no effect on the solution.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from femfat.arrays import Bools, Floats, Ints
from femfat.solution.solid.levels import Coarser, Level, Levels
from femfat.solution.solid.model import FACES, SolidModel

_Entries: TypeAlias = list[tuple[Ints, Ints, Floats]]
"""Rows, columns and weights."""
_FEWEST_ELEMENTS = 4
"""Along the weld. Longer elements relax too slowly, and more are dear to factorise as one."""
_OF_THICKNESS = 0.75
"""A linear side that is longer than this share of the thickness would lock."""
_OF_LENGTH = 3
"""If a side is longer than so many elements along the weld, relaxing a layer cannot bend it."""
_STRAIGHT = 1e-3
"""Of a side's length. A middle node that is further off the chord cannot follow a rigid turn."""


@dataclass(frozen=True, eq=False)
class SweptLevel(Level):
    """A level whose groups are layers."""

    grid: Ints
    """The node by layer and by line. A line follows one node of the section along the weld."""
    sides: Ints
    """The sides that may still become linear: the lines of their two ends and of their middle."""


def levels(model: SolidModel) -> Levels:
    assert model.layers is not None
    # In a tree's order, neighbours in the section are neighbours in memory.
    grid = model.layers[:, KDTree(model.nodes[model.layers[0]]).indices]
    finest, order = _numbered(model.nodes, ~model.held, grid, _short_sides(model, grid))
    return Levels(finest, order, _coarser_levels(finest))


def _coarser_levels(level: SweptLevel) -> Iterator[Coarser]:
    elements = len(level.grid) // 2
    # The first step is always taken if it can be, since it also thins out the section.
    fewest = _FEWEST_ELEMENTS if elements > _FEWEST_ELEMENTS else 2
    while elements > fewest:
        elements = max(fewest, math.ceil(elements / 2))
        level, up = _coarser(level, elements)
        yield level, up


def _coarser(level: SweptLevel, elements: int) -> tuple[SweptLevel, sparse.csr_array]:
    places = level.nodes[level.grid]
    steps = np.linalg.norm(np.diff(places, axis=0), axis=2)
    steps += 1e-6 * steps.mean(axis=1, keepdims=True)  # Nodes on an axis do not move.
    kept, along_weld = _parabolas(level, steps, elements)

    start, end, middle = level.sides.T
    sizes = np.linalg.norm(places[2::2, start] - places[2::2, end], axis=2)
    lengths = (steps[::2] + steps[1::2])[:, middle]
    linear = (sizes <= _OF_LENGTH * lengths).all(axis=0)
    lines, in_section = _chords(level.grid[kept], level.sides[linear], len(level.nodes))

    sides = np.searchsorted(lines, level.sides[~linear])
    coarse, order = _numbered(level.nodes, level.free, level.grid[kept][:, lines], sides)
    return coarse, along_weld @ in_section[:, order]


def _numbered(nodes: Floats, free: Bools, grid: Ints, sides: Ints) -> tuple[SweptLevel, Ints]:
    """The level of the grid's nodes, and their old numbers."""
    # Every second section, then the other sections, then the layers half-way between them.
    # Those that push on the same layer do not follow each other, so threads need not wait.
    count = len(grid)
    turns = (0, 4), (2, 8), (6, 8), (1, 4), (3, 4)
    sequence = [layer for first, step in turns for layer in range(first, count, step)]
    # A node on an axis is in several layers, and belongs to the first.
    is_first = np.zeros(grid.size, dtype=bool)
    is_first[np.unique(grid, return_index=True)[1]] = True
    is_first = is_first.reshape(grid.shape)[sequence]
    order = grid[sequence][is_first]
    numbers = np.empty(len(nodes), dtype=int)
    numbers[order] = np.arange(len(order))
    sizes = is_first.sum(axis=1).tolist()
    ends = np.cumsum(sizes).tolist()
    layers = [range(end - size, end) for size, end in zip(sizes, ends, strict=True) if size]
    return SweptLevel(nodes[order], free[order], layers, numbers[grid], sides), order


def _parabolas(level: SweptLevel, steps: Floats, elements: int) -> tuple[Ints, sparse.csr_array]:
    """The layers that are kept, and parabolas through three of them along each line."""
    grid = level.grid
    along = np.vstack([0 * steps[0], np.cumsum(steps, axis=0)])
    ends = _merged_ends(np.median(steps[::2] + steps[1::2], axis=1), elements)
    kept = np.sort([*ends, *(ends[:-1] + ends[1:]) // 2])
    done = np.zeros(len(level.nodes), dtype=bool)
    done[grid[kept]] = True
    own = np.flatnonzero(done)
    entries: _Entries = [(own, own, np.ones(len(own)))]
    for layer in np.setdiff1d(range(len(grid)), kept):
        lines = np.flatnonzero(~done[grid[layer]])
        done[grid[layer]] = True
        element = np.searchsorted(ends, layer) - 1
        anchors = kept[2 * element : 2 * element + 3]
        for anchor in anchors:
            others = along[anchors[anchors != anchor]]
            weights = ((along[layer] - others) / (along[anchor] - others)).prod(axis=0)
            entries.append((grid[layer, lines], grid[anchor, lines], weights[lines]))
    return kept, _matrix(entries, len(level.nodes))


def _merged_ends(lengths: Floats, count: int) -> Ints:
    """The layers at the ends of `count` elements, each made of one or two, as evenly as can be."""
    reach = np.append(0, np.cumsum(lengths))
    choices = []
    for singles in combinations(range(count), 2 * count - len(lengths)):
        spans = [1 if element in singles else 2 for element in range(count)]
        choices.append(np.cumsum([0, *spans]))
    evenest: Ints = min(choices, key=lambda ends: np.square(np.diff(reach[ends])).sum())
    return 2 * evenest


def _chords(grid: Ints, sides: Ints, count: int) -> tuple[Ints, sparse.csr_array]:
    """The lines that are kept, and the middle of each side as the mean of its ends."""
    lines = np.setdiff1d(np.arange(grid.shape[1]), sides[:, 2])
    is_kept = np.zeros(count, dtype=bool)
    is_kept[grid[:, lines]] = True
    own = np.flatnonzero(is_kept)
    nodes = grid[:, sides].reshape(-1, 3)
    nodes = nodes[np.unique(nodes[:, 2], return_index=True)[1]]
    start, end, middle = nodes[~is_kept[nodes[:, 2]]].T
    half = np.full(len(middle), 0.5)
    entries = [(own, own, np.ones(len(own))), (middle, start, half), (middle, end, half)]
    return lines, _matrix(entries, count)


def _matrix(entries: _Entries, count: int) -> sparse.csr_array:
    rows, columns, weights = (np.concatenate(parts) for parts in zip(*entries, strict=True))
    places = rows.astype(np.int32), columns.astype(np.int32)
    return sparse.csr_array((weights, places), shape=(count, count))


def _short_sides(model: SolidModel, grid: Ints) -> Ints:
    """The straight sides of the triangles that are small beside the thickness, in all sections."""
    count = grid.shape[1]
    line = np.full(len(model.nodes), -1)
    line[grid[0]] = np.arange(count)
    elements = line[model.elements[(line[model.elements[:, :4]] >= 0).sum(axis=1) == 3]]
    faces = elements[:, FACES].reshape(-1, 6)
    triangles = faces[(faces >= 0).all(axis=1)]
    sides = triangles[:, [[0, 1, 3], [1, 2, 4], [0, 2, 5]]].reshape(-1, 3)
    _, first, uses = np.unique(sides[:, 2], return_index=True, return_counts=True)
    sides = sides[first]

    # Half the thickness is the greatest depth below the surface within two triangles of a node.
    section = model.nodes[grid[0]]
    depths = KDTree(section[sides[uses == 1].ravel()]).query(section)[0]
    for _ in range(2):
        np.maximum.at(depths, triangles, depths[triangles].max(axis=1, keepdims=True))

    start, end, middle = (model.nodes[grid[::2, lines]] for lines in sides.T)
    sizes = np.linalg.norm(end - start, axis=2)
    curved = np.linalg.norm(middle - (start + end) / 2, axis=2) > _STRAIGHT * sizes
    is_long = np.zeros(count, dtype=bool)
    is_long[sides[:, 2]] = sizes.max(axis=0) > _OF_THICKNESS * 2 * depths[sides[:, 2]]
    would_lock = np.isin(sides[:, 2], triangles[is_long[triangles].any(axis=1)])
    return np.asarray(sides[~curved.any(axis=0) & ~would_lock])
