"""What a deck hands to the analysis. Units: N, mm, MPa.

x runs across the deck from the middle rib's centre, y upwards from the plate's underside, and z
along the span from the first end.
"""

from dataclasses import dataclass

from femfat.geometry.outline import Outline

NEAR_CROSSBEAM = 250.0
"""mm. A station this near to a cross-beam feels how the seat holds the weld."""
_FIRST_FINENESS = 1.25
"""With a tolerance, even the first series fades out, so that no ripple passes for an error."""


@dataclass(frozen=True)
class Footprint:
    """A downward force, uniform on a rectangle of the road whose middle is at `x` and `z`."""

    x: float
    z: float
    width: float
    length: float
    force: float


@dataclass(frozen=True)
class Web:
    """The web of a flexible cross-beam, which spans the deck's width."""

    top: Outline
    """Its upper edge under the left half of the middle rib, from left to right."""
    depth: float
    """From the plate's underside to its lower edge."""
    flange_area: float
    clamped: bool


@dataclass(frozen=True)
class Layer:
    """Surfacing that is bonded to the plate."""

    thickness: float
    youngs_modulus: float
    poisson_ratio: float


@dataclass(frozen=True)
class DeckLayout:
    """Equal ribs side by side, continuous over equal spans."""

    ribs: int
    rib_spacing: float
    plate_thickness: float
    span: float
    spans: int
    station: float
    """z of the assessed section."""
    seat: Outline
    """Where a cross-beam holds the left half of the middle rib, from the plate downwards."""
    weld: complex
    """The heel of the left weld."""
    web_thickness: float
    web: Web | None
    """None for a rigid cross-beam."""
    spread: float
    """The thickness of unbonded surfacing. A footprint's width and length grow by twice this."""
    refinement: float = 1.0
    """Without a tolerance, it only adds to the samples of the series."""
    has_tolerance: bool = False

    @property
    def fineness(self) -> float:
        """Refines all but the section's mesh: the series, the strips, the seat and the web."""
        return _FIRST_FINENESS * self.refinement if self.has_tolerance else 1.0

    @property
    def width(self) -> float:
        return self.ribs * self.rib_spacing

    @property
    def length(self) -> float:
        return self.spans * self.span

    @property
    def from_crossbeam(self) -> float:
        """The distance from the station to the nearest cross-beam or end."""
        return abs(self.station - self.span * round(self.station / self.span))
