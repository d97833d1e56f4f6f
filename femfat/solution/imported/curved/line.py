"""The stations of a line that follows a plate, and the `Solution` at each.

A station's section is a strip of the plate. The site is its origin, and x points ahead.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from femfat.arrays import Floats, Ints, Points
from femfat.errors import InputError
from femfat.geometry.notches import Notch, Profile
from femfat.geometry.outline import polygon
from femfat.geometry.section import Section, Site
from femfat.joints.imported import ImportedSite
from femfat.solution.cuts import CutStress, WeldCutStress
from femfat.solution.imported.curved.cut import (
    NORMAL,
    PARALLEL,
    SHEAR,
    THROUGH,
    UNCERTAIN,
    CurvedCut,
)
from femfat.solution.imported.curved.draping import Plates, Route, route_on_nodes, typed_route
from femfat.solution.imported.curved.path import Path
from femfat.solution.imported.curved.sheet import Sheet
from femfat.solution.imported.curved.surface import PlateSurface
from femfat.solution.imported.loading import ImportedModel
from femfat.solution.imported.solved_mesh import SolvedMesh
from femfat.solution.imported.validity import sensitivity_warnings
from femfat.solution.protocol import (
    FieldGrid,
    Solution,
    SolvedJoint,
    Station,
    StressMeasure,
    Unanswerable,
    WeldLine,
)
from femfat.solution.stress import SurfaceStress

DOUBTFUL = 0.03
UNTRUSTED = 0.1
"""The uncertain shares of a cut's stress above which it gets a warning, and no value."""


def surface_reach(thickness: float) -> float:
    """How far from the line the plate can be read, mm. Every hot-spot rule stays within it."""
    return 1.1 * max(1.5 * thickness, 15)


@cache
def _strip(name: str, detail: str, thickness: float) -> Section:
    site = Site(name, 0j, "toe", thickness, -1j * thickness, 1 + 0j, detail=detail).as_user_named()
    end = surface_reach(thickness)
    corners = [-end, -end - 1j * thickness, end - 1j * thickness, end, 0]
    return Section(polygon([complex(each) for each in corners]), (site,), (), ())


def may_curve(site: ImportedSite) -> bool:
    """Whether a site has the keys of a line that follows a plate."""
    has_own_cuts = site.cut_to or site.nominal_cut or site.opening_angle is not None
    return bool(site.along) and not has_own_cuts and site.kind != "root"


def route_of(site: ImportedSite, plates: Plates, chain: Callable[[str], Floats]) -> Route:
    """The site's line as it is given. `chain` gives the points of a node set."""
    for name in ("cut_to", "nominal_cut", "opening_angle"):
        if getattr(site, name) is not None:
            raise InputError("goes only with a plane mesh, or a straight line on a solid", name)
    if site.kind == "root":
        raise InputError("a root needs a plane mesh, or a straight line on a solid", "kind")
    if site.along is None or len(site.along) != 3:
        raise InputError("is missing; expected [x, y, z], a point on the assessed plate", "along")
    if site.node_set:
        return route_on_nodes(chain(site.node_set))
    return typed_route(plates, np.array(site.points or [site.point, site.end]))


def plate_beside(sheet: Sheet, path: Path, seeds: Ints, least_cosine: float) -> Ints:
    """The facets ahead of a path that hang together with those at it, as far as they are read."""
    size = sheet.radii[seeds].max()
    # Linear elements are read between the middles of two.
    rings = 3 if sheet.order == 1 else 1
    reach = max(surface_reach(path.thickness.max()) + rings * size, (rings + 3) * size)
    near = sheet.near(path.vertices, reach)
    nodes, slots = np.unique(sheet.nodes[near], return_inverse=True)
    ahead = path.project(sheet.points[nodes])[1][slots.reshape(-1, 8)]
    is_ahead = ahead.max(axis=1) > 0.01 * np.ptp(ahead, axis=1)
    return sheet.reached(seeds, near[is_ahead], least_cosine)


class CurvedLine(SolvedJoint):
    """What a line on a shell and a curved line on a solid have in common."""

    site: ImportedSite
    path: Path
    model: ImportedModel
    cut: CurvedCut
    surface: PlateSurface
    faces: tuple[str, ...] = ("",)

    def cut_warnings(self, station: int) -> Iterator[str]:
        """What is amiss with the cut there. It may raise `Unanswerable`."""
        yield from ()

    def surface_warnings(self, station: int, distance: float) -> Iterator[str]:
        """Likewise for the surface at a distance."""
        yield from ()

    def surface_stresses(self, mesh: SolvedMesh, station: int, distance: float) -> Floats:
        """By face: across the weld, along it, and shear, in MPa. NaN beyond the plate."""
        return self.surface.stress(mesh, station, distance)

    def model_warnings(self, station: int) -> Iterator[str]:
        """Likewise for the model about a station."""
        yield from ()

    @property
    def section(self) -> Section:
        """Where the plate is thickest, which is safe for lives."""
        return self.section_at(self._thickest)

    def section_at(self, station: int) -> Section:
        return _strip(
            self.site.name, self.site.detail or "", float(self.cut.frames.thickness[station])
        )

    @property
    def numbers(self) -> Ints:
        return self.model.neighbours.numbers

    def weld_line(self, site: Site) -> WeldLine:
        first, *others = (self._stations(face) for face in self.faces)
        other_face = others[0] if others else ()
        return WeldLine(first, self._thickest, other_face=other_face)

    def field_grid(self) -> FieldGrid:
        return self.model.field_grid()

    @cached_property
    def greatest(self) -> float:
        """The greatest stress on the cut, MPa."""
        stresses = self.cut.stresses(self.model.mesh)[self.cut.coverage > 0.8]
        return float(np.abs(stresses[..., :UNCERTAIN]).sum(axis=1).max(initial=0))

    @cached_property
    def doubts(self) -> Floats:
        """At each station, the share of that which is uncertain."""
        uncertain = self.cut.stresses(self.model.mesh)[..., UNCERTAIN].sum(axis=1)
        return np.asarray(uncertain / (self.greatest or 1))

    @cached_property
    def _thickest(self) -> int:
        sizes = self.cut.frames.thickness
        thickest = np.flatnonzero(sizes >= 0.99 * sizes.max())
        return int(thickest[np.abs(thickest - len(sizes) // 2).argmin()])

    def _stations(self, face: str) -> list[Station]:
        places = zip(self.cut.positions.tolist(), self.cut.frames.points.tolist(), strict=True)
        stations = []
        for index, (position, point) in enumerate(places):
            solution = CurvedSolution(self, index, face, self.model.mesh)
            place = f"{position:.4g} mm along the line" + f", on the {face} face" * bool(face)
            site = solution.section.sites[0]
            stations.append(Station(solution, site, position, point, place, face=face))
        return stations


@dataclass(eq=False)
class CurvedSolution(Solution):
    """One station, seen from one face of the plate."""

    line: CurvedLine
    station: int
    face: str
    mesh: SolvedMesh
    """The line's own, or the same with other rounding."""

    def __post_init__(self) -> None:
        line = self.line
        self.material = self.mesh.material
        self.section = line.section_at(self.station)
        self.profile = Profile(self.section.outline)
        self.dimension = 3
        self.has_weld_shape = False
        self.mesh_warnings: list[str] = []
        self.weld_length = line.path.length * (2 if line.site.mirrored else 1)

    def cut_stress(self, start: complex, end: complex) -> CutStress:
        membrane, bending = self.on_cut(self.station).tolist()
        return CutStress(abs(end - start), membrane[NORMAL], bending[NORMAL], membrane[THROUGH])

    def structural_stress(self, start: complex, end: complex) -> SurfaceStress:
        at_face = self._facing(self.station).sum(axis=0)
        return SurfaceStress(at_face[NORMAL], at_face[PARALLEL], at_face[SHEAR])

    def weld_cut_stress(self, start: complex, end: complex) -> WeldCutStress:
        line = self.line
        if not line.path.is_straight or np.ptp(line.cut.frames.thickness) > 0.05 * abs(end - start):
            raise Unanswerable("the method needs a straight weld on a plate of one thickness")
        rows = np.array([self.on_cut(station) for station in range(len(line.cut.positions))])
        parts = rows[:, 0, NORMAL], rows[:, 1, NORMAL], rows[:, 0, THROUGH]
        stresses = WeldCutStress(abs(end - start), line.cut.positions, *parts)
        return stresses.with_mirror_image() if line.site.mirrored else stresses

    def surface_stress(self, point: complex) -> SurfaceStress:
        distance = point.real
        self.mesh_warnings += self.line.surface_warnings(self.station, distance)
        faces = self.line.surface_stresses(self.mesh, self.station, distance)
        stress = faces[int(self.face == "bottom")]
        if np.isnan(stress[0]):
            raise Unanswerable(
                f"the plate ends, folds, changes thickness or offset, or meets another within"
                f" {distance:g} mm of the line, or within a linear element of that"
            )
        return SurfaceStress(*stress)

    def notch_at(self, site: Site) -> Notch:
        raise Unanswerable(self._needs_slice)

    def notch_stress(self, notch: Notch, measure: StressMeasure) -> tuple[Points, Floats]:
        raise Unanswerable(self._needs_slice)

    def mean_energy(self, centre: complex, radius: float) -> float:
        raise Unanswerable(self._needs_slice)

    def validity_warnings(
        self, site: Site, value: float, read_again: Callable[[Solution], float] | None
    ) -> list[str]:
        warnings = list(self.line.model_warnings(self.station))
        if value and read_again:
            warnings += sensitivity_warnings(
                self.line.model, value, lambda mesh: read_again(replace(self, mesh=mesh))
            )
        return warnings

    @property
    def _needs_slice(self) -> str:
        if self.face:
            return "a shell does not hold the weld's shape; use structural_stress or hot_spot"
        return "the method needs a straight line; give a short one, with `point` and `end`"

    def _facing(self, station: int) -> Floats:
        """The cut's membrane and bending stresses, as this face has them."""
        stresses = self.line.cut.stresses(self.mesh)[station]
        if self.face == "bottom":
            stresses = stresses * [[1], [-1]]
            stresses[:, THROUGH] *= -1
        return np.asarray(stresses)

    def on_cut(self, station: int) -> Floats:
        """The same, unless they cannot be trusted."""
        line = self.line
        if line.cut.coverage[station] < 0.8:
            raise Unanswerable(
                "the cut leaves the material, or the line turns too tightly for the elements"
            )
        self.mesh_warnings += line.cut_warnings(station)
        share = line.doubts[station]
        cause = "other material or a load meets the cut"
        if share > UNTRUSTED:
            raise Unanswerable(f"{cause}; expected smaller, regular or quadratic elements there")
        if share > DOUBTFUL:
            self.mesh_warnings.append(f"{cause}, so its stress may be up to {UNTRUSTED:.0%} off")
        return self._facing(station)
