"""Meshes that femfat did not make, against statics and closed forms."""

import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.spatial import Delaunay
from support.foreign import NU, E, assessed, bent_strip, deck, lattice, merged, run_calculix

import femfat as ff

DECKS = Path(__file__).parent / "decks"
PLANE = ["CPE3", "CPE4", "CPE6", "CPE8", "CPE8R", "CPS6", "CPS8R"]
SOLID = ["C3D4", "C3D10", "C3D6", "C3D15", "C3D8", "C3D8I", "C3D20", "C3D20R"]


def cantilever(ccx, folder, element_type, output="*NODE FILE"):
    """40 mm long and 10 thick; 500 N/mm along it, and 20 N/mm down at its tip. Elements lean."""
    ticks = [[0, 4, 9, 15, 20, 26, 33, 40], [-5, -2, 1, 5], [0, 3, 8, 12]]
    solid = element_type.startswith("C3")
    nodes, elements = lattice(element_type, *ticks[: 2 + solid])
    nodes[:, 0] += 0.3 * nodes[:, 1] * np.sin(nodes[:, 0] * math.pi / 40)
    wall, tip = (np.flatnonzero(np.isclose(nodes[:, 0], x)) for x in (0, 40))
    share = (12 if solid else 1) / len(tip)
    loads = [(n, 1, -20 * share) for n in tip] + [(n, 0, 500 * share) for n in tip]
    held = [(node, axis, 0) for node in wall for axis in range(2 + solid)]
    thickness = 0.01 if element_type.startswith("CPS") else 1.0
    path = folder / "beam.inp"
    path.write_text(deck(element_type, nodes, elements, held, loads, output, thickness))
    site = {"name": "a", "point": [13, 5, 0][: 2 + solid], "along": [30, 5, 0][: 2 + solid]}
    site |= {"end": [13, 5, 12]} if solid else {}
    moment = 20 * 27 + 500 * nodes[tip, 1].mean()
    return run_calculix(ccx, path), site, 6 * moment / 100


@pytest.mark.parametrize("element_type", PLANE + SOLID)
def test_a_cut_through_any_element_obeys_statics(tool, tmp_path, element_type):
    path, site, bending = cantilever(tool("ccx"), tmp_path, element_type)
    plane = ff.Material(plane="stress") if element_type.startswith("CPS") else None
    # The .frd file alone does not say how its elements were integrated.
    for files in (
        {"file": path, "results": path.with_suffix(".dat")},
        {"file": path.with_suffix(".frd")},
    ):
        (row,) = assessed([ff.NominalStress()], plane, sites=[site], **files)
        assert (row["membrane"], row["bending"]) == approx((50, bending), abs=0.05)
        stiff = ["constant strain" in warning for warning in row["warnings"]]
        assert stiff == [True] * (element_type in ("CPE3", "C3D4"))


@pytest.mark.parametrize("element_type", ["CPE8R", "C3D20R", "C3D15"])
def test_binary_results_agree_with_text(tool, tmp_path, element_type):
    path, site, bending = cantilever(tool("ccx"), tmp_path, element_type, "*NODE OUTPUT")
    assert b"\0" in path.with_suffix(".frd").read_bytes()
    (row,) = assessed([ff.NominalStress()], file=path.with_suffix(".frd"), sites=[site])
    assert row["value"] == approx(50 + bending, abs=0.02)


@pytest.mark.parametrize("element_type", ["CPE4R", "C3D8R"])
def test_hourglass_forces_are_reported_missing(tool, tmp_path, element_type):
    path, site, _ = cantilever(tool("ccx"), tmp_path, element_type)
    joint = ff.Imported(file=path, results=path.with_suffix(".dat"), sites=[site])
    (row,) = ff.assess(joint, None, ff.NominalStress(curve="IIW:71"), cycle={"count": 1}).rows
    assert any("hourglass" in warning for warning in row["warnings"])
    assert "too long to rely on" in row["check_note"]


def test_quadrilaterals_with_a_mean_dilatation_are_recognised():
    """As Abaqus's CPE4; here assembled by scikit-fem, the dilatation at one point."""
    import skfem
    from skfem.helpers import ddot, div, sym_grad

    mesh = skfem.MeshQuad.init_tensor(np.linspace(0, 40, 9), np.linspace(-5, 5, 4))
    element, shear = skfem.ElementVector(skfem.ElementQuad1()), E / (2 + 2 * NU)
    full = skfem.Basis(mesh, element)
    centre = skfem.Basis(mesh, element, quadrature=(np.full((2, 1), 0.5), np.ones(1)))
    distortion = skfem.BilinearForm(
        lambda u, v, _: shear * (2 * ddot(sym_grad(u), sym_grad(v)) - div(u) * div(v))
    )
    dilatation = skfem.BilinearForm(lambda u, v, _: shear / (1 - 2 * NU) * div(u) * div(v))
    forces = full.zeros()
    forces[full.nodal_dofs[1, mesh.p[0] == 40]] = -5
    matrix = distortion.assemble(full) + dilatation.assemble(centre)
    moved = skfem.solve(*skfem.condense(matrix, forces, D=full.get_dofs(lambda x: x[0] == 0)))
    (row,) = assessed(
        [ff.StructuralStress()],
        nodes=mesh.p.T,
        elements=mesh.t.T,
        displacements=moved[full.nodal_dofs].T,
        sites=[{"name": "a", "point": [13, 5]}],
    )
    assert (row["value"], row["warnings"]) == (approx(6 * 20 * 27 / 100), [])


def test_a_plane_deck_written_by_hand(tool, tmp_path):
    for name in ("strip.inp", "strip_nodes.inp"):
        shutil.copy(DECKS / name, tmp_path)
    path = run_calculix(tool("ccx"), tmp_path / "strip.inp")
    # One cut ends at a loaded node, the other within a loaded side.
    sites = [{"name": str(x), "point": [x, 0], "cut_to": [x, 10]} for x in (18, 33)]
    for results in (".dat", ".frd"):
        rows = assessed(
            [ff.StructuralStress()], file=path, results=path.with_suffix(results), sites=sites
        )
        for row, x in zip(rows, (18, 33), strict=True):
            assert row["value"] == approx(-6 * 0.5 * (60 - x) ** 2 / 2 / 100, rel=1e-3)
            assert abs(row["shear"]) == approx(0.5 * (60 - x) / 10, rel=3e-3)
    top = [{"name": "top", "point": [18, 10], "along": [40, 10]}]
    (row,) = assessed([ff.HotSpot()], file=path, results=path.with_suffix(".dat"), sites=top)
    assert row["value"] is None and "held or loaded" in row["note"]


def test_a_solid_deck_written_by_hand_in_metres_with_two_steps(tool, tmp_path):
    path = run_calculix(tool("ccx"), Path(shutil.copy(DECKS / "bar.inp", tmp_path)))
    site = {"name": "a", "point": [20, 8, 0], "end": [20, 8, 6]}
    files = {"file": path, "results": path.with_suffix(".frd"), "sites": [site]}
    for step, stress in ((1, 100), (2, 100 + 100 * 20 / (6 * 8**2 / 6))):
        (row,) = assessed([ff.NominalStress()], step=step, unit="m", **files)
        assert row["value"] == approx(stress, rel=1e-4)
    with pytest.raises(ff.InputError, match=r"2 set.*joint\.step"):
        assessed([ff.NominalStress()], unit="m", **files)
    with pytest.raises(ff.InputError, match="looks like Pa"):
        assessed([ff.NominalStress()], step=1, **files)


def test_an_assembly_with_a_table_of_displacements():
    site = {"name": "a", "point": [100, 0], "along": [100, 20], "thickness": 25 / 1.5}
    files = {"file": DECKS / "assembly.inp", "results": DECKS / "assembly.csv"}
    cut = {"name": "b", "point": [100, 7]}
    hot_spot, _, _, structural = assessed(
        [ff.HotSpot(), ff.StructuralStress()], sites=[site, cut], **files
    )
    assert (hot_spot["value"], structural["value"]) == approx([200_000 * 6.17283e-4] * 2)


def plate_with_hole(element_type, count):
    """Kirsch's plane strain displacements about a hole of 1 mm radius, under σx = 100 MPa."""
    solid = element_type.startswith("C3")
    ticks = [np.geomspace(1, 6, count // 3), np.linspace(0, math.tau, count + 1), [0, 1, 3]]
    polar, elements = lattice(element_type, *ticks[: 2 + solid])
    z = polar[:, 0] * np.exp(1j * polar[:, 1])
    nodes, elements = merged(np.column_stack([z.real, z.imag, polar[:, 2:]]), elements)
    z, kolosov = nodes[:, 0] + 1j * nodes[:, 1], 3 - 4 * NU
    potential, slope, second = 25 * (z + 2 / z), 25 * (1 - 2 / z**2), -50 * (z + 1 / z - 1 / z**3)
    u = (kolosov * potential - z * slope.conj() - second.conj()) * (1 + NU) / E
    moved = np.column_stack([u.real, u.imag, 0 * nodes[:, 2:]])
    # Any point of the circle names the notch.
    site = {"name": "hole", "point": [0.6, 0.8, 0][: 2 + solid]}
    site |= {"end": [0.6, 0.8, 3]} if solid else {}
    return {"nodes": nodes, "elements": elements, "displacements": moved, "sites": [site]}


@pytest.mark.parametrize("element_type", ["CPE8", "CPE6", "CPE4", "C3D20", "C3D10", "C3D15"])
def test_a_hole_triples_the_stress(element_type):
    methods = [ff.NotchStress(), ff.NotchStress(stress="von_mises")]
    principal, mises = assessed(methods, **plate_with_hole(element_type, 48))
    assert principal["value"] == approx(300, rel=0.005)
    assert mises["value"] == approx(300 * math.sqrt(1 - NU + NU**2), rel=0.005)
    assert (abs(principal["y"]), principal["notch_radius"]) == approx((1, 1), abs=0.01)
    assert not any("coarse" in warning for warning in principal["warnings"])


def test_a_coarse_notch_and_another_radius_are_reported():
    (row,) = assessed([ff.NotchStress(radius=0.05)], **plate_with_hole("CPE8", 16))
    assert "too coarse on the notch: its elements are 0.39 mm" in " ".join(row["warnings"])
    assert "real radius of 1 mm" in " ".join(row["warnings"])


def cracked_square(ccx, folder, element_type, tip_size):
    """A seam whose faces coincide, with Irwin's displacements for K = 300 on the outer edges."""
    side = np.geomspace(tip_size, 10, 2 + round(math.log(10 / tip_size, 1.7)))
    ticks = np.concatenate([-side[::-1], [0], side])
    nodes, elements = lattice(element_type, ticks, ticks)
    z = nodes @ [1, 1j]
    seam = np.flatnonzero((z.imag == 0) & (z.real < 0))
    twins = np.arange(len(z))
    twins[seam] = len(z) + np.arange(len(seam))
    elements = np.where(z[elements].mean(axis=1, keepdims=True).imag < 0, twins[elements], elements)
    angle = np.append(np.angle(z), np.full(len(seam), -math.pi))
    nodes = np.vstack([nodes, nodes[seam]])
    size = (
        300 * (1 + NU) / E * np.sqrt(np.hypot(*nodes.T) / math.tau) * (3 - 4 * NU - np.cos(angle))
    )
    moved = size[:, None] * np.column_stack([np.cos(angle / 2), np.sin(angle / 2)])
    rim = np.flatnonzero(np.abs(nodes).max(axis=1) > 9.999)
    path = folder / "crack.inp"
    path.write_text(
        deck(element_type, nodes, elements, [(n, a, moved[n, a]) for n in rim for a in (0, 1)])
    )
    run_calculix(ccx, path)
    return {
        "file": path,
        "results": path.with_suffix(".dat"),
        "sites": [{"name": "tip", "point": [0, 0]}],
    }


CRACK_ENERGY = (1 + NU) * (5 - 8 * NU) / (8 * math.pi) * 300**2 / (E * 0.28)


@pytest.mark.parametrize("element_type", ["CPE8R", "CPE6"])
def test_a_closed_seam_gives_irwins_intensity_and_energy(tool, tmp_path, element_type):
    files = cracked_square(tool("ccx"), tmp_path, element_type, 0.01)
    methods = [ff.NotchIntensity(), ff.SED(), ff.PeakStress(), ff.NotchStress()]
    intensity, energy, peak, notch = assessed(methods, **files)
    assert (intensity["value"], intensity["warnings"]) == (approx(300, rel=0.002), [])
    assert (energy["value"], energy["warnings"]) == (approx(CRACK_ENERGY, rel=0.01), [])
    assert peak["value"] is None and "equivalent_peak_stress" in peak["note"]
    assert notch["value"] is None and "no circular notch" in notch["note"]


def test_a_coarse_tip_is_reported(tool, tmp_path):
    files = cracked_square(tool("ccx"), tmp_path, "CPE8R", 0.5)
    for row in assessed([ff.NotchIntensity(), ff.SED()], **files):
        assert "too coarse at the tip: its elements are 0.5 mm" in row["warnings"][0]


@settings(max_examples=15)
@given(
    element_type=st.sampled_from(["CPE6", "CPE8"]),
    turn=st.floats(0, math.tau),
    x=st.floats(3, 20),
    mirrored=st.booleans(),
)
def test_any_placement_of_a_bent_strip_gives_its_stress(element_type, turn, x, mirrored):
    nodes, elements = lattice(element_type, np.linspace(0, 40, 11), [-5, -1, 5])
    cos, sin = math.cos(turn), math.sin(turn)
    axes = np.array([[cos, sin], [-sin, cos]]) * [[1], [-1 if mirrored else 1]]
    point, along = (np.array([at, 5]) @ axes + 300 for at in (x, 40))
    rows = assessed(
        [ff.HotSpot(), ff.StructuralStress()],
        nodes=nodes @ axes + 300,
        elements=elements,
        displacements=bent_strip(nodes) @ axes,
        sites=[{"name": "a", "point": point, "along": along}],
    )
    assert [(row["value"], row["warnings"]) for row in rows] == [(approx(130, rel=1e-5), [])] * 2


def test_nine_node_quadrilaterals_bend_exactly():
    nodes, elements = lattice("CPE8", np.linspace(0, 40, 6), [-5, -1, 5])
    centres = len(nodes) + np.arange(len(elements))
    nodes = np.vstack([nodes, nodes[elements].mean(axis=1)])
    (row,) = assessed(
        [ff.StructuralStress()],
        nodes=nodes,
        elements=np.column_stack([elements, centres]),
        displacements=bent_strip(nodes),
        sites=[{"name": "a", "point": [13, 5]}],
    )
    assert (row["value"], row["warnings"]) == (approx(130), [])


def test_an_integration_that_equilibrium_leaves_open_is_reported():
    """Even rectangles under a constant moment balance under every rule."""
    nodes, elements = lattice("CPE4", np.linspace(0, 40, 6), [-5, -1, 5])
    keys = {"nodes": nodes, "elements": elements, "displacements": bent_strip(nodes)}
    keys["sites"] = [{"name": "a", "point": [13, 5]}]
    (row,) = assessed([ff.StructuralStress()], **keys)
    assert "'incompatible modes' balances too and gives 130;" in " ".join(row["warnings"])
    (row,) = assessed([ff.StructuralStress()], integration="incompatible modes", **keys)
    assert (row["value"], row["warnings"]) == (approx(130), [])


def test_a_reading_point_within_the_toes_element_is_reported():
    nodes, elements = lattice("CPE8", np.linspace(0, 40, 5), [-5, 5])
    fine, coarse = assessed(
        [ff.HotSpot(rule="0.4t-1.0t"), ff.HotSpot(rule="0.5t-1.5t")],
        nodes=nodes,
        elements=elements,
        displacements=bent_strip(nodes),
        sites=[{"name": "a", "point": [10, 5], "along": [40, 5]}],
    )
    assert "at most 4 mm" in fine["warnings"][0] and not coarse["warnings"]


@pytest.mark.parametrize(("count", "warns"), [(11, True), (21, False)])
def test_a_reading_that_includes_a_linear_toe_element_is_reported(count, warns):
    nodes, elements = lattice("CPE4", np.linspace(0, 40, count), np.linspace(-5, 5, 5))
    sites = [{"name": "a", "point": [8, 5], "along": [40, 5]}]
    (row,) = assessed(
        [ff.HotSpot()], nodes=nodes, elements=elements, displacements=bent_strip(nodes), sites=sites
    )
    assert ("toe's own linear element" in " ".join(row["warnings"])) == warns


def free_tetrahedra():
    """Ten-node tetrahedra in no layers, which fill 24 × 10 × 30 mm."""
    nodes = lattice("C3D8", np.linspace(0, 24, 8), np.linspace(-5, 5, 4), np.linspace(0, 30, 10))[0]
    inner = (nodes > nodes.min(axis=0)) & (nodes < nodes.max(axis=0))
    nodes += inner * np.random.default_rng(1).uniform(-1.2, 1.2, nodes.shape)
    corners = nodes[Delaunay(nodes).simplices]
    corners = corners[np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) > 1e-6]
    middles = corners[:, [[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]]].mean(axis=2)
    points = np.concatenate([corners, middles], axis=1).reshape(-1, 3)
    return merged(points, np.arange(len(points)).reshape(-1, 10))


@pytest.mark.parametrize(
    ("mesh", "tolerance"),
    [
        (lattice("C3D20", [0, 5, 9, 13, 17, 24], [-5, 0, 5], [0, 2, 7, 9, 20, 30]), 1e-4),
        (lattice("C3D10", [0, 5, 9, 13, 17, 24], [-5, 0, 5], [0, 2, 7, 9, 20, 30]), 1e-4),
        (free_tetrahedra(), 0.005),
    ],
    ids=["bricks", "layers", "free"],
)
def test_a_linear_stress_along_an_oblique_weld_is_recovered(mesh, tolerance):
    """σx = 40 + 6 y + 2 z: tension, and bending about both axes."""
    from scipy.spatial.transform import Rotation

    nodes, elements = mesh
    x, y, z = nodes.T
    u = (40 + 6 * y + 2 * z) * x
    v = -NU * (40 * y + 2 * y * z + 3 * (y**2 - z**2)) - 3 * x**2
    w = -NU * (40 * z + 6 * y * z + z**2 - y**2) - x**2
    turned = Rotation.from_rotvec([0.3, -0.8, 0.5]).apply
    places = {"point": [9, 5, 0], "end": [9, 5, 30], "along": [20, 5, 0]}
    structural, hot_spot = assessed(
        [ff.StructuralStress(), ff.HotSpot()],
        nodes=turned(nodes),
        elements=elements,
        displacements=turned(np.column_stack([u, v, w]) / E),
        sites=[{"name": "a", **{name: turned(place) for name, place in places.items()}}],
    )
    assert any("evened out" in text for text in structural["warnings"]) == (tolerance > 1e-3)
    along = np.array(structural["positions"])
    assert len(along) >= 6 and structural["position"] == approx(30)
    assert structural["membranes"] == approx(40 + 2 * along, abs=130 * tolerance + 0.03)
    assert structural["bendings"] == approx(30 + 0 * along, abs=130 * tolerance)
    assert hot_spot["values"] == approx(70 + 2 * along, abs=0.03)
