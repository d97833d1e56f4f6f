"""The weld between a rib and a deck, which the open and the closed rib share.

The deck's underside is y = 0 and +x points into the trough. The default dimensions are those
of Wu et al. (2024); the rib angle, the legs and the void were reconstructed from their Table 5.
"""

import cmath
import math
from dataclasses import dataclass, replace
from functools import cached_property

from femfat.drawing.section import Dimension
from femfat.errors import InputError
from femfat.geometry.edges import Edge, dot
from femfat.geometry.outline import Outline, first_hit, nearest_point, polygon, polyline
from femfat.geometry.section import Cut, Site
from femfat.joints.base import WeldedJoint, plate_size, size, size_or_zero
from femfat.spec import choice, key, number, share

SMALLEST = 1e-3
"""mm. The least gap, which keeps rib and deck apart; a shorter unfused face counts as fused."""


@dataclass(frozen=True)
class WeldShape:
    """The weld's part of an outline, for a rib whose inner tip is at x = 0."""

    outside: tuple[complex, ...]
    """From the deck's underside to the rib's outer face."""
    inside: tuple[complex, ...]
    """From the rib's inner face to the deck's underside."""
    void: Outline
    """The loop around an enclosed void, if there is one."""
    sites: tuple[Site, ...]
    reach: float
    """How far down the rib, from its inner tip, the welds extend."""


@dataclass(frozen=True, kw_only=True)
class RibWeld(WeldedJoint):
    """The dimensions of a rib-to-deck weld."""

    deck_thickness: float = key(20.0, plate_size, "thickness of the deck plate, mm")
    rib_thickness: float = key(6.0, plate_size, "thickness of the rib's wall, mm")
    rib_angle: float = key(
        77.0,
        number(least=30, most=150, unit="degrees", usual=(30, 150)),
        "angle between the deck and the rib's inner face",
    )
    rib_end: str = key(
        "chamfered", choice("chamfered", "square"), "'square' ends normal to the rib"
    )
    groove_angle: float = key(
        50.0,
        number(least=0, below=90, unit="degrees", usual=(2, 90)),
        "angle between the deck and the chamfered rib end",
    )
    penetration: float = key(0.75, share(), "fused share of the rib's thickness at the weld")
    leg_deck: float = key(6.65, size, "weld leg from the heel to the deck toe, mm")
    leg_rib: float = key(6.65, size, "weld leg from the heel to the rib toe, mm")
    gap: float = key(0.01, size_or_zero, "from the rib's tip to the deck, mm; no contact")
    inner_leg: float | None = key(None, size, "both legs of a second weld inside the rib, mm")
    edge_thickness: float | None = key(None, plate_size, "thickness of a thickened edge, mm")
    edge_length: float = key(30.0, size, "length of the thickened edge from the rib's tip, mm")
    taper_length: float = key(30.0, size, "length over which it thins to the wall, mm")

    def validate(self) -> None:
        super().validate()
        if self.rib_end == "square" and self.groove_angle != RibWeld.groove_angle:
            raise InputError("has no meaning with rib_end = 'square'", "groove_angle")
        if self.rib_angle + self._groove > 170:
            limit = f"{170 - self.rib_angle:g} degrees for this rib_angle"
            raise self._misfit("groove_angle", f"expected at most {limit}")
        if self._thickness < self.rib_thickness:
            limit = f"rib_thickness ({self.rib_thickness:g} mm)"
            raise self._misfit("edge_thickness", f"expected at least {limit}")
        if self._is_thickened and self.edge_length < self._weld.reach + 0.1:
            limit = f"{self._weld.reach + 0.1:.4g} mm, so that the taper starts below the weld"
            raise self._misfit("edge_length", f"expected more than {limit}")

    @property
    def _is_thickened(self) -> bool:
        return self._thickness > self.rib_thickness

    @property
    def _thickness(self) -> float:
        """Of the rib at the weld, mm."""
        return self.edge_thickness or self.rib_thickness

    @property
    def _groove(self) -> float:
        return 90 - self.rib_angle if self.rib_end == "square" else self.groove_angle

    @property
    def _down(self) -> complex:
        """The unit vector along the rib, away from the deck."""
        return cmath.exp(-1j * math.radians(self.rib_angle))

    @property
    def _tip(self) -> complex:
        """The end of the rib's inner face."""
        return -1j * max(self.gap, SMALLEST)

    @property
    def _wall_start(self) -> float:
        """How far down the rib its plain wall begins."""
        return self.edge_length + self.taper_length if self._is_thickened else self._weld.reach

    def _on_rib(self, along: float, depth: float) -> complex:
        """The point `along` the rib from its inner tip, and `depth` in from its outer face."""
        return self._tip + self._down * (along - 1j * (self._thickness - depth))

    def _up_to_deck(self, point: complex) -> complex:
        """Where a line through a point, parallel to the rib, meets the deck's underside."""
        return complex((point - self._down * point.imag / self._down.imag).real, 0)

    @cached_property
    def _weld(self) -> WeldShape:
        down, tip, thickness = self._down, self._tip, self._thickness
        chamfer = -cmath.exp(1j * math.radians(self._groove))
        unfused = (1 - self.penetration) * thickness
        fused = unfused < SMALLEST
        chamfer_end = tip + chamfer * unfused / dot(chamfer, -1j * down)
        root = self._up_to_deck(tip) if fused else chamfer_end
        deck_root = self._up_to_deck(root)
        heel = self._up_to_deck(self._on_rib(0, 0))
        inner_heel = self._up_to_deck(tip)
        rib_toe = heel + self.leg_rib * down
        deck_toe = heel - self.leg_deck
        self._check_root(root, rib_toe, fused)

        void = [deck_root] if fused else [tip, root, deck_root]
        inside = void
        enclosed: Outline = ()
        if self.inner_leg:
            inside = [inner_heel + self.inner_leg * down, inner_heel + self.inner_leg]
            enclosed = () if fused else polygon([*void, inner_heel])
        toe_along, root_along = dot(rib_toe - tip, down), dot(root - tip, down)
        reach = max(toe_along, root_along, dot(inside[0] - tip, down))

        # Long enough for every cut to find the far surface.
        far = reach + 10 * thickness
        outer = Edge(deck_toe, rib_toe), Edge(rib_toe, self._on_rib(far, 0))
        inner = polyline([self._on_rib(far, thickness), *inside, inside[-1] + 10 * far])
        surfaces = (*outer, *inner, *enclosed)
        across = 1j * down
        # The rib's own section: at the toe, or just below a void or a weld that reaches further.
        wall = toe_along if toe_along == reach else reach + 0.02 * thickness
        member = self._on_rib(wall, 0), self._on_rib(wall, thickness)

        def toe(name: str, point: complex, plate: complex, end: complex | None) -> Site:
            if plate != down:
                return self._toe(name, point, plate, self.deck_thickness, end)
            return replace(self._toe(name, point, plate, thickness, end), member=member)

        outer_throat = root, nearest_point(outer, root)
        inner_throat = (tip, nearest_point(inner[:2], tip)) if enclosed else None

        def weld_root(name: str, face: Cut, throat: Cut, other: Cut | None) -> Site:
            site = Site(name, throat[0], "root", thickness, throat[1], member=face)
            return replace(site, throat=throat, other_throat=other)

        top = 1j * self.deck_thickness
        sites = [
            toe("deck_toe", deck_toe, -1, deck_toe + top),
            toe("rib_toe", rib_toe, down, first_hit(surfaces, rib_toe, across)),
        ]
        if not (fused and self.inner_leg):
            sites.insert(
                1, Site("deck_root", deck_root, "root", self.deck_thickness, deck_root + top)
            )
            sites.append(weld_root("weld_root", member[::-1], outer_throat, inner_throat))
        sites = [replace(site, detail=site.name) for site in sites]
        if self.inner_leg:
            on_deck = toe("inner_deck_toe", inside[1], 1, inside[1] + top)
            on_rib = toe("inner_rib_toe", inside[0], down, first_hit(surfaces, inside[0], -across))
            sites.append(replace(on_deck, enclosed=True))
            sites.append(replace(on_rib, enclosed=True, member=member[::-1]))
        if inner_throat:
            sites += [
                Site("inner_deck_root", inner_heel, "root", self.deck_thickness, inner_heel + top),
                weld_root("inner_weld_root", member, inner_throat, outer_throat),
            ]
        if self._is_thickened:
            taper_end = self._on_rib(self.edge_length + self.taper_length, self.rib_thickness)
            inside = [taper_end, self._on_rib(self.edge_length, thickness), *inside]
        return WeldShape((deck_toe, rib_toe), tuple(inside), enclosed, tuple(sites), reach)

    def _weld_dimensions(self, shift: float = 0.0) -> list[Dimension]:
        """Of the weld, moved along the deck by `shift`."""
        deck_toe, rib_toe = (point + shift for point in self._weld.outside)
        heel = deck_toe + self.leg_deck
        deck = deck_toe - 0.15 * self.deck_thickness
        along = self._weld.reach + 1.2 * self._thickness
        along = min(along, self.edge_length) if self._is_thickened else along
        outer, inner = (self._on_rib(along, depth) + shift for depth in (0, self._thickness))
        face = inner - self._down * self._thickness / 2
        wall = "edge_thickness" if self._is_thickened else "rib_thickness"
        lines = [
            self._dimension("deck_thickness", deck, deck + 1j * self.deck_thickness),
            self._dimension(wall, outer, inner),
            self._dimension("leg_deck", deck_toe, heel, 1.6),
            self._dimension("leg_rib", heel, rib_toe),
            Dimension(f"rib angle {self.rib_angle:g}°", face, face),
        ]
        for site in self._weld.sites:
            if site.name == "weld_root" and 0 < self.penetration < 1:
                root = site.point + shift
                fused = -1j * self._down * self.penetration * self._thickness
                lines.append(self._dimension("penetration", root + fused, root, -2))
        if self.inner_leg:
            toe = self._weld.inside[-1] + shift
            lines.append(self._dimension("inner_leg", toe - self.inner_leg, toe, 1.2))
        return lines

    def _check_root(self, root: complex, rib_toe: complex, fused: bool) -> None:
        if not fused and root.imag > -SMALLEST / 2:
            raise self._misfit("gap", "the square end of this rib would cut into the deck")
        below_toe = dot(root - rib_toe, self._down)
        if below_toe > -0.01 and self.penetration * self._thickness < 0.01:
            reason = "without penetration the weld must reach past the rib's end"
            needed = self.leg_rib + below_toe + 0.01
            raise self._misfit("leg_rib", f"{reason}, so expected more than {needed:.4g} mm")
        if self.inner_leg and not fused:
            inner_toe_height = self.inner_leg * self._down.imag
            if inner_toe_height > self._tip.imag - 0.01:
                raise self._misfit("inner_leg", "expected a weld that bridges the gap")
