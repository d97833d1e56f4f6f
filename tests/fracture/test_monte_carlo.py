import json
import math
import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

from femfat.errors import AnalysisError, InputError
from femfat.fracture.coalescence import merge_overlaps, merged
from femfat.fracture.laws import TwoStageLaw
from femfat.fracture.monte_carlo import MonteCarlo, RandomToe, heng_toe
from femfat.fracture.stepping import driving_ranges, growth_rates
from femfat.fracture.surface_crack import SurfaceCrack, WeldToe
from femfat.fracture.variables import Flaws, Lognormal, Normal, RandomLaw, WeldStress
from femfat.plot.surface_cracks import plot_lives, plot_pattern, plot_simulated_curve

SHORT = MonteCarlo(
    toe=replace(heng_toe("conventional"), width=30),
    stress=WeldStress(bending_range=150),
    samples=230,
)
ONE_FLAW = MonteCarlo(
    toe=RandomToe(thickness=16, width=600, attachment_length=20),
    stress=WeldStress(membrane_range=50, bending_range=70),
    law=RandomLaw(c1=1e-10, c2=Lognormal(mean=6e-13, std=3e-13), threshold=0),
    flaws=Flaws(depth=0.15, aspect_ratio=0.62, spacing=600),
    samples=600,
)


def fixed_step_life(weld, flaws):
    """Heng's scheme in plain Python, with its own merging."""
    cracks, cycles = flaws.tolist(), 0.0
    while max(a for _, a, _ in cracks) < weld.final_depth:
        for at in range(len(cracks) - 1):
            (x1, a1, c1), (x2, a2, c2) = cracks[at : at + 2]
            if x1 + c1 >= x2 - c2:
                centre = (x1 - c1 + x2 + c2) / 2
                cracks[at : at + 2] = [[centre, (a1 * c1 + a2 * c2) / (c1 + c2), c1 + c2]]
                break
        else:
            rates = [growth_rates(weld, *crack) for crack in cracks]
            step = 1 / max(max(da / 0.001, dc / 0.002) for da, dc, _ in rates)
            for crack, (da, dc, _) in zip(cracks, rates, strict=True):
                crack[1:] = crack[1] + da * step, crack[2] + dc * step
            cycles += step
    return cycles


def test_each_life_agrees_with_small_fixed_steps():
    model = replace(SHORT, samples=5, final_depth=2)
    expected = [fixed_step_life(*model.draw(sample, 150)) for sample in range(5)]
    assert model.run().cycles == pytest.approx(expected, rel=0.015)


def test_one_flaw_gives_the_single_cracks_life_times_the_lognormal_of_c():
    toe = WeldToe(thickness=16, width=600, attachment_length=20)
    crack = SurfaceCrack(toe=toe, law=TwoStageLaw(c1=1e-10, c2=6e-13))
    at_mean = crack.grow(membrane_range=50, bending_range=70).life
    lives = ONE_FLAW.run()
    assert lives.cycles[0] * ONE_FLAW.draw(0, 120)[0].law.c[1] == pytest.approx(
        at_mean * 6e-13, rel=0.01
    )
    exact = stats.lognorm(math.sqrt(math.log(1.25)), scale=at_mean * math.sqrt(1.25))
    assert stats.kstest(lives.cycles, exact.cdf).pvalue > 0.01
    assert lives.prediction_interval() == pytest.approx(exact.interval(0.95), rel=0.1)
    assert lives.quantile(0.05) == pytest.approx(exact.ppf(0.05), rel=0.1)

    curve = ONE_FLAW.sn_curve([120, 240])
    assert curve.fit.slope == pytest.approx(2.88, abs=0.1)
    assert curve.fit.characteristic == pytest.approx(
        120 * (exact.ppf(0.05) / 2e6) ** (1 / 2.88), rel=0.03
    )
    assert "fits them badly" not in " ".join(curve.warnings)


def test_intervals_are_hengs_equation_11():
    lives = replace(SHORT, samples=6).run()
    strengths = 150 * (lives.cycles / 2e6) ** (1 / 3)
    margin = 2.57058 * strengths.std(ddof=1) * math.sqrt(7 / 6)  # t from a printed table
    expected = strengths.mean() - margin, strengths.mean() + margin
    assert lives.strength_interval() == pytest.approx(expected, rel=1e-4)


def test_workers_and_sample_count_change_no_life():
    alone = SHORT.run().cycles
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert np.array_equal(SHORT.run(pool.map).cycles, alone)
    assert np.array_equal(replace(SHORT, samples=7).run().cycles, alone[:7])
    assert not np.isin(replace(SHORT, seed=1).run().cycles, alone).any()
    with pytest.raises(AnalysisError, match="order"):
        SHORT.run(lambda function, batches: map(function, reversed(batches)))


sizes = st.floats(0.01, 10)


@given(sizes, sizes, sizes, sizes)
def test_touching_cracks_keep_their_area_and_outer_tips(a1, c1, a2, c2):
    centre, a, c = merged(0, a1, c1, c1 + c2, a2, c2)
    assert a * c == pytest.approx(a1 * c1 + a2 * c2)
    assert (centre - c, centre + c) == pytest.approx((-c1, c1 + 2 * c2))


@given(st.lists(st.floats(0.01, 3), min_size=1, max_size=20))
def test_no_overlap_is_left(half_lengths):
    flaws = np.array([[at, 0.1, c] for at, c in enumerate(half_lengths)])
    centres, _, c = flaws[: merge_overlaps(flaws)].T
    assert c.sum() == pytest.approx(sum(half_lengths))
    assert (np.diff(centres) > c[1:] + c[:-1] - 1e-12).all()


def test_depth_is_driven_by_the_peak_stress_and_length_by_that_at_the_tips():
    stress = WeldStress(membrane_range=10, bending_range=[0, 90, 0], positions=[0, 10, 20])
    rows = stress.rows(20, 200)
    assert driving_ranges(rows, 10, 5) == ((20, 180), (20, 90))
    assert driving_ranges(rows, 0, 5) == ((20, 90), (20, 45))
    assert driving_ranges(rows, 17.5, 2.5) == ((20, 90), (20, 45))
    assert driving_ranges(rows, 10, 50) == ((20, 180), (20, 0))


def test_welds_fail_where_the_stress_peaks():
    stress = WeldStress(membrane_range=[0, 0, 150, 0, 0], positions=[0, 300, 400, 500, 600])
    model = MonteCarlo(toe=heng_toe("thickened"), stress=stress, samples=10)
    lives, pattern = model.run(), model.pattern(3, [0, 0.5, 1])
    assert lives.failure_positions == pytest.approx(400, abs=25)
    assert pattern.cycles[-1] == lives.cycles[3]
    assert pattern.cracks[-1][:, 1].max() == pytest.approx(16)
    assert 600 >= len(pattern.cracks[0]) > len(pattern.cracks[1]) >= len(pattern.cracks[2])
    assert len(plot_pattern(pattern, Figure().add_subplot()).lines) == 3


def test_a_deep_crack_that_arrests_in_bending_is_reported():
    stress = WeldStress(bending_range=[0, 150, 0], positions=[0, 15, 30])
    lives = replace(SHORT, stress=stress, samples=5).run()
    assert lives.counts["failure"] == 0
    assert "lower `final_depth`" in lives.warnings[-1]


def test_the_three_runouts():
    model = replace(SHORT, samples=20)
    arrested = replace(model, stress=WeldStress(bending_range=20)).run()
    assert arrested.counts["arrest"] == 20
    assert json.loads(json.dumps(arrested.to_dict(), allow_nan=False))["median"] is None
    with pytest.raises(AnalysisError, match="at least 3"):
        arrested.prediction_interval()
    full, capped = model.run().cycles, replace(model, max_cycles=5e5).run()
    assert 0 < capped.counts["max_cycles"] < 20
    assert np.array_equal(capped.cycles, np.where(full > 5e5, np.inf, full))
    deep = replace(model, final_depth=0.5).run()
    assert 0 < deep.counts["initial_flaw"] == np.sum(deep.cycles == 0)
    assert "life is zero" in deep.warnings[-1]


def test_a_curve_reports_runouts_and_limits_and_draws_itself():
    curve = SHORT.sn_curve([90, 150])
    report = json.loads(json.dumps(curve.to_dict(), allow_nan=False))
    assert report["n"] == sum(level["counts"]["failure"] for level in report["levels"]) < 460
    assert "run-outs: the fit omits them" in " ".join(curve.warnings)
    assert "a/c below 0.1" in " ".join(curve.warnings)
    assert (
        len(plot_simulated_curve(curve, Figure().add_subplot()).lines[0].get_xdata()) == report["n"]
    )
    shares = plot_lives(curve.levels[0], Figure().add_subplot()).lines[0].get_ydata()
    assert shares[-1] == curve.levels[0].counts["failure"] / 230


@pytest.mark.parametrize("variable", [Lognormal(mean=0.15, std=0.1), Normal(mean=9.8, std=2.5)])
def test_variables_have_their_own_mean_and_deviation(variable):
    values = variable.draw(np.random.default_rng(1), 200_000)
    assert (values.mean(), values.std()) == pytest.approx((variable.mean, variable.std), rel=0.01)
    assert values.min() > 0


def test_table_4s_mean_constants_have_the_medians_of_bs7910():
    generator, law = np.random.default_rng(2), RandomLaw()
    medians = [np.median(part.draw(generator, 100_000)) for part in (law.c1, law.c2)]
    assert medians == pytest.approx([4.80e-18, 5.86e-13], rel=0.01, abs=0)


def test_a_case_file_can_hold_it_without_importing_numba():
    assert MonteCarlo.from_table(json.loads(json.dumps(SHORT.to_table()))) == SHORT
    script = "import sys, femfat.fracture.monte_carlo; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stress": {}}, "somewhere above 0"),
        ({"stress": {"bending_range": [1, 2]}}, "`positions` has 0"),
        ({"stress": {"bending_range": [1, 2], "positions": [0, 20]}}, "expected 0 to 30"),
        ({"stress": {"bending_range": 1, "positions": [0, 30, 30]}}, r"positions\[3\]"),
        ({"flaws": {"spacing": 1e-4}}, "the limit is 100,000"),
        ({"flaws": {"depth": 16}}, "flaws.depth"),
        ({"flaws": {"depth": {"kind": "normal", "mean": 1, "std": 1}}}, "use a lognormal"),
        ({"law": {"c2": {"kind": "lognormal", "mean": -28}}}, "law.c2.mean"),
        ({"samples": 1e9}, "samples"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        replace(SHORT, **changes)


@pytest.mark.parametrize(("depth", "beyond"), [(12.79, False), (12.81, True)])
def test_a_limit_that_the_last_step_crosses_is_named(depth, beyond):
    warnings = replace(ONE_FLAW, final_depth=depth, samples=10).run().warnings
    named = [warning for warning in warnings if "a/t above 0.8" in warning]
    assert named == beyond * ["a/t above 0.8: Newman-Raju was extrapolated (in 10 of 10 samples)"]
