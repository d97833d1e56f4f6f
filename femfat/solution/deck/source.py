"""A whole deck as a source of solutions."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from threading import Lock
from typing import TYPE_CHECKING, TypeAlias

from femfat.errors import InputError
from femfat.formats import deck_writer
from femfat.geometry.deck import Footprint, Layer
from femfat.geometry.notches import Profile
from femfat.geometry.section import Section, Site
from femfat.joints.deck import Deck, WheelLoad
from femfat.material import Material
from femfat.mesh.settings import Meshing, MeshPlan, MeshTooLarge
from femfat.solution.deck.validity import crossbeam_obstacle, overhang_warnings
from femfat.solution.protocol import ErrorCheck, SolvedJoint, Source
from femfat.solution.setup import Setup

if TYPE_CHECKING:
    from femfat.solution.deck.solver import DeckSolver

_Bands: TypeAlias = list[tuple[float, "DeckSolver"]]
_KEPT_BYTES = 500e6
"""The memory in which the last deck waits for further wheels, traffics or pictures."""
_kept: dict[tuple[Deck, MeshPlan, Material, Meshing, bool, bool], _Bands] = {}
_kept_lock = Lock()
_MOST_SEAT_ENTRIES = 2e8
_MOST_BYTES = 4e9
"""Of a deck on the way to a tolerance."""


class DeckSource(Source):
    """Solves a deck by sines along the span, once for all its wheels, traffics and pictures."""

    def __init__(self, joint: Deck, setup: Setup) -> None:
        self._joint = joint
        self._setup = setup
        self.is_under_traffic = setup.has_traffic
        self._layout = joint.layout
        self._section = joint.section(setup.load)
        self._wheels: tuple[Footprint, ...] = ()
        if isinstance(setup.load, WheelLoad):
            self._wheels = (joint.footprint(setup.load),)
        if bool(self._wheels) == setup.has_traffic:
            raise InputError("a deck needs either a [load] of kind 'wheel' or a [traffic] table")
        if self._wheels and len(joint.temperature_bands) > 1:
            problem = "are for traffic; under one wheel, give joint.surfacing_modulus"
            raise InputError(problem, "joint.temperature_bands")
        if setup.material.plane != "strain":
            raise InputError("has no meaning on a deck, which is a solid", "material.plane")
        if setup.solver.program != "femfat":
            raise InputError("a deck is solved by femfat's own series only", "solver.program")

    @property
    def dimension(self) -> int:
        return 3

    @property
    def section(self) -> Section:
        return self._section

    def site_obstacle(self, site: Site) -> str:
        return crossbeam_obstacle(self._layout, site)

    def solve(
        self,
        plan: MeshPlan,
        profiles: Sequence[Profile],
        finer: float,
        *,
        rich_mesh: bool = False,
        rich_series: bool = False,
    ) -> list[SolvedJoint]:
        """With a rich series go finer strips, a finer seat and a finer web."""
        from femfat.solution.deck.solution import SolvedDeck

        mesh = self._setup.mesh.refined_section(finer)
        identity = self._joint, plan, self._setup.material, mesh, rich_mesh, rich_series
        with _kept_lock:
            if identity not in _kept:
                _make_room(self._joint)
                _kept[identity] = self._solvers(plan, mesh, rich_mesh, rich_series)
            bands = _kept[identity]
        return [SolvedDeck(self.section, it, bands, self._wheels) for it in profiles]

    def error_check(self, plan: MeshPlan) -> ErrorCheck:
        enriched = partial(self.solve, rich_mesh=True), partial(self.solve, rich_series=True)
        # The strips converge more slowly than the mesh.
        return ErrorCheck(enriched, rate=min(self._setup.mesh.order, 3))

    def input_deck(self, plan: MeshPlan, profile: Profile) -> deck_writer.Deck:
        raise InputError("a deck has no solid mesh; expected .vtu or .msh, for its section")

    def warnings(self, has_lives: bool) -> list[str]:
        return [text for wheel in self._wheels for text in overhang_warnings(self._layout, wheel)]

    def assumptions(self) -> list[str]:
        joint = self._joint
        beam = "rigid in their plane" if joint.crossbeam.height is None else "flexible"
        return [
            *self._setup.assumptions("a deck with free edges and a diaphragm at each end"),
            self._surfacing(),
            f"The cross-beams are {beam}. The main girders' stresses are left out.",
            "Only the middle rib's welds to the plate are assessed: not the cross-beams' welds,"
            " their cut-outs, or splices.",
        ]

    def _surfacing(self) -> str:
        joint = self._joint
        if not joint.surfacing:
            return "The plate is bare: no surfacing spreads a wheel or stiffens the plate."
        surfacing = f"{joint.surfacing:g} mm of surfacing"
        if not joint.bonded_layers:
            return f"{surfacing} spread each wheel at 45°, but do not stiffen the plate."
        moduli = ", ".join(
            f"{layer.youngs_modulus:g} MPa for {100 * part:g} %"
            for part, layer in joint.bonded_layers
        )
        return (
            f"{surfacing} stay uncracked and fully bonded, with a modulus of {moduli} of the load."
        )

    def _solvers(self, plan: MeshPlan, mesh: Meshing, rich_mesh: bool, rich_series: bool) -> _Bands:
        from femfat.solution.deck.crossbeam import web_flexibility
        from femfat.solution.deck.half_rib import HalfRib, half_rib_space
        from femfat.solution.deck.patches import seat_patches
        from femfat.solution.deck.series import Series
        from femfat.solution.deck.solver import DeckSolver

        refinement = mesh.refinement * (2 if rich_series else 1)
        layout = replace(self._layout, refinement=refinement, has_tolerance=bool(mesh.tolerance))
        material = self._setup.material
        seat_unknowns = 4 * layout.ribs * len(seat_patches(layout))
        if (layout.spans - 1) * seat_unknowns**2 > _MOST_SEAT_ENTRIES:
            raise MeshTooLarge("the cross-beams have too many unknowns; give fewer ribs or spans")
        sites = self.section.named_sites
        cuts = [cut for site in sites for cut in (site.cut, site.member, site.throat) if cut]
        space = half_rib_space(plan, list(dict.fromkeys(cuts)), mesh, rich_mesh)
        web = web_flexibility(layout, layout.web, material) if layout.web else None
        progress = self._setup.workspace.progress
        solvers = []
        layers: Sequence[tuple[float, Layer | None]] = self._joint.bonded_layers
        for part, layer in layers or [(1.0, None)]:
            half_rib = HalfRib(space, layout, material, layer)
            if mesh.tolerance:
                responses = max(len(layers), 1) * len(Series(layout).samples)
                if responses * half_rib.response_bytes > _MOST_BYTES:
                    limit = f"{_MOST_BYTES / 1e9:g} GB"
                    raise MeshTooLarge(f"the deck would take over {limit} of memory")
            solvers.append((part, DeckSolver(half_rib, layout, web, progress)))
        return solvers


def _make_room(joint: Deck) -> None:
    """Another deck is of no further use: a sweep runs the cases of one deck together."""
    for identity in [it for it in _kept if it[0] != joint]:
        del _kept[identity]
    while sum(it.nbytes for bands in _kept.values() for _, it in bands) > _KEPT_BYTES:
        del _kept[next(iter(_kept))]
