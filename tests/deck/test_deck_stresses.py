"""A deck under one wheel, against statics, the plane rib and two other programs."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import femfat as ff
from femfat.geometry.outline import loops
from femfat.methods import Reading
from femfat.solution.deck.harmonic import HarmonicStiffness
from femfat.solution.deck.series import Series
from femfat.solution.deck.wave_solver import WaveSolver

WELD = {"deck_thickness": 16, "rib_thickness": 8, "penetration": 0.85}
SMALL = ff.Deck(**WELD, ribs=3, spans=1)
DETAILS = ("deck_toe", "deck_root", "rib_toe")
SITES = [f"{side}_{detail}" for side in ("left", "right") for detail in DETAILS]


def assert_notches(result, expected, params=None):
    """Within 2 % of the largest stress. The solids that are halved have only the left sites."""
    ours = [result.value(params, site=site) for site in SITES[: len(expected)]]
    assert ours == pytest.approx(expected, abs=0.02 * np.abs(expected).max())


def test_nine_ribs_against_a_separate_finite_prism_program():
    wheels = [
        {"kind": "wheel", "force": 50e3, "width": 220, "length": 320, "position": -150},
        {"kind": "wheel", "force": 45e3, "width": 270, "length": 320, "position": 330},
        {
            "kind": "wheel",
            "force": 60e3,
            "width": 400,
            "length": 400,
            "position": -150,
            "along": 700,
        },
    ]
    expected = [
        [-55.17, -85.61, -51.21, -8.59, -62.67, 61.26],
        [17.46, -17.73, 24.03, -98.75, -103.98, -92.29],
        [22.83, 30.52, -3.07, 12.59, -24.72, 27.02],
    ]
    deck = ff.Deck(**WELD, rib_angle=77, leg_deck=8, leg_rib=8)
    result = ff.assess(deck, ff.WheelLoad(), ff.NotchStress(), sweep={"load": wheels}, jobs=1)
    for params, values in zip(result.study.points(), expected, strict=True):
        assert_notches(result, values, params)


# CalculiX's stresses, from benchmarks/deck_checks.py.
@pytest.mark.parametrize(
    ("changes", "position", "expected"),
    [
        ({}, -150, [-50.24, -78.64, -45.01, 5.68, -79.64, 73.22]),
        ({"surfacing": 60, "surfacing_modulus": 5000}, 0, [-17.70, -63.51, 13.83]),
        (
            {"spans": 3, "crossbeam": {"height": 400, "cut_out_height": 90}},
            0,
            [-74.6, -144.4, 80.0],
        ),
    ],
)
def test_three_ribs_against_a_solid(changes, position, expected):
    wheel = ff.WheelLoad(position=position)
    assert_notches(ff.assess(replace(SMALL, **changes), wheel, ff.NotchStress()), expected)


def test_at_a_crossbeam_only_the_deck_root_has_a_value_and_it_warns():
    deck = replace(SMALL, spans=3, station=0, crossbeam={"height": 700})
    rows = ff.assess(deck, ff.WheelLoad(), ff.NotchStress()).rows
    valued = [row for row in rows if row["value"] is not None]
    assert [row["site"] for row in valued] == ["left_deck_root", "right_deck_root"]
    # CalculiX gives −525.8 MPa with a real web. The warning says that femfat is on the safe side.
    assert 1 < valued[0]["value"] / -525.8 < 1.08
    assert any("real web" in warning for warning in valued[0]["warnings"])


class RibBottom(ff.StructuralStress):
    kind = "rib_bottom"

    def read(self, solution, site):
        return Reading(float(solution.surface_stress(-5 - 280j).along))


def section_modulus(section, y):
    """I over the distance from the centroid down to y, by Green's theorem."""
    integrals = np.zeros(3)
    for loop in loops(section.outline):
        points = np.array([edge.point(at) for edge in loop for at in np.linspace(0, 1, 200)])
        for power in range(3):
            integrals[power] -= np.trapezoid(points.imag ** (power + 1), points.real) / (power + 1)
    area, first, second = integrals
    return (second - first**2 / area) / (first / area - y)


@pytest.mark.parametrize(
    ("spans", "moment_share"),
    # At mid-span under a load at the quarter point: F L / 8, less 3/40 F L · 3/4 over three spans.
    [(1, 1 / 8), (3, 1 / 8 - 9 / 160)],
)
def test_the_ribs_bottom_follows_beam_theory(spans, moment_share):
    deck = ff.Deck(**WELD, ribs=1, spans=spans, span=12_000)
    wheel = ff.WheelLoad(force=10_000, width=600, length=100, along=3000)
    stress = ff.assess(deck, wheel, RibBottom()).value(site="left_deck_toe")
    beam = moment_share * 10_000 * 12_000 / section_modulus(deck.section(), -280)
    # Shear deformation lowers the moments over the supports a little.
    assert stress == pytest.approx(beam, rel=0.01 if spans == 1 else 0.02)


def test_a_long_patch_gives_the_plane_rib():
    """The plane rib's reactions act as long wheels at the edges, so that the rib does not bend."""
    deck = ff.Deck(**WELD, ribs=1, spans=1, span=12_000)
    method = ff.StructuralStress()
    patches = [(-58, 100, 1.0), (-290, 20, -0.6), (290, 20, -0.4)]
    wheels = [
        {"kind": "wheel", "position": x, "width": width, "length": 12_000, "force": 6e5 * share}
        for x, width, share in patches
    ]
    rows = ff.assess(deck, ff.WheelLoad(), method, sweep={"load": wheels}, jobs=1).rows
    patch = ff.Pressure(pressure=0.5, position=-58, width=100)
    plane = ff.assess(ff.ClosedRib(**WELD, deck_width=580, support="simple"), patch, method)
    for row in plane.rows:
        summed = sum(own["value"] for own in rows if own["site"] == row["site"])
        assert summed == pytest.approx(row["value"], rel=0.005, abs=0.1), row["site"]
        assert "endless" in row["note"]


@pytest.mark.parametrize("seed", range(2))
def test_influence_and_direct_solution_agree_and_mirror(seed):
    random = np.random.default_rng(seed)
    deck = ff.Deck(
        deck_thickness=random.uniform(12, 20),
        rib_thickness=random.uniform(6, 9),
        penetration=random.uniform(0.4, 0.9),
        ribs=3,
        span=random.uniform(2000, 4500),
        station=random.uniform(0.2, 0.8),
        surfacing=random.uniform(10, 80),
        crossbeam={"height": 600} if seed else {},
    )
    x, along = random.uniform(50, 400), random.uniform(-500, 500)
    sweep = {"load.position": [x, -x]}
    result = ff.assess(deck, ff.WheelLoad(along=along), ff.HotSpot(), sweep=sweep, jobs=1)
    value = result.value({"load.position": x}, site="right_rib_toe")
    assert result.value({"load.position": -x}, site="left_rib_toe") == pytest.approx(value)
    surface = result.influence(site="right_rib_toe")
    assert 50 * surface(x, along)[0] == pytest.approx(value, rel=2e-3)


def test_force_beyond_the_ends_is_not_lost_in_silence():
    sweep = {"load.length": [3000, 12_000]}
    result = ff.assess(SMALL, ff.WheelLoad(), ff.StructuralStress(), sweep=sweep)
    whole, longer = result.select(site="left_deck_toe")
    assert longer["value"] == pytest.approx(whole["value"] / 4)
    assert not whole["warnings"]
    assert "75 % of the wheel lies beyond" in longer["warnings"][0]


def test_overlapping_keyholes_raise_no_warning_of_an_oblique_stress():
    """Under a wheel at the station there is no shear, so the value is the principal stress."""
    result = ff.assess(replace(SMALL, penetration=0.75), ff.WheelLoad(), ff.NotchStress())
    (row,) = result.select(site="left_deck_root")
    assert 0 < row["joined_share"] < 1
    assert row["principal"] == pytest.approx(row["value"])
    assert not row["warnings"]


@pytest.mark.parametrize(("thickness", "refinement"), [(400, 1), (100, 0.25), (16, 0.1)])
def test_a_short_series_still_interpolates(thickness, refinement):
    layout = replace(SMALL, deck_thickness=thickness, span=500).layout
    series = Series(replace(layout, refinement=refinement))
    at_samples = np.isin(series.wave_numbers, series.samples)
    weights = series.on_samples(np.eye(len(at_samples))[at_samples])
    assert weights == pytest.approx(2 / 500 * np.eye(len(series.samples)), abs=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_the_wave_solver_agrees_with_a_dense_one(seed):
    random = np.random.default_rng(seed)
    roots = [random.normal(size=(40, 40)) * (random.random((40, 40)) < 0.05) for _ in range(3)]
    terms = [root @ root.T + np.eye(40) * (at != 1) for at, root in enumerate(roots)]
    stiffness = HarmonicStiffness(tuple(map(sparse.csr_array, terms)))
    free = np.sort(random.choice(40, 33, replace=False))
    forces = random.normal(size=(33, 5))
    solver = WaveSolver(stiffness, free)
    for wave_number in (1e-3, 7.0, 0.2):
        dense = np.linalg.solve(stiffness.at(wave_number).toarray()[np.ix_(free, free)], forces)
        assert solver.solve(wave_number, sparse.csr_array(forces)) == pytest.approx(dense, rel=1e-9)


def test_a_method_may_ask_for_a_right_site_alone():
    def life(side, position):
        crack = ff.SurfaceCrackGrowth(site=f"{side}_rib_toe", threshold=0)
        return ff.assess(SMALL, ff.WheelLoad(position=position), crack).value()

    assert life("right", 40) == pytest.approx(life("left", -40), rel=1e-6)
