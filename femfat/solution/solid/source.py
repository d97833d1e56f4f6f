"""A solid joint as a source of solutions."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from femfat.arrays import Floats
from femfat.errors import InputError
from femfat.formats.deck_writer import Deck
from femfat.geometry.notches import Profile
from femfat.geometry.section import Section
from femfat.joints.solid_joint import SolidJoint
from femfat.mesh.settings import MeshPlan, ToeCrack
from femfat.solution.protocol import ErrorCheck, SolvedJoint, Source
from femfat.solution.setup import Setup, exported_site, nearest_nodes
from femfat.solution.solid.model import SolidModel

if TYPE_CHECKING:
    from femfat.solution.solid.cracked.solution import CrackedSolid

_NOISE = 3e-5
"""What the conjugate gradients leave in a value."""
_FINER_CRACK = 1.7
"""Free tetrahedra have no section or layers to enrich, so a mesh this much finer checks them."""


class SolidSource(Source):
    """Sweeps the section's mesh along the weld, and solves the tetrahedra."""

    dimension = 3

    def __init__(self, joint: SolidJoint, setup: Setup) -> None:
        self._body = joint.body(setup.required_load())
        self._joint = joint
        self._setup = setup
        self.largest_radius = self._body.largest_radius
        self.turns_corner = self._body.nominal is not None
        if setup.material.plane != "strain":
            problem = "has no meaning on a solid; see joint.ends of an extruded joint"
            raise InputError(problem, "material.plane")

    @property
    def section(self) -> Section:
        return self._body.section

    def solve(
        self,
        plan: MeshPlan,
        profiles: Sequence[Profile],
        finer: float,
        **enriched: bool,
    ) -> list[SolvedJoint]:
        """`enriched` holds the keywords of `built`."""
        from femfat.solution.solid.building import built
        from femfat.solution.solid.station import SolvedSolid

        setup = self._setup
        if plan.crack:
            return [self._cracked(plan.crack, finer)] * len(profiles)
        mesh, model = built(self._body, plan, setup.material, setup.mesh.refined(finer), **enriched)
        solved = SolvedSolid(self._body, profiles[0], mesh, model, self._displacements(model))
        return [replace(solved, profile=profile) for profile in profiles]

    def error_check(self, plan: MeshPlan) -> ErrorCheck:
        if plan.crack:
            # K scatters from one free mesh to the next, so the finer one is less sure.
            return ErrorCheck([self._with_finer_crack], rate=3, safety=2.75, noise=_NOISE)
        # Both at once would double the unknowns again.
        enriched = partial(self.solve, rich_section=True), partial(self.solve, rich_layers=True)
        return ErrorCheck(enriched, rate=3, may_cancel=False, safety=1.6, guard=0.5, noise=_NOISE)

    def model(self, plan: MeshPlan) -> SolidModel:
        """The model, not yet solved."""
        from femfat.solution.solid.building import built

        if plan.crack:
            return self._cracked(plan.crack, 1.0).planned_model.solid
        return built(self._body, plan, self._setup.material, self._setup.mesh)[1]

    def input_deck(self, plan: MeshPlan, profile: Profile) -> Deck:
        model = self.model(plan)
        if plan.crack:
            return solid_deck(model)
        sites = []
        for site in self.section.named_sites:
            points = model.lines[site.name].points
            # Only a straight line can be imported.
            if np.allclose(points[:, :2] @ np.array([1, 1j]), site.point):
                entry = exported_site(site, profile, (float(points[0, 2]),))
                end = [*entry["point"][:2], float(points[-1, 2])]
                sites.append(entry | {"end": end, "mirrored": self._body.mirrored})
        sets = {name: nearest_nodes(model.nodes, it.points) for name, it in model.lines.items()}
        return replace(solid_deck(model), node_sets=sets, notes={"sites": sites} if sites else {})

    def assumptions(self) -> list[str]:
        general = self._setup.assumptions("a solid of tetrahedra")
        return general + self._joint.notes(self._setup.load)

    def warnings(self, has_lives: bool) -> list[str]:
        return self._joint.warnings(self._setup.load)

    def _with_finer_crack(
        self, plan: MeshPlan, profiles: Sequence[Profile], finer: float
    ) -> list[SolvedJoint]:
        return self.solve(plan, profiles, _FINER_CRACK * finer)

    def _cracked(self, crack: ToeCrack, finer: float) -> "CrackedSolid":
        from femfat.solution.solid.cracked.solution import CrackedSolid

        return CrackedSolid(self._body, self._setup, crack, self._displacements, finer)

    def _displacements(self, model: SolidModel) -> Floats:
        from femfat.solution.calculix import solved_by_calculix
        from femfat.solution.solid.multigrid import displacements

        if self._setup.solver.program == "calculix":
            return solved_by_calculix(solid_deck(model))
        return displacements(model)


def solid_deck(model: SolidModel) -> Deck:
    constants = model.material.youngs_modulus, model.material.poisson_ratio
    return Deck(model.nodes, "C3D10", model.elements, *constants, model.held, model.forces)
