"""Monte Carlo lives of a weld with many toe cracks: the model of Heng et al. (2019)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from femfat.arrays import Floats
from femfat.errors import AnalysisError, InputError
from femfat.fracture.simulated_lives import ENDINGS, RECORD, CrackPattern, Lives, SimulatedCurve
from femfat.fracture.stepping import Weld
from femfat.fracture.surface_crack import ToePlate, cycle_limit, final_depth, flank_angle, length
from femfat.fracture.variables import Flaws, Normal, RandomLaw, Variable, WeldStress, variable
from femfat.spec import REQUIRED, Spec, checked, choice, integer, key, listed, number, share, table
from femfat.workspace import BatchMap

MOST_FLAWS = 100_000
MOST_SAMPLES = 1_000_000
_BATCH_SIZE = 100
_level = number(above=0, most=1e4, unit="MPa")
_Record: TypeAlias = tuple[int, float, float, int, float]
"""The fields of one `RECORD`."""


@dataclass(frozen=True, kw_only=True)
class RandomToe(ToePlate):
    """A plate with a weld whose size and angle are drawn once a sample.

    Examples
    --------
    >>> from femfat.fracture import Normal, RandomToe
    >>> leg = Normal(mean=12, std=2)
    >>> RandomToe(thickness=16, width=300, attachment_length=leg).weld_angle
    Normal(mean=45.0, std=0.0)
    """

    width: float = key(REQUIRED, length, "length of the weld, and width of the plate")
    attachment_length: Variable = key(REQUIRED, variable(length), "L of the Mk formulas")
    weld_angle: Variable = key(Normal(mean=45), variable(flank_angle), "the flank angle, degrees")


@dataclass(frozen=True, kw_only=True)
class MonteCarlo(Spec):
    """A weld with random flaws, material and shape, whose cracks grow and merge until one fails.

    The model is that of Heng et al. (2019), and the defaults are their Table 4.

    Examples
    --------
    >>> from femfat.fracture import MonteCarlo, WeldStress, heng_toe
    >>> stress = WeldStress(bending_range=200)
    >>> toe = heng_toe("conventional")
    >>> MonteCarlo(toe=toe, stress=stress, samples=10).run().counts["failure"]
    10
    """

    toe: RandomToe = key(REQUIRED, table(RandomToe), "the plate and its weld")
    stress: WeldStress = key(REQUIRED, table(WeldStress), "the ranges along the weld")
    law: RandomLaw = key(RandomLaw(), table(RandomLaw), "the random growth law")
    flaws: Flaws = key(Flaws(), table(Flaws), "the initial flaws")
    final_depth: float | None = key(None, length, "a at failure; none is the thickness")
    max_cycles: float = key(1e10, cycle_limit, "a longer life is a run-out")
    samples: int = key(500, integer(least=1, most=MOST_SAMPLES), "welds at each stress level")
    seed: int = key(0, integer(least=0, most=2**63 - 1), "fixes every draw")
    step: float = key(0.3, number(least=0.01, most=0.5), "largest relative change in one step")

    def validate(self) -> None:
        final, width = final_depth(self.final_depth, self.toe), self.toe.width
        if self.flaws.depth.mean >= final:
            raise InputError(f"expected a mean below the final depth, {final:g}", "flaws.depth")
        if (count := self.flaws.count(width)) > MOST_FLAWS:
            raise InputError(f"gives {count:,} flaws; the limit is {MOST_FLAWS:,}", "flaws.spacing")
        positions = self.stress.positions or (0, width)
        if positions[0] != 0 or not math.isclose(positions[-1], width):
            problem = f"run from {positions[0]:g} to {positions[-1]:g}; expected 0 to {width:g}"
            raise InputError(f"{problem}, the toe's width", "stress.positions")

    def run(self, mapper: BatchMap = map) -> Lives:
        """The lives under `stress`.

        `mapper` works like `map`, and may spread the batches over processes. It does not change
        the lives, because each sample has its own seed.
        """
        return self._run([self.stress.peak_range], mapper)[0]

    def sn_curve(
        self, stress_ranges: Sequence[float], mapper: BatchMap = map, **fit_options: Any
    ) -> SimulatedCurve:
        """Scale `stress` to each peak range in MPa, run new samples at each, and fit an S-N line.

        The options go to `fit_sn`. As in Heng's section 5, the slope is free, the rule is "iiw"
        and run-outs are left out, unless the options say otherwise.
        """
        levels = checked("stress_ranges", stress_ranges, listed(_level, least=1, most=100))
        if len(levels) * self.samples > MOST_SAMPLES:
            problem = f"need more than the limit of {MOST_SAMPLES:,} samples in all"
            raise InputError(problem, "stress_ranges")
        return SimulatedCurve.fitted(self._run(levels, mapper), self.max_cycles, fit_options)

    def pattern(
        self, sample: int = 0, life_shares: Sequence[float] = (0.5, 0.75, 0.9, 1.0)
    ) -> CrackPattern:
        """The cracks of one sample of `run`, at shares of its life, or else of `max_cycles`."""
        sample = checked("sample", sample, integer(least=0, most=self.samples - 1))
        shares = sorted(checked("life_shares", life_shares, listed(share(), least=1, most=100)))
        peak = self.stress.peak_range
        (ending, life, *_), _ = self._grow(sample, peak, self.max_cycles)
        cycles = [part * life for part in shares]
        cracks = [self._grow(sample, peak, until)[1] for until in cycles]
        return CrackPattern(self.toe.width, self.toe.thickness, ENDINGS[ending], cycles, cracks)

    def draw(self, sample: int, peak_range: float) -> tuple[Weld, Floats]:
        """One sample's weld, and its flaws as rows of centre, a and c."""
        generator = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(sample,)))
        shape = (self.toe.attachment_length, self.toe.weld_angle)
        weld = Weld(
            self.toe.with_weld(*(float(part.draw(generator, 1)[0]) for part in shape)),
            self.law.draw(generator),
            self.stress.rows(self.toe.width, peak_range),
            final_depth(self.final_depth, self.toe),
            self.step,
        )
        return weld, self.flaws.draw(generator, self.toe.width)

    def _grow(self, sample: int, peak_range: float, until: float) -> tuple[_Record, Floats]:
        """One `RECORD`, and the cracks at the end."""
        from femfat.fracture.coalescence import UNFINISHED, compiled

        weld, flaws = self.draw(sample, peak_range)
        centre, depth, _ = flaws[flaws[:, 1].argmax()]
        if depth >= weld.final_depth:
            return (ENDINGS.index("initial_flaw"), 0.0, centre, 0, depth), flaws
        ending, cycles, place, limits, cracks = compiled()(weld, flaws, until)
        if ending == UNFINISHED:
            raise AnalysisError(f"sample {sample} reached no end; raise `step`")
        return (ending, cycles, place, limits, cracks[:, 1].max()), cracks

    def _run(self, levels: Sequence[float], mapper: BatchMap) -> list[Lives]:
        batches = []
        for order, level in enumerate(levels):
            samples = range(order * self.samples, (order + 1) * self.samples)
            starts = range(0, self.samples, _BATCH_SIZE)
            batches += [(level, samples[at : at + _BATCH_SIZE]) for at in starts]
        records = np.empty(len(levels) * self.samples, RECORD)
        results = mapper(self._run_batch, batches)
        for (_, expected), (samples, part) in zip(batches, results, strict=True):
            if samples != expected:
                raise AnalysisError("the mapper must give its results in the batches' order")
            records[samples.start : samples.stop] = part
        angle = self.toe.weld_angle
        warnings = self.toe.formula_warnings(
            at_45_degrees=(angle.mean, angle.std) == (45, 0), is_steeper=angle.mean > 45
        )
        warnings += self.law.at_means().warnings([])
        parts = np.split(records, len(levels))
        return [Lives(level, part, warnings) for level, part in zip(levels, parts, strict=True)]

    def _run_batch(self, batch: tuple[float, range]) -> tuple[range, Any]:
        """For a peak range and some samples: those samples, and a `RECORD` for each."""
        peak_range, samples = batch
        records = [self._grow(sample, peak_range, self.max_cycles)[0] for sample in samples]
        return samples, np.array(records, RECORD)


def heng_toe(rib: str) -> RandomToe:
    """The deck toe of Heng et al. (2019), Table 4: a plate 16 mm thick and 600 mm wide.

    Parameters
    ----------
    rib
        "conventional", or "thickened" for a rib with a thickened edge.

    Examples
    --------
    >>> from femfat.fracture import heng_toe
    >>> heng_toe("thickened").weld_angle
    Normal(mean=53.0, std=7.5)
    """
    conventional = checked("rib", rib, choice("conventional", "thickened")) == "conventional"
    return RandomToe(
        thickness=16,
        width=600,
        attachment_length=Normal(mean=9.8, std=2.5) if conventional else Normal(mean=13.1, std=2.1),
        weld_angle=Normal(mean=61, std=5.3) if conventional else Normal(mean=53, std=7.5),
        angle_correction="deepest_point",
    )
