"""Several steps of one imported model, whose stresses add up with a factor on each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np

from femfat.arrays import Floats, Points
from femfat.errors import InputError
from femfat.geometry.notches import Notch
from femfat.geometry.section import Site
from femfat.solution.cuts import CutStress, WeldCutStress
from femfat.solution.protocol import (
    FieldGrid,
    LineCheck,
    MovingLoad,
    Solution,
    SolvedJoint,
    Station,
    StressMeasure,
    Unanswerable,
    WeldLine,
)
from femfat.solution.stress import SurfaceStress

_Stresses = TypeVar("_Stresses", SurfaceStress, CutStress, WeldCutStress)
_NOT_STRESSES = ("length", "positions")


@dataclass(frozen=True, eq=False)
class SolvedSteps(SolvedJoint):
    """The same sites under each step."""

    steps: Sequence[SolvedJoint]

    def weld_line(self, site: Site) -> WeldLine:
        lines = [step.weld_line(site) for step in self.steps]
        if len({tuple(station.position for station in line.stations) for line in lines}) > 1:
            raise InputError("expected the same mesh in each step", "history.steps")
        return replace(
            lines[0],
            stations=_summed([line.stations for line in lines]),
            other_face=_summed([line.other_face for line in lines]),
            check=_worst([line.check for line in lines]),
        )

    def field_grid(self) -> FieldGrid:
        """That of the first step."""
        return self.steps[0].field_grid()


def _summed(steps: list[Sequence[Station]]) -> list[Station]:
    stations = []
    for alike in zip(*steps, strict=True):
        solution = Superposed([station.solution for station in alike], np.ones(len(alike)))
        stations.append(replace(alike[0], solution=solution))
    return stations


def _worst(checks: list[LineCheck]) -> LineCheck:
    names = dict.fromkeys(name for check in checks for name in check.keys)
    return LineCheck(
        {name: max(check.keys.get(name, 0) for check in checks) for name in names},
        max(checks, key=lambda check: sum(check.keys.values())).note,
        tuple(dict.fromkeys(warning for check in checks for warning in check.warnings)),
        max(check.obstacle for check in checks),
    )


@dataclass(eq=False)
class Superposed(Solution, MovingLoad):
    """One station under the sum of the steps. As a load, the last axis of a stress lists them."""

    steps: Sequence[Solution]
    factors: Floats

    def __post_init__(self) -> None:
        first = self.steps[0]
        self.material = first.material
        self.profile = first.profile
        self.dimension = first.dimension
        self.weld_length = first.weld_length
        self.has_weld_shape = first.has_weld_shape
        self.moving_load = self
        supports = tuple(support for step in self.steps for support in step.section.supports)
        self.section = replace(first.section, supports=supports)

    @property
    def mesh_warnings(self) -> list[str]:  # type: ignore[override]
        return [warning for step in self.steps for warning in step.mesh_warnings]

    def combined(self, factors: Floats) -> Solution:
        return Superposed(self.steps, factors)

    def surface_stress(self, point: complex) -> SurfaceStress:
        return self._sum([step.surface_stress(point) for step in self.steps])

    def cut_stress(self, start: complex, end: complex) -> CutStress:
        return self._sum([step.cut_stress(start, end) for step in self.steps])

    def structural_stress(self, start: complex, end: complex) -> SurfaceStress:
        return self._sum([step.structural_stress(start, end) for step in self.steps])

    def weld_cut_stress(self, start: complex, end: complex) -> WeldCutStress:
        return self._sum([step.weld_cut_stress(start, end) for step in self.steps])

    def notch_at(self, site: Site) -> Notch:
        return self.steps[0].notch_at(site)

    def notch_stress(self, notch: Notch, measure: StressMeasure) -> tuple[Points, Floats]:
        points = self.steps[0].notch_stress(notch, attrgetter("across"))[0]
        parts = (self.on_notch(notch, part.name) @ self.factors for part in fields(SurfaceStress))
        return points, measure(SurfaceStress(*parts))

    def mean_energy(self, centre: complex, radius: float) -> float:
        raise Unanswerable("the energies of several steps do not add up")

    def on_notch(self, notch: Notch, part: str = "across") -> Floats:
        courses = [step.notch_stress(notch, attrgetter(part))[1] for step in self.steps]
        if len(set(map(len, courses))) > 1:
            raise Unanswerable(
                "the steps stress different elements of the notch; expected even ones"
            )
        return np.column_stack(courses)

    def on_surface(self, point: complex) -> Floats:
        return np.array([[float(step.surface_stress(point).across) for step in self.steps]])

    def on_cut(self, start: complex, end: complex) -> Floats:
        return _columns([step.cut_stress(start, end) for step in self.steps])

    def on_whole_cut(self, start: complex, end: complex) -> Floats:
        if np.isinf(self.weld_length):
            return self.on_cut(start, end)
        return _columns([step.weld_cut_stress(start, end).mean() for step in self.steps])

    def validity_warnings(
        self, site: Site, value: float, read_again: Callable[[Solution], float] | None
    ) -> list[str]:
        def with_other(index: int, other: Solution) -> float:
            steps = [other if at == index else step for at, step in enumerate(self.steps)]
            return read_again(Superposed(steps, self.factors)) if read_again else value

        warnings = []
        for index, step in enumerate(self.steps):
            warnings += step.validity_warnings(site, value, partial(with_other, index))
        return list(dict.fromkeys(warnings))

    def _sum(self, answers: list[_Stresses]) -> _Stresses:
        names = [part.name for part in fields(answers[0]) if part.name not in _NOT_STRESSES]
        sums: dict[str, Any] = {
            name: sum(
                factor * getattr(answer, name)
                for factor, answer in zip(self.factors.tolist(), answers, strict=True)
            )
            for name in names
        }
        return replace(answers[0], **sums)


def _columns(cuts: list[CutStress]) -> Floats:
    return np.array([[cut.membrane, cut.bending, cut.shear] for cut in cuts]).T
