"""The influence surface of the stress that a row of a deck stands for."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from femfat.analysis.case import Case
from femfat.analysis.driver import solved
from femfat.analysis.rows import Row
from femfat.arrays import Floats
from femfat.errors import InputError
from femfat.geometry.deck import DeckLayout, Footprint
from femfat.joints.deck import Deck, WheelLoad
from femfat.life.vectors import real_array


@dataclass(frozen=True)
class InfluenceSurface:
    """One stress at the station, under a wheel anywhere on the deck."""

    layout: DeckLayout
    lines: Callable[[float, float, float, Floats], Floats]
    point: int

    def __call__(
        self, position: float, along: ArrayLike, width: float = 220, length: float = 320
    ) -> Floats:
        """MPa per kN. The arguments are those of a `WheelLoad`, in mm; `along` may be many."""
        WheelLoad(position=position, width=width, length=length)  # Refuses a bad size.
        spread = self.layout.spread
        if abs(position) > (self.layout.width - width) / 2 - spread + 1e-6:
            raise InputError(f"got {position:g}; the wheel is beside the deck", "position")
        z = self.layout.station + np.atleast_1d(real_array(along, "along"))
        return (
            1000 * self.lines(position, width + 2 * spread, length + 2 * spread, z)[:, self.point]
        )


def deck_of(case: Case) -> Deck:
    if not isinstance(case.joint, Deck):
        raise InputError(f"needs a joint of kind 'deck', not '{case.joint.kind}'")
    return case.joint


def wheels_of(case: Case, row: Row) -> list[Footprint]:
    """The one wheel, or the governing lorry's tyres at its worst moment."""
    if isinstance(case.load, WheelLoad):
        return [deck_of(case).footprint(case.load)]
    return [Footprint(*numbers) for numbers in row.get("passage_wheels", ())]


def influence_surface(case: Case, position: int, row: Row) -> InfluenceSurface:
    """Of the site's most damaged point; under one wheel, of its most stressed one."""
    layout = deck_of(case).layout
    method = case.method[position]
    if not method.has_history or row["value"] is None:
        reason = row["note"] if row["value"] is None else "it is not linear in the load"
        raise InputError(f"{row['label']} has no influence surface at {row['site']}: {reason}")
    sites = {site.name: site for site in case.source().section.named_sites}
    site = sites[row["site"]]
    solution = solved(case, position).weld_line(site).stations[0].solution
    load = solution.moving_load
    assert load
    bands = load.influence(method.linear_stresses(solution, load, site))
    lines = bands[row.get("passage_band", 0)][1].lines
    if "passage_point" in row:
        return InfluenceSurface(layout, lines, row["passage_point"])
    (wheel,) = wheels_of(case, row)
    size = wheel.width + 2 * layout.spread, wheel.length + 2 * layout.spread
    stresses = lines(wheel.x, *size, np.array([wheel.z]))[0]
    return InfluenceSurface(layout, lines, int(np.abs(stresses).argmax()))
