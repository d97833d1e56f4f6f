"""The section, the sites and the notches of a slice, as the methods expect them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from femfat.arrays import Ints
from femfat.errors import InputError, located
from femfat.geometry import outline as outlines
from femfat.geometry.edges import unit
from femfat.geometry.notches import Notch, Profile
from femfat.geometry.outline import Outline
from femfat.geometry.section import Section, Site, Support
from femfat.geometry.throats import with_throat
from femfat.joints.imported import ImportedSite
from femfat.solution.imported.depths import outline_along_weld, outline_in_slice, plate_depth
from femfat.solution.imported.slices import Slice, distance_to_segment
from femfat.solution.imported.tracing import trace_outline

_SMOOTH = math.radians(5)


@dataclass(frozen=True, eq=False)
class TracedSlice:
    """A slice with the lines and arcs that its boundary follows, and its sites."""

    slice: Slice
    section: Section
    profile: Profile
    edges: Outline
    """The outline before the sites split it."""
    owners: Ints
    """The index in `edges` of each of the slice's sides."""


def with_sites(mesh_slice: Slice, named: tuple[ImportedSite, ...]) -> TracedSlice:
    edges, owners = trace_outline(mesh_slice)
    if not edges:
        raise InputError(f"site '{named[0].name}' is not on the mesh: its line leaves the solid")
    sites: list[Site] = []
    notches: dict[Site, Notch] = {}
    for entry in named:
        with located(f"joint.sites[{mesh_slice.model.all_sites.index(entry) + 1}]"):
            place = _SitePlacer(mesh_slice, edges, mesh_slice.model.snap)
            with located("point"):
                point = place.snapped(entry.point, f"site '{entry.name}' at ")
            edges, notch = _notch(edges, point, entry, list(notches.values()))
            site = place.site(entry, point, notch)
        sites.append(site)
        if notch:
            notches[site] = notch
    outline = outlines.with_vertices(edges, [site.point for site in sites])
    # Held and loaded faces cannot be told apart, and no method needs to. They are put exactly on
    # the outline, off which rounding may have moved their nodes.
    loaded = mesh_slice.sides.loaded & (owners >= 0)
    sides = zip(owners[loaded], mesh_slice.points[loaded].tolist(), strict=True)
    faces = [Support(edges[at].nearest(a), edges[at].nearest(b), "") for at, (a, _, b) in sides]
    section = Section(outline, tuple(sites), tuple(faces), ())
    return TracedSlice(mesh_slice, section, Profile(outline, notches), edges, owners)


def _notch(
    edges: Outline, point: complex, entry: ImportedSite, known: list[Notch]
) -> tuple[Outline, Notch | None]:
    """The concave circle on which a point lies, unless it is a sharp corner; its arcs numbered."""
    here = outlines.corner(outlines.with_vertices(edges, [point]), point)
    arc = min(here.arriving, here.leaving, key=lambda edge: edge.sweep)
    if arc.sweep >= 0 or here.turn < -_SMOOTH:
        return edges, None
    arc = outlines.nearest_edge(edges, arc.point(0.5))
    if arc.notch is not None:
        return edges, next(notch for notch in known if notch.number == arc.notch)
    arcs = [
        edge
        for edge in edges
        if edge.sweep < 0 and abs(edge.centre - arc.centre) < 0.05 * arc.radius
        if abs(edge.radius - arc.radius) < 0.05 * arc.radius
    ]
    best = min(arcs, key=lambda edge: edge.sweep)
    # A radius is found only as well as the coordinates' digits allow.
    radius = float(f"{best.radius:.2g}")
    radius = radius if math.isclose(radius, best.radius, rel_tol=0.005) else best.radius
    inward = unit(point - best.centre)
    opening = math.pi + sum(edge.sweep for edge in arcs)
    if entry.opening_angle is not None:
        opening = math.radians(entry.opening_angle)
    notch = Notch(len(known), point - radius * inward, radius, inward, max(0.0, opening))
    return tuple(replace(e, notch=notch.number) if e in arcs else e for e in edges), notch


@dataclass(frozen=True)
class _SitePlacer:
    """Puts typed points on an outline."""

    slice: Slice
    edges: Outline
    snap: float

    def snapped(self, typed: tuple[float, ...], what: str = "") -> complex:
        point = self._flat(typed)
        if (found := outlines.snapped(self.edges, point, self.snap)) is not None:
            return found
        nearest = outlines.nearest_point(self.edges, point)
        raise InputError(
            f"{what}{self._shown(point)} is not on the mesh's boundary; the nearest point on it is"
            f" {self._shown(nearest)}, in mm"
        )

    def site(self, entry: ImportedSite, point: complex, notch: Notch | None) -> Site:
        here = outlines.corner(outlines.with_vertices(self.edges, [point]), point)
        opening = notch.opening if notch else here.opening
        is_root = entry.kind == "root" or (not entry.kind and opening < math.radians(89))
        plate = across = cut_end = member = None
        if not notch and (is_root or abs(here.turn) < outlines.SMOOTH):
            across = here.inward
        if entry.along:
            towards = self._flat(entry.along) - point
            plate, across = here.plate_axes(towards, self.snap + 1e-3 * abs(towards))
        if entry.cut_to:
            with located("cut_to"):
                cut_end = self._cut(point, entry.cut_to)[1]
        elif across:
            cut_end = outlines.first_hit(self.edges, point, across)
            if cut_end is not None and not is_root:
                cut_end = self._plate_end(point, cut_end, entry.thickness)
        if entry.nominal_cut:
            with located("nominal_cut"):
                member = self._cut(self.snapped(entry.nominal_cut[0]), entry.nominal_cut[1])
        thickness = entry.thickness or (None if cut_end is None else abs(cut_end - point))
        site = Site(
            entry.name,
            point,
            "root" if is_root else "toe",
            thickness,
            cut_end,
            plate,
            member,
            radius=notch.radius if notch else 0.0,
            detail=entry.detail or "",
        ).as_user_named()
        return with_throat(self.edges, site, cut_is_given=bool(entry.cut_to or entry.along))

    def _plate_end(self, start: complex, hit: complex, thickness: float | None = None) -> complex:
        """Where a cut that meets the boundary at `hit` leaves the plate, for a web beneath it."""
        whole = abs(hit - start)
        direction = unit(hit - start)
        depth = plate_depth(outline_in_slice(self.slice, start, direction), whole, self.snap)
        # Within the slice, a cut may well end on the flank of the weld on the other face.
        if 2 * depth > whole:
            depth = whole
        if self.slice.mesh.dimension == 3:
            outline = outline_along_weld(self.slice, start, direction)
            depth = min(depth, plate_depth(outline, whole, self.snap))
        return hit if depth == whole else start + min(thickness or depth, whole) * direction

    def _cut(self, start: complex, typed: tuple[float, ...]) -> tuple[complex, complex]:
        """A typed cut. It ends on the boundary or, in a solid, on a face that a web hides."""
        end = self._flat(typed)
        if self.slice.mesh.dimension == 3 and abs(end - start) > self.snap:
            hit = outlines.first_hit(self.edges, start, unit(end - start))
            beyond = hit is not None and abs(hit - start) > abs(end - start) + self.snap
            if hit is not None and beyond and abs(self._plate_end(start, hit) - end) < self.snap:
                return start, end
        end = self.snapped(typed)
        if abs(end - start) > self.snap and outlines.contains(self.edges, (start + end) / 2):
            hit = outlines.first_hit(self.edges, start, unit(end - start))
            if hit is None or abs(hit - start) > abs(end - start) - self.snap:
                return start, end
        raise InputError("the cut must stay in the material")

    def _flat(self, typed: tuple[float, ...]) -> complex:
        return complex(self.slice.frame.flat(np.array(typed)))

    def _shown(self, point: complex) -> str:
        return f"({', '.join(f'{x + 0:.6g}' for x in self.slice.frame.place(point).round(6))})"


def on_symmetry_plane(mesh_slice: Slice, point: complex) -> bool:
    """Whether the boundary at a point is held only across itself, or (antisymmetry) only along."""
    starts, _, ends = mesh_slice.points.T
    chords = ends - starts
    sides = np.flatnonzero(mesh_slice.sides.loaded & (np.abs(chords) > mesh_slice.model.tolerance))
    mesh = mesh_slice.mesh
    here = distance_to_segment(point, starts[sides], ends[sides]) < mesh_slice.model.snap
    for side in sides[here, None]:
        ((group, _, nodes),) = mesh.by_group(mesh_slice.sides.elements[side])
        shapes = group.shape.values(mesh_slice.sides.references(np.linspace(0, 1, 3), side))
        moved = shapes @ mesh.displacements[nodes] @ mesh_slice.frame.axes[:2].T @ np.array([1, 1j])
        turned = moved / unit(chords[side[0]])
        least, most = sorted(np.abs(part).max() for part in (turned.real, turned.imag))
        if least < 1e-5 * most:
            return True
    return False
