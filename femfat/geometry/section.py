"""What a joint under a load hands to the analysis. Units: N, mm, MPa."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from femfat.geometry.edges import TOUCH, Edge, unit
from femfat.geometry.outline import Outline

Cut: TypeAlias = tuple[complex, complex]
"""A straight line through the material, from one point of the boundary to another."""


@dataclass(frozen=True)
class Site:
    """A place where a crack may start: a vertex of the sharp outline.

    A site without a name gets its notch like any other, but is not reported.
    """

    name: str
    point: complex
    kind: Literal["toe", "root", "plain"]
    """A plain site lies in the base metal, away from any weld."""
    thickness: float | None = None
    """Of the plate in which the crack would grow."""
    cut_end: complex | None = None
    """Where the free-body cut from the site meets the far surface."""
    plate: complex | None = None
    """At a toe, the unit vector along the plate's surface, away from the weld."""
    member: Cut | None = None
    """The cut whose stress at its first point is the nominal stress; the site's own if None."""
    radius: float = 0.0
    """The real radius of a toe."""
    undercut: float = 0.0
    detail: str = ""
    """Which detail of a rib-to-deck weld it is, for the S-N curves that depend on it."""
    has_opposite: bool = False
    """Whether a like site on the plate's other face, under other stress, goes unreported."""
    chosen_sign: float = 0.0
    """That of this face's stress, if femfat chose the face and the other has the opposite sign."""
    throat: Cut | None = None
    """From a root to the weld's face, if a crack from the root would run through the weld."""
    other_throat: Cut | None = None
    """Of a second weld, with which this one shares the forces of `member`."""
    load_carrying: bool = True
    """Whether the nominal forces pass through the throat."""
    stretch: Cut | None = None
    """In base metal, both ends of the stretch of surface on which the crack may start."""
    enclosed: bool = False
    """Whether it is a toe inside a closed rib or cell."""

    @property
    def is_out_of_reach(self) -> bool:
        """Whether no tool or probe gets to it."""
        return self.kind == "root" or self.enclosed

    @property
    def cut(self) -> Cut | None:
        return None if self.cut_end is None else (self.point, self.cut_end)

    def as_user_named(self) -> "Site":
        """A user's own site, whose name may say that it lies inside a rib."""
        is_inner = self.name.removeprefix("left_").removeprefix("right_").startswith("inner_")
        return replace(self, enclosed=True) if is_inner else self

    def moved(self, place: Callable[[complex], complex]) -> "Site":
        """The site after a shift or a reflection, given as a function of a point."""

        def placed(cut: Cut | None) -> Cut | None:
            return cut and (place(cut[0]), place(cut[1]))

        return replace(
            self,
            point=place(self.point),
            cut_end=None if self.cut_end is None else place(self.cut_end),
            plate=None if self.plate is None else unit(place(self.plate) - place(0j)),
            member=placed(self.member),
            throat=placed(self.throat),
            other_throat=placed(self.other_throat),
            stretch=placed(self.stretch),
        )


@dataclass(frozen=True)
class Support:
    """A straight stretch of boundary, or one point of it, held in x, in y or in both."""

    start: complex
    end: complex
    hold: str = "xy"
    is_mirror: bool = False
    """Whether it is a plane of symmetry, and no real support."""

    @property
    def is_point(self) -> bool:
        return self.start == self.end

    @property
    def edge(self) -> Edge:
        """The held face, unless it is a point."""
        return Edge(self.start, self.end)


@dataclass(frozen=True)
class Traction:
    """Force per area (MPa, as x + iy), varying linearly along a straight stretch of boundary."""

    start: complex
    end: complex
    at_start: complex
    at_end: complex

    @classmethod
    def resultant(
        cls, start: complex, end: complex, force: complex, moment: float = 0.0
    ) -> "Traction":
        """A force (N/mm) and an anticlockwise moment (N mm/mm) about the stretch's middle."""
        width = abs(end - start)
        bending = 6j * moment / width**2 * unit(end - start)
        return cls(start, end, force / width - bending, force / width + bending)


@dataclass(frozen=True)
class Section:
    """A sharp outline with its sites, supports and loads, for a slice 1 mm thick."""

    outline: Outline
    sites: tuple[Site, ...]
    supports: tuple[Support, ...]
    tractions: tuple[Traction, ...]

    @property
    def named_sites(self) -> tuple[Site, ...]:
        return tuple(site for site in self.sites if site.name)

    @property
    def weld_sites(self) -> tuple[Site, ...]:
        """The named toes and roots."""
        return tuple(site for site in self.named_sites if site.kind != "plain")

    @property
    def pins(self) -> tuple[complex, ...]:
        """The points that are held alone."""
        return tuple(support.start for support in self.supports if support.is_point)

    @property
    def stretches(self) -> list[tuple[complex, complex]]:
        """Both ends of each support and of each traction."""
        held = [(support.start, support.end) for support in self.supports]
        return held + [(traction.start, traction.end) for traction in self.tractions]

    def free_radius(self, point: complex) -> float:
        """The distance (mm) from a point to the nearest held or loaded face."""
        faces = [Edge(start, end) for start, end in self.stretches if start != end]
        return min((face.distance(point) for face in faces), default=math.inf)

    def is_free(self, point: complex) -> bool:
        """Whether a point of the boundary is neither held nor loaded."""
        return self.free_radius(point) > TOUCH
