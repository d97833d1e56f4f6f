"""Rounding the sites of a sharp section: fillets at toes, keyholes at roots."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

from femfat.errors import InputError
from femfat.geometry.edges import TOUCH, Edge, cross, dot, unit
from femfat.geometry.outline import SMOOTH, Corner, Outline, area, corner, loops, self_crossing
from femfat.geometry.section import Section, Site

_SAME_CIRCLE = 1e-3
"""Keyholes whose centres lie closer than this share of their radius are one."""


@dataclass(frozen=True)
class Notch:
    """The arcs of an outline that carry `number`, all on one circle."""

    number: int
    centre: complex
    radius: float
    inward: complex
    """The unit vector from the centre to the notch's deepest point."""
    opening: float
    """The angle between its flanks, in radians."""
    drawn: bool = False
    """Whether it is an arc or a hole of the sharp outline itself."""


@dataclass(frozen=True)
class Profile:
    """A section's outline with some of its sites rounded."""

    outline: Outline
    notches: Mapping[Site, Notch] = field(default_factory=dict)

    def arcs(self, notch: Notch) -> Outline:
        return tuple(edge for edge in self.outline if edge.notch == notch.number)

    def overlaps(self, notch: Notch) -> dict[Notch, float]:
        """The other keyholes that overlap a keyhole, and how far each is joined to it, up to 1.

        Two keyholes start to join when a root of one comes within a radius of the other's circle.
        They are fully joined when it lies on that circle.
        """
        roots = [(s.point, n) for s, n in self.notches.items() if s.kind == "root" and not n.drawn]
        own_roots = [point for point, its in roots if its == notch]
        shares: dict[Notch, float] = {}
        for point, other in roots if own_roots else ():
            if other == notch or abs(other.centre - notch.centre) >= other.radius + notch.radius:
                continue
            reaches = [abs(own - other.centre) / other.radius for own in own_roots]
            reaches.append(abs(point - notch.centre) / notch.radius)
            if min(reaches) < 2:
                shares[other] = max(min(2 - min(reaches), 1), shares.get(other, 0))
        return shares


def rounded(section: Section, radius: float) -> Profile:
    """The section with notches of `radius` (mm); a toe keeps a larger real radius.

    Radius 0 gives the section as built. A keyhole has its far end at the root and its centre on
    the bisector of the void. A root that lies in an earlier keyhole shares it.
    """
    outline = section.outline
    notches: dict[Site, Notch] = {}
    for number, site in sorted(enumerate(section.sites), key=lambda item: item[1].kind == "root"):
        here = corner(section.outline, site.point)
        size = max(radius, site.radius)
        centre = _keyhole_centre(section, site.point, -size * here.inward)
        keyhole = Notch(number, centre, size, here.inward, here.opening)
        shared = next((n for s, n in notches.items() if _shares(site, centre, s, n)), None)
        if shared:
            notches[site] = shared
        elif abs(here.turn) < SMOOTH and min(here.arriving.sweep, here.leaving.sweep) < 0:
            arc = min(here.arriving, here.leaving, key=lambda edge: edge.sweep)
            outline, notches[site] = _drawn_notch(outline, arc, here.inward, number)
        elif (halved := _halved_arc(section, here)) is not None:
            inward = unit(site.point - halved.centre)
            outline, notches[site] = _drawn_notch(outline, halved, inward, number, copies=2)
        elif here.is_notch and size > 0 and site.kind == "toe":
            outline, centre = _fillet(outline, site, size, number)
            notches[site] = Notch(number, centre, size, here.inward, here.opening)
        elif here.is_notch and size > 0:
            outline = _keyhole(outline, site, keyhole)
            notches[site] = keyhole
    return Profile(outline, notches)


def _shares(site: Site, centre: complex, other: Site, notch: Notch) -> bool:
    """Whether a site has an earlier one's notch; `centre` is that of the keyhole it would get."""
    if abs(site.point - other.point) < TOUCH:
        return True
    inside = abs(site.point - notch.centre) < notch.radius
    same_circle = abs(centre - notch.centre) < _SAME_CIRCLE * notch.radius
    return site.kind == other.kind == "root" and (inside or same_circle)


def _sliding_faces(section: Section) -> list[Edge]:
    return [s.edge for s in section.supports if s.hold != "xy" and not s.is_point]


def _keyhole_centre(section: Section, root: complex, offset: complex) -> complex:
    """The centre stops at a plane of symmetry, where the keyhole joins its mirror image.

    Beyond the plane, the two arcs would meet in a sharp notch.
    """
    for plane in _sliding_faces(section) if offset else ():
        for point in plane.meets_line(root, unit(offset)):
            if TOUCH < dot(point - root, unit(offset)) < abs(offset):
                return point
    return root + offset


def _halved_arc(section: Section, here: Corner) -> Edge | None:
    """A drawn notch that a plane of symmetry cuts at this corner."""
    arc, face = sorted((here.arriving, here.leaving), key=lambda edge: edge.sweep)
    mirrored = any(plane.distance(face.middle) < TOUCH for plane in _sliding_faces(section))
    return arc if arc.sweep < 0 and mirrored and abs(here.turn - math.pi / 2) < SMOOTH else None


def _drawn_notch(
    outline: Outline, arc: Edge, inward: complex, number: int, copies: int = 1
) -> tuple[Outline, Notch]:
    """A site that lies on a hole or a drawn radius has that circle as its notch."""
    arcs = [e for e in outline if e.sweep < 0 and abs(e.centre - arc.centre) < 1e-6 * arc.radius]
    number = next((edge.notch for edge in arcs if edge.notch is not None), number)
    opening = max(0.0, math.pi + copies * sum(edge.sweep for edge in arcs))
    numbered = tuple(replace(edge, notch=number) if edge in arcs else edge for edge in outline)
    return numbered, Notch(number, arc.centre, arc.radius, inward, opening, drawn=True)


def _fillet(outline: Outline, site: Site, radius: float, number: int) -> tuple[Outline, complex]:
    """An arc tangent to the weld face, and to the plate unless it undercuts it."""
    here = corner(outline, site.point)
    flanks = here.arriving, here.leaving
    plate_leaves = site.plate is not None and dot(site.plate, here.leaving.tangent(0)) > 0.999
    depths = (0.0, site.undercut) if plate_leaves else (site.undercut, 0.0)
    misfit = InputError(f"a notch of {radius:g} mm does not fit at {site.name or 'a weld toe'}")

    centre = site.point - radius * here.inward
    for _ in range(30):  # Newton's method; one step is exact between straight flanks.
        positions = [flank.foot(centre) for flank in flanks]
        feet = [flank.point(at) for flank, at in zip(flanks, positions, strict=True)]
        normals = [-1j * flank.tangent(at) for flank, at in zip(flanks, positions, strict=True)]
        shortfalls = [radius - depths[i] - dot(centre - feet[i], normals[i]) for i in (0, 1)]
        if abs(shortfalls[0]) + abs(shortfalls[1]) < 1e-11:
            break
        centre += 1j * (shortfalls[1] * normals[0] - shortfalls[0] * normals[1]) / cross(*normals)
    else:
        raise misfit

    reach = [math.sqrt(depth * (2 * radius - depth)) for depth in depths]
    start, end = feet[0] - 1j * normals[0] * reach[0], feet[1] + 1j * normals[1] * reach[1]
    if here.arriving.foot(start) < 1e-4 or here.leaving.foot(end) > 1 - 1e-4:
        raise misfit
    arcs = _clockwise(centre, start, end, number)
    others = tuple(edge for edge in outline if edge not in flanks)
    if self_crossing(others, new=arcs) is not None:
        raise misfit
    before = here.arriving.between(here.arriving.start, start)
    after = here.leaving.between(end, here.leaving.end)
    return (*others, before, *arcs, after), centre


def _keyhole(outline: Outline, site: Site, notch: Notch) -> Outline:
    """The outline less the notch's circle, and less any scraps that the circle cuts loose."""
    centre = notch.centre
    radius = _clear_radius(outline, site, notch)
    kept: list[Edge] = []
    for edge in outline:
        stops = [edge.start, *edge.meets_circle(centre, radius), edge.end]
        parts = [edge] if len(stops) == 2 else [edge.between(a, b) for a, b in pairwise(stops)]
        kept += [part for part in parts if abs(part.point(0.5) - centre) > radius]
    # Where the circle has broken the boundary, an arc leads on to the next loose start.
    starts, ends = {edge.start for edge in kept}, {edge.end for edge in kept}
    for entry in [edge.end for edge in kept if edge.end not in starts]:
        leave = min(starts - ends, key=lambda point: _clockwise_angle(centre, entry, point))
        kept += _clockwise(centre, entry, leave, notch.number)
    if starts == ends:  # The circle swallows the whole void.
        east, west = centre + radius, centre - radius
        kept += [Edge(east, west, -math.pi, notch.number), Edge(west, east, -math.pi, notch.number)]

    # Holes have negative areas and stay. Of the separate pieces, only scraps may be dropped.
    pieces = sorted(loops(kept), key=area, reverse=True)
    whole = pieces[:1] + [loop for loop in pieces[1:] if not 0 < area(loop) < 4 * radius**2]
    if len(whole) != len(loops(outline)):
        raise InputError(
            f"a notch of {notch.radius:g} mm at {site.name or 'a root'} severs the throat or the"
            " plate; expected a smaller radius, more penetration or a larger weld"
        )
    return tuple(edge for loop in whole for edge in loop)


def _clear_radius(outline: Outline, site: Site, notch: Notch) -> float:
    """The radius, widened by under 0.1 % so that the circle grazes no vertex and no edge."""
    critical = [edge.start for edge in outline] + [edge.nearest(notch.centre) for edge in outline]
    distances = [abs(p - notch.centre) for p in critical if abs(p - site.point) > TOUCH]
    for scale in (1.000001, 1.0002, 1.0004, 1.0006):
        if all(abs(distance / notch.radius - scale) > 9e-5 for distance in distances):
            return notch.radius * scale
    return notch.radius * 1.0008


def _clockwise_angle(centre: complex, start: complex, end: complex) -> float:
    return cmath.phase((start - centre) / (end - centre)) % math.tau


def _clockwise(centre: complex, start: complex, end: complex, number: int) -> Outline:
    """Arcs of at most 180°: a nearly closed arc would fix its centre poorly."""
    angle = _clockwise_angle(centre, start, end)
    if angle <= math.pi:
        return (Edge(start, end, -angle, number),)
    middle = centre + (start - centre) * cmath.exp(-0.5j * angle)
    return Edge(start, middle, -angle / 2, number), Edge(middle, end, -angle / 2, number)
