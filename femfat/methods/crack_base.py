"""What the methods that grow cracks share: their sites, their cycle and their growth law."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from femfat.errors import InputError, LifeTooLong
from femfat.fracture import laws
from femfat.fracture.laws import GrowthLaw, ParisLaw
from femfat.fracture.path_life import Driving
from femfat.fracture.variables import RandomLaw
from femfat.geometry.section import Section, Site
from femfat.life.cycle import Cycle
from femfat.material import is_steel
from femfat.methods.base import Method
from femfat.methods.reading import Reading
from femfat.methods.service import REFERENCE_CYCLES, Service
from femfat.methods.steps import Step, Term, life_step
from femfat.solution.protocol import Solution, Source
from femfat.spec import checked, choice, key, text

NEVER_OPENS = "no failure: this cycle does not open the crack"
_LOW_CYCLE_LIFE = 1e4


@dataclass(frozen=True, kw_only=True)
class CrackMethod(Method):
    """A method whose value is a life. Without a [cycle], the load runs from zero to its value."""

    unit = "cycles"
    site: str | None = key(None, text, "where the crack starts; if absent, each site in turn")
    closure: str = key(
        "open",
        choice("open", "tension_only"),
        "the whole cycle drives the crack, or only the part that opens it",
    )

    def identity(self) -> dict[str, Any]:
        return {"closure": self.closure}

    def sites(self, section: Section) -> tuple[Site, ...]:
        if self.site is None:
            return section.weld_sites
        checked("site", self.site, choice(*(site.name for site in section.weld_sites)))
        return tuple(site for site in section.weld_sites if site.name == self.site)

    def check(self, source: Source, service: Service) -> None:
        super().check(source, service)
        if service.history or (service.traffic and not self.has_history):
            raise InputError(
                f"got '{self.kind}', whose life is for constant amplitude; give it a case with a"
                f" [cycle] in place of the [{'history' if service.history else 'traffic'}]",
                "kind",
            )

    @property
    def depends_on_sign(self) -> bool:
        return self.closure == "tension_only"

    def _driving(self, service: Service) -> Driving:
        cycle = service.cycle or Cycle()
        return Driving(cycle.min, cycle.max, self.closure == "tension_only")


@dataclass(frozen=True, kw_only=True)
class OneCrack(CrackMethod):
    """One crack, under Paris' law by its three keys or under any `law`."""

    paris_c: float = key(ParisLaw.c, laws.coefficient, "Paris' C for mm/cycle and N/mm^1.5")
    paris_m: float = key(ParisLaw.m, laws.exponent, "the exponent m of Paris' law")
    threshold: float = key(0.0, laws.k_range_rule, "no crack grows up to this ΔK, N/mm^1.5")
    law: GrowthLaw | None = key(None, laws.growth_law, "another growth law, instead of those three")

    def __post_init__(self) -> None:
        laws.convert_typed_c(self, "paris_c", "paris_m")
        super().__post_init__()

    def validate(self) -> None:
        super().validate()
        for name in ("paris_c", "paris_m", "threshold"):
            if self.law and getattr(self, name) != getattr(OneCrack, name):
                raise InputError("has no effect beside `law`; give it in that table", name)

    @property
    def _law(self) -> GrowthLaw:
        return self.law or ParisLaw(c=self.paris_c, m=self.paris_m, threshold=self.threshold)

    @property
    def life_exponent(self) -> float | None:
        law = self._law
        return law.m if isinstance(law, ParisLaw) and not law.threshold else None

    @property
    def growth_law(self) -> GrowthLaw:
        return self._law

    def steps(self, row: Mapping[str, Any], site: Site) -> list[Step]:
        # A method may give K as its value, and a life only if its crack is asked to grow.
        steps = [] if self.unit == "cycles" else super().steps(row, site)
        depths = row.get("path_depth")
        if steps and not depths:
            return steps
        law = self._law
        constants = "as in the input, at the end of this report"
        if isinstance(law, ParisLaw):
            constants = f"C = {law.c:.4g}, m = {law.m:g}, threshold {law.threshold:g}; in N and mm"
        steps.append(Step("Law of growth", "da/dN", "", source=constants))
        if depths:
            steps.append(Step("Initial depth", "a_0", Term(depths[0], "mm")))
            final = Term(max(row.get("depth", 0), depths[-1]), "mm")
            steps.append(Step("Final depth", "a_f", final, source=row["note"]))
        return [*steps, life_step(row["value" if self.unit == "cycles" else "cycles"])]

    def _strength_factor(self, life: float) -> float | None:
        """The factor on the cycle that gives 2e6 cycles, where life is a power of the load."""
        if self.life_exponent and math.isfinite(life):
            return float((life / REFERENCE_CYCLES) ** (1 / self.life_exponent))
        return None

    def _arrest_cause(self, k_range: float) -> str:
        """Why a crack has arrested, from its last ΔK (N/mm^1.5)."""
        if self._law.threshold and k_range <= 1.001 * self._law.threshold:
            return "where ΔK does not exceed the threshold"
        return "where the load ceases to open its tip"


def is_small(depth: float, site: Site) -> bool:
    """Whether a crack that stops at this depth (mm) is a mere flaw, whose life is endless."""
    return bool(depth <= min(2.0, (site.thickness or math.inf) / 4))


def closed_reading(solution: Solution, service: Service) -> Reading:
    """The reading of a crack that the cycle keeps shut."""
    return life_reading(solution, service, None, {"stop": "closed"}, [], [NEVER_OPENS])


def life_reading(
    solution: Solution,
    service: Service,
    life: float | None,
    extras: dict[str, Any],
    warnings: list[str],
    notes: list[str],
    law: GrowthLaw | RandomLaw | None = None,
) -> Reading:
    """A reading in which the shortest life governs. A crack that never fails has None or inf."""
    if life == math.inf:
        life = None
    if not service.has_lives:
        notes = [*notes, "no [cycle]: from zero to the load"]
    warnings = [*warnings, *_elastic_steel_warnings(solution.material.youngs_modulus, life, law)]
    if service.is_design_check and law:
        warnings += law.design_warnings()
    severity = 0.0 if life is None else 1 / max(life, 1e-300)
    extras = {"endless": life is None, **extras}
    return Reading(life, extras, tuple(dict.fromkeys(warnings)), "; ".join(notes), severity)


def _elastic_steel_warnings(
    youngs_modulus: float, life: float | None, law: GrowthLaw | RandomLaw | None
) -> Iterator[str]:
    if not is_steel(youngs_modulus):
        warning = (
            f"Young's modulus is {youngs_modulus:g} MPa, which does not enter the growth"
            " law; check that the law is for this metal, since the defaults are for steel"
        )
        yield LifeTooLong(warning) if law and law.could_be_steels else warning
    if life is not None and life < _LOW_CYCLE_LIFE:
        yield LifeTooLong(
            f"a life under {_LOW_CYCLE_LIFE:,.0f} cycles: the analysis is elastic, and does not"
            " check the section for yielding"
        )
