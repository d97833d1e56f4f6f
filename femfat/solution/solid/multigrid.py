"""Conjugate gradients for solids, with a multigrid cycle as the preconditioner.

Threads share the work. Each number is summed by one of them in a fixed order, so the result does
not depend on how many there are.
"""

from dataclasses import replace

import numpy as np

from femfat.arrays import Floats, Ints
from femfat.errors import AnalysisError
from femfat.solution.solid import coarsening, two_level
from femfat.solution.solid.blocks import Operator, hold
from femfat.solution.solid.cycle import v_cycle
from femfat.solution.solid.elements import stiffness, strain_energy
from femfat.solution.solid.levels import Level, product
from femfat.solution.solid.model import SolidModel
from femfat.threads import Team, allowed_threads

TOLERANCE = 3e-6
"""On the residual, relative to the load. Stresses are then right to about 1e-5 of the largest."""
_FREE_TOLERANCE = 1e-7
"""For a free mesh, whose small crack has a tiny share of the energy."""
_MOST_ITERATIONS = 1000
_ROUND_OFF = 1e-3
_NODES_A_THREAD = 10_000
"""With fewer, threads would mostly wait for one another."""


def displacements(model: SolidModel) -> Floats:
    """x, y, z at each node, mm."""
    swept = model.layers is not None
    level, order, coarser = coarsening.levels(model) if swept else two_level.levels(model)
    tolerance = TOLERANCE if swept else _FREE_TOLERANCE
    forces = (model.forces[order] * level.free).ravel()
    result = np.empty_like(model.forces, dtype=float)
    with Team(min(allowed_threads(), 1 + len(order) // _NODES_A_THREAD)) as team:
        matrix = stiffness(_renumbered(model, level, order), team)
        hold(matrix, level.free, team)
        cycle = v_cycle(matrix, level, coarser, team)
        moved = _conjugate_gradients(product(matrix, level, team), cycle, forces, tolerance)
        result[order] = moved.reshape(-1, 3)
        energy = strain_energy(model, result, team)
    work = _dot(forces, moved)
    if abs(2 * energy - work) > _ROUND_OFF * abs(work):
        raise AnalysisError("the solid is too slender: round-off would spoil its stresses")
    return result


def _renumbered(model: SolidModel, level: Level, order: Ints) -> SolidModel:
    """The mesh, with the level's numbers."""
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return replace(model, nodes=level.nodes, elements=places[model.elements])


def _conjugate_gradients(
    times: Operator, cycle: Operator, forces: Floats, tolerance: float
) -> Floats:
    """SciPy's would wake the threads of BLAS, whose sums depend on their number."""
    moved = np.zeros_like(forces)
    direction = np.zeros_like(forces)
    residual = forces.copy()
    load = _norm(forces)
    previous = 1.0
    for _ in range(_MOST_ITERATIONS):
        if _norm(residual) <= tolerance * load:
            # This residual can drift from the true one, and does if the model is loose.
            if _norm(times(moved) - forces) <= 1e-3 * load:
                return moved
            break
        smoothed = cycle(residual)
        current = _dot(residual, smoothed)
        direction *= current / previous
        direction += smoothed
        reaction = times(direction)
        curvature = _dot(direction, reaction)
        if not (current > 0 and curvature > 0):
            break
        step = current / curvature
        moved += np.multiply(step, direction, out=smoothed)
        residual -= np.multiply(step, reaction, out=reaction)
        previous = current
    raise AnalysisError(
        "the solid's equations did not converge: it is not held against moving, or too slender"
    )


def _dot(first: Floats, second: Floats) -> float:
    return float(np.einsum("i,i", first, second))


def _norm(vector: Floats) -> float:
    return float(np.sqrt(_dot(vector, vector)))
