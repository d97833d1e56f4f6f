"""No tool and no probe reaches a toe inside a closed rib."""

import pytest
from pytest import approx

import femfat as ff
from femfat.life import MasterCurve

RIB, WHEEL = ff.ClosedRib(inner_leg=5), ff.Pressure(pressure=0.5, width=200)
SITES = ["left_deck_toe", "left_inner_deck_toe", "right_inner_rib_toe"]
NO_GAIN = "a toe inside a closed rib or cell gains nothing"


def rows_of(method, **tables):
    result = ff.assess(RIB, WHEEL, method, cycle={}, **tables)
    return [result.select(site=site)[0] for site in SITES]


@pytest.mark.parametrize("factor", [None, 1.1])
def test_a_treatment_raises_only_the_outer_toes(factor):
    corrections = {"treatment": "grinding", "improvement_factor": factor}
    outer, *inner = rows_of(ff.HotSpot(curve="IIW:80"), corrections=corrections)
    assert outer["strength"] == approx(80 * (factor or 1.3))
    assert NO_GAIN not in str(outer["warnings"])
    for row in inner:
        assert row["strength"] == approx(80)
        assert NO_GAIN in str(row["warnings"])


def test_so_does_the_master_curves_improvement_factor():
    master = MasterCurve(improvement_factor=2)
    as_welded = MasterCurve().sn_curve().reference_range
    outer, *inner = rows_of(ff.StructuralStress(master_curve=master))
    assert outer["strength"] > 1.2 * as_welded
    for row in inner:
        assert row["strength"] == approx(as_welded)
        assert NO_GAIN in str(row["warnings"])


def test_a_surface_inspection_misses_an_inner_toe_of_a_closed_rib():
    keys = {"years": 5, "cycles_per_year": 1e5, "site": "left_inner_deck_toe", "samples": 10_000}
    result = ff.assess(RIB, WHEEL, ff.HotSpot(), cycle={}, reliability=keys)
    assert result.reliability().detail.hidden


def test_a_whole_deck_has_such_toes_too():
    sites = ff.Deck(inner_leg=5)._unloaded_section().named_sites
    within_reach = {site.name for site in sites if not site.is_out_of_reach}
    assert within_reach == {"left_deck_toe", "left_rib_toe", "right_deck_toe", "right_rib_toe"}


@pytest.mark.parametrize("toe", [(30, 10), (67, 10)], ids=["sharp", "rounded"])
def test_a_toe_in_a_drawn_cell_is_out_of_reach(toe):
    box = ff.Custom(
        outline=[(0, 0), (100, 0), (100, 10), (80, 10), (80, 60), (20, 60), (20, 10), (0, 10)],
        holes=[{"outline": [(30, 10), (67, 10, 90), (70, 13), (70, 50), (30, 50)]}],
        sites=[
            {"name": "outside", "point": (20, 10), "kind": "toe"},
            {"name": "cell", "point": toe, "kind": "toe"},
        ],
    )
    assert [site.is_out_of_reach for site in box._unloaded_section().sites] == [False, True]
