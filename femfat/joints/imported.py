"""A solution from another program, in the place of a joint."""

from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from femfat.errors import InputError, located
from femfat.input_files import input_file
from femfat.joints.base import Joint, size
from femfat.joints.load_state import LoadState
from femfat.spec import (
    REQUIRED,
    Rule,
    Spec,
    choice,
    flag,
    integer,
    key,
    listed,
    number,
    table,
    text,
)
from femfat.us_units import INCH

MAX_ARRAY_ENTRIES = 5_000_000
MED_FORMATS = (".med", ".rmed")
_WITH_STEPS = (".inp", ".frd", ".rst")
_WITH_FIELDS = (*MED_FORMATS, ".vtu", ".vtk", ".xdmf", ".xmf")
MESH_FORMATS = (*_WITH_STEPS, *_WITH_FIELDS)
_OTHER_FORMATS = {
    ".odb": "only Abaqus reads an ODB; give the .inp as `file`, and a CSV report of U as `results`",
    **dict.fromkeys(
        (".op2", ".bdf", ".nas"), "Nastran's files are not read; convert the results to VTU"
    ),
}
MAX_LINE_POINTS = 2000
MAX_SITES = 500
LENGTH_UNITS = {"mm": 1.0, "m": 1000.0, "in": INCH}

_point = listed(number(least=-1e7, most=1e7, unit="mm"), least=2, most=3)


def _point_or_none(value: Any) -> Any:
    return () if isinstance(value, tuple) and not value else _point(value)


def _rows(kinds: str, what: str) -> Rule:
    """An array with a row for each node or element, kept as tuples."""

    def rule(value: Any) -> tuple[tuple[Any, ...], ...]:
        import numpy as np

        try:
            array = np.asarray(value)
        except ValueError:
            array = np.zeros(0)
        if array.size > MAX_ARRAY_ENTRIES:
            raise InputError(f"has more than {MAX_ARRAY_ENTRIES:,} entries; use a file")
        if array.ndim != 2 or array.dtype.kind not in kinds or not array.size:
            raise InputError(f"expected rows of {what}, all of one length")
        if not np.isfinite(array).all():
            raise InputError(f"expected rows of {what}, all finite")
        return tuple(map(tuple, array.tolist()))

    return rule


@dataclass(frozen=True, kw_only=True)
class ImportedSite(Spec):
    """A point of a plane mesh's boundary, or a weld line on a shell or on a solid's surface."""

    name: str = key(REQUIRED, text, "the site's name, as it appears in the rows")
    point: tuple[float, ...] = key(
        (), _point_or_none, "a sharp toe or root, or any point of a rounded notch, mm"
    )
    end: tuple[float, ...] | None = key(None, _point, "the other end of a straight line, mm")
    node_set: str | None = key(
        None, text, "in place of `point` and `end`: the deck's node set along the line"
    )
    points: tuple[tuple[float, ...], ...] | None = key(
        None,
        listed(_point, least=2, most=MAX_LINE_POINTS),
        "or the line's points, mm; a closed line ends with its first",
    )
    face: str | None = key(
        None, choice("top", "bottom"), "the one face of a shell to read; if absent, the worse"
    )
    mirrored: bool = key(False, flag, "whether the weld goes on beyond `end` as its mirror image")
    kind: str | None = key(
        None, choice("toe", "root"), "toe or root; if absent, a root opens less than 89°"
    )
    along: tuple[float, ...] | None = key(
        None, _point, "a further point on the plate's surface, for the hot spot and the cut"
    )
    cut_to: tuple[float, ...] | None = key(
        None, _point, "where the cut from `point` ends; if absent, it is normal to the plate"
    )
    nominal_cut: tuple[tuple[float, ...], ...] | None = key(
        None, listed(_point, least=2, most=2), "both ends of the nominal stress's cut, if another"
    )
    thickness: float | None = key(
        None, size, "the plate's thickness, mm; if absent, its depth there without any web"
    )
    opening_angle: float | None = key(
        None,
        number(least=0, most=180, unit="degrees"),
        "the angle between a rounded notch's flanks; if absent, 180 less the angle of its arc",
    )
    detail: str | None = key(None, text, "which rib-to-deck detail it is, for its S-N curves")

    def validate(self) -> None:
        if sum(map(bool, (self.point, self.node_set, self.points))) != 1:
            raise InputError("expected one of `point`, `node_set` and `points`")
        if not self.point:
            self._validate_line()
            return
        others = [self.end, self.along, self.cut_to, *(self.nominal_cut or ())]
        if any(other and len(other) != len(self.point) for other in others):
            raise InputError("expected as many coordinates in each point as in `point`")
        if (len(self.point) == 3) != (self.end is not None) or self.end == self.point:
            raise InputError(
                "expected point = [x, y] in a plane mesh; in a solid, point = [x, y, z] and a"
                " different end = [x, y, z]"
            )

    def _validate_line(self) -> None:
        if self.end:
            raise InputError("goes only with `point`", "end")
        points = self.points or ()
        others = [self.along, self.cut_to, *(self.nominal_cut or ())]
        if any(each and len(each) != 3 for each in (*points, *others)):
            raise InputError("expected [x, y, z] for each point")
        if any(first == second for first, second in pairwise(points)):
            raise InputError("repeats a point; only the last may be the first again", "points")
        if points and points[0] == points[-1] and len(points) < 4:
            raise InputError("expected three different points or more in a closed line", "points")


@dataclass(frozen=True, kw_only=True)
class UnassessedSite(ImportedSite):
    """A weld that is not read. Its rows have no value, so that no design check passes."""

    reason: str = key(REQUIRED, text, "why it is not read, for its rows")


@dataclass(frozen=True, kw_only=True)
class ShellSection(Spec):
    """The thickness of some shells whose file does not hold it. Their nodes lie in its middle."""

    group: str = key(REQUIRED, text, "the name of a group of cells")
    thickness: float = key(REQUIRED, size, "as in the solver's input, but in mm")


def site_list(value: Any) -> tuple[ImportedSite, ...]:
    sites: tuple[ImportedSite, ...] = listed(table(ImportedSite), most=MAX_SITES)(value)
    names = [site.name for site in sites]
    if "" in names or len(set(names)) < len(names):
        raise InputError("expected a different, non-empty name for each site")
    return sites


@dataclass(frozen=True, kw_only=True)
class Imported(Joint):
    """A linear elastic mesh with its displacements, from files or from arrays. It takes no load.

    Stresses follow from the displacements by Hooke's law, and those on a cut from the elements'
    nodal forces (Dong 2001). Each of `sites` is a table with `name` and `point`; in a solid also
    `end`; and `along`, a further point on the plate's surface. docs/exchange.md lists the rest.

    Examples
    --------
    A strip of two elements, stretched to 100 MPa:

    >>> import femfat as ff
    >>> nodes = [[x, y] for y in (0, 10) for x in (0, 20, 40)]
    >>> strip = ff.Imported(
    ...     nodes=nodes,
    ...     elements=[[0, 1, 4, 3], [1, 2, 5, 4]],
    ...     displacements=[[x / 2100, -0.3 * y / 2100] for x, y in nodes],
    ...     sites=[{"name": "middle", "point": [15, 10], "along": [40, 10]}],
    ... )
    >>> steel = ff.Material(plane="stress")
    >>> round(ff.assess(strip, None, ff.StructuralStress(), material=steel).value())
    100
    """

    kind = "imported"
    is_plane = False

    file: str | None = key(
        None, input_file, "the mesh: .inp, .frd, .rst, .med, .vtu, .vtk or .xdmf"
    )
    results: str | None = key(
        None, input_file, "the displacements of an .inp: .dat, .frd, or a CSV or xlsx table"
    )
    step: int | None = key(
        None, integer(least=1, most=100_000), "which of several sets of displacements, from 1"
    )
    load_step: int | None = key(
        None, integer(least=1, most=100_000), "in place of `step`: the number of the *STEP, from 1"
    )
    increment: int | None = key(
        None, integer(least=1, most=10**9), "the increment of that *STEP; if absent, its last"
    )
    minus: LoadState | None = key(
        None, table(LoadState), "a step that is subtracted, for a range: {load_step = 1}"
    )
    field: str | None = key(None, text, "the displacements' name in a MED, VTK or XDMF file")
    nodes: Any = key(None, _rows("fiu", "coordinates"), "in place of a file: [x, y] or [x, y, z]")
    elements: Any = key(None, _rows("iu", "whole numbers"), "node indices from 0, in VTK's order")
    displacements: Any = key(None, _rows("fiu", "displacements"), "the displacements of each node")
    integration: str | None = key(
        None,
        choice("full", "reduced", "mean dilatation", "incompatible modes"),
        "the elements' integration; if absent, the one under which the nodal forces balance",
    )
    unit: str | None = key(
        None,
        choice(*LENGTH_UNITS),
        "the unit of the mesh and its displacements; sites are always in mm",
    )
    shell_sections: tuple[ShellSection, ...] = key(
        (), listed(table(ShellSection), most=1000), "for a MED file: tables of group and thickness"
    )
    sites: tuple[ImportedSite, ...] = key(
        (), site_list, "tables with name and point; if absent, those in a deck of femfat's"
    )
    unassessed: tuple[UnassessedSite, ...] = key(
        (), listed(table(UnassessedSite), most=MAX_SITES), "sites that are not read, with a reason"
    )

    def validate(self) -> None:
        names = [site.name for site in (*self.sites, *self.unassessed)]
        if len(set(names)) < len(names):
            raise InputError("expected a name that no other site has", "unassessed")
        arrays = [name for name in ("nodes", "elements", "displacements") if getattr(self, name)]
        if len(arrays) != (0 if self.file else 3):
            raise InputError("expected either `file`, or `nodes`, `elements` and `displacements`")
        for name in ("file", "results"):
            if advice := _OTHER_FORMATS.get(Path(getattr(self, name) or "").suffix.lower()):
                raise InputError(advice, name)
        if self.file and self.format not in MESH_FORMATS:
            expected = ", ".join(MESH_FORMATS)
            raise InputError(f"got '{self.file}'; expected a name that ends in {expected}", "file")
        if self.format == ".inp" and not self.results:
            raise InputError(
                "is missing: a deck holds no displacements; expected a .dat, .frd or CSV file",
                "results",
            )
        if self.results and self.format != ".inp":
            raise InputError("goes only with an .inp file", "results")
        if self.load_step and self.step:
            raise InputError("expected either `step` or `load_step`, not both", "load_step")
        if self.load_step and self.format not in _WITH_STEPS:
            raise InputError("goes only with an .inp, .frd or .rst file; use `step`", "load_step")
        if self.increment and not self.load_step:
            raise InputError("needs `load_step`, the number of its *STEP", "increment")
        if self.field and self.format not in _WITH_FIELDS:
            raise InputError("goes only with a MED, VTK or XDMF file", "field")
        if self.shell_sections and self.format not in MED_FORMATS:
            raise InputError("goes only with a MED file, which lacks them", "shell_sections")
        if not self.sites and self.format != ".inp":
            raise InputError("is missing (tables with name and point)", "sites")
        if self.minus:
            with located("minus"):
                self.in_state(self.minus)

    def in_state(self, state: LoadState, minus: LoadState | None = None) -> "Imported":
        """The same mesh and sites under other displacements."""
        if not self.file:
            raise InputError("needs a `file`; arrays hold one set of displacements")
        return replace(
            self,
            file=state.file or self.file,
            results=state.results or self.results,
            field=state.field or self.field,
            step=state.step,
            load_step=state.load_step,
            increment=state.increment,
            minus=minus,
        )

    @property
    def format(self) -> str:
        return Path(self.file or "").suffix.lower()

    @property
    def length_unit(self) -> float:
        """The size of the mesh's unit, mm."""
        return LENGTH_UNITS[self.unit or "mm"]

    def other_files(self) -> list[Path]:
        """Those that `file` refers to."""
        from femfat.formats.deck_cards import included_files
        from femfat.formats.grids import xdmf_data_files

        path = Path(self.file or "")
        if self.format == ".inp":
            return included_files(path)
        return xdmf_data_files(path) if self.format in (".xdmf", ".xmf") else []
