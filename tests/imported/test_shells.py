"""Weld lines on shells that CalculiX has solved, against statics."""

import shutil
from pathlib import Path

import meshio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from support.foreign import NU, E, lattice, run_calculix
from support.shells import (
    Model,
    beam_theory,
    box_girder,
    grid,
    one_joint,
    ringed_disc,
    rows_of,
    solid_t_joint,
    solid_tube,
    t_joint,
    tube,
)

import femfat as ff

DECKS = Path(__file__).parent / "decks"
ALONG = [80, 50, 0]


def on_top(x):
    """The T joint's stress by statics, MPa."""
    return 50 + 0.3 * (200 - x)


@pytest.fixture
def solved(tool, tmp_path):
    return lambda model: model.solved(tool("ccx"), tmp_path)


@pytest.mark.parametrize(
    ("element_type", "size", "seed"),
    [
        ("S8R", 50, 1),
        ("S8R", 25, 2),
        ("S8", 50, 1),
        ("S6", 50, 2),
        ("S4", 50, None),
        ("S4R", 50, None),
    ],
)
def test_a_t_joint_gives_statics_at_every_station(solved, element_type, size, seed):
    keys = solved(t_joint(element_type, size, seed=seed))
    (row,) = rows_of(keys, [ff.StructuralStress()], node_set="weld", along=ALONG)
    assert row["top_values"] == approx([110] * len(row["positions"]), rel=0.02)
    assert row["bottom_values"] == approx([-10] * len(row["positions"]), abs=2.2)
    assert (row["face"], row["cut_length"]) == ("top", 10)
    assert np.array(row["points"]) == approx(np.outer(row["positions"], [0, 1, 0]), abs=1e-5)
    (row,) = rows_of(keys, [ff.StructuralStress()], point=[9, 0, 5], end=[9, 100, 5], along=ALONG)
    assert row["values"] == approx([on_top(9)] * len(row["positions"]), rel=0.02)


def test_a_crack_in_a_shell_does_not_pass_without_its_weld(tool, tmp_path):
    keys = t_joint("S8R", 50, seed=1).solved(tool("ccx"), tmp_path)
    joint = ff.Imported(**keys, sites=[{"name": "toe", "node_set": "weld", "along": [80, 50, 0]}])
    method = ff.SurfaceCrackGrowth(magnification="none", final_depth=3, width=100)
    (row,) = ff.assess(joint, None, method, cycle={"count": 100}).rows
    assert row["cycles"] > 1e6 and row["passes"] is None
    assert any("Mk is left out" in it for it in row["warnings"])
    assert not any("the plate ends" in it for it in row["warnings"])


def test_a_frd_file_alone_with_a_line_through_its_elements(tool, tmp_path):
    path = run_calculix(tool("ccx"), Path(shutil.copy(DECKS / "shell.inp", tmp_path)))
    site = {"point": [5, 5, 0], "end": [5, 5, 20], "along": [50, 5, 0]}
    for row in rows_of({"file": path.with_suffix(".frd")}, **site):
        assert row["values"] == approx([104] * 5, rel=0.01)
        assert not row["warnings"]


@pytest.mark.parametrize(("element_type", "around"), [("S8R", 16), ("S4", 24)])
def test_a_tube_in_tension_bending_and_torsion(solved, element_type, around):
    def read(load):
        keys = solved(tube(element_type, around, load=load))
        return rows_of(keys, node_set="WELD", along=[100, 0, 400])

    for row in read("tension"):
        assert row["values"] == approx([100] * len(row["values"]), rel=0.02)
    for row in read("bending"):
        assert row["values"] == approx(1.025 * np.array(row["points"])[:, 0], abs=2)
    for row in read("torsion"):
        assert row["shears_along"] == approx([102.5] * len(row["values"]), rel=0.02)
        assert any("shear stress along the weld" in warning for warning in row["warnings"])


@pytest.mark.parametrize("element_type", ["S4R", "S6", "S8R"])
@settings(max_examples=2)
@given(seed=st.integers(0, 1000), x=st.floats(0, 40))
def test_rotations_of_a_thin_plate_give_statics(tmp_path_factory, element_type, seed, x):
    model = t_joint(element_type, 25, seed=seed)
    keys = model.with_table(tmp_path_factory.mktemp("table"), beam_theory(model))
    for row in rows_of(keys, points=[[x, 0, 0], [x, 100, 0]], along=ALONG):
        assert row["values"] == approx([on_top(x)] * len(row["values"]), rel=0.02)


def test_a_closed_line_turns_corners_and_crosses_a_web(solved):
    (row,) = rows_of(
        solved(box_girder("S4")), [ff.StructuralStress()], node_set="WELD", along=[300, 50, 50]
    )
    second_moment = 2 * 200 * 4 * (50**2 + 4**2 / 12) + 3 * 4 * 100**3 / 12
    heights = np.array(row["points"])[:, 2]
    assert row["membranes"] == approx(20_000 * 400 * heights / second_moment, abs=0.8)
    assert len(heights) == 24 + 4


def test_a_circle_and_a_square_on_a_flat_plate(tmp_path):
    model = ringed_disc("S8R")
    keys = model.with_table(tmp_path, np.outer(model.nodes[:, 0], [100 / E, 0, 0, 0, 0, 0]))
    for row in rows_of(keys, node_set="WELD", along=[120, 0, 0]):
        assert row["values"] == approx(100 * (np.array(row["points"])[:, 0] / 80) ** 2, abs=0.2)
    square = [[50, 50, 0], [-50, 50, 0], [-50, -50, 0], [50, -50, 0], [50, 50, 0]]
    for row in rows_of(keys, points=square, along=[120, 0, 0]):
        assert row["values"] == approx(np.repeat([0, 100, 0, 100], 12), abs=0.2)


@pytest.mark.parametrize(
    ("element_type", "load"), [("C3D20R", "bending"), ("C3D20R", "torsion"), ("C3D10", "tension")]
)
def test_a_ring_on_a_solid_tube(tool, tmp_path, element_type, load):
    keys = solid_tube(tool("ccx"), tmp_path, element_type, 12, load, rows=4)
    for row in rows_of(keys, node_set="WELD", along=[60, 0, 100]):
        x = np.array(row["points"])[:, 0]
        found = row["shears_along" if load == "torsion" else "values"]
        assert found == approx(x / 0.6 if load == "bending" else 100 + 0 * x, abs=2)


def test_one_joint_as_shells_as_a_solid_and_as_a_plane_section(tool, tmp_path):
    for row in one_joint(tool("ccx"), tmp_path, plane_strain=True).values():
        values = row.get("values", [row["value"]])
        assert values == approx([on_top(12)] * len(values), rel=0.01)


def test_the_cut_at_a_ring_stiffeners_toe_carries_the_tubes_force(tool, tmp_path):
    keys = solid_t_joint(tool("ccx"), tmp_path, radius=100)
    (row,) = rows_of(keys, [ff.StructuralStress()], node_set="WELD", along=[80, 0, 105])
    # The outer fibres are the longer ones, so bending carries a little of the force.
    means = np.array(row["membranes"]) + np.array(row["bendings"]) * 10 / (6 * 100)
    assert means == approx([50] * 32, rel=0.002)
    assert row["cut_length"] == approx(10)


@pytest.mark.parametrize(
    ("site", "cause"),
    [
        ({"node_set": "NONE"}, "node_set.*WELD"),
        ({"node_set": "ALL"}, "branch"),
        ({"node_set": "WELD", "along": [80, 50, 40]}, "along.*not on the mesh"),
        ({"node_set": "WELD", "along": [0, 50, 0]}, "along.*which plate"),
        ({"node_set": "WELD", "thickness": 12}, "section has 10"),
        ({"node_set": "WELD", "kind": "root"}, "a root needs"),
        ({"points": [[9, 0, 0], [9, 150, 0]]}, "not on the mesh"),
        ({"node_set": "WELD", "points": [[9, 0, 0], [9, 50, 0]]}, "expected one of"),
    ],
)
def test_a_line_that_cannot_be_read_is_refused(tmp_path, site, cause):
    model = t_joint("S4", 50)
    with pytest.raises(ff.InputError, match=cause):
        rows_of(model.with_table(tmp_path, beam_theory(model)), **{"along": ALONG, **site})


def test_a_picture_and_an_export_show_the_shells(tmp_path):
    model = t_joint("S4", 50)
    site = {"name": "toe", "node_set": "WELD", "along": ALONG, "face": "bottom"}
    joint = ff.Imported(**model.with_table(tmp_path, beam_theory(model)), sites=[site])
    result = ff.assess(joint, None, [ff.StructuralStress(), ff.NotchStress()], jobs=1)
    assert [row["value"] for row in result.rows] == [approx(-10, abs=0.1), None]
    assert "bottom face" in result.plot().get_title()
    result.export(tmp_path / "shells.vtu")
    assert meshio.read(tmp_path / "shells.vtu").point_data["stress_xx"].max() == approx(132.5, 0.01)


def test_a_stiffeners_tip_is_warned_of(solved):
    across, along = np.linspace(-100, 100, 11), np.linspace(0, 100, 5)
    plate = grid("S4", across, along, lambda x, y: (x, y, 0))
    stiffener = grid("S4", across[3:8], [0, 15, 30], lambda x, z: (x, 50, z))
    model = Model("S4", [(plate, 10), (stiffener, 8)])
    model.hold(lambda x, y, z: x == -100)
    model.pull(lambda x, y, z: x == 100, lambda x, y, z: (50, 0, 0))
    methods = [ff.StructuralStress(), ff.NominalStress()]
    peak, mean = rows_of(solved(model), methods, point=[40, 0, 0], end=[40, 100, 0], along=ALONG)
    assert mean["value"] == approx(50, rel=0.002)
    assert peak["position"] == approx(50)
    assert any("tip of another plate" in warning for warning in peak["warnings"])


def test_a_line_along_a_solid_tube_keeps_to_its_outer_face(tool, tmp_path):
    keys = solid_tube(tool("ccx"), tmp_path, "C3D20R", 12, "torsion", rows=4)
    cut, surface = rows_of(keys, point=[60, 0, 20], end=[60, 0, 100], along=[51.9615, 30, 60])
    assert cut["cut_length"] == approx(10, rel=0.002)
    for row in (cut, surface):
        assert row["shears_along"] == approx([100] * len(row["values"]), rel=0.01)
        assert np.array(row["points"])[:, 0] == approx(60, abs=0.01)


def test_a_ring_on_a_solid_box_passes_its_web_and_leaves_out_its_corners():
    ticks = [-50, -42, -25, -4, 4, 25, 42, 50]
    nodes, elements = lattice("C3D20", ticks, ticks, np.linspace(0, 100, 6))
    wide, high, _ = np.abs(nodes[elements].mean(axis=1)).T
    x, y, z = nodes.T
    bent = np.column_stack([-(z**2 + NU * (x**2 - y**2)) / 2, -NU * x * y, x * z])
    keys = {
        "elements": elements[(wide > 42) | (high > 42) | (high < 4)],
        "displacements": 2 * bent / E,
    }
    ring = [[50, -50, 47], [50, 50, 47], [-50, 50, 47], [-50, -50, 47], [50, -50, 47]]
    methods = [ff.StructuralStress()]
    (row,) = rows_of({"nodes": nodes, **keys}, methods, points=ring, along=[50, 0, 80])
    points, values = np.array(row["points"]), np.array(row["values"], dtype=float)
    is_clear = np.abs(points[:, :2]).min(axis=1) < 42.1
    assert values[is_clear] == approx(2 * points[is_clear, 0], abs=0.1)
    assert row["cut_length"] == approx(8)
    assert any("have no value" in warning for warning in row["warnings"])


def test_a_straight_line_within_a_solid_is_refused_under_its_own_key():
    nodes, elements = lattice("C3D8", [0, 10, 20, 30], [0, 5, 10], [0, 10])
    keys = {"nodes": nodes, "elements": elements, "displacements": nodes * [1e-4, 0, 0]}
    with pytest.raises(ff.InputError, match=r"sites\[1\].points: .*not on the mesh's boundary"):
        rows_of(keys, points=[[10, 5, 0], [10, 5, 5], [10, 5, 10]], along=[20, 10, 5])
