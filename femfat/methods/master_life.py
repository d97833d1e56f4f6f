"""From the membrane and bending stress at a site to its life or damage on a master curve."""

from collections.abc import Callable
from dataclasses import replace

from femfat.errors import AnalysisError, InputError
from femfat.geometry.section import Site
from femfat.life.curves.applicability import no_design_curve
from femfat.life.master_curve import MasterCurve
from femfat.life.master_life import MasterLife
from femfat.methods.reading import Reading
from femfat.methods.service import REFERENCE_CYCLES, Life, Service, without_life
from femfat.methods.sn_life import curve_keys, cycle_keys, damage_of, no_gain_inside
from femfat.methods.utilisation import check_count

_SHORTEST = 100
"""Cycles. The master curves start here."""
_FIGURES = (
    "equivalent_range",
    "first_equivalent_range",
    "stable_equivalent_range",
    "stress_range",
    "strain_range",
    "thickness_term",
    "life_integral",
    "mean_stress_factor",
)


def life_on_master_curve(
    service: Service, master: MasterCurve, site: Site, reading: Reading
) -> Life:
    """γ_Ff acts on the load, before any yielding, and γ_Mf on the curve."""
    if reading.value is None:
        return without_life(reading.note)
    corrections, parts = service.applied_corrections, reading.extras
    on_load, on_curve = corrections.load_factor, corrections.resistance_factor
    untreated = []
    if master.improvement_factor > 1 and site.kind == "toe" and site.is_out_of_reach:
        untreated = [no_gain_inside("improvement_factor")]
        master = replace(master, improvement_factor=1.0)
    name = master.sn_curve(site.kind).name + "".join(
        f", {symbol} {factor:g}"
        for symbol, factor in (("γFf", on_load), ("γMf", on_curve))
        if factor != 1
    )
    master = replace(master, modulus_factor=master.modulus_factor / on_curve)
    low, high = service.load_limits

    # The stress along the weld is stated at the first extreme, which must not be zero.
    first, second = (high, low) if high else (low, high)
    has_parallel = "parallel_membrane" in parts and (parts["membrane"] or parts["bending"])

    def life_at(scale: float) -> MasterLife:
        def at(factor: float, prefix: str = "") -> list[float]:
            return [scale * on_load * factor * parts[prefix + it] for it in ("membrane", "bending")]

        return master.life(
            at(first),
            at(second),
            parallel=at(first, "parallel_") if has_parallel and first else None,
            thickness=parts["cut_length"],
            youngs_modulus=service.material.youngs_modulus,
            poisson_ratio=service.material.poisson_ratio,
            site_kind=site.kind,
        )

    try:
        life = life_at(1.0)
    except InputError as error:
        raise AnalysisError(f"the stress is beyond the master curve: {error.problem}") from None
    warnings = [*untreated, *life.warnings]
    if service.is_design_check and life.curve.survival <= 0.5:
        warnings.append(no_design_curve(name, life.curve.survival))
    if not corrections.has_only_safety_factors:
        warnings.append("of [corrections], only the partial factors act on the master curve")
    keys = curve_keys(replace(life.curve, name=name), variable_amplitude=False, shortest=_SHORTEST)
    keys["range"] = abs(reading.value) * (high - low)
    # The equivalent range of the whole cycle, without the effect of its mean stress.
    plain_range = life.stable_equivalent_range * life.mean_stress_factor
    if service.history:
        cycles, stress = service.history.counted().cycles, on_load * reading.value
        ends = (stress * (cycles.means + side * cycles.ranges) for side in (-0.5, 0.5))
        ranges = plain_range * cycles.ranges / (high - low) / master.mean_stress_factor(*ends)
        summed = damage_of(service, service.history, ranges, life.curve, 1.0, shortest=_SHORTEST)
        endured = keys["strength"] / plain_range * (high - low) if plain_range else None
        return Life(keys | summed.keys, warnings + summed.warnings, endured)
    figures = life.figures()
    keys |= {name: figures[name] for name in _FIGURES} | cycle_keys(life.cycles)
    scale = _endured_scale(life_at, life)
    check = check_count(
        service, life.curve, life.equivalent_range, load_factor=1.0, shortest=_SHORTEST
    )
    return Life(keys, warnings, None if scale is None else scale * (high - low)).joined(check)


def _endured_scale(life_at: Callable[[float], MasterLife], life: MasterLife) -> float | None:
    """The factor on the cycle for 2e6 cycles. Yielding and f_M make it more than a ratio.

    None if there is none: the section fails first, or the life jumps past 2e6 where f_M sets in.
    """
    scale, strength = 1.0, float(life.curve.strength(REFERENCE_CYCLES))
    for _ in range(30):
        if not life.equivalent_range:
            return None
        step = strength / life.equivalent_range
        scale *= step
        if abs(step - 1) < 1e-6:
            return scale
        try:
            life = life_at(scale)
        except (AnalysisError, InputError):
            return None
    return None
