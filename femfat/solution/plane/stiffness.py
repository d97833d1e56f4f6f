"""Assembling and factorising the stiffness of a plane section."""

from collections.abc import Callable

import numpy as np

from femfat.arrays import Bools, Ints, Points
from femfat.errors import AnalysisError, InputError
from femfat.geometry.edges import shown
from femfat.geometry.section import Support, Traction
from femfat.material import Material
from femfat.solution.plane.elements import ElementMatrices
from femfat.solution.plane.factor import Factor
from femfat.solution.plane.space import Space
from femfat.solution.quadrature import gauss
from femfat.solution.stress import Stress

_ROUND_OFF = 1e-7
"""The estimated relative error above which displacements are corrected by iteration."""
_CORRECTIONS = 30
_SETTLED = 1e-5
"""The relative size of the correction at which that iteration stops."""
_TOO_SLENDER = (
    "the section is too slender to solve: round-off swamps its bending stiffness;"
    " shorten its long, thin parts"
)


class Stiffness:
    """A supported mesh, factorised once for any number of loads."""

    def __init__(self, space: Space, material: Material, supports: tuple[Support, ...]) -> None:
        self.space = space
        self.material = material
        self.supports = supports
        self.held = _held(space, supports)
        try:
            self._factor = Factor(space, material, self.held)
        except np.linalg.LinAlgError:
            raise AnalysisError(f"the stiffness matrix is singular, or {_TOO_SLENDER}") from None

    def displacements(self, forces: Points) -> Points:
        """Nodal displacements (mm) under nodal forces (N/mm)."""
        result = self._factor.solve(forces)
        if not np.isfinite(result).all():
            raise AnalysisError("the stiffness matrix is singular")
        # Rounding acts like a weak spring at each node, which matters where nodes move far.
        spring = np.finfo(float).eps * self._factor.mean_diagonal
        if spring * np.vdot(result, result).real <= _ROUND_OFF * np.vdot(forces, result).real:
            return result
        for _ in range(_CORRECTIONS):
            unbalanced = forces - self.internal_forces(result)
            correction = self._factor.solve(unbalanced)
            share = np.abs(correction).max() / np.abs(result).max()
            if not share < 0.5:
                break
            result += correction
            if share < _SETTLED:
                return result
        raise AnalysisError(_TOO_SLENDER)

    def internal_forces(self, displacements: Points) -> Points:
        """The nodal forces (N/mm) that hold the mesh at these displacements."""
        forces = np.zeros_like(displacements)
        np.add.at(forces, self.space.elements, self.element_forces(displacements, slice(None)))
        return forces

    def element_forces(self, displacements: Points, elements: Ints | slice) -> Points:
        """The forces (N/mm) that the nodes put on each of some elements."""
        local = displacements[self.space.elements[elements]]
        relative = (local - local[:, :1]).view(float)[..., None]
        matrices = ElementMatrices(self.space, self.material, elements).block()
        return np.asarray((matrices @ relative)[..., 0].view(complex))


def nodal_forces(space: Space, tractions: tuple[Traction, ...]) -> Points:
    """Consistent nodal forces, N/mm. A traction may start or end within an element's side."""
    forces = np.zeros(len(space.nodes), dtype=complex)
    points, weights = gauss(space.reference.order)
    for traction in tractions:
        sides, ends = space.sides_along(traction.start, traction.end)
        loaded = np.clip(ends, 0, 1)
        shares = np.abs(loaded[:, 1:] - loaded[:, :1])
        # A slit's mouth may take a sliver from a loaded face; a notch may not take more.
        if shares.sum() < 0.999:
            raise InputError(f"a notch cuts into the loaded face at {shown(traction.start)}")
        at = loaded[:, :1] + (loaded[:, 1:] - loaded[:, :1]) * points
        values = traction.at_start + (traction.at_end - traction.at_start) * at
        shapes = space.reference.side_values((at - ends[:, :1]) / (ends[:, 1:] - ends[:, :1]))
        parts = values * weights * shares * abs(traction.end - traction.start)
        np.add.at(forces, space.sides[sides], (parts[..., None] * shapes).sum(axis=1))
    return forces


def field_forces(space: Space, stress_at: Callable[[Points], Stress]) -> Points:
    """The nodal forces of the tractions that a known stress field puts on the whole boundary."""
    positions, weights = gauss(space.reference.order + 2)
    shapes = space.reference.side_values(positions)
    nodes = space.nodes[space.sides]
    outward = -1j * nodes @ space.reference.side_slopes(positions).T
    forces = np.zeros_like(space.nodes)
    np.add.at(forces, space.sides, stress_at(nodes @ shapes.T).traction(outward) * weights @ shapes)
    return forces


def _held(space: Space, supports: tuple[Support, ...]) -> Bools:
    """For each node, whether it is held in x and in y."""
    held = np.zeros((len(space.nodes), 2), dtype=bool)
    for support in supports:
        if support.is_point:
            nodes = np.array([space.vertex(support.start)])
            nodes = nodes[np.abs(space.nodes[nodes] - support.start) < 1e-3]
        else:
            sides, ends = space.sides_along(support.start, support.end)
            nodes = space.sides[sides[np.abs(ends.mean(axis=1) - 0.5) < 0.5]]
        if not nodes.size:
            raise InputError(f"a notch removes the support at {shown(support.start)}")
        held[nodes] |= ["x" in support.hold, "y" in support.hold]
    return held
