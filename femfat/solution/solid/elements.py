"""scikit-fem's quadratic tetrahedron, evaluated on whole meshes at once."""

from functools import cache

import numpy as np
from scipy.sparse import bsr_array, csr_array
from skfem import ElementTetP2
from skfem.quadrature import get_quadrature

from femfat.arrays import Floats, Ints
from femfat.errors import AnalysisError
from femfat.material import Material
from femfat.solution.solid.model import SolidModel
from femfat.threads import ALONE, Team

_ELEMENT = ElementTetP2()
_BATCH = 4000
"""Elements at a time: their matrices stay in the processor's cache."""


def _slopes(points: Floats) -> Floats:
    """Shape functions' derivatives at reference points: point, direction, node."""
    return np.array([_ELEMENT.lbasis(points, node)[1] for node in range(10)]).T


@cache
def _rule() -> tuple[Floats, Floats]:
    """The four-point rule, which C3D10 uses too: slopes and weights."""
    points, weights = get_quadrature(_ELEMENT, 2)
    return _slopes(points), weights


def _inverse_jacobians(coordinates: Floats, slopes: Floats) -> tuple[Floats, Floats]:
    """The reference axes' gradients by element, point, direction and axis; and the Jacobians."""
    # It imports numba, which `hooke` does not need.
    from femfat.solution.solid import element_kernels

    inverses = np.empty((len(coordinates), len(slopes), 3, 3))
    determinants = np.empty(inverses.shape[:2])
    places, slopes = (np.ascontiguousarray(it, dtype=float) for it in (coordinates, slopes))
    element_kernels.invert_jacobians(places.ravel(), slopes, inverses.ravel(), determinants.ravel())
    if not (determinants > 0).all():
        place = coordinates[determinants.min(axis=1).argmin()].mean(axis=0).round(2).tolist()
        raise AnalysisError(f"a curved tetrahedron near {place} is turned inside out")
    return inverses, determinants


def _gradients(coordinates: Floats, slopes: Floats) -> tuple[Floats, Floats]:
    """Gradients by element, point, axis and node; and the Jacobians' determinants."""
    inverses, determinants = _inverse_jacobians(coordinates, slopes)
    return inverses.swapaxes(2, 3) @ slopes, determinants


def _weighted_inverses(model: SolidModel, batch: slice) -> Floats:
    """Scaled so that a sum of products of two gradients is their integral."""
    slopes, weights = _rule()
    inverses, determinants = _inverse_jacobians(model.nodes.take(model.elements[batch], 0), slopes)
    inverses *= np.sqrt(determinants * weights)[..., None, None]
    return inverses


def _flat_slopes() -> Floats:
    """By node, point and direction."""
    return _rule()[0].transpose(2, 0, 1).flatten()


def hooke(gradient: Floats, material: Material) -> Floats:
    """Stress tensors (MPa) from displacement gradients, both on the last two axes."""
    dilation = np.trace(gradient, axis1=-2, axis2=-1)[..., None, None]
    shear = material.shear_modulus * (gradient + gradient.swapaxes(-1, -2))
    return np.asarray(shear + _lame(material) * dilation * np.eye(3))


def _lame(material: Material) -> float:
    return 2 * material.shear_modulus * material.poisson_ratio / (1 - 2 * material.poisson_ratio)


def stiffness(model: SolidModel, team: Team = ALONE) -> bsr_array:
    """The lower triangle of the unsupported stiffness matrix, in 3 × 3 blocks."""
    from femfat.solution.solid import element_kernels
    from femfat.solution.solid.blocks import empty_on, pieces, room_for, rows_of
    from femfat.solution.solid.patterns import Pattern, linked, ordered, pattern_of, unsigned

    count = len(model.nodes)
    inverses = np.empty((len(model.elements), 4, 3, 3))
    team.map(lambda it: np.copyto(inverses[it], _weighted_inverses(model, it)), _batches(model))

    # For each node, its places among the elements' nodes.
    nodes = model.elements.ravel().astype(np.int32)
    ones = np.ones(len(nodes), dtype=bool)
    starts = np.arange(len(nodes) + 1, dtype=np.int32)
    places = csr_array((ones, nodes, starts), shape=(len(nodes), count)).T.tocsr()
    # Two nodes have a block if they share an element.
    nodes_of = Pattern(unsigned(starts[::10].copy()), unsigned(nodes))

    def pattern(rows: range) -> Pattern:
        corners = pattern_of(places, rows)
        elements_of = Pattern(corners.starts - corners.starts[0], corners.used // 10)
        return ordered(linked(elements_of, nodes_of, count, rows.start))

    matrix = empty_on(team.map(pattern, pieces(count, 3)))
    elements = unsigned(nodes), _flat_slopes(), inverses.ravel()
    constants = _lame(model.material), model.material.shear_modulus

    def fill(rows: range) -> None:
        own = rows_of(matrix, rows)
        corners = pattern_of(places, rows)
        room = *room_for(own, count), np.empty(12)
        element_kernels.assemble(*own, rows.start, *corners, *elements, *constants, *room)

    team.map(fill, pieces(count))
    return matrix


def _batches(model: SolidModel) -> list[slice]:
    return [slice(first, first + _BATCH) for first in range(0, len(model.elements), _BATCH)]


def element_forces(model: SolidModel, displacements: Floats, chosen: Ints) -> Floats:
    """The forces (N) that its nodes put on each chosen element: element, node, axis."""
    nodes = model.elements[chosen]
    slopes, weights = _rule()
    gradients, determinants = _gradients(model.nodes[nodes], slopes)
    stress = hooke(gradients @ displacements[nodes][:, None], model.material)
    return np.asarray(np.einsum("eq,eqan,eqab->enb", determinants * weights, gradients, stress))


def strain_energy(model: SolidModel, displacements: Floats, team: Team = ALONE) -> float:
    """N mm. It comes from the strains, and so is free of the stiffness matrix's round-off."""
    from femfat.solution.solid import element_kernels

    constants = _lame(model.material), model.material.shear_modulus

    def energy(batch: slice) -> float:
        moved = displacements.take(model.elements[batch], 0).ravel()
        inverses = _weighted_inverses(model, batch).ravel()
        return element_kernels.strain_energy(moved, _flat_slopes(), inverses, *constants)

    return sum(team.map(energy, _batches(model)))


def nodal_stress(model: SolidModel, displacements: Floats) -> Floats:
    """Stress tensors, extrapolated from the integration points and averaged at each node."""
    points = get_quadrature(_ELEMENT, 2)[0].T
    linear = np.column_stack([np.ones(10), _ELEMENT.doflocs])
    extrapolation = linear @ np.linalg.inv(np.column_stack([np.ones(4), points]))
    gradients, _ = _gradients(model.nodes[model.elements], _rule()[0])
    stress = hooke(gradients @ displacements[model.elements][:, None], model.material)
    each = (extrapolation @ stress.reshape(-1, 4, 9)).reshape(-1, 9)
    nodes = model.elements.ravel()
    sums = np.column_stack([np.bincount(nodes, component) for component in each.T])
    return (sums / np.bincount(nodes)[:, None]).reshape(-1, 3, 3)


def shape_gradients(coordinates: Floats, points: Floats) -> tuple[Floats, Floats]:
    """At reference points: gradients by element, point, axis and node; and the Jacobians."""
    return _gradients(coordinates, _slopes(points))


def jacobian_determinants(coordinates: Floats) -> Floats:
    """Of the Jacobians, by element and integration point."""
    return np.asarray(np.linalg.det(_rule()[0] @ (coordinates - coordinates[:, :1])[:, None]))
