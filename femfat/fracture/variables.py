"""The random variables of Heng et al. (2019), Table 4, and the stress along the weld."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from femfat.arrays import Floats
from femfat.errors import InputError
from femfat.fracture import laws
from femfat.fracture.laws import Stages, TwoStageLaw, coefficient, exponent, k_range_rule
from femfat.fracture.surface_crack import aspect, length, stress_range
from femfat.spec import (
    REQUIRED,
    Rule,
    Spec,
    UnitAnswer,
    checked,
    choice,
    key,
    listed,
    number,
    one_of,
    with_unit,
)

_any_amount = number(least=0, any_unit=True)


@dataclass(frozen=True, kw_only=True)
class Variable(Spec):
    """A positive random variable, by its own mean and standard deviation, not its logarithm's."""

    mean: float = key(REQUIRED, _any_amount, "mean of the variable itself")
    std: float = key(0.0, _any_amount, "standard deviation of the variable itself")

    def validate(self) -> None:
        if self.std > 10 * self.mean:
            raise self._misfit("std", "expected at most 10 times the mean")

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        """Independent values. A fixed variable draws too, so later draws do not shift."""
        return self.at_scores(generator.standard_normal(count))

    def at_scores(self, scores: Floats) -> Floats:
        """The values that are as often exceeded as these standard normal scores."""
        return self._from_scores(scores) if self.std else np.full(len(scores), self.mean)

    def _from_scores(self, scores: Floats) -> Floats:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Lognormal(Variable):
    """A variable whose logarithm is normal.

    Examples
    --------
    >>> from femfat.fracture import Flaws, Lognormal
    >>> Flaws(depth=Lognormal(mean=0.2, std=0.1)).depth
    Lognormal(mean=0.2, std=0.1)
    """

    kind: ClassVar[str] = "lognormal"

    def _from_scores(self, scores: Floats) -> Floats:
        variance = math.log1p((self.std / self.mean) ** 2)
        return self.mean * np.exp(math.sqrt(variance) * scores - variance / 2)


@dataclass(frozen=True, kw_only=True)
class Normal(Variable):
    """A normal variable, cut off below zero.

    Examples
    --------
    >>> from femfat.fracture import Flaws, Normal
    >>> Flaws(depth=Normal(mean=0.2, std=0.05)).depth
    Normal(mean=0.2, std=0.05)
    """

    kind: ClassVar[str] = "normal"

    def validate(self) -> None:
        if self.std > self.mean / 2:
            problem = "more than half the mean, so many values would be negative; use a lognormal"
            raise InputError(f"{self.std:g} is {problem}", "std")

    def _from_scores(self, scores: Floats) -> Floats:
        from scipy.special import ndtr, ndtri

        above = ndtr(-scores) * ndtr(self.mean / self.std)
        return np.asarray(np.maximum(self.mean - self.std * ndtri(above), 1e-9 * self.mean))


@dataclass(frozen=True, kw_only=True)
class Exponential(Variable):
    """An exponential variable, whose standard deviation is its mean.

    Examples
    --------
    >>> from femfat.fracture import Exponential
    >>> Exponential(mean=0.2).std
    0.2
    """

    kind: ClassVar[str] = "exponential"

    def validate(self) -> None:
        if self.std not in (0, self.mean):
            raise InputError(f"got {self.std:g}; expected the mean, or leave it out", "std")
        object.__setattr__(self, "std", self.mean)

    def _from_scores(self, scores: Floats) -> Floats:
        from scipy.special import log_ndtr

        return np.asarray(self.mean * np.maximum(-log_ndtr(-scores), 1e-9))


def variable(mean_rule: Rule, kinds: Iterable[type[Variable]] = (Lognormal, Normal)) -> Rule:
    """The rule for a key that holds a distribution, or a number for a fixed value."""
    distribution: Rule = one_of(kinds)
    unit = getattr(mean_rule, "unit", "")

    def rule(value: Any) -> Any:
        if not isinstance(value, Mapping | Variable):
            return Normal(mean=mean_rule(value))
        try:
            given = with_unit(distribution(value), unit)
        except UnitAnswer:
            raise UnitAnswer(unit) from None
        checked("mean", given.mean, mean_rule)
        return given

    return rule


@dataclass(frozen=True, kw_only=True)
class RandomLaw(Spec):
    """A two-stage law whose constants are drawn once a sample, independently of each other.

    The defaults are Table 4 of Heng et al. (2019), where `c1` and `c2` are A1 and A2.

    Examples
    --------
    >>> from femfat.fracture import RandomLaw
    >>> RandomLaw(threshold=63).at_means().threshold
    63.0
    """

    c1: Variable = key(
        Lognormal(mean=6.30e-18, std=5.36e-18), variable(coefficient), "C of stage 1"
    )
    m1: float = key(5.10, exponent, "exponent of the first stage")
    c2: Variable = key(
        Lognormal(mean=6.33e-13, std=2.60e-13), variable(coefficient), "C of stage 2"
    )
    m2: float = key(2.88, exponent, "exponent of the second stage")
    threshold: Variable = key(
        Lognormal(mean=140, std=21), variable(k_range_rule), "ΔK_th in N/mm^1.5"
    )
    threshold_form: str = key("subtracted", choice(*laws.THRESHOLD_FORMS), "as in `TwoStageLaw`")

    def validate(self) -> None:
        self.at_means()

    def draw(self, generator: np.random.Generator) -> Stages:
        """One sample's law."""
        drawn = (part.draw(generator, 1)[0] for part in (self.c1, self.c2, self.threshold))
        return self._law(*drawn).stages()

    def at_means(self) -> TwoStageLaw:
        """The law with every constant at its mean."""
        return self._law(self.c1.mean, self.c2.mean, self.threshold.mean)

    @property
    def could_be_steels(self) -> bool:
        """As for a `GrowthLaw`."""
        return self.at_means().could_be_steels

    def design_warnings(self) -> list[str]:
        """Without scatter it is one fixed law, and is judged as such."""
        return [] if self.c1.std and self.c2.std else self.at_means().design_warnings()

    def _law(self, c1: float, c2: float, threshold: float) -> TwoStageLaw:
        form = self.threshold_form
        return TwoStageLaw(
            c1=c1, m1=self.m1, c2=c2, m2=self.m2, threshold=threshold, threshold_form=form
        )


@dataclass(frozen=True, kw_only=True)
class Flaws(Spec):
    """Initial flaws at even spacing, each drawn independently (Heng et al. 2019, Table 4).

    A flaw has the depth a and the half-length c.

    Examples
    --------
    >>> from femfat.fracture import Flaws
    >>> Flaws(spacing=5).count(width=600)
    120
    """

    depth: Variable = key(Lognormal(mean=0.15, std=0.10), variable(length), "a at first, mm")
    aspect_ratio: Variable = key(Lognormal(mean=0.62, std=0.25), variable(aspect), "a/c at first")
    spacing: float = key(1.0, length, "distance between flaws, mm")

    def count(self, width: float) -> int:
        """How many flaws a weld of this length holds."""
        return max(1, round(width / self.spacing))

    def draw(self, generator: np.random.Generator, width: float) -> Floats:
        """Rows of centre, a and c, in mm."""
        count = self.count(width)
        depths = self.depth.draw(generator, count)
        half_lengths = depths / self.aspect_ratio.draw(generator, count)
        return np.column_stack([(np.arange(count) + 0.5) * width / count, depths, half_lengths])


def _along_weld(value: Any) -> Any:
    many = isinstance(value, Iterable) and not isinstance(value, str)
    return (listed(stress_range, least=2, most=10_000) if many else stress_range)(value)


@dataclass(frozen=True, kw_only=True)
class WeldStress(Spec):
    """Stress ranges at the toe: each one number, or a list with a value at each position.

    Bending is positive where it adds to the membrane range at the toe.

    Examples
    --------
    >>> from femfat.fracture import WeldStress
    >>> WeldStress(
    ...     membrane_range=20, bending_range=[90, 130, 90], positions=[0, 300, 600]
    ... ).peak_range
    150.0
    """

    membrane_range: float | tuple[float, ...] = key(0.0, _along_weld, "the membrane part, MPa")
    bending_range: float | tuple[float, ...] = key(0.0, _along_weld, "the bending part, MPa")
    positions: tuple[float, ...] | None = key(
        None,
        listed(number(least=0, unit="mm"), least=2, most=10_000),
        "from 0 to the width; the ranges are linear in between",
    )

    def validate(self) -> None:
        count = len(self.positions or ())
        for name in ("membrane_range", "bending_range"):
            values = getattr(self, name)
            if isinstance(values, tuple) and len(values) != count:
                raise InputError(f"has {len(values)} items, but `positions` has {count}", name)
        laws.check_rising("positions", self.positions or ())
        least = float(np.min(np.add(self.membrane_range, self.bending_range)))
        if least < 0 or self.peak_range == 0:
            raise InputError(
                f"membrane plus bending is {least:g} MPa; expected a range at the toe that is "
                "nowhere negative, and somewhere above 0"
            )

    @property
    def peak_range(self) -> float:
        """The largest membrane plus bending range along the weld, in MPa."""
        return float(np.max(np.add(self.membrane_range, self.bending_range)))

    def rows(self, width: float, peak_range: float) -> Floats:
        """Rows of position, membrane range and bending range, scaled to another peak."""
        scale = peak_range / self.peak_range
        ranges = (np.multiply(part, scale) for part in (self.membrane_range, self.bending_range))
        return np.column_stack(np.broadcast_arrays(self.positions or (0.0, width), *ranges))
