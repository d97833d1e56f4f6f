"""Where across the deck the traffic may drive, and where it does the most damage."""

import math
from dataclasses import dataclass

import numpy as np

from femfat.arrays import Floats, Ints
from femfat.errors import LifeTooLong, MisfitError
from femfat.life.curves.sn_curve import SNCurve
from femfat.traffic.influence import Bands, InterpolatedLines
from femfat.traffic.passages import Site, deciding
from femfat.traffic.traffic import Traffic

_COARSE_STEP = 50
_FINE_STEP = 10
_NEAR_PEAK = 0.8  # A coarse peak with this share of the highest may hide the true one.
_MOST_PEAKS = 4
_SEARCH_TOLERANCE = 0.1


@dataclass(frozen=True, eq=False)
class DamageByPosition:
    """The harm at the worst point of a site, for each position of the left wheel track.

    Attributes:
        positions: x of the left track's centre, in mm, rising.
        damage_per_year: Miner's sum in the first year; None without an S-N curve.
        range_cubed_per_year: Σ n Δσ³ in the first year, in MPa³.
        points: The index of the worst point.
    """

    positions: Floats
    damage_per_year: Floats | None
    range_cubed_per_year: Floats
    points: Ints

    @property
    def worst(self) -> float:
        """The position of most harm. Of equal ones, that nearest to the middle rib."""
        has_damage = self.damage_per_year is not None and self.damage_per_year.any()
        harm = np.asarray(self.damage_per_year if has_damage else self.range_cubed_per_year)
        return float(min(self.positions[harm >= (1 - 1e-9) * harm.max()], key=abs))


def damage_by_position(traffic: Traffic, bands: Bands, curve: SNCurve | None) -> DamageByPosition:
    """Move the traffic, with its scatter, across the deck. Its own position is not used.

    The positions are every 50 mm at which all wheels are on the deck, and the tops of the highest
    peaks. The influence lines are interpolated across the deck, and many records are sampled.
    """
    scan = _PositionScan(traffic, bands, curve)
    coarse = scan.coarse_positions()
    heights = scan.heights(coarse)
    padded = np.pad(heights, 1)
    is_peak = (heights >= padded[:-2]) & (heights >= padded[2:])
    is_peak &= heights >= _NEAR_PEAK * heights.max()
    peaks = [at for at in np.argsort(-heights, kind="stable") if is_peak[at]]
    for peak in peaks[:_MOST_PEAKS]:
        scan.heights(_near_top(coarse, heights, peak, scan.limits))
    return scan.result()


def _near_top(
    coarse: list[float], heights: Floats, peak: int, limits: tuple[float, float]
) -> list[float]:
    """The top of the parabola through a peak and its neighbours; at an end, all fine steps."""
    least, greatest = limits
    if peak in (0, len(coarse) - 1):
        steps = coarse[peak] + np.arange(-_COARSE_STEP, _COARSE_STEP + 1, _FINE_STEP)
        return sorted(set(np.clip(steps, least, greatest).tolist()))
    before, top, after = heights[peak - 1 : peak + 2]
    bend = 2 * top - before - after
    shift = _COARSE_STEP * (after - before) / (2 * bend) if bend > 0 else 0
    return [coarse[peak] + _FINE_STEP * round(shift / _FINE_STEP)]


def search_warnings(search: DamageByPosition | None, damage: float) -> list[str]:
    """Say if the search, with its shortcuts, expected another first year's `damage`."""
    if search is None or search.damage_per_year is None:
        return []
    expected = search.damage_per_year.max()
    if abs(expected - damage) <= _SEARCH_TOLERANCE * damage:
        return []
    return [
        f"the search for the worst position expected a damage of {expected:.3g} a year, but the "
        f"full count there gives {damage:.3g}, so another position may be worse; try some by hand"
    ]


def position_limits(traffic: Traffic, site: Site) -> tuple[float, float]:
    """The least and the greatest position that keep every wheel on the deck, in mm."""
    fleet = traffic.fleets.lorries
    offsets = [offset for offset, _ in traffic.scatter_bands]
    half_width = site.deck.width / 2 - site.spread
    leftmost = float((fleet.offsets - fleet.half_widths).min()) + min(offsets)
    rightmost = float((fleet.offsets + fleet.half_widths).max()) + max(offsets)
    least = -half_width - leftmost - traffic.wheel_track / 2
    greatest = half_width - rightmost - traffic.wheel_track / 2
    if least > greatest + 1e-6:
        raise MisfitError(
            f"the wheels cover {rightmost - leftmost + 2 * site.spread:g} mm with their scatter, "
            f"but the deck is {site.deck.width:g} mm wide; give it more ribs{_outliers(traffic)}",
            "traffic",
        )
    return least, max(least, greatest)


def check_on_deck(traffic: Traffic, site: Site, position: float) -> None:
    """Refuse a position at which a wheel of either track, in any scatter band, leaves the deck."""
    least, greatest = position_limits(traffic, site)
    if not least - 1e-6 <= position <= greatest + 1e-6:
        side = "left" if position < least else "right"
        raise MisfitError(
            f"got {position:g}, which puts a wheel beyond the deck's {side} edge; expected "
            f"{least:g} to {greatest:g} mm, or a deck with more ribs{_outliers(traffic)}",
            "traffic.position",
        )


def position_warnings(traffic: Traffic, site: Site) -> list[str]:
    """Say if the wheels do not, or cannot, drive near the middle rib, which is the assessed one."""
    spacing = site.deck.rib_spacing
    track = traffic.wheel_track
    if not isinstance(traffic.position, str):
        nearest = min(abs(traffic.position), abs(traffic.position + track))
        if nearest <= spacing:
            return []
        return [
            LifeTooLong(
                f"the nearest wheel track is {nearest:g} mm from the middle rib, which is the one "
                'assessed, so other ribs fail sooner; traffic.position = "worst" finds their damage'
            )
        ]
    least, greatest = position_limits(traffic, site)
    near = np.arange(-spacing, spacing + 1, _FINE_STEP)
    by_left_track = (least <= near) & (near <= greatest)
    by_right_track = (least <= near - track) & (near - track <= greatest)
    missed = near[~(by_left_track | by_right_track)]
    if not len(missed):
        return []
    # The positions left out are those over the assessed rib, where the worst usually lies.
    return [
        LifeTooLong(
            f"the deck is too narrow for either wheel track to drive at x = {missed.min():g} to "
            f"{missed.max():g} mm, near the middle rib, so the worst position may have been missed "
            "and the life is likely too long; give it more ribs"
        )
    ]


def _outliers(traffic: Traffic) -> str:
    fleet = traffic.fleets.lorries
    if not fleet.offsets.any():
        return ""
    left = int(fleet.offsets.argmin())
    right = int(fleet.offsets.argmax())
    return (
        f". The recorded offsets run from {fleet.offsets[left]:g} mm (row {fleet.rows[left]}) "
        f"to {fleet.offsets[right]:g} mm (row {fleet.rows[right]}) about traffic.lane_centre"
    )


class _PositionScan:
    """The harm at the positions visited. Scatter bands of different positions share their work."""

    def __init__(self, traffic: Traffic, bands: Bands, curve: SNCurve | None) -> None:
        self.site = Site(bands, curve, traffic.fleets.lorries, InterpolatedLines)
        self.limits = position_limits(traffic, self.site)
        self._sample = traffic.fleets.position_sample
        self._scatter_bands = traffic.scatter_bands
        self._half_track = traffic.wheel_track / 2
        self._annual_lorries = traffic.annual_lorries
        self._by_centre: dict[float, Floats] = {}
        self._by_position: dict[float, Floats] = {}

    def _visit(self, position: float) -> None:
        """Compute the harm at each point for one more position."""
        by_band = []
        for offset, share in self._scatter_bands:
            centre = round(position + offset + self._half_track, 6)
            if centre not in self._by_centre:
                self._by_centre[centre] = self.site.harm_by_point(self._sample, centre)
            by_band.append(share * self._by_centre[centre])
        self._by_position[float(position)] = self._annual_lorries * np.sum(by_band, axis=0)

    def coarse_positions(self) -> list[float]:
        """The multiples of the coarse step within the limits, or else the least position."""
        least, greatest = self.limits
        steps = range(math.ceil(least / _COARSE_STEP), math.floor(greatest / _COARSE_STEP) + 1)
        return [float(_COARSE_STEP * step) for step in steps] or [least]

    def result(self) -> DamageByPosition:
        """The positions visited so far."""
        positions = sorted(self._by_position)
        by_position = [self._by_position[position] for position in positions]
        damage, cubes = np.reshape([harm.max(axis=1) for harm in by_position], (-1, 2)).T
        return DamageByPosition(
            positions=np.array(positions),
            damage_per_year=None if self.site.curve is None else damage,
            range_cubed_per_year=cubes,
            points=np.array([deciding(harm).argmax() for harm in by_position], dtype=int),
        )

    def heights(self, positions: list[float]) -> Floats:
        """The harm that decides, at the worst point for each position."""
        for position in positions:
            if position not in self._by_position:
                self._visit(position)
        return deciding(np.array([self._by_position[x].max(axis=1) for x in positions]).T)
