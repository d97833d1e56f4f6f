"""Extruded joints, against the plane analysis, statics and closed forms."""

import json

import numpy as np
import pytest

import femfat as ff
from femfat.fracture.monte_carlo import MonteCarlo, RandomToe
from femfat.fracture.variables import WeldStress
from femfat.joints.extruded import Extruded, Patch
from femfat.methods.crack_growth import CrackGrowth
from femfat.methods.monte_carlo import MonteCarloLife
from femfat.methods.surface_crack import SurfaceCrackGrowth

FUSED = ff.Cruciform(penetration=1)
PULL = ff.Nominal(membrane=100)
COARSE = {"refinement": 0.5}


def rows(joint, load, methods, **tables):
    return ff.assess(joint, load, methods, jobs=1, **tables).rows


def in_plane_strain(joint):
    return Extruded(cross_section=joint, width=20, ends="plane_strain")


@pytest.mark.parametrize(
    ("joint", "load"),
    [
        (ff.RibToDeck(), ff.RibBending()),
        (ff.Cruciform(load_carrying=True), ff.Nominal(membrane=100, bending=30)),
    ],
)
def test_plane_strain_gives_the_plane_values_at_every_station(joint, load):
    methods = [ff.NotchStress(), ff.SED(), ff.StructuralStress()]
    solid, plane = rows(in_plane_strain(joint), load, methods), rows(joint, load, methods)
    for ours, theirs in zip(solid, plane, strict=True):
        assert ours["values"] == pytest.approx([theirs["value"]] * 5, rel=0.015)
        for part in {"membrane", "bending", "shear"} & set(theirs):
            assert ours[part] == pytest.approx(theirs[part], abs=0.002 * abs(theirs["value"]))


def test_plane_strain_gives_the_other_methods_too():
    methods = [ff.NotchStress(stress="von_mises"), ff.HotSpot(), ff.NominalStress()]
    methods += [ff.NominalStress(rule="1.5t"), ff.PeakStress(), SurfaceCrackGrowth()]
    joint, load = ff.TJoint(penetration=1), ff.Nominal(membrane=-60, bending=-40)
    solid, plane = rows(in_plane_strain(joint), load, methods), rows(joint, load, methods)
    assert [row["value"] for row in solid] == pytest.approx([r["value"] for r in plane], rel=0.015)
    assert solid[0]["principal"] == pytest.approx(plane[0]["principal"], rel=0.015)


def test_the_peak_stress_of_tetrahedra_gives_a_crack_s_intensity():
    joint = ff.Cruciform(load_carrying=True, leg=6)
    intensity = rows(joint, PULL, [ff.NotchIntensity()])[1]
    root = rows(in_plane_strain(joint), PULL, [ff.PeakStress(element_size=0.25)], mesh=COARSE)[1]
    assert root["opening_constant"] * root["peak_normal"] * 0.5 == pytest.approx(
        intensity["k1"], rel=0.03
    )
    assert root["values"][0] is root["values"][-1] is None


@pytest.mark.parametrize("offset", [0, 13])
def test_line_forces_add_up_to_a_patch_load(offset):
    load = Patch(cross_section=ff.Nominal(membrane=100, bending=40), length=30, offset=offset)
    methods = [ff.StructuralStress(), ff.NominalStress()]
    toe, nominal = rows(Extruded(cross_section=FUSED, width=120), load, methods, mesh=COARSE)
    at = np.array(toe["positions"])
    assert (at[0], at[-1]) == pytest.approx((0, 120))
    assert np.trapezoid(toe["membranes"], at) == pytest.approx(100 * 30, rel=1e-5)
    assert np.trapezoid(toe["bendings"], at) == pytest.approx(40 * 30, rel=1e-5)
    assert nominal["value"] == pytest.approx(140 * 30 / 120, rel=1e-5)
    fine = np.linspace(0, 120, 4001)
    forces = np.interp(fine, at, toe["membranes"])
    assert np.trapezoid(forces * fine) / np.trapezoid(forces) == pytest.approx(60 + offset, 1e-4)
    assert toe["point"] == pytest.approx([14, 6, toe["position"]])
    assert toe["value"] == pytest.approx(max(toe["values"]))


def plate(length, thickness, supports):
    """A plain plate with a site at the middle of its upper face."""
    return ff.Custom(
        outline=[[0, 0], [length, 0], [length, thickness], [0, thickness]],
        sites=[{"name": "middle", "point": [length / 2, thickness], "along": [length, thickness]}],
        supports=supports,
    )


def test_an_eccentric_pull_gives_a_linear_line_force_on_uneven_layers():
    joint = plate(400, 5, [{"start": [0, 0], "end": [0, 5], "hold": "xy"}])
    pull = ff.Tractions(faces=[{"start": [400, 0], "end": [400, 5], "traction": [100, 0]}])
    load = Patch(cross_section=pull, length=10, offset=15)
    (row,) = rows(Extruded(cross_section=joint, width=40), load, [ff.StructuralStress()])
    at = np.array(row["positions"])
    assert np.diff(at).max() > 3 * np.diff(at).min()
    assert row["position"] == pytest.approx(40)
    assert "free end" in row["warnings"][0]
    # N / A + M z / I, far from both ends.
    assert row["membranes"] == pytest.approx(25 + 1000 * 15 * (at - 20) / (40**3 / 12), abs=0.1)


def test_a_supported_plate_under_a_patch_follows_levy():
    span, width, thickness, patch = 200, 300, 4, 60
    joint = plate(
        span,
        thickness,
        [{"start": [x, 0], "end": [x, thickness], "hold": "y"} for x in (0, span)]
        + [{"start": [0, thickness / 2], "hold": "x"}],
    )
    press = {"start": [0, thickness], "end": [span, thickness], "traction": [0, -0.1]}
    load = Patch(cross_section=ff.Tractions(faces=[press]), length=patch)
    solid = Extruded(cross_section=joint, width=width, ends="plane_strain")
    cut, surface = rows(solid, load, [ff.StructuralStress(), ff.HotSpot()])
    # Kirchhoff's plate as a double series; held ends are planes of symmetry.
    m, n = np.arange(1, 400, 2)[:, None, None], np.arange(400)[:, None]
    a, b = m * np.pi / span, 2 * n * np.pi / width
    along = np.where(n, 2, 1) * patch / width * np.sinc(n * patch / width)
    terms = 0.4 / (m * np.pi) * np.sin(m * np.pi / 2) * (a**2 + 0.3 * b**2) / (a**2 + b**2) ** 2
    moments = (terms * along * np.cos(b * (np.array(cut["positions"]) - width / 2))).sum((0, 1))
    stresses = -6 * moments / thickness**2
    assert cut["values"] == pytest.approx(stresses, abs=0.01 * np.abs(stresses).max())
    assert "held or loaded" in surface["note"]


def test_the_stress_along_a_weld_feeds_the_monte_carlo_simulation():
    joint = Extruded(cross_section=FUSED, width=60)
    load = Patch(cross_section=ff.Nominal(membrane=150), length=40, offset=5)
    simulation = MonteCarloLife(samples=20, attachment_length=28)
    toe, lives = rows(joint, load, [ff.StructuralStress(), simulation], mesh=COARSE)
    stress = WeldStress(
        positions=toe["positions"], membrane_range=toe["membranes"], bending_range=toe["bendings"]
    )
    toe = RandomToe(thickness=12, width=60, attachment_length=28)
    by_hand = MonteCarlo(toe=toe, stress=stress, samples=20).run()
    assert lives["value"] == pytest.approx(by_hand.quantile(0.5), rel=1e-6)


def test_a_method_that_needs_a_plane_says_so():
    methods = [ff.NotchIntensity(), CrackGrowth()]
    found = rows(in_plane_strain(FUSED), PULL, methods)
    assert [row["value"] for row in found] == [None, None]
    assert all("not available on a solid" in row["note"] for row in found)
    found = rows(in_plane_strain(FUSED), PULL, [*methods, ff.StructuralStress()], mesh=COARSE)
    assert found[2]["value"] == pytest.approx(100, rel=1e-3)


def test_a_tolerance_is_met_with_an_error_estimate():
    (row,) = rows(in_plane_strain(FUSED), PULL, [ff.SED()], mesh=COARSE | {"tolerance": 0.02})
    (plane,) = rows(FUSED, PULL, [ff.SED()], mesh={"tolerance": 0.001})
    assert abs(row["value"] / plane["value"] - 1) < row["error"] < 0.02


def test_the_bar_holds_the_error_along_the_weld():
    """A cut's forces hardly depend on the section's mesh, so this error is that of the layers."""
    joint = Extruded(cross_section=ff.TJoint(penetration=1), width=60)
    case = (
        joint,
        ff.Patch(cross_section=ff.Nominal(bending=100), length=20),
        [ff.StructuralStress()],
    )
    (row,) = rows(*case, mesh=COARSE | {"tolerance": 0.1})
    (finer,) = rows(*case, mesh={"refinement": 1.2})
    error = abs(row["value"] / finer["value"] - 1)
    assert error < row["error"] < 5 * error


def test_a_case_file_runs_and_plots(femfat_cli, tmp_path):
    path = tmp_path / "case.toml"
    path.write_text(
        """format = 1
        joint = {kind = "extruded", width = 40, cross_section = {kind = "t_joint", penetration = 1}}
        load = {kind = "nominal", bending = 50}
        method = [{kind = "structural_stress"}]
        mesh = {refinement = 0.5}
        cycle = {min = -1, max = 1}"""
    )
    status, out, _ = femfat_cli("run", path, "--json", "--set", "joint.cross_section.leg=5")
    (row,) = json.loads(out)["rows"]
    assert (status, row["point"][0]) == (0, 11)
    assert row["range"] == pytest.approx(2 * row["value"])
    result = ff.run(path)
    line = result.plot_along(quantity="bending").lines[0]
    assert list(line.get_ydata()) == result.rows[0]["bendings"]
    with pytest.raises(ff.InputError, match="quantity"):
        result.plot_along(quantity="shear")
    with pytest.raises(ff.InputError, match="no values along a weld line"):
        ff.assess(FUSED, PULL, [ff.SED()]).plot_along()


@pytest.mark.parametrize(
    ("load", "tables", "message"),
    [
        (Patch(cross_section=PULL, length=30), {}, "load.length: the patch runs from -5 to 25"),
        (Patch(cross_section=PULL, length=10, offset=6), {}, "load.offset"),
        (Patch(cross_section=ff.Pressure(), length=5), {}, "load.cross_section.kind"),
        (PULL, {"material": {"plane": "stress"}}, "material.plane: has no meaning on a solid"),
        (PULL, {"mesh": {"max_unknowns": 5000}}, "past the limit"),
    ],
)
def test_bad_cases_are_refused(load, tables, message):
    with pytest.raises(ff.InputError, match=message):
        rows(in_plane_strain(FUSED), load, [ff.SED()], **tables)


def test_only_plane_joints_are_extruded_and_only_solids_take_a_patch():
    with pytest.raises(ff.InputError, match="cross_section"):
        in_plane_strain(in_plane_strain(FUSED))
    with pytest.raises(ff.InputError, match="'patch' cannot act"):
        rows(FUSED, Patch(cross_section=PULL, length=5), [ff.SED()])


@pytest.mark.parametrize("gap", [0.002, 0.1])
def test_a_patch_just_short_of_the_end_acts_as_one_that_reaches_it(gap):
    joint = Extruded(cross_section=FUSED, width=40)
    loads = (Patch(cross_section=PULL, length=10, offset=15 - short) for short in (0, gap))
    flush, short = (rows(joint, load, [ff.StructuralStress()], mesh=COARSE)[0] for load in loads)
    assert short["values"][-1] == pytest.approx(flush["values"][-1], rel=0.02)
    assert np.trapezoid(short["membranes"], short["positions"]) == pytest.approx(1000, rel=1e-4)


def test_a_tolerance_needs_meshes_that_differ():
    with pytest.raises(ff.InputError, match=r"mesh\.refinement.*at least 0\.5"):
        rows(in_plane_strain(FUSED), PULL, [ff.SED()], mesh={"refinement": 0.25, "tolerance": 0.01})
