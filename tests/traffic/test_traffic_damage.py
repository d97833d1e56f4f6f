"""Damage on influence lines, against hand calculations and a passage in plain Python."""

import math
from dataclasses import replace

import numpy as np
import pytest
import rainflow
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support.influences import CUBIC, Triangle, Wavy

from femfat import AnalysisError, InputError, named_curve
from femfat.errors import LifeTooLong
from femfat.traffic import Traffic
from femfat.traffic.damage import traffic_damage
from femfat.traffic.positions import search_warnings

FLM3 = Traffic(model="FLM3", lorries_per_year=1e6, position=0, scatter=False)
FLM4 = Traffic(model="FLM4", lorries_per_year=1e6, position=-150)
NOTCH = named_curve("notch:225")


def damage(traffic, influence, curve=CUBIC):
    return traffic_damage(traffic, [(1, influence)], curve)


def test_a_short_line_feels_each_axle_alone():
    result = damage(FLM3, Triangle(500, [0.5, -1, 0.9]))
    assert result.point == 1
    assert result.damage_per_year == pytest.approx(4 * 120**3 / 1e6)
    assert result.years == pytest.approx(1e6 / (4 * 120**3))
    assert result.design_life_damage == pytest.approx(100 * result.damage_per_year)
    assert (result.min_stress, result.max_stress) == pytest.approx((-120, 0))
    assert result.compression_share == pytest.approx(1)
    assert result.spectrum.cycles_per_year.sum() == pytest.approx(4e6)
    assert sum(patch.force for patch in result.passage.patches) == pytest.approx(480e3)


def test_a_longer_line_joins_the_axles_of_a_pair():
    # With one axle on the station, the other is 1200 mm off: 120 (1 + 0.4) MPa.
    result = damage(FLM3, Triangle(2000))
    assert result.largest_range == pytest.approx(168)
    assert result.damage_per_year == pytest.approx(2 * 168**3 / 1e6)
    assert result.compression_share == 0


def test_flm4_is_the_sum_of_its_cubed_axles():
    axles = [(70, 130), (70, 120, 120), (70, 150, 90, 90, 90), (70, 140, 90, 90)]
    axles.append((70, 130, 90, 80, 80))
    shares = [0.2, 0.05, 0.5, 0.15, 0.1]
    by_hand = [s * sum(f**3 for f in forces) / 1e6 for s, forces in zip(shares, axles, strict=True)]
    result = damage(FLM4, Triangle(500))
    assert list(result.damage_by_lorry.values()) == pytest.approx(by_hand)
    assert result.governing_lorry == "FLM4 lorry 3"


def test_scatter_weighs_the_bands():
    # Only the left wheel, with 60 kN, is felt: fully at x = 0, and not at all 400 mm away.
    influence = Triangle(500, across=lambda x: max(0, 1 - abs(x) / 400))
    by_hand = 4 * 60**3 / 1e6 * (0.5 + 0.36 * 0.75**3 + 0.14 * 0.5**3)
    assert damage(replace(FLM3, scatter=True), influence).damage_per_year == pytest.approx(by_hand)


def test_factors_act_on_the_stress():
    factored = replace(FLM3, dynamic_factor=1.2, load_factor=1.1, joint_distance=2000)
    assert damage(factored, Triangle(500)).largest_range == pytest.approx(120 * 1.2 * 1.1 * 1.2)


def test_temperature_bands_share_the_traffic():
    bands = [(0.75, Triangle(500, 0.5)), (0, Triangle(500, 9)), (0.25, Triangle(500))]
    result = traffic_damage(FLM3, bands, CUBIC)
    assert result.damage_per_year == pytest.approx(4 * (0.75 * 60**3 + 0.25 * 120**3) / 1e6)
    assert (result.passage.band, result.largest_range) == pytest.approx((2, 120))
    with pytest.raises(InputError, match=r"add up to 0\.75"):
        traffic_damage(FLM3, bands[:1], CUBIC)


def test_surfacing_spreads_each_tyre():
    influence = Triangle(500)
    influence.spread = 50
    damage(replace(FLM4, scatter=False, position=0), influence)
    left = {patch for patch in influence.patches if patch[0] < 1000}
    assert left == {(0, 320, 420), (-160, 320, 420), (160, 320, 420), (0, 370, 420)}


def test_without_damage_the_worst_point_is_still_found():
    assert damage(FLM3, Triangle(500, [1, 2]), None).damage_per_year is None
    below_cut_off = damage(FLM3, Triangle(500, [0.1, 0.2]), replace(CUBIC, cutoff_cycles=1e7))
    assert (below_cut_off.years, below_cut_off.point) == (math.inf, 1)
    assert damage(replace(FLM3, position="worst"), Triangle(500, 0)).years == math.inf


def plain_damage(traffic, influence, curve, step=20):
    """By point. Each tyre stands at its true place, and the `rainflow` package counts."""
    wheels = {wheel.name: wheel for wheel in traffic.wheels}
    front = np.arange(-1000, 36_000, step)
    total = np.zeros(6)
    for lorry in traffic.lorries:
        for offset, share in traffic.scatter_bands:
            stress = 0
            z = front
            for axle in lorry.axles:
                z = z - (axle.spacing or 0)
                wheel = wheels[axle.wheel]
                pitch = wheel.width + wheel.gap
                for track in (0, traffic.wheel_track):
                    for tyre in [0] if wheel.tyres == 1 else [-pitch / 2, pitch / 2]:
                        x = traffic.position + offset + track + tyre
                        lines = influence.lines(x, wheel.width, wheel.length, z)
                        stress = stress + axle.force / 2 / wheel.tyres * lines
            # The package misses a reversal between steps so small that their product underflows.
            for point, history in enumerate(stress.round(12).T.tolist()):
                top = history.index(max(history))
                sizes, counts = np.transpose(
                    rainflow.count_cycles(history[top:] + history[: top + 1])
                )
                harm = sum(counts / curve.cycles(sizes, variable_amplitude=True))
                total[point] += traffic.lorries_per_year * lorry.share * share * harm
    return total


def test_flm4_against_a_plain_passage():
    expected = plain_damage(FLM4, Wavy(), NOTCH)
    result = damage(FLM4, Wavy(), NOTCH)
    assert result.point == expected.argmax()
    assert result.damage_per_year == pytest.approx(expected.max(), rel=1e-7)
    spectrum = result.spectrum
    lives = NOTCH.cycles(spectrum.ranges, variable_amplitude=True)
    assert sum(spectrum.cycles_per_year / lives) == pytest.approx(result.damage_per_year)
    assert result.passage.stress[[0, -1]] == pytest.approx([0, 0], abs=1e-12)


AXLES = st.fixed_dictionaries(
    {
        "force": st.integers(20_000, 200_000),
        "spacing": st.integers(900, 5000),
        "wheel": st.sampled_from("ABC"),
    }
)


@settings(max_examples=15, phases=[Phase.generate])
@given(st.lists(AXLES, min_size=1, max_size=5), st.integers(-2200, 200))
def test_any_lorry_against_a_plain_passage_in_fine_steps(axles, position):
    axles[0]["spacing"] = None
    traffic = replace(FLM3, model=None, lorry=[{"axles": axles}], position=position)
    expected = plain_damage(traffic, Wavy(), CUBIC, step=4).max()
    assert damage(traffic, Wavy()).damage_per_year == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize(("weld", "scatter"), [(-150, True), (123, False), (-277, False)])
def test_the_worst_position_against_every_position(weld, scatter):
    traffic = replace(FLM4, position="worst", scatter=scatter)
    found = damage(traffic, Wavy(weld), NOTCH)
    near = [
        start + x
        for start in (0, -2000)
        for x in range(weld // 10 * 10 - 80, weld + 80, 10)
        if start + x >= -2230 or not scatter
    ]
    best = max(
        damage(replace(traffic, position=x), Wavy(weld), NOTCH).damage_per_year for x in near
    )
    assert found.damage_per_year == pytest.approx(best, rel=0.005)
    assert found.by_position.damage_per_year.max() == pytest.approx(best, rel=0.02)
    assert not any("search" in warning for warning in found.warnings)
    assert search_warnings(found.by_position, best / 2)


def test_the_worst_position_may_be_the_last_on_the_deck():
    wide = {"name": "FLM3", "width": 466, "length": 400}
    traffic = replace(FLM3, position="worst", wheel=[wide])
    assert damage(traffic, Triangle(500, across=lambda x: 3 + x / 1000)).position == 467


def test_wheels_must_be_on_the_deck_and_near_the_site():
    warning = damage(replace(FLM3, position=-1000), Wavy()).warnings[0]
    assert "other ribs fail sooner" in warning and isinstance(warning, LifeTooLong)
    with pytest.raises(InputError, match="right edge; expected -2500 to 500 mm"):
        damage(replace(FLM3, position=501), Wavy())
    narrow = Wavy()
    narrow.width = 1800
    with pytest.raises(InputError, match="give it more ribs"):
        damage(replace(FLM3, position="worst"), narrow)


@pytest.mark.parametrize("influence", [Triangle(9000), Triangle(500, math.nan)])
def test_an_unsound_influence_line_is_refused(influence):
    with pytest.raises(AnalysisError):
        damage(FLM3, influence)
