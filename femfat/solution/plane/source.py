"""A plane joint as a source of solutions."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from femfat.formats.deck_writer import Deck
from femfat.geometry.notches import Profile
from femfat.geometry.section import Section
from femfat.joints.base import Joint
from femfat.joints.loads import Pressure
from femfat.mesh.settings import MeshPlan
from femfat.solution.protocol import ErrorCheck, SolvedJoint, Source
from femfat.solution.setup import Setup, exported_site, nearest_nodes

if TYPE_CHECKING:
    from femfat.solution.plane.solver import Solver


class PlaneSource(Source):
    """Solves a section of unit thickness."""

    dimension = 2

    def __init__(self, joint: Joint, setup: Setup) -> None:
        self._section = joint.section(setup.required_load())
        self._joint = joint
        self._setup = setup
        if isinstance(setup.load, Pressure):
            self.note = "the wheel is endless in a plane section; a 'deck' joint gives it a length"

    @property
    def section(self) -> Section:
        return self._section

    def solve(
        self, plan: MeshPlan, profiles: Sequence[Profile], finer: float, is_enriched: bool = False
    ) -> list[SolvedJoint]:
        solution = replace(self._solver(finer), is_enriched=is_enriched).solve(plan)
        return [replace(solution, profile=profile) for profile in profiles]

    def error_check(self, plan: MeshPlan) -> ErrorCheck:
        return ErrorCheck([partial(self.solve, is_enriched=True)], self._setup.mesh.order)

    def input_deck(self, plan: MeshPlan, profile: Profile) -> Deck:
        from femfat.solution.plane.calculix import plane_deck
        from femfat.solution.plane.stiffness import nodal_forces

        quadratic = replace(self._setup.mesh, order=2)
        stiffness = replace(self._solver(1.0), mesh=quadratic).stiffness(plan)
        forces = nodal_forces(stiffness.space, self.section.tractions)
        deck = plane_deck(stiffness.space, stiffness.material, stiffness.held, forces)
        sites = [exported_site(site, profile) for site in self.section.named_sites]
        sets = {it["name"]: nearest_nodes(deck.nodes, np.array([it["point"]])) for it in sites}
        return replace(deck, node_sets=sets, notes={"sites": sites})

    def assumptions(self) -> list[str]:
        general = self._setup.assumptions(f"a section in plane {self._setup.material.plane}")
        return general + self._joint.notes(self._setup.load)

    def warnings(self, has_lives: bool) -> list[str]:
        return self._joint.warnings(self._setup.load)

    def _solver(self, finer: float) -> "Solver":
        from femfat.solution.plane.solver import Factorisations, Solver

        setup = self._setup
        shared = setup.workspace.kept.setdefault("factorisations", Factorisations(most=8))
        mesh = setup.mesh.refined_section(finer)
        return Solver(self.section, setup.material, mesh, shared, setup.solver)
