"""Decks, against ones in which the mesh, the series, the strips and the seat are all far finer."""

from unittest.mock import patch

import numpy as np
from support.random_joints import DECK_KINDS, any_deck

import femfat as ff
from error_bars.judging import (
    Value,
    assessed,
    compared,
    fine_readings,
    judged,
    judged_groups,
    judged_run,
    print_heading,
)

METHODS = [ff.NotchStress()], [ff.StructuralStress(), ff.HotSpot()]
"""Each list shares a mesh. The decks take them in turn, so two rounds give each kind both."""
MESH = ff.Meshing(tolerance=0.02)
FINE = 1.5
"""With both enrichments, it has elements of order 6, and strips of a third of the width."""


def run(first_seed, rounds=4):
    values, damages, seconds = [], [], []
    for seed in range(first_seed, first_seed + rounds * len(DECK_KINDS)):
        deck, load = any_deck(seed)
        keys = {"joint": deck, "load": load, "method": METHODS[seed % 2]}
        if isinstance(load, ff.Traffic):
            keys |= {"load": None, "traffic": load}
        rows, taken = assessed(keys, MESH)
        seconds.append(taken)
        with patch("femfat.solution.deck.source._MOST_BYTES", 10e9):
            readings = fine_readings(keys, FINE, rich_mesh=True, rich_series=True)
        truths = {place: reading.value for place, reading in readings.items()}
        values += compared(DECK_KINDS[seed % len(DECK_KINDS)], rows, truths)
        for place, reading in readings.items():
            if damage := reading.life and reading.life.keys.get("damage_per_year"):
                row = rows[place]
                error = abs(row["damage_per_year"] / damage - 1)
                damages.append(Value("traffic", place[0], error, row["damage_error"], False))
    print_heading("Decks")
    title = f"{MESH.tolerance:g}, {np.mean(seconds):.1f} s"
    results = [judged_run(title, values, MESH.tolerance), judged_groups(values)]
    results.append(judged("damage under traffic", damages))
    return all(results)
