"""Cases in which a plain number would mislead."""

import os
import subprocess
import sys

import pytest
from support.sections import plate_with_hole, pulled_plate

import femfat as ff

TEE = [
    [0, 0],
    [200, 0],
    [200, 10],
    [118, 10],
    [110, 18],
    [110, 50],
    [90, 50],
    [90, 18],
    [82, 10],
    [0, 10],
]
TOE = {"name": "toe", "point": [118, 10], "along": [200, 10]}
PULL = ff.Tractions(faces=[{"start": [200, 0], "end": [200, 10], "traction": [100, 0]}])
END = [{"start": [0, 0], "end": [0, 10], "hold": "x"}, {"start": [0, 0], "hold": "y"}]


def test_a_life_that_depends_on_the_sign_points_to_the_other_face():
    def toe(bending, face="larger", **corrections):
        joint, load = ff.Cruciform(face=face), ff.Nominal(bending=bending)
        result = ff.assess(joint, load, ff.NotchStress(), cycle={}, corrections=corrections)
        return result.select(site="toe")[0]

    assert toe(-100)["warnings"] == []
    assert "other face" in " ".join(toe(-100, condition="stress_relieved")["warnings"])
    lower = toe(-100, "lower", condition="stress_relieved")["cycles"]
    assert lower == pytest.approx(toe(100, condition="stress_relieved")["cycles"], rel=0.01)


def test_the_nominal_stress_of_a_v_butt_weld_is_the_plates():
    joint = ff.Butt(root_width=4, root_reinforcement=1)
    rows = ff.assess(joint, ff.Nominal(membrane=100, bending=30), ff.NominalStress()).rows
    assert [row["value"] for row in rows] == pytest.approx([130, 130, 70, 70])


def test_a_mild_notch_warns():
    def warnings(rise):
        result = ff.assess(ff.Butt(reinforcement=rise), ff.Nominal(membrane=100), ff.NotchStress())
        return " ".join(result.rows[0]["warnings"])

    assert "about 160 MPa" in warnings(0.1)
    assert not warnings(2)


@pytest.mark.parametrize("x", [118.5, 122])
def test_a_loaded_point_support_beside_a_site(x):
    supports = [{"start": [0, 0]}, {"start": [x, 10], "hold": "y"}]
    load = ff.Tractions(faces=[{"start": [90, 50], "end": [110, 50], "traction": [0, 5]}])
    joint = ff.Custom(outline=TEE, sites=[TOE], supports=supports)
    hot_spot, *others = ff.assess(joint, load, [ff.HotSpot(), ff.SED(), ff.PeakStress()]).rows
    assert hot_spot["value"] is None
    assert all("point support" in " ".join(row["warnings"]) for row in others)


def test_a_pore_does_not_become_the_plates_far_face():
    def rows(site):
        pore = {"centre": [118, 7], "radius": 0.2}
        joint = ff.Custom(outline=TEE, holes=[pore], sites=[site], supports=END)
        return ff.assess(joint, PULL, [ff.NominalStress(), ff.HotSpot()]).rows

    assert [row["value"] for row in rows(TOE)] == [None, None]
    assert rows(TOE | {"thickness": 10})[1]["distances"] == [4, 10]


def test_a_site_away_from_its_holes_peak_says_so():
    sites = [{"name": "top", "point": [0, 1]}, {"name": "side", "point": [1, 0]}]
    case = pulled_plate(holes=[{"centre": [0, 0], "radius": 1}], sites=sites)
    for top, side in (ff.assess(*case, method).rows for method in (ff.NotchStress(), ff.SED())):
        assert top["warnings"] == []
        assert "90° from the site" in side["warnings"][0]


def test_a_quarter_model_has_the_whole_plates_notch():
    joint = ff.Custom(
        outline=[[1, 0], [200, 0], [200, 200], [0, 200], [0, 1, -90]],
        sites=[{"name": "hole", "point": [0, 1]}],
        supports=[
            {"start": [1, 0], "end": [200, 0], "hold": "y"},
            {"start": [0, 1], "end": [0, 200], "hold": "x"},
        ],
    )
    load = ff.Tractions(faces=[{"start": [200, 0], "end": [200, 200], "traction": [100, 0]}])
    notch, sed = ff.assess(joint, load, [ff.NotchStress(), ff.SED()]).rows
    assert notch["value"] == pytest.approx(300, rel=0.005)
    assert sed["value"] == pytest.approx(ff.assess(*plate_with_hole(), ff.SED()).value(), rel=0.005)


def test_a_keyhole_deeper_than_its_edge_slit_warns():
    slit = {"start": [0, 200], "end": [0, 199.5]}
    case = pulled_plate(slits=[slit], sites=[{"name": "tip", "point": slit["end"]}])
    assert "larger flaw" in " ".join(ff.assess(*case, ff.NotchStress()).rows[0]["warnings"])


@pytest.mark.parametrize(
    ("mesh", "warns"),
    [({"refinement": 0.7}, True), ({"refinement": 0.7, "tolerance": 0.01}, False), ({}, False)],
)
def test_a_coarse_mesh_warns_unless_its_error_is_estimated(mesh, warns):
    rows = ff.assess(ff.RibToDeck(), ff.RibBending(), ff.SED(), mesh=mesh).rows
    assert {"coarser than the default" in " ".join(row["warnings"]) for row in rows} == {warns}


def test_output_survives_a_narrow_code_page():
    words = ["--set", "cycle.min=0", "--set", "corrections.resistance_factor=1.15"]
    done = subprocess.run(
        [sys.executable, "-m", "femfat", "run", "cruciform", *words],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr


def test_a_peak_that_two_keyholes_part_warns_of_its_dip():
    sweep = {"joint.penetration": [0.68, 0.72, 0.76]}
    result = ff.assess(ff.RibToDeck(), ff.Nominal(bending=100), ff.NotchStress(), sweep=sweep)
    before, parted, after = result.select(site="deck_root")
    assert parted["value"] < 0.95 * min(before["value"], after["value"])
    assert [bool(row["warnings"]) for row in (before, parted, after)] == [False, True, False]


@pytest.mark.parametrize("is_clamped", [True, False])
def test_a_peak_in_the_corner_of_a_clamp_warns(is_clamped):
    face = {"start": (97, 0), "end": (100, 0)}
    symmetric = [face | {"hold": "y"}, {"start": (100, 0), "hold": "x"}]
    ring = ff.Custom(
        outline=[(100, 0, 90), (0, 100), (0, 97, -90), (97, 0)],
        sites=[{"name": "inside", "point": (97 / 2**0.5, 97 / 2**0.5)}],
        supports=[face] if is_clamped else symmetric,
    )
    load = ff.Tractions(faces=[{"start": (0, 100), "end": (0, 97), "traction": (0, 1)}])
    (row,) = ff.assess(ring, load, ff.NotchStress()).rows
    assert any("corner of a clamped face" in it for it in row["warnings"]) == is_clamped
