"""From a body and a method's mesh plan to a model."""

from dataclasses import replace

import numpy as np

from femfat.arrays import Floats
from femfat.errors import InputError
from femfat.geometry.body import Body
from femfat.material import Material
from femfat.mesh.cuts import with_cuts
from femfat.mesh.settings import COARSEST, Focus, Meshing, MeshPlan
from femfat.mesh.triangles import check_size, meshed
from femfat.solution.plane.space import Space
from femfat.solution.solid.model import SitePath, SolidModel
from femfat.solution.solid.swept import SweptMesh, held_unknowns, nodal_forces, swept

_COARSER = 0.5
"""The section of a solid is this much coarser than a plane mesh of the same order."""
_NOTCH_SHARE = 0.65
"""Its notches are hardly coarser, because the stress is read on their very surface."""
_ENRICHED = 1.5
"""An enriched section is this much finer, and as much again where the stress is read."""


def built(
    body: Body,
    plan: MeshPlan,
    material: Material,
    settings: Meshing,
    *,
    rich_section: bool = False,
    rich_layers: bool = False,
) -> tuple[SweptMesh, SolidModel]:
    """Mesh the section with gmsh, sweep it, and apply the supports and loads.

    The section or the layers are enriched to find the error of the plain model.
    """
    if settings.tolerance and _COARSER * settings.refinement < COARSEST:
        raise InputError(
            f"got {settings.refinement:g}; expected at least {COARSEST / _COARSER:g} with a"
            " tolerance: below that a solid's section has one mesh, which would seem converged",
            "mesh.refinement",
        )
    space = _section(body, plan, settings, _ENRICHED if rich_section else 1)
    stops = body.sweep.stops(settings.refinement)
    if rich_layers:
        stops = _halved(body, stops)
    if plan.fans:
        # No peak stress is read on a plane of symmetry, so a station is put close to each end.
        stops = np.unique([*stops, stops[:2].mean(), stops[-2:].mean()])
    check_size(3 * len(space.nodes) * (2 * len(stops) - 1), settings, "about")
    mesh = swept(space, body.sweep, stops, [fan.point for fan in plan.fans])
    lines = {site.name: site_path(body, mesh, site.point) for site in body.section.named_sites}
    held = held_unknowns(mesh.nodes, body.holds)
    forces = nodal_forces(mesh.nodes, mesh.elements, body.loads)
    return mesh, SolidModel(mesh.nodes, mesh.elements, material, held, forces, lines, mesh.grid)


def site_path(body: Body, mesh: SweptMesh, point: complex) -> SitePath:
    """The path of a point of the section, at each section of the mesh."""
    steps = 32
    stops = mesh.stops[::2]
    fine = np.interp(np.arange(steps * (len(stops) - 1) + 1) / steps, np.arange(len(stops)), stops)
    places = body.sweep.placed(np.array([point]), fine, lambda values: values)[:, 0]
    lengths: Floats = np.append(0, np.cumsum(np.linalg.norm(np.diff(places, axis=0), axis=1)))
    return SitePath(lengths[::steps], places[::steps])


def _halved(body: Body, stops: Floats) -> Floats:
    """Each layer in two. The stress is steep at a free end, so the last is halved twice more."""
    places = np.arange(2 * len(stops) - 1) / 2
    if body.free_ends:
        near = np.array([0.125, 0.25])
        places = np.sort([*places, *near, *([] if body.mirrored else places[-1] - near)])
    return np.interp(places, np.arange(len(stops)), stops)


def _section(body: Body, plan: MeshPlan, settings: Meshing, finer: float) -> Space:
    section = body.section
    sites = section.named_sites
    cuts = dict.fromkeys(cut for site in sites for cut in (site.cut, site.member, site.throat))
    read = [cut for cut in cuts if cut and set(cut) <= set(plan.marks)]
    ends = [point for stretch in section.stretches for point in stretch]
    clamps = [s for s in section.supports if s.hold == "xy" and not s.is_point]
    foci = [Focus(p, abs(s.end - s.start) / 10) for s in clamps for p in (s.start, s.end)]
    own = [it if it.singular else replace(it, size=it.size / finer) for it in plan.foci]
    plan = replace(plan, marks=(*plan.marks, *ends), foci=(*own, *foci))
    if plan.notch_step:
        plan = replace(plan, notch_step=_NOTCH_SHARE * plan.notch_step / finer)
    refinement = finer * max(_COARSER * settings.refinement, COARSEST)
    return Space(with_cuts(meshed(plan, replace(settings, order=2, refinement=refinement)), read))
