"""The detail whose reliability is assessed, from a case and one of its rows."""

import math
from dataclasses import replace

import numpy as np

from femfat.analysis.case import Case
from femfat.analysis.rows import Row, has_life
from femfat.errors import InputError, located
from femfat.fracture.variables import Lognormal, Normal
from femfat.geometry.section import Site
from femfat.life.curves.definitions import ENERGY_UNIT
from femfat.life.curves.sn_curve import SNCurve
from femfat.methods.base import Method
from femfat.reliability.detail import CrackPath, Detail, binned
from femfat.reliability.keys import Reliability
from femfat.spec import choice
from femfat.workspace import Workspace

_SCORE_OF_95 = 1.645
_NO_FACTORS = "The partial factors of [corrections] are left out: random variables replace them."


def check_keys(keys: Reliability, case: Case) -> None:
    """Refuse a table that does not suit the case, without solving it."""
    if not case.service.has_lives:
        raise InputError("needs a life: give the case a [cycle], a [history] or [traffic]")
    keys.refuse("comes from the case's method, since there is a [joint]", "stress_range", "curve")
    if case.cycle:
        keys.require("how often the [cycle] occurs in a year", "cycles_per_year")
    else:
        keys.refuse("is for a [cycle]", "cycles_per_year")
    if case.history:
        keys.require("how often one pass of the [history] occurs in a year", "histories_per_year")
    else:
        keys.refuse("is for a [history]", "histories_per_year")
    case.position_of(keys.method)
    if keys.site:
        with located("site"):
            choice(*_sites(case))(keys.site)


def assessed_row(keys: Reliability, case: Case, rows: list[Row]) -> Row:
    """The row with the shortest life, among those of the table's method and site."""
    label = keys.method and case.labels[case.position_of(keys.method)]
    asked = [r for r in rows if label in (None, r["label"]) and keys.site in (None, r["site"])]
    with_life = [row for row in asked if has_life(row)]
    if not with_life:
        reason = next((row["life_note"] for row in asked if row["life_note"]), "it has no rows")
        raise InputError(f"needs a method and a site with a life: {reason}")
    return max((row for row in with_life if row["label"] == with_life[0]["label"]), key=_severity)


def detail_of(keys: Reliability, case: Case, row: Row) -> Detail:
    """A row's cycles, with its S-N curve, its crack's path or its simulated lives."""
    method = case.method[case.labels.index(row["label"])]
    site = _sites(case)[row["site"]]
    ligament = abs(site.cut[1] - site.cut[0]) if site.cut else site.thickness
    detail = _cycles(keys, case, row)
    detail = replace(
        detail,
        name=f"{row['label']} at {site.name}",
        hidden=site.is_out_of_reach,
        defaults={"critical_depth": Normal(mean=ligament)} if ligament else {},
        warnings=(*row["warnings"], *detail.warnings),
    )
    if row.get("curve"):
        return _on_curve(detail, case, row)
    if method.growth_law and row["value"] and len(row.get("path_k_range", ())) > 1:
        return _on_path(detail, method, row)
    if row.get("life_5") and row.get("median"):
        return _on_simulated_lives(detail, row)
    raise InputError(
        f"{detail.name} gives no life to start from ({row['note']}); choose a method with an S-N"
        " curve, or let the crack grow without a threshold and give `law` here"
    )


def _sites(case: Case) -> dict[str, Site]:
    return {site.name: site for site in case.source(Workspace()).section.named_sites}


def _severity(row: Row) -> tuple[float, float]:
    harm = row.get("damage") or 1 / (row.get("cycles") or math.inf)
    of_strength = (row["range"] or 0) / (row["strength"] or math.inf)
    # Round-off must not choose between mirrored sites, or the verdict would name the other one.
    return float(f"{harm:.8g}"), float(f"{of_strength:.8g}")


def _cycles(keys: Reliability, case: Case, row: Row) -> Detail:
    """The ranges as shares of the largest."""
    warnings: tuple[str, ...] = ()
    if traffic := case.traffic:
        ranges = np.array(row["spectrum_ranges"])
        if row.get("closure") == "tension_only":
            ranges = np.clip(np.array(row["spectrum_means"]) + ranges / 2, 0, ranges)
        counts = np.array(row["spectrum_cycles"])
    elif case.history:
        # Asked for as repeated, the count warns of cycles that close between two passes.
        history = replace(case.history, repeats=2)
        if history.steps:
            counted = history.count(history.step_factors() @ row["step_stresses"])
        else:
            counted = history.counted()
        warnings = counted.warnings
        cycles = counted.cycles
        ranges = cycles.ranges
        counts = cycles.counts * (keys.histories_per_year or 0)
    else:
        return Detail(np.ones(1), np.array([keys.cycles_per_year]))
    if not ranges.any():
        raise InputError(f"{row['site']} has no stress cycles")
    growth = traffic.growth if traffic else 0.0
    ratios, counts = binned(ranges / ranges.max(), counts)
    factors = traffic.factors if traffic else {}
    kept = tuple(
        f"The traffic's {name} {size:.4g} is part of the mean load."
        for name, size in factors.items()
        if size != 1
    )
    return Detail(
        ratios, counts, growth, variable_amplitude=True, warnings=warnings, assumptions=kept
    )


def _on_curve(detail: Detail, case: Case, row: Row) -> Detail:
    """An energy W is taken as the stress √(2 E' W), which goes with the load."""
    root = 0.5 if row["curve_unit"] == ENERGY_UNIT else 1.0
    curve = _drawn_curve(row, root)
    largest = (row.get("equivalent_range") or row["range"]) ** root
    if not largest:
        raise InputError(f"{detail.name} has no stress range")
    is_one_line = len(curve.slopes) == 1 and not curve.cutoff_cycles
    if case.history and not case.history.steps and is_one_line:
        largest = _matched(largest, detail, case, row, curve)
    corrections = case.service.applied_corrections
    factors = corrections.load_factor * corrections.resistance_factor
    to_stress = 1.0 if root == 1 else math.sqrt(2 * case.material.plane_modulus)
    return replace(
        detail,
        ranges=detail.ranges * largest * to_stress,
        curve=replace(curve, reference_range=curve.reference_range * to_stress * factors),
        assumptions=detail.assumptions + ((_NO_FACTORS,) if factors != 1 else ()),
    )


def _drawn_curve(row: Row, root: float) -> SNCurve:
    """The row's curve, with its corrections, from its corners. A level end is a cut-off."""
    lives = np.array(row["curve_cycles"])
    ranges = np.array(row["curve_ranges"]) ** root
    falling = np.append(True, np.diff(np.log(ranges)) < -1e-9)
    slopes = -np.diff(np.log(lives[falling])) / np.diff(np.log(ranges[falling]))
    return SNCurve(
        reference_range=ranges[0],
        reference_cycles=lives[0],
        slopes=tuple(slopes),
        knees=tuple(lives[falling][1:-1]),
        cutoff_cycles=None if falling.all() else lives[falling][-1],
        survival=row["survival"],
        name=row["curve"],
    )


def _matched(largest: float, detail: Detail, case: Case, row: Row, curve: SNCurve) -> float:
    """The largest range that gives the row's damage: a master curve scales the stress."""
    assert case.history
    passes = case.history.counted().cycles.counts.sum() / detail.cycles_per_year.sum()
    counts = detail.cycles_per_year * passes * case.history.repeats
    damage = counts @ (1 / curve.cycles(largest * detail.ranges, variable_amplitude=True))
    return float(largest * (row["damage"] / damage) ** (1 / curve.slopes[0]))


def _on_path(detail: Detail, method: Method, row: Row) -> Detail:
    assert method.growth_law
    depths, first = np.unique(row["path_depth"], return_index=True)
    k_ranges = np.maximum(np.array(row["path_k_range"])[first], 1e-6)
    return replace(
        detail,
        path=CrackPath(depths, k_ranges, method.growth_law),
        defaults={
            "initial_depth": Lognormal(mean=depths[0], std=0.66 * depths[0]),
            "critical_depth": Normal(mean=depths[-1]),
            "geometry_factor": Lognormal(mean=1, std=0.07),
        },
        assumptions=(
            *detail.assumptions,
            "K at each depth is the method's, and geometry_factor is a factor on it.",
            "Unless a law or paris_c is given here, the method's growth law is the mean.",
        ),
    )


def _on_simulated_lives(detail: Detail, row: Row) -> Detail:
    """An S-N line through the simulation's median, with the scatter that gives its 5 % life."""
    slope = row.get("slope") or 3.0
    median = row["median"]
    curve = SNCurve(
        reference_range=row["stress_range"], reference_cycles=median, slopes=(slope,), survival=0.5
    )
    return replace(
        detail,
        ranges=np.array([row["stress_range"]]),
        curve=curve,
        life_scatter=math.log10(median / row["life_5"]) / _SCORE_OF_95,
        assumptions=(f"The simulated lives are lognormal, and go with the load^-{slope:.3g}.",),
    )
