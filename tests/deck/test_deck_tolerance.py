"""What a tolerance refines in a deck, beside the section's mesh."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np

import femfat as ff
from femfat.solution.deck.patches import seat_patches, strips
from femfat.solution.deck.series import Series

LAYOUT = ff.Deck(ribs=3).layout


def test_a_finer_layout_has_more_strips_and_patches():
    finer = replace(LAYOUT, refinement=1.6, has_tolerance=True)
    assert finer.fineness == 2
    assert len(strips(finer)) == 2 * len(strips(LAYOUT))
    assert len(seat_patches(finer)) > 1.7 * len(seat_patches(LAYOUT))


def test_a_finer_series_leaves_no_ripple_far_from_a_narrow_load():
    def ripple(has_tolerance):
        series = Series(replace(LAYOUT, has_tolerance=has_tolerance))
        places = np.linspace(4000, 5000, 201)[:, None]
        terms = series.patch(2993, 3007) * np.sin(series.wave_numbers * places)
        return np.abs(series.on_samples(terms).sum(axis=1)).max()

    assert ripple(has_tolerance=True) < 0.05 * ripple(has_tolerance=False)


def test_the_bar_holds_the_error_of_the_strips():
    """The wheel's edges lie within strips, close to the welds."""
    deck = ff.Deck(ribs=1, spans=1, span=500, deck_thickness=30, penetration=1)
    case = deck, ff.WheelLoad(width=60, length=200, position=-124), ff.NotchStress()
    row = ff.assess(*case, mesh={"tolerance": 0.1}).rows[0]
    with patch("femfat.solution.deck.patches.STRIP_WIDTH", 2.0):
        finer = ff.assess(*case).rows[0]
    error = abs(row["value"] / finer["value"] - 1)
    assert error < row["error"] < 4 * error
