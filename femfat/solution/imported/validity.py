"""Where a value from an imported mesh cannot be trusted."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from femfat.arrays import Floats
from femfat.errors import LifeTooLong
from femfat.geometry.section import Site
from femfat.solution.imported.loading import ImportedModel
from femfat.solution.imported.slices import Slice
from femfat.solution.imported.solved_mesh import SolvedMesh

_ROUNDING = 0.002
"""The share of a value above which the effect of rounded digits is reported."""
_IMBALANCE = 0.005
HOURGLASS = LifeTooLong(
    "the hourglass forces of one-point elements are in no file, so the bending stress is too low;"
    " expected other elements"
)


def element_warnings(model: ImportedModel, point: Floats, thickness: float) -> Iterator[str]:
    """What the elements and the nodal forces about a point tell of the model."""
    mesh = model.mesh
    if any(group.shape.name in ("triangle", "tetra") for group in mesh.groups):
        yield "elements of constant strain are too stiff; expected quadratic ones"
    distances = np.linalg.norm(mesh.nodes - point, axis=1)
    reach = max(thickness, np.quantile(distances, 0.1))
    if (imbalance := model.balance.imbalance(distances <= reach)) > _IMBALANCE:
        yield (
            f"the nodal forces about the site are {imbalance:.1%} out of balance; check the"
            " material, the elements' hourglass control, and that the displacements belong"
            " to this mesh"
        )


def model_warnings(mesh_slice: Slice, site: Site) -> Iterator[str]:
    """The same about a site of a slice, and what its surface tells."""
    point = mesh_slice.frame.place(site.point)
    yield from element_warnings(mesh_slice.model, point, site.thickness or 0)
    lengths = np.abs(np.diff(mesh_slice.points)).sum(axis=1)
    loaded = mesh_slice.sides.loaded
    beside = np.abs(mesh_slice.points[:, 1] - site.point).argmin()
    if loaded[beside] and lengths[loaded].sum() > 0.9 * lengths.sum():
        yield (
            "nearly the whole surface is held or loaded; if it should be free, the"
            " displacements include thermal strain or large rotations, and the value is wrong"
        )


def sensitivity_warnings(
    model: ImportedModel, value: float, value_of: Callable[[SolvedMesh], float]
) -> Iterator[str]:
    """How much a value depends on what the file leaves open: last digits, and integration."""
    changes = [value_of(mesh) / value - 1 for mesh in model.perturbed_meshes]
    uncertainty = 2 * math.sqrt(np.mean(np.square(changes)))
    if uncertainty > _ROUNDING:
        size = f"about {uncertainty:.1%}" if uncertainty < 1 else "more than its size"
        yield (
            f"the file's digits leave this value uncertain by {size};"
            " expected more digits of the coordinates and the displacements"
        )
    for mesh in model.balance.alternatives:
        other_value = value_of(mesh)
        if abs(other_value / value - 1) > max(_ROUNDING, uncertainty):
            yield (
                f"the elements' integration is taken as '{_integration(model.mesh)}', but"
                f" '{_integration(mesh)}' balances too and gives {other_value:.4g}; set"
                " joint.integration"
            )


def superposition_warnings(model: ImportedModel) -> Iterator[str]:
    """Why a step's stresses may not be those of its own loads, or not in proportion to them."""
    step = model.neighbours.model.step
    if step and step.carried_from:
        yield (
            f"the loads of *STEP {step.carried_from} stay on in a later step that is superposed, so"
            " its factors act on them too; give the deck's loads OP=NEW, or that step a `minus`"
        )
    causes = {
        "contact": step and step.contact,
        "NLGEOM": step and step.nlgeom,
        "yielding": model.linearity.yield_shares.max() > 1,
    }
    if found := [name for name, is_there in causes.items() if is_there]:
        yield (
            f"the model has {' and '.join(found)}, so its stresses need not be in proportion to the"
            " loads, as superposed steps assume"
        )


def _integration(mesh: SolvedMesh) -> str:
    return " and ".join(group.formulation for group in mesh.groups)
