"""Many random cracks along a toe of a solved joint (Heng et al. 2019, 3.2 to 5)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from femfat.arrays import Floats
from femfat.errors import InputError, LifeTooLong
from femfat.fracture.intensity import WIDE
from femfat.fracture.monte_carlo import MOST_SAMPLES, MonteCarlo, RandomToe
from femfat.fracture.simulated_lives import Lives
from femfat.fracture.stepping import growth_rates
from femfat.fracture.surface_crack import (
    BEYOND_LIMITS,
    TOLERATED_SHARE,
    UNSAFE_LIMITS,
    flank_angle,
    length,
)
from femfat.fracture.variables import Flaws, RandomLaw, Variable, WeldStress, variable
from femfat.geometry.section import Site
from femfat.methods.crack_base import NEVER_OPENS, is_small, life_reading
from femfat.methods.reading import Reading, meaningless, short
from femfat.methods.service import Service
from femfat.methods.toe_cracks import ToeCracks, joint_warnings, opening_ranges
from femfat.solution.protocol import Solution, Source
from femfat.spec import integer, key, listed, number, share, table

_SHARES = [step / 100 for step in range(1, 100)]
_WHY_THEY_LAST = "the cracks arrest in {arrest:,} and outlast max_cycles in {max_cycles:,}"


@dataclass(frozen=True, kw_only=True)
class MonteCarloLife(ToeCracks):
    """The cycles by which a share of simulated welds has failed at a toe; the median by default.

    Rows add `life_5`, `median`, `life_95`, `prediction_lower`, `prediction_upper`, the counts of
    each ending, `stress_range` and `life_percentiles`. With `stress_ranges` they add an S-N line:
    `design_strength`, `mean_strength` and `slope`. The model is that of Heng et al. (2019).

    Examples
    --------
    >>> import femfat as ff
    >>> method = ff.MonteCarloLife(site="toe", width=100, samples=10)
    >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=150), method)
    >>> result.rows[0]["ended_by_failure"]
    10
    """

    kind = "monte_carlo"
    is_slow = True
    attachment_length: Variable | None = key(None, variable(length), "L, mm; if absent, long")
    weld_angle: Variable | None = key(None, variable(flank_angle), "if absent, the joint's angle")
    law: RandomLaw = key(RandomLaw(), table(RandomLaw), "the random two-stage growth law")
    flaws: Flaws = key(Flaws(), table(Flaws), "the random initial flaws")
    positions: tuple[float, ...] | None = key(
        None, listed(number(least=0, unit="mm"), least=2), "along the weld, from 0 to width, mm"
    )
    stress_factors: tuple[float, ...] | None = key(
        None, listed(number(least=0, most=100), least=2), "on the section's stress, at `positions`"
    )
    stress_ranges: tuple[float, ...] | None = key(
        None,
        listed(number(above=0, most=1e4, unit="MPa"), least=2, most=100),
        "peak structural stress ranges at which to simulate an S-N line, MPa",
    )
    probability: float = key(0.5, share(above=0, below=1), "the share failed at the row's value")
    samples: int = key(500, integer(least=1, most=MOST_SAMPLES), "welds at each stress level")
    seed: int = key(0, integer(least=0, most=2**63 - 1), "fixes every draw")

    def validate(self) -> None:
        super().validate()
        positions, factors = self.positions or (), self.stress_factors or ()
        if len(factors) != len(positions):
            problem = f"has {len(factors)} items, but `positions` has {len(positions)}"
            raise InputError(problem, "stress_factors")
        if factors and not any(factors):
            raise InputError("expected at least one above 0", "stress_factors")
        if positions and (positions[0] or positions[-1] != self.width):
            problem = f"run from {positions[0]:g} to {positions[-1]:g}; expected 0 to `width`"
            raise InputError(problem, "positions")
        if positions:
            WeldStress(membrane_range=factors, positions=positions)

    @property
    def label(self) -> str:
        failed = "median" if self.probability == 0.5 else f"{100 * self.probability:g} % failed"
        return f"Monte Carlo {failed}"

    def identity(self) -> dict[str, Any]:
        return super().identity() | {"probability": self.probability}

    def obstacle(self, source: Source, site: Site) -> Reading | None:
        if source.turns_corner:
            return meaningless("the simulation is for a straight weld across the whole plate")
        return None

    @property
    def reads_whole_weld(self) -> bool:
        return True

    def read_in_service(self, solution: Solution, site: Site, service: Service) -> Reading:
        if (reason := self._why_not_a_toe(solution.section, site)) or site.cut is None:
            return meaningless(reason)
        positions, stresses = self._along_weld(solution, site.cut)
        driving = self._driving(service)
        ranges = np.array([opening_ranges(driving, *stress) for stress in stresses])
        if ranges.sum(axis=1).max() <= 0:
            return life_reading(solution, service, None, {}, [], [NEVER_OPENS])
        membrane, bending = map(tuple, ranges.T)
        model = MonteCarlo(
            toe=RandomToe(width=positions[-1], **self._plate(solution.section, site)),
            stress=WeldStress(membrane_range=membrane, bending_range=bending, positions=positions),
            law=self.law,
            flaws=self.flaws,
            final_depth=self.final_depth,
            max_cycles=self.max_cycles,
            samples=self.samples,
            seed=self.seed,
        )
        lives = model.run(service.workspace.map)
        extras = _figures(lives) | _pattern(model)
        warnings = [*lives.warnings, *joint_warnings(solution, site)]
        needed = np.ceil(round(5 / min(self.probability, 1 - self.probability), 6))
        if self.samples < needed:
            too_few = f"{self.samples} samples are too few for this probability"
            warnings.append(LifeTooLong(f"{too_few}; it needs {needed:,.0f} or more"))
        if service.is_design_check and self.probability > 0.05:
            warning = LifeTooLong(
                f"{100 * self.probability:g} % of the welds fail within this life, so it is no"
                " design life; set probability to 0.05 or less"
            )
            warnings.append(warning)
        if self.stress_ranges:
            try:
                curve = model.sn_curve(self.stress_ranges, service.workspace.map)
            except InputError as error:
                raise InputError(f"give no S-N line: {error.problem}", "stress_ranges") from None
            extras["design_strength"] = float(curve.fit.characteristic)
            extras["mean_strength"] = float(curve.fit.mean)
            extras["slope"] = float(curve.fit.slope)
            # A warning that differs only in its count of samples is not repeated.
            known = {warning.partition(" (in ")[0] for warning in warnings}
            new = (w for w in curve.warnings if w.partition(" (in ")[0] not in known)
            warnings += [f"S-N line: {warning}" for warning in new]
        life = lives.quantile(self.probability)
        if _lives_beyond_limits(model, sample=int(np.argmax(lives.cycles == life))):
            warnings.append(BEYOND_LIMITS)
        failed = int(np.isfinite(lives.cycles).sum())
        growing = lives.counts["max_cycles"] if self._has_low_cycle_limit else 0
        extras["endless"] = not failed and not growing and is_small(lives.deepest_crack, site)
        if extras["endless"] and lives.counts["max_cycles"]:
            extras["run_out_cycles"] = self.max_cycles
        notes = [f"{failed:,} of {self.samples:,} welds failed", *self._notes()]
        if math.isinf(life):
            notes.insert(1, _WHY_THEY_LAST.format(**lives.counts))
        if growing and math.isinf(life):
            warnings.append(
                f"cracks still grow in {growing:,} welds after {self.max_cycles:.3g} cycles;"
                " raise max_cycles to get a life"
            )
        elif failed and math.isinf(life):
            warnings.append(f"{notes[0]}, too few for a life at this probability; lower it")
        return life_reading(solution, service, life, extras, warnings, notes, self.law)

    def _along_weld(
        self, solution: Solution, cut: tuple[complex, complex]
    ) -> tuple[tuple[float, ...], Floats]:
        """Positions (mm), and a row of membrane and bending stress at each under the load (MPa)."""
        if solution.weld_length < math.inf:
            if self.width is not None:
                raise InputError("comes from the solid, as the stress along it does", "width")
            line = solution.weld_cut_stress(*cut)
            return tuple(line.positions.tolist()), np.column_stack([line.membrane, line.bending])
        if self.width is None:
            raise InputError("is missing (the length of the weld, mm)", "width")
        stress = solution.cut_stress(*cut)
        stresses = np.outer(self.stress_factors or (1.0, 1.0), (stress.membrane, stress.bending))
        return self.positions or (0.0, self.width), stresses


def _lives_beyond_limits(model: MonteCarlo, sample: int) -> bool:
    """Whether a weld's deepest crack enters the formulas' range too late, or leaves it too soon."""
    weld, _ = model.draw(sample, model.stress.peak_range)
    early_and_late = model.pattern(sample, [TOLERATED_SHARE, 1 - TOLERATED_SHARE]).cracks
    deepest = [cracks[cracks[:, 1].argmax()] for cracks in early_and_late]
    # Merged cracks span the width while still shallow, and then have about an edge crack's K.
    limits = UNSAFE_LIMITS & ~WIDE
    return any(growth_rates(weld, *crack)[2] & limits for crack in deepest)


def _figures(lives: Lives) -> dict[str, Any]:
    figures = lives.to_dict()
    lower, upper = figures["prediction_interval"] or (None, None)
    percentiles = np.quantile(lives.cycles, _SHARES, method="inverted_cdf")
    kept = ("stress_range", "samples", "life_5", "median", "life_95", "log_mean", "log_std")
    return {
        **{name: figures[name] for name in kept},
        "prediction_lower": lower,
        "prediction_upper": upper,
        **{f"ended_by_{ending}": count for ending, count in lives.counts.items()},
        "life_percentiles": short(percentiles[np.isfinite(percentiles)]),
    }


def _pattern(model: MonteCarlo) -> dict[str, Any]:
    """The first sample's deepest cracks at three quarters of its life."""
    cracks = model.pattern(0, [0.75]).cracks[0]
    centres, depths, half_lengths = cracks[np.argsort(-cracks[:, 1])[:100]].T
    return {
        "pattern_centre": short(centres, 5),
        "pattern_depth": short(depths, 4),
        "pattern_half_length": short(half_lengths, 4),
    }
