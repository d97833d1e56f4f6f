"""[reliability] on a solved joint, and the command."""

import html
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import femfat as ff
from femfat.analysis.reliability_detail import assessed_row
from femfat.reliability.models import crack_model, miner_model

CERTAIN = {"years": 10, "load_uncertainty": 1, "model_uncertainty": 1, "samples": 10_000}
JOINT = ff.TJoint(), ff.Nominal(membrane=60, bending=30)
CYCLE = {"cycle": {"min": 0, "max": 1}}
HISTORY = {"history": {"factors": [0, 1, 0.2, 0.6, 0.1, 0.4, 0], "repeats": 1000}}
MASTER = ff.StructuralStress(master_curve={})


def first_year_damage(result):
    """Of the model, with every variable fixed."""
    found = result.reliability()
    model = (miner_model if found.sn else crack_model)(found.keys, found.detail)
    return 1 / model.lives(np.zeros((1, len(model.random_names)))).exposures[0]


@pytest.mark.parametrize("service", [CYCLE, HISTORY], ids=["cycle", "history"])
@pytest.mark.parametrize(
    "method", [ff.HotSpot(curve="EN1993:90"), ff.SED(), MASTER], ids=lambda method: method.kind
)
def test_without_scatter_it_has_the_life_of_the_row_without_partial_factors(method, service):
    rate = {"cycles_per_year": 1000} if service is CYCLE else {"histories_per_year": 1000}
    # The median of this Miner sum is 1.
    miner_sum = {"kind": "normal", "mean": 1, "std": 0.1}
    keys = CERTAIN | rate | {"life_scatter": 0, "miner_sum": miner_sum, "site": "toe"}
    factors = {"load_factor": 1.1, "resistance_factor": 1.35}
    result = ff.assess(*JOINT, method, **service, corrections=factors, reliability=keys)
    row = ff.assess(*JOINT, method, **service).select(site="toe")[0]
    damage = row["damage"] if service is HISTORY else 1000 / row["cycles"]
    assert first_year_damage(result) == pytest.approx(damage, rel=2e-3)


@pytest.mark.parametrize(
    "method",
    [ff.SurfaceCrackGrowth(width=200), ff.CrackGrowth(site="toe", initial_depth=1, final_depth=3)],
    ids=lambda method: method.kind,
)
def test_a_crack_without_scatter_has_the_life_of_its_method(method):
    rate_uncertainty = {"kind": "normal", "mean": 1, "std": 0.1}
    keys = CERTAIN | {"cycles_per_year": 1e5, "rate_uncertainty": rate_uncertainty}
    keys |= {"initial_depth": method.initial_depth, "geometry_factor": 1}
    result = ff.assess(*JOINT, method, **CYCLE, reliability=keys)
    assert 1e5 / first_year_damage(result) == pytest.approx(result.value(site="toe"), rel=0.02)


def test_a_study_is_assessed_at_its_worst_and_keeps_its_table(tmp_path):
    keys = {"years": 10, "cycles_per_year": 1e5, "samples": 10_000}
    sweep = {"load.bending": [0, 40, 20]}
    result = ff.assess(*JOINT, ff.HotSpot(), **CYCLE, sweep=sweep, reliability=keys, out=tmp_path)
    figures = result.reliability().to_dict()
    assert "load.bending = 40" in figures["detail"]
    assert ff.open_study(tmp_path).reliability().to_dict() == figures


def test_a_root_in_a_rib_gets_no_plan_by_a_surface_method():
    keys = {"years": 50, "cycles_per_year": 1e6, "site": "weld_root", "samples": 10_000}
    keys["plan"] = {"pod": "surface:good", "target_annual_beta": 4.2}
    load = ff.RibBending(line_load=3)
    result = ff.assess(ff.RibToDeck(), load, ff.NotchStress(), **CYCLE, reliability=keys)
    figures = result.reliability().to_dict()
    assert figures["plan"]["years"] == [] and figures["plan"]["shortfall"]
    assert any("hidden from surface methods" in warning for warning in figures["warnings"])


@pytest.mark.parametrize(
    ("service", "keys", "message"),
    [
        ({}, {}, "reliability: needs a life"),
        (CYCLE, {}, "reliability.cycles_per_year: is missing"),
        (HISTORY, {"cycles_per_year": 1}, "is for a .cycle."),
        (CYCLE, {"cycles_per_year": 1, "stress_range": 50}, "comes from the case"),
        (CYCLE, {"cycles_per_year": 1, "site": "tow"}, "did you mean 'toe'"),
        (CYCLE | {"sweep": {"reliability.years": [5]}}, {}, "cannot be varied"),
    ],
)
def test_a_table_that_does_not_suit_the_case_is_refused(service, keys, message):
    with pytest.raises(ff.InputError, match=message):
        ff.assess(*JOINT, ff.HotSpot(), **service, reliability={"years": 10} | keys)


def test_the_command_gives_every_year_and_a_picture(femfat_cli, tmp_path):
    quick = "--set", "reliability.samples=10000"
    picture = tmp_path / "beta.svg"
    status, out, _ = femfat_cli("reliability", "morato", *quick, "--json", "--plot", picture)
    figures = json.loads(out)
    assert status == 0 and figures["years"] == list(range(1, 31))
    assert figures["beta"][-1] == pytest.approx(2.29, abs=0.1)
    assert "nothing found" in Path(picture).read_text(encoding="utf-8")
    assert femfat_cli("run", "morato", *quick)[1] == femfat_cli("reliability", "morato", *quick)[1]
    assert len(json.loads(femfat_cli("run", "morato", *quick, "--json")[1])["rows"]) == 60


def test_the_json_of_the_rows_holds_the_reliability_too():
    keys = {"years": 10, "cycles_per_year": 1e6, "samples": 10_000}
    result = ff.assess(*JOINT, ff.HotSpot(), **CYCLE, reliability=keys)
    found = json.loads(result.to_json())
    assert found["rows"] == result.rows
    assert found["reliability"]["beta"] == result.reliability().to_dict()["beta"]


def test_the_json_keeps_its_rows_if_there_is_no_reliability():
    keys = {"years": 10, "cycles_per_year": 1e6, "site": "root"}
    found = json.loads(ff.assess(*JOINT, ff.HotSpot(), **CYCLE, reliability=keys).to_json())
    assert found["rows"]
    assert "needs a method and a site with a life" in found["reliability"]["error"]


def test_the_command_names_the_file_and_the_key(femfat_cli):
    status, _, err = femfat_cli("reliability", "morato", "--set", "reliability.years=15")
    assert status == 2 and "morato: reliability.inspections[2].year: got 20" in err
    assert femfat_cli("reliability", "butt")[0] == 2


def test_a_deck_has_the_years_of_its_rows_without_scatter():
    traffic = {"model": "FLM3", "lorries_per_year": 2e4, "growth": 0.02, "dynamic_factor": 3}
    traffic |= {"position": -150, "track": 900, "scatter": False}
    crack = ff.SurfaceCrackGrowth(site="left_deck_toe", width=300)
    methods = ff.StructuralStress(curve="EN1993:100"), crack
    deck = ff.Deck(ribs=5, spans=1, span=1500)
    result = ff.assess(deck, None, methods, traffic=traffic, mesh={"refinement": 0.5})
    median_of_1 = {"kind": "normal", "mean": 1, "std": 0.1}
    for method, keys in (
        ("structural_stress", {"life_scatter": 0, "miner_sum": median_of_1}),
        ("surface_crack", {"rate_uncertainty": median_of_1, "initial_depth": 0.15}),
    ):
        keys |= {"method": method, "site": "left_deck_toe", "geometry_factor": 1, "years": 300}
        asked = ff.Reliability(**CERTAIN | keys)
        variant = replace(result, study=replace(result.study, reliability=asked))
        row = result.select(method=method, site="left_deck_toe")[0]
        assert first_year_damage(variant) == pytest.approx(row["damage_per_year"], rel=0.01)
        survived = sum(beta > 0 for beta in variant.reliability().to_dict()["beta"])
        assert survived == pytest.approx(row["years"], abs=1.5)


def test_the_report_holds_the_plan_and_the_table_that_repeats_it(femfat_cli, tmp_path):
    page = tmp_path / "plan.html"
    settings = "samples=10000", "plan={pod='ultrasonic', target_beta=2.6}"
    words = [word for setting in settings for word in ("--set", f"reliability.{setting}")]
    out = femfat_cli("reliability", "morato", *words, "--json", "--report", page)[1]
    text = html.unescape(page.read_text(encoding="utf-8"))
    years = ", ".join(map(str, json.loads(out)["plan"]["years"]))
    assert years and f"inspect at the end of the years: {years}." in text
    assert text.count("data:image/png") == 1 and "No case was computed" not in text
    listed = tmp_path / "listed.toml"
    listed.write_text(re.findall('<pre class="input">(.*?)</pre>', text, re.S)[0], encoding="utf-8")
    assert femfat_cli("reliability", listed, "--json")[1] == out


def test_it_names_the_sites_that_its_method_cannot_see():
    keys = {"years": 10, "cycles_per_year": 1e5, "samples": 10_000}
    found = ff.assess(*JOINT, ff.HotSpot(), **CYCLE, reliability=keys).reliability()
    assert "may be worse: root." in " ".join(found.assumptions)


def test_printing_shows_a_missed_target_and_the_warnings():
    plan = {"pod": "surface:normal", "target_annual_beta": 3.1}
    keys = {"years": 5, "cycles_per_year": 1e6, "samples": 10_000, "site": "root", "plan": plan}
    joint = ff.Cruciform(load_carrying=True)
    result = ff.assess(joint, ff.Nominal(membrane=60), ff.NotchStress(), cycle={}, reliability=keys)
    text = str(result.reliability())
    assert "planned inspections: none." in text
    assert "NOT kept from year 1 on" in text
    assert "\nwarning: " in text


def test_round_off_does_not_choose_between_mirrored_sites():
    result = ff.assess(*JOINT, ff.HotSpot(), **HISTORY)
    row = result.select(site="toe")[0]
    mirrored = [row, row | {"site": "other", "damage": row["damage"] * (1 + 1e-13)}]
    assert assessed_row(ff.Reliability(years=1), result.study.case({}), mirrored) is row
