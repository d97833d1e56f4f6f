"""From the value at a site to its range, and its life or damage on an S-N curve."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femfat.arrays import Floats
from femfat.errors import LifeTooLong
from femfat.geometry.section import Site
from femfat.life.counting.damage import spectrum_damage
from femfat.life.curves.applicability import check_life
from femfat.life.curves.definitions import StressDefinition
from femfat.life.curves.sn_curve import SNCurve
from femfat.material import is_steel
from femfat.measurements.history import CountedLoad, History
from femfat.methods.reading import Reading
from femfat.methods.service import REFERENCE_CYCLES, Life, Service, without_life
from femfat.methods.utilisation import SHORTEST_COUNT, check_count, check_crack_life, check_spectrum


@dataclass(frozen=True)
class AssessedStress:
    """What meets the S-N curve at a site, under the load as given."""

    definition: StressDefinition
    value: float
    """With the stress's sign, if it has one."""
    other_sign: float = 0.0
    """The largest stress of the other sign on the notch or along the weld, as a share of it."""

    def range(self, service: Service) -> float:
        """The largest range, in the definition's unit."""
        low, high = service.load_limits
        return abs(self.value) * (high - low) ** self.definition.load_power


def share_of_other_sign(peak: float, stresses: list[float]) -> float:
    return max([0.0, *(-stress / peak for stress in stresses if peak)])


def life_on_curve(service: Service, stress: AssessedStress, site: Site, curve: SNCurve) -> Life:
    """The life under a cycle, or the damage of a history, after the corrections."""
    definition = stress.definition
    corrected, warnings = _corrected(service, definition, site, stress.value, curve)
    if share := stress.other_sign:
        for_other_sign = _corrected(service, definition, site, -stress.value, curve)[0]
        if share * corrected.reference_range > for_other_sign.reference_range:
            corrected = for_other_sign
            stress = AssessedStress(definition, -share * stress.value)
            warnings.append(
                f"the life is that of a stress of the other sign elsewhere at this site,"
                f" {share:.0%} as large, whose stress ratio is less favourable"
            )
    warnings += _validity_warnings(service, site, curve)

    history = service.history
    size = abs(stress.value)
    power = definition.load_power
    keys = {"range": stress.range(service)}
    keys |= curve_keys(corrected, variable_amplitude=bool(history))
    endured_load = (keys["strength"] / size) ** (1 / power) if size else None
    life = Life(keys | category_keys(curve), warnings, endured_load)
    load_factor = service.applied_corrections.load_factor
    if history:
        ranges = size * history.counted().cycles.ranges ** power
        return life.joined(damage_of(service, history, ranges, corrected, load_factor))
    cycles = float(corrected.cycles(keys["range"]))
    life = life.joined(Life(cycle_keys(cycles), check_life(corrected, cycles)))
    return life.joined(check_count(service, corrected, keys["range"], load_factor=load_factor))


def life_as_given(service: Service, reading: Reading, exponent: float | None) -> Life:
    """For a method whose value is a life, which goes with the load to the power −`exponent`."""
    endless = bool(reading.extras.get("endless"))
    if reading.value is None and not endless:
        return without_life(reading.note)
    low, high = service.load_limits
    factor = reading.extras.get("strength_factor")
    corrections = service.corrections
    is_used = not corrections or (service.is_design_check and corrections.has_only_safety_factors)
    unused = [] if is_used else ["[corrections] act on S-N curves, not on this life"]
    keys = {"cycles": reading.value, "endless": endless}
    life = Life(keys, unused, None if factor is None else factor * (high - low))
    run_out = reading.extras.get("run_out_cycles")
    return life.joined(check_crack_life(service, reading.value, exponent, run_out))


def cycle_keys(cycles: float) -> dict[str, Any]:
    """An endless life is None, since JSON has no infinity."""
    return {"cycles": cycles if math.isfinite(cycles) else None, "endless": math.isinf(cycles)}


def curve_keys(
    curve: SNCurve, *, variable_amplitude: bool, shortest: float = 1e4
) -> dict[str, Any]:
    """The curve in a row, with the corners from which it can be drawn."""
    drawn = shortest, 1e9
    corners = [*curve.knees, curve.limit_cycles, curve.cutoff_cycles, *drawn]
    lives = np.unique(np.clip([life for life in corners if life], *drawn))
    return {
        "curve": curve.name,
        "survival": curve.survival,
        "strength": float(curve.strength(REFERENCE_CYCLES, variable_amplitude=variable_amplitude)),
        "curve_unit": curve.unit,
        "curve_source": curve.source,
        "curve_confirmed": curve.confirmed,
        "curve_cycles": lives.tolist(),
        "curve_ranges": curve.strength(lives, variable_amplitude=variable_amplitude).tolist(),
    }


def category_keys(curve: SNCurve) -> dict[str, float]:
    """The curve's range at 2e6 cycles, before any correction."""
    return {"category": float(curve.strength(REFERENCE_CYCLES, variable_amplitude=True))}


def damage_of(
    service: Service,
    history: History,
    ranges: Floats,
    curve: SNCurve,
    load_factor: float,
    load: CountedLoad | None = None,
    shortest: float = SHORTEST_COUNT,
) -> Life:
    """Miner's sum of the history's cycles and its check. The `ranges` are in the curve's unit.

    `load_factor` is the γFf by which the curve has been lowered. `load` is the site's own count.
    """
    load = load or history.counted()
    result = spectrum_damage(ranges, load.cycles.counts, curve, repeats=history.repeats)
    keys: dict[str, Any] = {
        "damage": result.damage,
        "endless": not result.damage,
        "equivalent_range_2e6": result.equivalent_range_2e6,
    }
    times = "once" if history.repeats == 1 else f"{history.repeats:,.10g} times"
    keys["assumptions"] = [f"The history acts {times} in the design life (history.repeats)."]
    life = Life(keys, [*load.warnings, *(result.warnings if result.damage else [])])
    peak_factor = 1.0 if history.has_largest_range else None
    check = check_spectrum(
        service,
        curve,
        ranges,
        result.counts,
        load_factor=load_factor,
        peak_factor=peak_factor,
        shortest=shortest,
    )
    return life.joined(check)


def corrected_for_traffic(
    service: Service, definition: StressDefinition, site: Site, curve: SNCurve
) -> tuple[SNCurve, Life]:
    """The curve of a site whose cycles have many stress ratios, with its category and warnings."""
    corrected, warnings = _corrected(service, definition, site, 1.0, curve)
    return corrected, Life(
        category_keys(curve), warnings + _validity_warnings(service, site, curve)
    )


def _corrected(
    service: Service, definition: StressDefinition, site: Site, stress: float, curve: SNCurve
) -> tuple[SNCurve, list[str]]:
    corrections = service.applied_corrections
    untreated = []
    if corrections.treatment != "none" and site.kind == "toe" and site.is_out_of_reach:
        untreated = [no_gain_inside(f"treatment '{corrections.treatment}'")]
        corrections = replace(corrections, treatment="none", improvement_factor=None)
    outcomes = [
        corrections.apply(
            curve,
            site_kind=site.kind,
            thickness=site.thickness or corrections.uncorrected_thickness(curve),
            stress_ratio=ratio,
            method=definition.name,
        )
        for ratio in _stress_ratios(service, definition, stress)
    ]
    lowest, warnings = min(outcomes, key=lambda outcome: outcome[0].reference_range)
    if any(other.reference_range != lowest.reference_range for other, _ in outcomes):
        warnings.append("this value has no sign, so the less favourable stress ratio was taken")
    return lowest, untreated + warnings


def no_gain_inside(treatment: str) -> str:
    """The warning at a toe that is taken as welded, although the others are treated."""
    return f"a toe inside a closed rib or cell gains nothing from {treatment}: no tool reaches it"


def _stress_ratios(
    service: Service, definition: StressDefinition, stress: float
) -> list[float | None]:
    """The site's least stress over its greatest; both possible ones for a value without sign."""
    if service.cycle is None:
        return [None]
    low, high = service.load_limits
    in_tension = low / high if high else -math.inf
    in_compression = high / low if low else -math.inf
    if definition.is_energy_based:
        return [in_tension, in_compression]
    return [in_compression if stress < 0 else in_tension]


def _validity_warnings(service: Service, site: Site, curve: SNCurve) -> list[str]:
    warnings = []
    if not site.thickness:
        warnings.append("the site has no thickness, so no rule on thickness was applied")
    modulus = service.material.youngs_modulus
    if curve.is_published and not is_steel(modulus):
        warning = f"{curve.name} is for steel, but Young's modulus is {modulus:g} MPa"
        warnings.append(LifeTooLong(warning))
    return warnings
