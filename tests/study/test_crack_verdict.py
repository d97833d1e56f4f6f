"""A crack's life that may be too long fails a site or leaves it open, but never passes it."""

import json

import numpy as np
import pytest

import femfat as ff
from femfat.fracture import ParisLaw, fit_rates, pool_paris

FUSED = ff.TJoint(penetration=1)
UNDERCUT = ff.TJoint(penetration=1, toe_radius=1, undercut=0.2)
TENSION = ff.Nominal(membrane=50)
MEAN = {"kind": "two_stage"}
UPPER = MEAN | {"c1": 2.1e-17, "c2": 1.29e-12}
SHORT_PATH = {"initial_depth": 0.5, "final_depth": 0.7}
SHORT_FRONT = {"site": "toe", "depth": 2, "half_length": 3, "final_depth": 2.2}


def checked(joint, load, method, count=100, **tables):
    return ff.assess(joint, load, method, cycle={"count": count}, **tables).rows[0]


def assert_withheld(row, warning):
    """The life is long enough, and not so short as to be withheld for that."""
    assert row["endless"] or row["cycles"] > 1e4
    assert (row["passes"], row["utilisation"]) == (None, None)
    assert "too long to rely on" in row["check_note"]
    assert any(warning in it for it in row["warnings"])


def plate(stress, site, **keys):
    """120 by 20 mm, loaded along x."""
    joint = ff.Custom(
        outline=[[-60, 0], [60, 0], [60, 20], [-60, 20]],
        sites=[{"name": "flaw", "point": site}],
        supports=[{"start": [-60, 0]}, {"start": [60, 0], "hold": "y"}],
        **keys,
    )
    faces = [
        {"start": [60 * s, 0], "end": [60 * s, 20], "traction": [s * stress, 0]} for s in (-1, 1)
    ]
    return joint, ff.Tractions(faces=faces)


@pytest.mark.parametrize(
    "law",
    [MEAN, MEAN | {"threshold": 20}, MEAN | {"c1": 2.1e-17}, MEAN | {"c2": 1.29e-12}],
)
def test_the_mean_of_either_stage_passes_no_site(law):
    row = checked(FUSED, TENSION, ff.SurfaceCrackGrowth(law=law))
    assert_withheld(row, "set c1 = 2.1e-17 and c2 = 1.29e-12")


def test_a_mean_law_can_fail_and_warns_only_in_a_design_check():
    method = ff.SurfaceCrackGrowth(law=MEAN)
    failed = checked(FUSED, TENSION, method, count=1e9)
    plain = ff.assess(FUSED, TENSION, method, cycle={}).rows[0]
    assert failed["passes"] is False
    assert plain["cycles"] == failed["cycles"]
    assert not any("design curve" in it for it in plain["warnings"])


def test_a_fitted_law_is_a_mean_and_its_upper_bound_passes():
    k = np.geomspace(200, 1000, 6)
    fits = {str(c): fit_rates(k, c * k**3) for c in (2e-13, 2.5e-13, 3e-13)}
    pooled = pool_paris(fits)
    for law in fits["2e-13"].law, pooled.law:
        assert_withheld(checked(FUSED, TENSION, ff.SurfaceCrackGrowth(law=law)), "mean of tests")
    upper = ParisLaw(c=pooled.upper_c, m=pooled.m)
    assert checked(FUSED, TENSION, ff.SurfaceCrackGrowth(law=upper))["passes"]


def test_a_withheld_pass_stays_so_in_a_sweep_and_in_json():
    sweep = {"method.1.law": [MEAN, {"kind": "paris", "is_mean": True}, UPPER]}
    tables = {"cycle": {"count": 100}, "sweep": sweep, "jobs": 1}
    result = ff.assess(FUSED, TENSION, ff.SurfaceCrackGrowth(), **tables)
    *means, upper = json.loads(result.to_json())["rows"]
    for row in means:
        assert_withheld(row, "not a design curve")
    assert upper["passes"]
    assert result.verdict.status == "incomplete"


def test_a_path_passes_with_a_design_law_only():
    mean, upper = (ff.CrackGrowth(law=law, **SHORT_PATH) for law in (MEAN, UPPER))
    assert_withheld(checked(FUSED, TENSION, mean), "not a design curve")
    assert checked(FUSED, TENSION, upper)["passes"]


def test_a_path_from_one_corner_of_a_gap_does_not_pass():
    model = ff.RibToDeck(inner_leg=5, penetration=0.5, gap=0.5), ff.RibBending(line_load=1)
    method = ff.CrackGrowth(site="weld_root", **SHORT_PATH)
    assert_withheld(checked(*model, method), "other corners are held still")


def test_a_shut_crack_passes_unless_it_slides():
    square, slanted = (
        ff.CrackGrowth(closure="tension_only", initial_angle=angle, **SHORT_PATH)
        for angle in (90, 30)
    )
    assert checked(*plate(-50, [0, 0]), square)["passes"]
    assert_withheld(checked(*plate(-50, [0, 0]), slanted), "slides in mode II")


def test_a_path_from_a_notch_that_is_mostly_pressed_shut_does_not_pass():
    model = plate(-50, [0, 12], holes=[{"centre": [0, 10], "radius": 2}])
    method = ff.CrackGrowth(closure="tension_only", final_depth=0.15)
    assert_withheld(checked(*model, method), "mostly presses the notch shut")


@pytest.mark.parametrize("method", [ff.SurfaceCrackGrowth(), ff.CrackGrowth(**SHORT_PATH)])
def test_a_low_cycle_life_does_not_pass(method):
    row = checked(FUSED, ff.Nominal(membrane=500), method, count=10)
    assert 10 < row["cycles"] < 1e4
    assert row["passes"] is None
    assert any("a life under 10,000 cycles" in it for it in row["warnings"])


def test_an_undercut_passes_only_by_a_method_that_models_it():
    assert_withheld(checked(UNDERCUT, TENSION, ff.SurfaceCrackGrowth()), "undercut is ignored")
    assert checked(UNDERCUT, TENSION, ff.CrackGrowth(**SHORT_PATH))["passes"]


@pytest.mark.parametrize(
    ("section", "keys", "warning"),
    [(FUSED, {}, None), (UNDERCUT, {}, "undercut is left out"), (FUSED, {"law": MEAN}, "mean")],
)
def test_the_verdict_of_an_explicit_crack(section, keys, warning):
    solid = ff.Extruded(cross_section=section, width=30)
    row = checked(solid, TENSION, ff.CrackFront(**SHORT_FRONT, **keys), mesh={"refinement": 0.5})
    if warning:
        assert_withheld(row, warning)
    else:
        assert row["passes"]


def test_a_crack_in_a_solid_passes_once_it_has_a_width():
    solid = ff.Extruded(cross_section=FUSED, width=30)
    methods = [ff.SurfaceCrackGrowth(name="wide"), ff.SurfaceCrackGrowth(name="true", width=30)]
    methods.append(ff.SurfaceCrackGrowth(name="too wide", width=1000))
    tables = {"cycle": {"count": 100}, "mesh": {"refinement": 0.5}}
    wide, true, too_wide = ff.assess(solid, TENSION, methods, **tables).rows
    assert_withheld(wide, "set width")
    assert_withheld(too_wide, "outgrows the 30 mm of weld")
    assert true["passes"]


def test_the_default_ribs_deck_toe_passes_within_the_formulas_limits():
    model = ff.RibToDeck(), ff.Nominal(bending=80)
    through = checked(*model, ff.SurfaceCrackGrowth(site="deck_toe"))
    assert_withheld(through, "a final_depth of 0.8 t")
    within = checked(*model, ff.SurfaceCrackGrowth(site="deck_toe", final_depth=16))
    assert within["passes"]
    # Its weld is flatter than 45°, which errs on the safe side.
    assert any("a 45° weld" in it for it in within["warnings"])


@pytest.mark.parametrize("load", [ff.RibBending(line_load=10), ff.Nominal(membrane=50)])
def test_a_solid_tells_a_toe_that_its_weld_loads_as_its_section_does(load):
    section = ff.RibToDeck(penetration=1)
    solid = ff.Extruded(cross_section=section, width=100, ends="plane_strain")
    method = ff.SurfaceCrackGrowth(site="deck_toe", final_depth=4, width=100)
    for joint in section, solid:
        row = checked(joint, load, method, mesh={"refinement": 0.5})
        if isinstance(load, ff.RibBending):
            assert_withheld(row, "the weld puts load into this toe")
        else:
            assert row["passes"]


def test_a_weld_whose_cracks_all_rest_is_judged_at_its_peak():
    def row(section, load, site):
        solid = ff.Extruded(cross_section=section, width=400)
        method = ff.SurfaceCrackGrowth(site=site, final_depth=4, width=400, threshold=63)
        patch = ff.Patch(cross_section=load, length=40)
        return checked(solid, patch, method, mesh={"refinement": 0.5})

    loaded = row(ff.RibToDeck(penetration=1), ff.RibBending(line_load=30), "deck_toe")
    assert_withheld(loaded, "the weld puts load into this toe")
    harmless = row(FUSED, ff.Nominal(bending=10), "toe")
    assert harmless["endless"] and harmless["passes"]
    assert not any("cannot tell" in it for it in harmless["warnings"])


def test_a_simulation_says_when_it_cannot_tell_what_the_weld_loads():
    solid = ff.Extruded(cross_section=FUSED, width=300)
    patch = ff.Patch(cross_section=ff.Nominal(bending=400), length=30)
    method = ff.MonteCarloLife(samples=10, final_depth=1)
    row = checked(solid, patch, method, mesh={"refinement": 0.5})
    assert any("cannot tell here" in it for it in row["warnings"])


@pytest.mark.parametrize(
    ("face", "bending", "cycle", "passes"),
    [
        ("larger", -150, {}, None),
        ("larger", 150, {"min": -1, "max": 0}, None),
        ("larger", 150, {}, True),
        ("upper", -150, {}, True),
    ],
)
def test_femfat_does_not_pass_a_joint_on_its_pressed_face(face, bending, cycle, passes):
    joint, load = ff.Cruciform(penetration=1, face=face), ff.Nominal(bending=bending)
    method = ff.SurfaceCrackGrowth(closure="tension_only", final_depth=6)
    row = ff.assess(joint, load, method, cycle={"count": 100, **cycle}).rows[0]
    assert row["passes"] is passes


def test_a_law_for_steel_passes_no_aluminium():
    def row(**law):
        method = ff.SurfaceCrackGrowth(**law)
        return checked(FUSED, TENSION, method, material={"youngs_modulus": 70_000})

    assert_withheld(row(law=UPPER), "law is for this metal")
    assert_withheld(row(paris_c=5.2e-13), "law is for this metal")
    assert row(paris_c=1.4e-11)["passes"]


def test_a_simulation_without_scatter_does_not_pass_on_the_mean_law():
    keys = {"width": 30, "probability": 0.05, "samples": 100, "final_depth": 6}
    method = ff.MonteCarloLife(law={"c1": 4.8e-18, "c2": 5.86e-13, "threshold": 0}, **keys)
    assert_withheld(checked(FUSED, TENSION, method), "not a design curve")
