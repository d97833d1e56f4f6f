"""Crack growth laws: da/dN in mm per cycle from ΔK in N/mm^1.5."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from femfat.arrays import Floats
from femfat.errors import InputError, LifeTooLong, located
from femfat.life.vectors import real_array
from femfat.quantities import has_unit, in_unit
from femfat.spec import REQUIRED, Spec, checked, choice, flag, key, listed, number, one_of

K_UNITS = {"mm": 1.0, "m": math.sqrt(1000)}
"""The size in N/mm^1.5 of each system's unit of K: "mm" has N/mm^1.5, and "m" has MPa√m."""
_LENGTH_UNITS = {"mm": 1.0, "m": 1000.0}
THRESHOLD_FORMS = ("cutoff", "subtracted")
_TYPICAL_K = 500.0
_UNITS = "mm per cycle and N/mm^1.5"
_MARKED_AS_MEAN = LifeTooLong(
    "the growth law is the mean of tests: it is not a design curve; give an upper bound, such as"
    " the upper_c of several specimens, or leave `law` out for BS 7910's"
)
_MEAN_OF_BS_7910 = LifeTooLong(
    "the two-stage law has BS 7910's mean constants: it is not a design curve; set c1 = 2.1e-17 and"
    " c2 = 1.29e-12 for the mean plus two standard deviations, or leave `law` out"
)

coefficient = number(least=1e-60, most=1, unit="for mm per cycle and N/mm^1.5")
exponent = number(least=0.5, most=20)
k_range_rule = number(least=0, most=1e6, unit="N/mm^1.5", usual=(20, 5000))


def convert_k(k: float, *, source: str, target: str) -> float:
    """A stress intensity from one system to the other: "mm" (N/mm^1.5) or "m" (MPa√m).

    Parameters
    ----------
    k
        The stress intensity, in the units of `source`.
    source, target
        The systems of units: "mm" or "m".

    Examples
    --------
    >>> from femfat.fracture import convert_k
    >>> round(convert_k(2.0, source="m", target="mm"), 1)
    63.2
    """
    checked("source", source, choice(*K_UNITS))
    checked("target", target, choice(*K_UNITS))
    return k * K_UNITS[source] / K_UNITS[target]


def convert_paris_c(c: float, m: float, *, source: str, target: str) -> float:
    """Paris' C between "mm" (mm per cycle, N/mm^1.5) and "m" (m per cycle, MPa√m).

    Parameters
    ----------
    c
        The coefficient, in the units of `source`.
    m
        The exponent, which is the same in both systems.
    source, target
        The systems of units: "mm" or "m".

    Examples
    --------
    >>> from femfat.fracture import convert_paris_c
    >>> print(f"{convert_paris_c(5.21e-13, 3, source='mm', target='m'):.2e}")
    1.65e-11
    """
    k_ratio = convert_k(1.0, source=source, target=target)
    return float(c * _LENGTH_UNITS[source] / _LENGTH_UNITS[target] / k_ratio**m)


def convert_typed_c(spec: Spec, c_key: str, m_key: str) -> None:
    """Convert a C such as "3.6e-10 in/cycle, ksi√in", before its key's rule is applied.

    The factor depends on the exponent, so no rule for one key can do it.
    """
    typed = getattr(spec, c_key)
    if not (isinstance(typed, str) and has_unit(typed)):
        return
    m = checked(m_key, getattr(spec, m_key), exponent)
    rate, _, k_unit = typed.partition(",")
    with located(c_key):
        if not has_unit(rate) or not k_unit.strip():
            example = '"1.65e-11 m/cycle, MPa sqrt(m)"'
            raise InputError(
                f"got {typed!r}; expected the units of the rate and of K, as in {example}"
            )
        c = in_unit(rate, "mm per cycle") / in_unit(f"1 {k_unit.strip()}", "N/mm^1.5") ** m
    object.__setattr__(spec, c_key, c)


class Stages(NamedTuple):
    """A law as power laws joined end to end: rate = c (ΔK^m − deduction) above the threshold."""

    transitions: Floats
    """The ΔK at which each stage but the last ends."""
    c: Floats
    m: Floats
    deductions: Floats
    threshold: float


@dataclass(frozen=True, kw_only=True)
class GrowthLaw(Spec):
    """What the laws share: a threshold, and the way in which it acts."""

    threshold: float = key(0.0, k_range_rule, "the ΔK at and below which no crack grows")
    threshold_form: str = key(
        "cutoff", choice(*THRESHOLD_FORMS), "above the threshold: C ΔK^m, or C (ΔK^m − ΔK_th^m)"
    )
    is_mean: bool = key(
        False, flag, "whether it is the mean of tests, which passes no design check"
    )

    def stages(self) -> Stages:
        """The law in the one form that all kinds share."""
        transitions, c, m = (np.array(part, dtype=float) for part in self._power_laws())
        deductions = self.threshold**m * (self.threshold_form == "subtracted")
        return Stages(transitions, c, m, deductions, self.threshold)

    def rate(self, k_range: ArrayLike) -> Floats:
        """da/dN in mm per cycle, for ΔK in N/mm^1.5. It is zero up to the threshold."""
        k = np.maximum(real_array(k_range, "k_range"), 0.0)
        law = self.stages()
        at = np.searchsorted(law.transitions, k)
        return np.where(k <= law.threshold, 0.0, law.c[at] * (k ** law.m[at] - law.deductions[at]))

    def warnings(self, k_range: ArrayLike) -> list[str]:
        """What a result that used these values of ΔK must tell its reader."""
        return []

    @property
    def could_be_steels(self) -> bool:
        """Whether it is under twice as fast as the upper bound of steel in air."""
        return bool(self.rate(_TYPICAL_K) < 2 * ParisLaw().rate(_TYPICAL_K))

    def design_warnings(self) -> list[str]:
        """Why a design check cannot rely on this law."""
        return [_MARKED_AS_MEAN] if self.is_mean else []

    def _power_laws(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        """The ΔK at which the stages meet, and each stage's C and m."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class ParisLaw(GrowthLaw):
    """da/dN = C ΔK^m. The defaults are BS 7910's simple law for steel in air, with no threshold.

    Examples
    --------
    >>> from femfat.fracture import ParisLaw
    >>> print(f"{ParisLaw().rate(1000):.2e} mm per cycle")
    5.21e-04 mm per cycle
    """

    kind: ClassVar[str] = "paris"
    c: float = key(5.21e-13, coefficient, "Paris' C, for mm per cycle and N/mm^1.5")
    m: float = key(3.0, exponent, "the exponent m of Paris' law")

    def __post_init__(self) -> None:
        convert_typed_c(self, "c", "m")
        super().__post_init__()

    def warnings(self, k_range: ArrayLike) -> list[str]:
        return _unit_warnings(self.c, self.m)

    def _power_laws(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        return [], [self.c], [self.m]


@dataclass(frozen=True, kw_only=True)
class TwoStageLaw(GrowthLaw):
    """Two power laws that meet. The defaults are BS 7910's mean for steel in air at R ≥ 0.5.

    With `threshold_form="subtracted"` this is Eq. 8 of Heng et al. (2019). That form jumps at the
    transition, because his Eq. 9 leaves the threshold out.

    Examples
    --------
    >>> from femfat.fracture import TwoStageLaw
    >>> round(TwoStageLaw().transition)
    196
    """

    kind: ClassVar[str] = "two_stage"
    c1: float = key(4.80e-18, coefficient, "C of the first stage")
    m1: float = key(5.10, exponent, "exponent of the first stage")
    c2: float = key(5.86e-13, coefficient, "C of the second stage")
    m2: float = key(2.88, exponent, "exponent of the second stage")

    def __post_init__(self) -> None:
        convert_typed_c(self, "c1", "m1")
        convert_typed_c(self, "c2", "m2")
        super().__post_init__()

    def validate(self) -> None:
        if self.m1 <= self.m2:
            raise self._misfit("m1", f"expected more than m2 = {self.m2:g}")

    @property
    def transition(self) -> float:
        """The ΔK at which the two power laws cross, in N/mm^1.5."""
        return math.exp(min(math.log(self.c2 / self.c1) / (self.m1 - self.m2), 700))

    def warnings(self, k_range: ArrayLike) -> list[str]:
        return _unit_warnings(self.c2, self.m2)

    def design_warnings(self) -> list[str]:
        first_is_mean = (self.c1, self.m1) == (TwoStageLaw.c1, TwoStageLaw.m1)
        second_is_mean = (self.c2, self.m2) == (TwoStageLaw.c2, TwoStageLaw.m2)
        return [_MEAN_OF_BS_7910] if first_is_mean or second_is_mean else super().design_warnings()

    def _power_laws(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        return [self.transition], [self.c1, self.c2], [self.m1, self.m2]


@dataclass(frozen=True, kw_only=True)
class TabulatedLaw(GrowthLaw):
    """Measured rates, joined by straight lines on log axes. The end lines run on past the table.

    Examples
    --------
    >>> from femfat.fracture import TabulatedLaw
    >>> law = TabulatedLaw(k_ranges=[100, 1000], rates=[1e-6, 1e-3])
    >>> print(f"{law.rate(200):.1e} mm per cycle")
    8.0e-06 mm per cycle
    """

    kind: ClassVar[str] = "tabulated"
    k_ranges: tuple[float, ...] = key(
        REQUIRED, listed(number(least=1, most=1e6, unit="N/mm^1.5"), least=2), "the ΔK of each rate"
    )
    rates: tuple[float, ...] = key(
        REQUIRED,
        listed(number(least=1e-20, most=100, unit="mm per cycle"), least=2),
        "measured da/dN, rising",
    )

    def validate(self) -> None:
        if len(self.rates) != len(self.k_ranges):
            count = len(self.k_ranges)
            raise InputError(f"has {len(self.rates)} items; expected {count}, as k_ranges", "rates")
        check_rising("k_ranges", np.log(self.k_ranges))
        check_rising("rates", np.log(self.rates))
        if (steep := self._slopes() > 40).any():
            problem = "rises more steeply than ΔK^40; give a `threshold` for a vertical drop"
            raise InputError(problem, f"rates[{steep.argmax() + 2}]")

    def warnings(self, k_range: ArrayLike) -> list[str]:
        k = np.asarray(k_range, dtype=float)
        k = k[k > self.threshold]
        first, last = self.k_ranges[0], self.k_ranges[-1]
        warnings = []
        if ((k < first) | (k > last)).any():
            warnings.append(
                f"ΔK runs from {k.min():.4g} to {k.max():.4g} N/mm^1.5, but the table only from "
                f"{first:g} to {last:g}; its end slopes were extended"
            )
        typical = min(max(_TYPICAL_K, first), last)
        rate = np.exp(np.interp(np.log(typical), np.log(self.k_ranges), np.log(self.rates)))
        return warnings + _rate_warnings(float(rate), typical, "the table", "it is in")

    def _slopes(self) -> Floats:
        return np.asarray(np.diff(np.log(self.rates)) / np.diff(np.log(self.k_ranges)))

    def _power_laws(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        k, m = np.array(self.k_ranges), self._slopes()
        return k[1:-1], np.array(self.rates[:-1]) / k[:-1] ** m, m


def growth_law(value: Any) -> GrowthLaw:
    """The rule for a key that holds any of the laws."""
    if isinstance(value, GrowthLaw):
        return value
    law: GrowthLaw = one_of([ParisLaw, TwoStageLaw, TabulatedLaw])(value)
    return law


def check_rising(name: str, values: ArrayLike) -> None:
    """Refuse the first item of a list that does not exceed the one before it."""
    if (falls := np.diff(values) <= 0).any():
        raise InputError("must exceed the item before it", f"{name}[{falls.argmax() + 2}]")


def unusual_rate(rate: float, k_range: float) -> str:
    """How far a rate (mm per cycle) at this ΔK (N/mm^1.5) is from steel's; empty if it is near."""
    times_upper_bound = rate / (ParisLaw.c * k_range**ParisLaw.m)
    if 0.02 < times_upper_bound < 8:
        return ""
    return (
        f"{times_upper_bound:.2g} times the usual rate of steel in air "
        f"at ΔK = {k_range:.4g} N/mm^1.5"
    )


def _unit_warnings(c: float, m: float) -> list[str]:
    """C for metres is some 30 times C for mm, so a mix-up shows at a typical ΔK."""
    return _rate_warnings(c * _TYPICAL_K**m, _TYPICAL_K, f"C = {c:.3g} with m = {m:g}", "C is for")


def _rate_warnings(rate: float, k_range: float, law: str, to_check: str) -> list[str]:
    unusual = unusual_rate(rate, k_range)
    if not unusual:
        return []
    warning = f"{law} gives {unusual}; check that {to_check} {_UNITS}"
    return [LifeTooLong(warning) if rate < ParisLaw().rate(k_range) else warning]
