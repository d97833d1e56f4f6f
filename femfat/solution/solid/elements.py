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


def _gradients(coordinates: Floats, slopes: Floats) -> tuple[Floats, Floats]:
    """Gradients by element, point, axis and node; and the Jacobians' determinants."""
    from femfat.solution.solid import kernels  # It imports numba, which `hooke` does not need.

    gradients = np.empty((len(coordinates), *slopes.shape))
    determinants = np.empty(gradients.shape[:2])
    coordinates, slopes = (np.ascontiguousarray(it, dtype=float) for it in (coordinates, slopes))
    kernels.find_gradients(coordinates, slopes, gradients, determinants)
    if not (determinants > 0).all():
        place = coordinates[determinants.min(axis=1).argmin()].mean(axis=0).round(2).tolist()
        raise AnalysisError(f"a curved tetrahedron near {place} is turned inside out")
    return gradients, determinants


def hooke(gradient: Floats, material: Material) -> Floats:
    """Stress tensors (MPa) from displacement gradients, both on the last two axes."""
    dilation = np.trace(gradient, axis1=-2, axis2=-1)[..., None, None]
    shear = material.shear_modulus * (gradient + gradient.swapaxes(-1, -2))
    return np.asarray(shear + _lame(material) * dilation * np.eye(3))


def _lame(material: Material) -> float:
    return 2 * material.shear_modulus * material.poisson_ratio / (1 - 2 * material.poisson_ratio)


def stiffness(model: SolidModel, team: Team = ALONE) -> bsr_array:
    """The unsupported stiffness matrix, in 3 × 3 blocks."""
    from femfat.solution.solid import kernels
    from femfat.solution.solid.blocks import pieces, rows_of, unsigned, zeros_on

    count = len(model.nodes)
    slopes, weights = _rule()
    weighted = np.empty((len(model.elements), 10, 3, len(weights)))

    def weigh(batch: slice) -> None:
        gradients, determinants = _gradients(model.nodes[model.elements[batch]], slopes)
        gradients *= np.sqrt(determinants * weights)[..., None, None]
        weighted[batch] = gradients.transpose(0, 3, 2, 1)

    team.map(weigh, _batches(model))

    # For each node, its places among the elements' nodes.
    nodes = model.elements.ravel().astype(np.int32)
    ones = np.ones(len(nodes), dtype=bool)
    starts = np.arange(len(nodes) + 1, dtype=np.int32)
    places = csr_array((ones, nodes, starts), shape=(len(nodes), count)).T.tocsr()
    # Two nodes have a block if they share an element.
    nodes_of = csr_array((ones, nodes, starts[::10].copy()), shape=(len(weighted), count))
    elements_of = csr_array((ones, places.indices // 10, places.indptr), shape=nodes_of.shape[::-1])
    matrix = zeros_on(lambda rows: (elements_of[rows] @ nodes_of).sorted_indices(), count, team)
    constants = _lame(model.material), model.material.shear_modulus

    def fill(rows: range) -> None:
        elements = *rows_of(places, rows)[:2], unsigned(nodes), weighted.ravel()
        slots = np.empty(count, np.uint32)
        kernels.add_stiffness(*rows_of(matrix, rows), *elements, *constants, slots)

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
    slopes, weights = _rule()

    def energy(batch: slice) -> float:
        nodes = model.elements[batch]
        gradients, determinants = _gradients(model.nodes[nodes], slopes)
        moved = (displacements[nodes] - displacements[nodes[:, :1]]).swapaxes(1, 2).copy()
        # Threads would queue for BLAS, if these small products went through it.
        gradient = np.einsum("eqan,ebn->eqab", gradients, moved)
        density = (hooke(gradient, model.material) * gradient).sum(axis=(2, 3)) / 2
        return float((density * determinants * weights).sum())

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
