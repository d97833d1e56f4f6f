"""The explicit crack, on coarse meshes. benchmarks/crack_front.py has the default ones."""

import json
import math

import numpy as np
import pytest
from support import cracks

import femfat as ff
from femfat.analysis.case import Case
from femfat.analysis.jobs import mesh_of
from femfat.errors import AnalysisError, InputError
from femfat.fracture import SurfaceCrack, WeldToe
from femfat.geometry.flat_crack import toe_place
from femfat.geometry.outline import area
from femfat.solution.solid.cracked.domain_integral import front_intensities
from femfat.solution.solid.cracked.model import cracked_model
from femfat.solution.solid.elements import jacobian_determinants
from femfat.solution.solid.multigrid import displacements
from femfat.workspace import Workspace

FUSED_T = ff.Extruded(cross_section=ff.TJoint(plate_thickness=12, penetration=1), width=30)
TENSION = ff.Nominal(membrane=100)


def test_a_tilted_penny_has_all_three_modes_of_the_closed_form():
    tilt = math.radians(35)
    errors = cracks.penny_errors(cracks.penny(3, tilt, refinement=0.8), 3, tilt)
    assert list(errors) == ["K_I", "K_II", "K_III"]
    assert max(map(abs, errors.values())) < 0.02


@pytest.mark.parametrize(
    ("shape", "share", "load"), [(1.0, 0.2, "membrane"), (0.4, 0.5, "bending")]
)
def test_a_plain_plate_meets_newman_and_raju(shape, share, load):
    depth = share * cracks.THICKNESS
    row = cracks.crack_row(
        *cracks.plain_plate(depth / shape, **{load: 1}), depth, depth / shape, 0.7
    )
    factors = cracks.both_points(row) / math.sqrt(math.pi * depth)
    assert factors == pytest.approx(cracks.NEWMAN_RAJU[shape, share][load], rel=0.05)
    assert np.abs(row["front_k2"] + row["front_k3"]).max() < 0.03 * row["value"]


def test_k_at_the_surface_is_read_within_the_sharp_end_of_a_slender_crack():
    row = cracks.crack_row(*cracks.plain_plate(64, membrane=1), 4, 64, 0.5)
    factors = cracks.both_points(row) / math.sqrt(math.pi * 4)
    assert factors == pytest.approx(cracks.SLENDER[0.0625, 0.2]["membrane"], rel=0.08)


@pytest.mark.parametrize("size", [(2, 5), (6.65, 19)])
def test_the_stiffeners_end_meets_another_program(size):
    row = cracks.crack_row(*cracks.stiffener_end(), *size, 0.7)
    deepest, surface = cracks.STIFFENER_END[size]
    assert row["value"] == pytest.approx(deepest, rel=0.05)
    assert row["k_surface"] == pytest.approx(surface, rel=0.1)
    assert 0 < row["error"] < 0.02


def test_a_crack_just_off_the_middle_has_the_k_of_the_halved_model():
    halved = cracks.crack_row(FUSED_T, TENSION, 2, 3, 0.6)
    whole = cracks.crack_row(FUSED_T, TENSION, 2, 3, 0.6, position=15.01)
    assert whole["unknowns"] > 1.5 * halved["unknowns"]
    for name in ("front_k1", "front_k2", "front_k3"):
        assert whole[name] == pytest.approx(halved[name], abs=0.05 * halved["value"])


def test_k_at_a_loaded_weld_does_not_depend_on_the_length_of_coarse_weld_beside_it():
    """In plane strain every width has the same stress, and a narrow model is fine all along."""

    def k(width):
        joint = ff.Extruded(cross_section=ff.RibToDeck(), width=width, ends="plane_strain")
        return cracks.crack_row(joint, ff.RibBending(), 1, 1.5, 0.6, site="deck_toe")["value"]

    assert k(100) == pytest.approx(k(12), rel=0.05)


def cracked(joint, load, site, depth, half_length, position=None, refinement=0.3):
    body = joint.body(load)
    toe = next(it for it in body.section.sites if it.name == site)
    crack = toe_place(body, toe, position).crack(depth, half_length)
    return cracked_model(body, crack, ff.Material(), ff.Meshing(refinement=refinement))


def volume(model):
    return jacobian_determinants(model.nodes[model.elements]).mean(axis=1).sum() / 6


def test_an_enclosed_void_stays_empty():
    section = ff.RibToDeck(penetration=0.4, gap=1, inner_leg=5)
    joint = ff.Extruded(cross_section=section, width=20)
    model = cracked(joint, ff.RibBending(), "deck_toe", 2, 3).solid
    assert volume(model) == pytest.approx(10 * area(section.section(ff.RibBending()).outline))


@pytest.mark.parametrize("neck", [None, 80])
def test_the_finite_cruciform_is_whole_and_carries_its_load(neck):
    sizes = {"plate_thickness": 20, "plate_width": 100, "leg": 10, "overhang": 20}
    joint = ff.FiniteCruciform(**sizes, attachment_thickness=20, corner_radius=0, neck_width=neck)
    model = cracked(joint, TENSION, "toe", 2, 3).solid
    top = model.nodes[:, 1].max()
    assert model.forces[model.nodes[:, 1] > 0, 1].sum() == pytest.approx(100 * 10 * (neck or 100))
    # Half the thickness is modelled: the gusset, two flanges, and two welds as frustums.
    weld = 10 / 6 * (120 * 20 + 4 * 110 * 15 + 100 * 10)
    expected = 140 * 30 * 20 + 2 * weld + 2 * 10 * (neck or 100) * (top - 10)
    if neck:
        flare = joint.body(TENSION).sweep.flare
        heights = np.linspace(10, top, 20_001)
        expected += 4 * 10 * np.trapezoid(flare.gain - flare.setback(heights), heights)
    assert volume(model) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("seed", [0, 3, 4, 5, 6, 7, 12, 13, 30])
def test_a_random_crack_is_meshed_and_solved(seed):
    """On a mesh that is coarser than any that the method takes."""
    joint, load, keys = cracks.random_crack(seed)
    model = cracked(joint, load, **keys, refinement=0.25)
    front = front_intensities(model, displacements(model.solid))
    assert 0 < np.degrees(front.angles[0]) < 5.63
    assert np.isfinite([front.k1, front.k2, front.k3]).all()


def test_too_coarse_a_mesh_is_refined():
    """This toe is hardly stressed, and K came out with the wrong sign at a refinement of 0.25."""
    joint, load, keys = cracks.random_crack(18)
    raised, least = (cracks.crack_row(joint, load, refinement=it, **keys) for it in (0.25, 0.5))
    assert raised["front_k1"] == least["front_k1"]
    assert raised["value"] == pytest.approx(raised["front_k1"][8], rel=1e-5)
    assert raised["k_surface"] == pytest.approx(min(raised["front_k1"][::16]), rel=1e-5)
    assert any("at mesh.refinement = 0.5, not 0.25" in text for text in raised["warnings"])


def test_a_tolerance_refines_from_the_least_mesh():
    method = ff.CrackFront(site="toe", depth=2, half_length=3)
    case = Case(joint=FUSED_T, load=TENSION, method=[method], mesh=ff.Meshing(refinement=0.25))
    source = case.source(Workspace())
    plan, profile = mesh_of(case.method, source, 0)
    first, second = (source.solve(plan, [profile], it)[0].planned_model for it in (1, 1.3))
    assert second.solid.nodes.size > 1.3 * first.solid.nodes.size


def test_calculix_gives_the_same_k(tool):
    tool("ccx")
    method = ff.CrackFront(site="toe", depth=2, half_length=3)
    mesh = {"refinement": 0.5}
    ours = ff.assess(FUSED_T, TENSION, method, mesh=mesh)
    theirs = ff.assess(FUSED_T, TENSION, method, mesh=mesh, solver={"program": "calculix"})
    assert ours.rows[0]["front_k1"] == pytest.approx(theirs.rows[0]["front_k1"], rel=1e-4)


@pytest.fixture(scope="module")
def grown():
    method = ff.CrackFront(site="toe", depth=2, half_length=3, final_depth=3)
    return ff.assess(
        FUSED_T, TENSION, method, mesh={"refinement": 0.5}, cycle={"min": -1, "max": 1}
    )


def test_the_life_is_paris_law_over_the_rows_own_k(grown):
    (row,) = grown.rows
    assert (row["stop"], row["path_depth"][-1]) == ("final_depth", 3)
    assert row["path_k_range"][0] == pytest.approx(2 * row["value"], rel=1e-5)
    slowness = 1 / (5.21e-13 * np.array(row["path_k_range"]) ** 3)
    assert row["cycles"] == pytest.approx(np.trapezoid(slowness, row["path_depth"]), rel=0.02)
    assert row["strength_factor"] == pytest.approx((row["cycles"] / 2e6) ** (1 / 3))


def test_the_pictures_show_the_rows(grown, tmp_path):
    (row,) = grown.rows
    assert np.nanmax(grown.plot_crack().lines[0].get_xdata()) == row["path_half_length"][-1]
    assert list(grown.plot_crack(quantity="front").lines[1].get_ydata()) == row["front_k2"]
    assert grown.plot(site="toe").images
    grown.export(tmp_path / "cracked.inp")
    assert "C3D10" in (tmp_path / "cracked.inp").read_text()
    grown.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "shapes as it grows" in page
    assert "Initial half length" in page
    assert "Final depth of the crack" not in page


def test_a_crack_that_the_cycle_keeps_shut_has_no_life():
    keys = {"final_depth": 4, "closure": "tension_only", "cycle": {"min": -1, "max": 0}}
    row = cracks.crack_row(FUSED_T, TENSION, 2, 3, 0.5, **keys)
    assert (row["stop"], row["cycles"], row["endless"]) == ("closed", None, True)


@pytest.mark.parametrize("closure", ["open", "tension_only"])
def test_the_deepest_point_grows_although_the_load_shuts_the_mouth(closure):
    load = ff.Nominal(membrane=55, bending=-100)
    row = cracks.crack_row(FUSED_T, load, 6, 8, 0.5, {"count": 1}, final_depth=6.2, closure=closure)
    assert -row["k_surface"] > row["value"] > 0
    assert row["k_range"] == row["value"]
    assert row["stop"] == "final_depth"
    assert row["cycles"] == pytest.approx(0.2 / (5.21e-13 * row["value"] ** 3), rel=0.2)
    assert row["path_surface_k_range"][0] == pytest.approx(
        -row["k_surface"] if closure == "open" else 0, rel=1e-5
    )
    assert any("changes sign" in warning for warning in row["warnings"])
    assert row["cycles"] > 1e4 and row["passes"] is None


def test_a_crack_that_fills_the_width_stops_and_warns():
    row = cracks.crack_row(FUSED_T, TENSION, 6, 13.8, 0.5, final_depth=11)
    assert (row["stop"], row["path_half_length"][-1]) == ("full_width", 14.25)
    assert any("short of final_depth" in warning for warning in row["warnings"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"depth": 12, "half_length": 12}, "depth: got 12; expected at most 11.4 mm"),
        ({"half_length": 20}, "half_length: got 20; expected at most 14.25 mm"),
        ({"position": 2}, "half_length: got 3; expected at most 1.9 mm"),
        ({"position": 31}, "position: got 31; expected between 0 and 30 mm"),
        ({"final_depth": 12}, "final_depth: got 12; expected at most 11.4 mm"),
        ({"final_depth": 1}, "expected more than the depth"),
        ({"half_length": 0.1}, "gives a/c = 20"),
        ({"paris_m": 2.5}, "needs a final_depth"),
    ],
)
def test_an_impossible_crack_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        cracks.crack_row(FUSED_T, TENSION, **{"depth": 2, "half_length": 3} | keys)


def test_a_crack_may_not_run_into_a_clamp():
    with pytest.raises(InputError, match=r"expected at most 4\.75 mm"):
        cracks.crack_row(*cracks.stiffener_end(), 2, 6, position=5)


def test_a_front_that_meets_a_support_is_refused():
    joint = ff.Extruded(cross_section=ff.RibToDeck(), width=40)
    body = joint.body(ff.RibBending())
    place = toe_place(body, body.section.sites[0], None)
    crack = place.crack(18, 18)
    touching = type(crack)(**vars(crack) | {"depth": 19.5})
    with pytest.raises(AnalysisError, match="a support"):
        cracked_model(body, touching, ff.Material(), ff.Meshing(refinement=0.25))


def test_a_plane_joint_and_a_root_get_a_reason():
    (plane, _) = ff.assess(ff.TJoint(), TENSION, ff.CrackFront(depth=1, half_length=2)).rows
    assert plane["value"] is None and "needs a solid joint" in plane["note"]
    solid = ff.Extruded(cross_section=ff.TJoint(), width=30)
    assert "starts at a weld toe" in cracks.crack_row(solid, TENSION, 1, 2, site="root")["note"]


def test_other_methods_refuse_a_mitred_weld():
    with pytest.raises(InputError, match="only crack_front"):
        ff.assess(*cracks.stiffener_end(), ff.HotSpot())


def test_the_handbook_warns_once_its_crack_outgrows_the_weld():
    def warned(joint, load, site, **keys):
        methods = [ff.SurfaceCrackGrowth(site=site, final_depth=a, **keys) for a in (1, 9.6)]
        rows = ff.assess(joint, load, methods, mesh={"refinement": 0.3}).rows
        return [any("outgrows" in warning for warning in row["warnings"]) for row in rows]

    end = ff.StiffenerEnd(penetration=1)
    assert warned(end, ff.Nominal(bending=80), "deck_toe", width=300) == [False, True]
    assert warned(FUSED_T, TENSION, "toe", width=300) == [False, True]
    assert warned(FUSED_T, TENSION, "toe", width=30) == [False, False]


PLATE_CASE = """
load = { kind = "tractions", faces = [{ start = [60, -20], end = [60, 0], traction = [50, 0] }] }
cycle = { min = -1, max = 1 }
mesh = { refinement = 0.5 }
method = [{ kind = "crack_front", depth = 1, half_length = 1, final_depth = 5 }]

[joint]
kind = "extruded"
width = 200

[joint.cross_section]
kind = "custom"
outline = [[-60, -20], [60, -20], [60, 0], [-60, 0]]
sites = [{ name = "toe", point = [0, 0] }]
supports = [{ start = [-60, -20], end = [-60, 0] }]
"""


def test_paris_takes_k_from_a_case_and_finds_the_law_behind_the_marks(femfat_cli, tmp_path):
    crack = SurfaceCrack(toe=WeldToe(thickness=20, magnification="none"), final_depth=9)
    growth = crack.grow(membrane_range=100)
    depths = np.geomspace(0.5, 8, 7)
    columns = [np.interp(depths, growth.depths, it) for it in (growth.cycles, growth.half_lengths)]
    marks = tmp_path / "marks.csv"
    np.savetxt(marks, np.c_[depths, *columns], delimiter=",", header="a,N,c", comments="")
    case = tmp_path / "plate.toml"
    case.write_text(PLATE_CASE)
    command = "paris", marks, "--cycles", "N", "--depth", "a", "--half-length", "c", "--case", case

    status, out, err = femfat_cli(*command, "--json")
    assert status == 0, err
    fit = json.loads(out)
    assert fit["m"] == pytest.approx(3, rel=0.05)
    assert fit["c"] * 200 ** fit["m"] == pytest.approx(5.21e-13 * 200**3, rel=0.2)

    assert "cannot be combined with --case" in femfat_cli(*command, "--thickness", 20)[2]
    assert "no method of the kind crack_front" in femfat_cli(*command[:-1], "plate_with_hole")[2]
    assert "varies joint.misalignment" in femfat_cli(*command[:-1], "butt")[2]
    case.write_text(PLATE_CASE.replace("-20", "-8"))
    assert "expected at most 7.6 mm" in femfat_cli(*command)[2]
