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


@pytest.mark.parametrize("name", ["toe", "inner_toe", "left_inner_toe"])
@pytest.mark.parametrize("model", ["drawn", "straight", "polyline"])
def test_a_users_site_is_out_of_reach_by_its_name(model, name):
    if model == "drawn":
        joint = ff.Custom(
            outline=[(0, 0), (100, 0), (100, 12), (14, 12), (6, 20), (0, 20)],
            supports=[{"start": (0, 0), "end": (0, 20)}],
            sites=[{"name": name, "point": (14, 12), "along": (100, 12)}],
        )
    else:
        nodes = [[x, y, z] for z in (0, 30) for y in (0, 10) for x in (0, 60)]
        line = {"point": [25, 10, 0], "end": [25, 10, 30]}
        if model == "polyline":
            line = {"points": [[25, 10, 5], [25.1, 10, 15], [25, 10, 25]]}
        joint = ff.Imported(
            nodes=nodes,
            elements=[[0, 1, 3, 2, 4, 5, 7, 6]],
            displacements=[[x / 2100, -y / 7000, -z / 7000] for x, y, z in nodes],
            sites=[{"name": name, "along": [60, 10, 0], **line}],
        )
    load = ff.Nominal(membrane=100) if model == "drawn" else None
    case = ff.assess(joint, load, ff.StructuralStress()).study.case({})
    assert [site.is_out_of_reach for site in case.source().section.sites] == [name != "toe"]
