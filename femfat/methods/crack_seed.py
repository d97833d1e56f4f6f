"""Where a crack starts at a site, and in which direction (Wu et al. 2024, 4.3.1)."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from femfat.errors import InputError, LifeTooLong
from femfat.fracture.path_life import Driving
from femfat.geometry.edges import shown, unit
from femfat.geometry.notches import Profile
from femfat.geometry.outline import area, corner, first_hit, loops, nearest_point, with_vertices
from femfat.geometry.section import Section, Site
from femfat.methods.arc_peak import peak
from femfat.methods.notch_stress import course
from femfat.solution.protocol import Solution

SEED_RADIUS = 0.05
"""mm. The notch whose largest stress aims the seed."""
_GRAZING = math.radians(10)
"""The least angle between a seed and a flank."""
_WIDEST_AIM = math.radians(100)
"""A peak that lies further from the site's bisector belongs to the notch's other side."""
_SECOND_SEED_SHARE = 0.7
"""A peak of the other sign that drives a crack at least this hard gets a seed too."""
_LEAST_TENSION_SHARE = 0.25
"""Tension below this share of a notch's compression does not count as opening it."""
_MOSTLY_SHUT = LifeTooLong(
    "the load that opens this crack mostly presses the notch shut, and contact of its faces is not"
    " modelled"
)


@dataclass(frozen=True)
class Seed:
    """A point of the surface as built, and a unit vector into the material."""

    mouth: complex
    direction: complex
    sense: int = 0
    """The sign of the factor on the load that aimed it, if one did."""
    warnings: tuple[str, ...] = ()


def obstacle(section: Section, site: Site) -> str:
    """Why no crack can be seeded at a site, or nothing."""
    here = corner(section.outline, site.point)
    beside = here.arriving.point(1 - 1e-3), site.point, here.leaving.point(1e-3)
    if not all(map(section.is_free, beside)):
        return "the surface there is held or loaded"
    return "it is an outer corner" if here.turn > math.radians(30) else ""


def seeds(solution: Solution, built: Profile, site: Site, driving: Driving) -> list[Seed]:
    """Normal to the notch at its most damaging stress; none if the cycle keeps the notch shut."""
    notch = solution.profile.notches.get(site)
    inward = corner(solution.section.outline, site.point).inward
    if notch is None or not solution.profile.arcs(notch):
        return [Seed(site.point, inward)]
    angles, stresses = course(solution, notch)
    # A hole, or a keyhole that swallows its void, has peaks all round; the site picks the side.
    angles = np.angle(np.exp(1j * angles) * notch.inward / inward)
    near = np.flatnonzero(np.abs(angles) < _WIDEST_AIM)
    near = near[np.argsort(angles[near])]
    angles, stresses = angles[near], stresses[near]
    if not near.size:
        return [Seed(site.point, inward)]
    largest = float(np.abs(stresses).max())
    found = []
    for sense in (1, -1):
        opening = np.maximum(sense * stresses, 0)
        if opening.max() > _LEAST_TENSION_SHARE * largest and driving.range(sense):
            angle, stress = peak(angles, opening)
            seed = replace(_placed(built, site, inward * cmath.exp(1j * angle)), sense=sense)
            if stress < _SECOND_SEED_SHARE * largest:
                seed = replace(seed, warnings=(_MOSTLY_SHUT,))
            found.append((stress * driving.range(sense), seed))
    hardest = max((drive for drive, _ in found), default=0)
    return [seed for drive, seed in found if drive >= _SECOND_SEED_SHARE * hardest]


def aimed(built: Profile, site: Site, mouth: complex, angle: float) -> Seed:
    """A seed in the user's direction, in degrees anticlockwise from +x."""
    here = corner(with_vertices(built.outline, [mouth]), mouth)
    direction = cmath.exp(1j * math.radians(angle))
    widest = math.pi - here.opening / 2 - _GRAZING
    if abs(cmath.phase(direction / here.inward)) > widest:
        middle, half = math.degrees(cmath.phase(here.inward)), math.degrees(widest)
        raise InputError(
            f"got {angle:g}; expected {middle - half:.0f} to {middle + half:.0f} degrees, which"
            f" point into the material at {site.name}",
            "initial_angle",
        )
    return Seed(mouth, direction)


def tip_of(built: Profile, seed: Seed, depth: float) -> complex:
    """The seed's tip, which must lie well short of the far surface."""
    far = first_hit(built.outline, seed.mouth, seed.direction)
    room = 0.0 if far is None else abs(far - seed.mouth)
    if depth > 0.95 * room:
        raise InputError(
            f"got {depth:g}; expected at most {0.95 * room:.3g} mm, since a crack from"
            f" {shown(seed.mouth)} meets a surface after {room:.3g} mm",
            "initial_depth",
        )
    return seed.mouth + depth * seed.direction


def void_ends(section: Section, site: Site) -> list[complex]:
    """The other crack-like corners of the enclosed void, if any, on which a site lies."""
    start = corner(section.outline, site.point).leaving
    loop = next(loop for loop in loops(section.outline) if start in loop)
    # The cell of a closed rib is enclosed too, but is no flaw.
    reach = max(abs(edge.start - site.point) for edge in loop)
    if not 0 < -area(loop) < max(0.01 * reach**2, (site.thickness or 0) ** 2):
        return []
    return [e.start for e in loop if e != start and corner(loop, e.start).opening < math.pi / 2]


def slit_end(section: Section, site: Site) -> Site | None:
    """The other tip of an enclosed slit that ends at the site."""
    ends = void_ends(section, site)
    tips = [corner(section.outline, point).opening < _GRAZING for point in (site.point, *ends)]
    if tips != [True, True]:
        return None
    return next((s for s in section.sites if s.point == ends[0]), Site("", ends[0], "root"))


def _placed(built: Profile, site: Site, direction: complex) -> Seed:
    """On a real radius, at the peak; at a sharp site, in the corner that the notch stands for."""
    real = built.notches.get(site)
    if real is None:
        here = corner(built.outline, site.point)
        widest = math.pi - here.opening / 2 - 2 * _GRAZING
        turn = min(max(cmath.phase(direction / here.inward), -widest), widest)
        return Seed(site.point, here.inward * cmath.exp(1j * turn))
    arcs = built.arcs(real)
    mouth = nearest_point(arcs, real.centre + real.radius * direction)
    # A mouth just beside a vertex would leave a sliver of an edge.
    ends = [end for arc in arcs for end in (arc.start, arc.end)]
    mouth = next((end for end in ends if abs(end - mouth) < 0.01 * real.radius), mouth)
    return Seed(mouth, unit(mouth - real.centre))
