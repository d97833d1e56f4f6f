"""The units of an imported model, and the material that its deck gives."""

import math
from dataclasses import replace

import numpy as np

from femfat.errors import InputError, located
from femfat.formats.model import FileModel
from femfat.material import Material, is_steel
from femfat.solution.imported.solved_mesh import SolvedMesh
from femfat.us_units import KSI, PSI

_THINNEST = 0.25
"""mm. A mesh whose plates are on average thinner than this is taken to be in metres."""
_METALS = 40_000, 400_000
"""MPa. Steel's Young's modulus in any other usual unit lies outside this range."""
_ALIKE = 1e-3
"""A modulus that is converted from psi is typed with few digits."""
STRESS_UNITS = {"mm": (1.0,), "m": (1.0, 1e-6), "in": (PSI, KSI)}
"""By the unit of length, the sizes in MPa of the units of stress that go with it."""


def deck_material(model: FileModel, given: Material, unit: str | None) -> Material:
    """A deck's own material, which a `[material]` table must not contradict."""
    if model.elastic is None:
        return given
    modulus, ratio = model.elastic
    converted = _in_megapascals(modulus, unit or "mm", given.youngs_modulus)
    planes = {"stress" if b.element_type.startswith("CPS") else "strain" for b in model.blocks}
    if len(planes) > 1:
        raise InputError("mixes plane stress and plane strain elements; expected one kind")
    with located("*ELASTIC"):
        own = replace(given, youngs_modulus=converted, poisson_ratio=ratio, plane=planes.pop())
    for name, value in given.to_table().items():
        is_rounded = name == "youngs_modulus" and math.isclose(value, converted, rel_tol=_ALIKE)
        if value not in (getattr(Material(), name), getattr(own, name)) and not is_rounded:
            raise InputError(
                f"got {value}, but the deck has {getattr(own, name)}", f"material.{name}"
            )
    return own


def _in_megapascals(modulus: float, unit: str, declared: float) -> float:
    """A deck's modulus, in the unit of stress that makes it a metal's or the declared one."""
    for size in STRESS_UNITS[unit]:
        converted = modulus * size
        is_declared = math.isclose(converted, declared, rel_tol=_ALIKE)
        if is_declared or _METALS[0] <= converted <= _METALS[1]:
            return converted
    name = f"Young's modulus of {modulus:g}"
    if unit != "m" and _METALS[0] <= modulus / 1e6 <= _METALS[1]:
        raise InputError(
            f"{name} looks like Pa, and the coordinates like metres; expected MPa and mm, or"
            " joint.unit = 'm'"
        )
    steel_in = {"GPa": 1e3, "kN/cm²": 10, "N/cm²": 0.01, "kgf/mm²": 9.80665, "kgf/cm²": 0.0980665}
    steel_in |= {"kPa": 1e-3, "MPa": 1, "psi": PSI, "ksi": KSI}
    fitting = [text for text, size in steel_in.items() if is_steel(modulus * size)]
    guess = f", as steel's in {' or '.join(fitting)}" if fitting else ""
    problem = (
        f"{name} looks like another unit{guess}; expected MPa with mm, Pa with joint.unit = 'm',"
        " or psi or ksi with joint.unit = 'in'"
    )
    if unit == "mm" and 100 <= modulus <= 2e6:
        problem += f". If it is meant in MPa, set material.youngs_modulus = {modulus:g}"
    raise InputError(problem)


def refuse_other_unit(mesh: SolvedMesh, unit: str | None) -> None:
    """Refuse a mesh that seems to be in metres. A plate's thickness is 2 volume / surface."""
    volume = area = 0.0
    for group in mesh.groups:
        points, weights = group.shape.rule("reduced")
        jacobians = group.shape.slopes(points) @ mesh.nodes[group.nodes][:, None]
        volume += (np.linalg.det(jacobians) * weights).sum()
    for facets in mesh.surface:
        corners = mesh.nodes[facets.nodes[:, facets.corners]]
        spans = corners[:, 1] - corners[:, 0]
        if mesh.dimension == 3:
            spans = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]) / 2
        area += np.linalg.norm(spans, axis=1).sum()

    if unit is None and 2 * volume / area < _THINNEST:
        raise InputError(
            f"its coordinates look like metres: its plates are about {2 * volume / area:.2g} thick."
            " Set joint.unit = 'm' or 'in', or 'mm' if they are that thin"
        )
