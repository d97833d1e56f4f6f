"""Utilisations against hand calculations by each code's rule, and the verdict over all rows."""

import json

import numpy as np
import pytest
from pytest import approx

import femfat as ff
from femfat.life import named_curve, spectrum_damage
from femfat.life.curves.catalogue import curve_names
from femfat.life.design_check import resistance_for, spectrum_resistance
from femfat.report.calculation import calculation

FUSED = ff.TJoint(penetration=1)
STEEP_AT_DEPTH = {"weld_angle": 60, "angle_correction": "deepest_point"}
EN_LIMIT = 71 * 0.4 ** (1 / 3)
DNV_LIMIT = 10 ** ((12.164 - 7) / 3)
KSI = 1000 * 0.45359237 * 9.80665 / 25.4**2  # by the definitions of pound and inch


def toe(method, stress, **tables):
    method = ff.NominalStress(curve=method) if isinstance(method, str) else method
    return ff.assess(FUSED, ff.Nominal(membrane=stress), method, **tables).select(site="toe")[0]


def test_the_cruciform_of_the_library_by_hand():
    result = ff.run("design_check")
    throat_stress = 80 * 20 / (2 * 11.3 / 2**0.5)
    by_hand = [80 / (71 / 1.35), throat_stress / (36 / 1.35)]
    assert [row["utilisation"] for row in result.rows] == approx(by_hand, rel=1e-6)
    assert [round(row["utilisation"], 2) for row in result.rows] == [1.52, 3.75]
    assert [row["passes"] for row in result.rows] == [False, False]
    assert not result.verdict
    assert (result.verdict.status, result.verdict.governing["site"]) == ("fails", "root")


@pytest.mark.parametrize(
    ("curve", "count", "corrections", "resistance"),
    [
        ("EN1993:71", 2.5e5, {}, 142),
        ("EN1993:71", 1e9, {}, EN_LIMIT),
        ("EN1993:71", 1e9, {"resistance_factor": 1.15}, EN_LIMIT / 1.15),
        ("EN1993:71", 100, {}, 71 * 200 ** (1 / 3)),
        ("IIW:90", 1e8, {}, 90 * 0.2 ** (1 / 3) * 0.1 ** (1 / 22)),
        ("AASHTO:C", 1e6, {}, KSI * 4400 ** (1 / 3)),
        ("AASHTO:C", 1e8, {}, KSI * 10),
        ("DNV:D", 1e6, {"design_fatigue_factor": 10}, DNV_LIMIT),
        ("DNV:D", 2e6, {"design_fatigue_factor": 10}, DNV_LIMIT / 2**0.2),
        ("DNV:D", 1e10, {"design_fatigue_factor": 3}, DNV_LIMIT / 3 ** (1 / 3)),
    ],
)
def test_each_codes_resistance_to_a_constant_range(curve, count, corrections, resistance):
    row = toe(curve, 60, cycle={"count": count}, corrections=corrections | {"load_factor": 1.1})
    assert (row["design_range"], row["design_resistance"]) == approx((66, resistance))
    assert row["utilisation"] == approx(66 / resistance)
    assert row["passes"] == (resistance >= 66)
    assert bool(row["warnings"]) == (count == 100 or (curve, count) == ("AASHTO:C", 1e8))


def test_a_range_on_the_curve_passes():
    assert toe("EN1993:71", 71, cycle={"count": 2e6})["passes"] is True
    assert toe("EN1993:71", 71.001, cycle={"count": 2e6})["passes"] is False


def test_a_site_just_passes_under_the_load_over_its_utilisation():
    crack = ff.SurfaceCrackGrowth(site="toe", width=200)
    methods = [ff.SED(), ff.HotSpot(), ff.StructuralStress(master_curve={}), crack]
    tables = {
        "cycle": {"count": 7e5},
        "corrections": {"load_factor": 1.1, "resistance_factor": 1.2},
    }
    first = ff.assess(FUSED, ff.Nominal(membrane=80), methods, **tables).select(site="toe")
    for method, row in zip(methods, first, strict=True):
        # Without the factors, the life under the factored load is the count.
        again = toe(method, 80 * 1.32 / row["utilisation"], cycle={})
        assert again["cycles"] == approx(7e5, rel=2e-3), row["label"]
        assert "utilisation" not in again


@pytest.mark.parametrize("curve", ["EN1993:71", "IIW:90", "DNV:D", "AASHTO:E"])
@pytest.mark.parametrize("count", [3e5, 3e8])
def test_a_history_of_one_cycle_is_that_cycle_with_a_count(curve, count):
    history = {"factors": [0, 1, 0], "repeats": count, "has_largest_range": True}
    factors = {"resistance_factor": 1.15, "design_fatigue_factor": 2}
    summed = toe(curve, 45, history=history, corrections=factors)["utilisation"]
    constant = toe(curve, 45, cycle={"count": count}, corrections=factors)["utilisation"]
    # The IIW has no limit: beyond its knee, m is 22 for a cycle and 5 for a history.
    assert summed > constant if (curve, count) == ("IIW:90", 3e8) else summed == approx(constant)


def test_miners_sum_meets_the_limit_of_the_curves_code():
    history = {"factors": [0, 1, 0, 0.8, 0], "repeats": 1e6}
    damage = (1 + 0.8**3) * (90 / 90) ** 3 / 2
    en, iiw = (toe(curve, 90, history=history) for curve in ("EN1993:90", "IIW:90"))
    assert (en["damage"], iiw["damage"]) == approx((damage, damage))
    assert (en["utilisation"], en["passes"]) == (approx(damage ** (1 / 3)), True)
    assert (iiw["utilisation"], iiw["passes"]) == (approx((2 * damage) ** (1 / 3)), False)
    assert toe("IIW:90", 90, history=history, corrections={"damage_limit": 1})["passes"]


def test_ranges_under_the_fatigue_limit_pass_only_if_none_is_larger():
    history = {"factors": [0, 1, 0, 0.9, 0], "repeats": 1e8}
    row = toe("EN1993:71", 45, history=history)
    assert not row["passes"]
    assert any("history.has_largest_range" in sentence for sentence in row["assumptions"])
    row = toe("EN1993:71", 45, history=history | {"has_largest_range": True})
    assert (row["utilisation"], row["passes"]) == (approx(45 / EN_LIMIT), True)
    below_cutoff = toe("EN1993:71", 20, history=history)
    assert below_cutoff["damage"] == 0
    assert below_cutoff["utilisation"] == approx(20 / (EN_LIMIT * 0.05**0.2))


def test_random_spectra_pass_exactly_when_their_sum_does():
    random = np.random.default_rng(14)
    for name in random.choice(curve_names(), 60):
        curve = named_curve(str(name))
        ranges = curve.reference_range * random.uniform(0.05, 1.5, 6)
        counts = 10 ** random.uniform(2, 9, 6)
        limit = random.choice([0.1, 0.5, 1])
        scale = spectrum_resistance(curve, ranges, counts, limit) / ranges.max()
        below, above = (
            spectrum_damage(ranges * scale * step, counts, curve).damage
            for step in (1 - 1e-7, 1 + 1e-7)
        )
        assert below <= limit <= above
        assert resistance_for(curve, counts[0], limit) <= curve.strength(counts[0] / limit)


def test_a_site_without_a_check_is_never_hidden_by_a_pass():
    joint, load = ff.Cruciform(penetration=0), ff.Nominal(membrane=20)
    for method in ff.HotSpot(), ff.SurfaceCrackGrowth(site="toe", width=100):
        result = ff.assess(joint, load, method, cycle={"count": 1e6})
        assert result.rows[0]["passes"] is True
        assert result.rows[0]["unassessed"] == ["root"]
        assert (result.verdict.status, result.verdict.passes) == ("incomplete", False)
    result = ff.assess(joint, load, [ff.HotSpot(), ff.NotchStress()], cycle={"count": 1e6})
    root = result.select(method="hot_spot", site="root")[0]
    assert (root["passes"], root["utilisation"]) == (None, None)
    assert root["check_note"]
    assert result.verdict.passes


def test_a_life_that_is_no_power_of_the_load_takes_no_partial_factor():
    crack = ff.SurfaceCrackGrowth(site="toe", width=200, threshold=63)
    row = toe(crack, 80, cycle={"count": 1e5})
    assert row["passes"] and row["cycles"] > 1e5
    row = toe(crack, 80, cycle={"count": 1e5}, corrections={"resistance_factor": 1.35})
    assert row["passes"] is None
    assert "partial factors" in row["check_note"]
    assert toe(crack, 80, cycle={"count": 1e9}, corrections={"load_factor": 1.1})["passes"] is False


def test_a_case_that_was_not_computed_is_no_pass():
    method = ff.StructuralStress(curve={"base": "IIW:90", "sites": ["toe", "root"]})
    tables = {"cycle": {"count": 1e4}, "sweep": {"joint.deck_width": [10, 350]}, "jobs": 1}
    result = ff.assess(ff.RibToDeck(), ff.RibBending(), method, **tables)
    assert result.failures and all(row["passes"] for row in result.rows)
    assert result.verdict.status == "incomplete"


def test_one_flag_turns_a_failure_into_an_exit_status(femfat_cli):
    status, out, _ = femfat_cli("run", "design_check", "--json")
    assert (status, json.loads(out)["rows"][1]["passes"]) == (0, False)
    assert femfat_cli("run", "design_check", "--must-pass")[0] == 1
    assert femfat_cli("run", "design_check", "--must-pass", "--set", "load.membrane=20")[0] == 0
    status, out, err = femfat_cli("run", "t_joint", "--must-pass")
    assert (status, out) == (2, "")
    assert "needs design cycles" in err


def test_the_leg_that_just_passes_is_found():
    find = {"key": "joint.leg", "between": [6, 16], "quantity": "utilisation", "target": 1}
    result = ff.run("design_check", {"find": find | {"scan": 2}, "load.membrane": 20})
    assert result.rows[0]["params"]["joint.leg"] == approx(400 * 1.35 / 2**0.5 / 36, rel=1e-3)
    assert result.to_text().startswith("Found: joint.leg = 10.6")


def test_a_case_without_a_count_is_no_pass():
    sweep = {"cycle": [{"min": -1}, {"count": 1e6}]}
    result = ff.assess(FUSED, ff.Nominal(membrane=20), ff.HotSpot(), sweep=sweep, jobs=1)
    assert result.to_text().startswith("INCOMPLETE: toe not assessed")


@pytest.mark.parametrize(
    ("method", "tables", "warning"),
    [
        (ff.StructuralStress(master_curve={"basis": "mean"}), {}, "not a design curve"),
        (ff.SED(curve="SED:0.192"), {}, "not a design curve"),
        ("IIW:160", {}, "above the codes' classes for a weld"),
        ("AASHTO:A", {}, "above the codes' classes for a weld"),
        ("EN1993:71", {"material": {"youngs_modulus": 70000}}, "is for steel"),
    ],
)
def test_a_life_that_is_too_long_can_fail_but_not_pass(method, tables, warning):
    row = toe(method, 50, cycle={"count": 1e6}, **tables)
    assert (row["passes"], row["utilisation"], row["unassessed"]) == (None, None, ["toe"])
    assert any(warning in it for it in row["warnings"])
    assert {type(it) for it in row["warnings"]} == {str}
    assert toe(method, 300, cycle={"count": 1e7}, **tables)["passes"] is False


def test_a_median_life_passes_no_site():
    keys = {"site": "toe", "samples": 100, "width": 100}
    assert toe(ff.MonteCarloLife(**keys), 80, cycle={"count": 1e4})["passes"] is None
    assert toe(ff.MonteCarloLife(probability=0.05, **keys), 80, cycle={"count": 1e4})["passes"]


@pytest.mark.parametrize(
    ("joint", "keys", "tables", "cure", "warning"),
    [
        ({"plate_thickness": 80}, {}, {}, {"initial_depth": 0.4}, "beyond limits"),
        ({}, {"initial_depth": 6}, {}, {"final_depth": 8}, "beyond limits"),
        ({}, {"weld_angle": 60}, {}, {"angle_correction": "factor"}, "a 45° weld"),
        ({}, {"weld_angle": 60}, {}, {"weld_angle": 30}, "a 45° weld"),
        ({}, STEEP_AT_DEPTH, {}, {"angle_correction": "factor"}, "at the crack's ends"),
        ({}, {"paris_c": 5.21e-15}, {}, {"paris_c": 1.65e-11}, "usual rate of steel"),
        ({}, {}, {"material": {"youngs_modulus": 70000}}, {"paris_c": 1.4e-11}, "this metal"),
    ],
)
def test_a_crack_passes_only_where_its_warnings_are_harmless(joint, keys, tables, cure, warning):
    def row(keys, count=1e4):
        crack = ff.SurfaceCrackGrowth(site="toe", width=1000, **keys)
        model = ff.TJoint(penetration=1, **joint), ff.Nominal(membrane=50)
        return ff.assess(*model, crack, cycle={"count": count}, **tables).rows[0]

    withheld, cured = row(keys), row(keys | cure)
    assert withheld["passes"] is None
    assert any(warning in it for it in withheld["warnings"])
    assert row(keys, count=1e10)["passes"] is False
    assert cured["passes"]


def test_a_crack_at_a_weld_that_carries_load_does_not_pass():
    model = ff.Cruciform(load_carrying=True), ff.Nominal(membrane=50)
    (row,) = ff.assess(*model, ff.SurfaceCrackGrowth(site="toe"), cycle={"count": 1e4}).rows
    assert row["cycles"] > 1e4 and row["passes"] is None


@pytest.mark.parametrize(
    ("keys", "warning"),
    [({"samples": 20}, "too few"), ({"samples": 100, "flaws": {"depth": 0.02}}, "beyond limits")],
)
def test_simulated_welds_outside_the_method_pass_no_site(keys, warning):
    method = ff.MonteCarloLife(site="toe", width=20, probability=0.05, **keys)
    row = toe(method, 200, cycle={"count": 1e4})
    assert row["cycles"] > 1e4 and row["passes"] is None
    assert any(warning in it for it in row["warnings"])


def test_a_high_class_passes_where_it_is_said_to_hold():
    method = ff.NominalStress(curve={"base": "IIW:140", "sites": ["toe"]})
    assert toe(method, 50, cycle={"count": 2e6})["utilisation"] == approx(50 / 140)
    assert toe("AASHTO:B", 50, cycle={"count": 2e6})["passes"]


@pytest.mark.parametrize(
    "method", [ff.NominalStress(curve="EN1993:71"), ff.StructuralStress(curve="IIW:100")]
)
def test_a_toes_class_does_not_pass_a_root(method):
    # In its own class the root fails: 50.06 / 36.
    joint = ff.Cruciform(plate_thickness=20, attachment_thickness=20, leg=11.3, load_carrying=True)
    result = ff.assess(joint, ff.Nominal(membrane=40), method, cycle={"count": 2e6})
    assert result.to_text().startswith("INCOMPLETE: root not assessed; otherwise")


def test_a_history_above_the_start_of_the_curve_does_not_pass():
    start = 71 * 200 ** (1 / 3)
    history = {"factors": [0, 1, 0], "repeats": 100}
    assert toe("EN1993:71", 0.99 * start, history=history)["passes"]
    method = ff.NominalStress(curve="EN1993:71")
    result = ff.assess(FUSED, ff.Nominal(membrane=1.01 * start), method, history=history)
    assert result.rows[0]["damage"] == approx(0.01 * 1.01**3)
    assert result.verdict.status == "incomplete"
    steps = calculation(result.study.case({}), result.rows[0])
    assert steps[-1].result == "not assessed"


def test_a_crack_that_still_grows_at_max_cycles_is_not_taken_for_harmless():
    tables = {"cycle": {"count": 1e10}, "corrections": {"resistance_factor": 1.35}}
    followed = toe(ff.SurfaceCrackGrowth(site="toe", width=200, max_cycles=1e12), 3.7, **tables)
    assert followed["cycles"] > 1e10 and followed["passes"] is False
    crack = ff.SurfaceCrackGrowth(site="toe", width=200)
    left = toe(crack, 3.7, **tables)
    assert left["endless"] and left["passes"] is None
    assert "raise max_cycles" in left["check_note"]
    result = ff.assess(FUSED, ff.Nominal(membrane=3.7), crack, cycle={"count": 1e7})
    assert result.verdict.utilisation == approx(0.1)
    assert "the crack's life is over 1e+10 cycles" in result.to_text()


def test_a_custom_section_names_the_notches_that_it_does_not_check():
    keys = {
        "outline": [[0, 0], [100, 0], [100, 12], [14, 12], [6, 20], [6, 50], [0, 50]],
        "slits": [{"start": [0, 12], "end": [6, 12]}],
        "supports": [{"start": [0, 0], "end": [0, 50], "hold": "x"}, {"start": [0, 0]}],
    }
    sites = [{"name": "toe", "point": [14, 12], "along": [100, 12]}]
    load = ff.Nominal(membrane=20)
    result = ff.assess(ff.Custom(sites=sites, **keys), load, ff.HotSpot(), cycle={"count": 1e6})
    assert result.rows[0]["warnings"] == [
        "no slit's end is a site, so the root at (6, 12) is not assessed"
    ]
    with_root = ff.Custom(sites=[*sites, {"name": "root", "point": [6, 12]}], **keys)
    assert not with_root.warnings(load)
    assert "These notches are no sites, and are not assessed: (6, 20)." in with_root.notes(load)


def test_options_in_mpa_and_mm_take_other_units(femfat_cli):
    common = ["damage", "--weibull", "1", "--total-cycles", "1e8", "--curve", "DNV:D", "--json"]
    typed = femfat_cli(*common, "--max-range", "0.2 GPa", "--thickness", "2 in")
    assert typed == femfat_cli(*common, "--max-range", "200", "--thickness", "50.8")
    assert typed[0] == 0
