"""Every crack ends with a life, or with a physical reason why it has none."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import femfat as ff
from femfat.fracture.laws import ParisLaw
from femfat.fracture.path import Front
from femfat.fracture.path_life import FAILURES, Driving, grown

LAW, PULSATING = ParisLaw(), Driving(0, 1, closes=False)
T_JOINT = (
    ff.TJoint(load_carrying=True, plate_thickness=28, attachment_thickness=28, leg=14),
    ff.Nominal(membrane=40),
)
CLOSED_RIB = (
    ff.ClosedRib(
        deck_thickness=13,
        rib_angle=74,
        penetration=0.95,
        leg_deck=7,
        leg_rib=5.5,
        gap=0.5,
        groove_angle=35,
        rib_width=340,
        deck_width=680,
        rib_height=290,
        bend_radius=40,
        support="clamped",
    ),
    ff.Pressure(pressure=0.5, width=100, position=-200),
)
PLATE = ff.Cruciform(plate_thickness=20, face="upper")


def row_of(model, method):
    return ff.assess(*model, [method], cycle={}).rows[0]


def tip(depth, k, room, ligament=None):
    point = complex(depth)
    return Front(point, depth, k, 0, 1, k, 0, 1, room, point + (ligament or room))


def growth_of(tips, most_steps=100):
    return grown(tips, LAW, PULSATING, math.inf, most_steps)


def cycles_under_root_law(first, last):
    """The closed form for K = 100 √a and m = 3."""
    return 2 * (first**-0.5 - last**-0.5) / (LAW.c * 100**3)


def through_ten_mm():
    """95 % of the way through a plate of 10 mm."""
    return [tip(a, 100 * math.sqrt(a), 10 - a) for a in np.linspace(0.5, 9.5, 26)]


def beside_the_surface(ks):
    return [tip(9.5 + 0.2 * step, k, 0.5, 50) for step, k in enumerate(ks, 1)]


@pytest.mark.parametrize(
    "rest",
    [
        beside_the_surface([300] * 100),
        beside_the_surface([250, 150, 60, 10]),
        [*beside_the_surface([300]), tip(10.2, 300, 0.05, 50)],
        [*beside_the_surface([250, 150, *[50] * 20]), tip(14.4, 50, 0.05)],
    ],
    ids=["runs on", "arrests", "grazes", "lingers"],
)
def test_a_crack_that_does_not_break_straight_through_ends_at_nine_tenths(rest):
    growth = growth_of([*through_ten_mm(), *rest])
    assert (growth.stop, growth.depths[-1]) == ("near_surface", pytest.approx(9))
    assert growth.life == pytest.approx(cycles_under_root_law(0.5, 9), rel=0.001)


def test_a_seed_that_is_nearly_through_keeps_its_whole_life():
    growth = growth_of([tip(a, 100 * math.sqrt(a), 10 - a) for a in np.linspace(8.9, 9.95, 9)])
    assert growth.stop == "far_surface"
    assert growth.life == pytest.approx(cycles_under_root_law(8.9, 10), rel=0.001)


def test_a_path_that_uses_up_its_steps_has_the_life_so_far():
    growth = growth_of((tip(a, 100 * math.sqrt(a), 1000) for a in range(1, 99)), most_steps=9)
    assert growth.stop == "step_limit"
    assert growth.life == pytest.approx(cycles_under_root_law(1, 9), rel=0.001)


def test_a_crack_that_slows_but_stays_above_any_threshold_has_not_arrested():
    ks = [4000, 2000, 1000, 500, 250, 150, 150, 250]
    assert growth_of(tip(a, k, 1000) for a, k in enumerate(ks, 1)).stop == "final_depth"


@given(st.lists(st.tuples(st.floats(1, 3000), st.floats(0.001, 30)), min_size=20, max_size=20))
def test_any_course_ends_with_a_life_or_an_arrest(course):
    tips = [tip(depth, k, room, 40) for depth, (k, room) in enumerate(course, 1)]
    growth = growth_of(tips, most_steps=15)
    if growth.stop == "arrest":
        assert growth.k_ranges[-1] < max(k for k, _ in course)
    else:
        assert growth.stop in FAILURES
        assert 0 <= growth.life < math.inf


@pytest.mark.parametrize(
    ("model", "site", "half_way"), [(T_JOINT, "toe", 14), (CLOSED_RIB, "left_deck_root", 6.5)]
)
def test_a_crack_that_turns_along_a_slit_or_a_deck_has_a_life(model, site, half_way):
    row = row_of(model, ff.CrackGrowth(site=site, step=0.5))
    shallower = row_of(model, ff.CrackGrowth(site=site, step=0.5, final_depth=half_way))
    assert row["stop"] == "near_surface"
    assert "safe-sided" in row["note"]
    assert shallower["value"] < row["cycles"] < 1.1 * shallower["value"]
    (warning,) = row["warnings"]
    assert "cut short, on the safe side" in warning


def test_a_final_depth_beyond_the_turn_is_kept_with_a_warning():
    method = ff.CrackGrowth(site="left_deck_root", step=0.5, final_depth=16)
    row = ff.assess(*CLOSED_RIB, method, cycle={"count": 1e4}).rows[0]
    assert (row["stop"], row["passes"]) == ("final_depth", None)
    assert "nearly through at a depth of 11.7 mm" in row["warnings"][0]


@pytest.mark.parametrize("method", [ff.CrackGrowth, ff.SurfaceCrackGrowth])
def test_an_arrest_names_the_threshold(method):
    row = row_of((PLATE, ff.Nominal(membrane=5)), method(site="toe", threshold=63))
    assert (row["stop"], row["endless"]) == ("arrest", True)
    assert "threshold" in row["note"]


@pytest.mark.parametrize(("threshold", "cause"), [(0, "ceases to open"), (63, "threshold")])
def test_a_surface_crack_that_only_lengthens_has_arrested_and_asks_for_a_width(threshold, cause):
    model = PLATE, ff.Nominal(membrane=-100, bending=200)
    row = row_of(model, ff.SurfaceCrackGrowth(site="toe", threshold=threshold))
    assert (row["stop"], row["value"]) == ("arrest", None)
    assert cause in row["note"]
    assert any("set width" in warning for warning in row["warnings"])
    narrow = row_of(model, ff.SurfaceCrackGrowth(site="toe", threshold=threshold, width=300))
    assert narrow["stop"] == "full_width"


def test_a_deep_surface_crack_that_outlasts_the_run_out_has_that_life():
    method = ff.SurfaceCrackGrowth(site="toe")
    life = row_of((PLATE, ff.Nominal(membrane=100)), method)["value"]
    # Life goes with the inverse cube of the stress, so this one needs 1.1e10 cycles.
    row = row_of((PLATE, ff.Nominal(membrane=100 * (life / 1.1e10) ** (1 / 3))), method)
    assert (row["stop"], row["value"]) == ("max_cycles", 1e10)
    assert "safe-sided" in row["note"]


def test_simulated_welds_that_last_say_why():
    method = ff.MonteCarloLife(site="toe", width=20, samples=10)
    row = row_of((PLATE, ff.Nominal(membrane=1)), method)
    assert row["value"] is None
    assert "the cracks arrest in 10 " in row["note"]


def test_a_surface_crack_that_outgrows_a_solid_asks_for_its_width():
    solid = ff.Extruded(cross_section=ff.TJoint(penetration=1), width=30)
    methods = [ff.SurfaceCrackGrowth(name="wide"), ff.SurfaceCrackGrowth(name="true", width=30)]
    wide, true = ff.assess(solid, ff.Nominal(bending=100), methods, cycle={}).rows
    assert wide["value"] > true["value"]
    assert any("set width" in warning for warning in wide["warnings"])
    assert not any("set width" in warning for warning in true["warnings"])
