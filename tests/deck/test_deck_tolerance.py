"""What a tolerance refines in a deck, beside the section's mesh."""

from dataclasses import replace

import numpy as np
import pytest

import femfat as ff
from femfat.solution.deck.patches import seat_patches, strips
from femfat.solution.deck.series import Series

LAYOUT = ff.Deck(ribs=3).layout


def test_a_finer_layout_has_more_strips_and_patches():
    finer = replace(LAYOUT, fineness=2)
    assert len(strips(finer)) == 2 * len(strips(LAYOUT))
    assert len(seat_patches(finer)) > 1.7 * len(seat_patches(LAYOUT))


def test_a_finer_series_leaves_no_ripple_far_from_a_narrow_load():
    def ripple(fineness):
        series = Series(replace(LAYOUT, fineness=fineness), refinement=4)
        places = np.linspace(4000, 5000, 201)[:, None]
        terms = series.patch(2993, 3007) * np.sin(series.wave_numbers * places)
        return np.abs(series.on_samples(terms).sum(axis=1)).max()

    assert ripple(1.25) < 0.05 * ripple(1)


def test_a_tolerance_under_traffic_gives_bars_for_the_stress_and_the_damage():
    traffic = ff.Traffic(model="FLM3", lorries_per_year=5e5, position=-1000, scatter=False)
    keys = {"traffic": traffic, "methods": ff.HotSpot(curve="EN1993:100")}
    deck = ff.Deck(ribs=5, spans=1, span=2000)
    row, *_ = ff.assess(deck, **keys, mesh={"tolerance": 0.1}).rows
    usual, *_ = ff.assess(deck, **keys).rows
    assert 0 < row["error"] < 0.01
    assert 0 < row["damage_error"] < 0.05
    assert row["value"] == pytest.approx(usual["value"], rel=0.005)
    assert "damage_error" not in usual
