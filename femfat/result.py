"""What an analysis or a study returns."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from femfat.analysis.case import Case
from femfat.analysis.rows import Row, row_at
from femfat.analysis.verdict import NEEDS_DESIGN_CYCLES, Verdict, verdict_of
from femfat.display_units import shown_in
from femfat.errors import FemfatError, InputError, located, require_extra, suggestion
from femfat.files import write_text
from femfat.printing import rows as tables
from femfat.printing.key_names import keys_in_words
from femfat.printing.local_fits import local_fits_table
from femfat.report.messages import cases_by_cause, warning_lines
from femfat.report.terminal import terminal_view
from femfat.solution.protocol import SolvedJoint
from femfat.spec import checked, path_name
from femfat.study.designs.sensitivity import sensitivities
from femfat.study.expected import Comparison, compared, matching
from femfat.study.local_fits import FittedTests
from femfat.study.running.runner import Failure
from femfat.study.study import Study
from femfat.study.title_block import TitleBlock

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

    from femfat.analysis.influence import InfluenceSurface
    from femfat.analysis.weld_map import WeldMap
    from femfat.reliability.assessment import Assessment


@dataclass(frozen=True, repr=False)
class Result:
    """The rows of a study. It keeps no meshes: pictures and exports solve their case again.

    `assess`, `run` and `open_study` return one. Print it for a table of the methods side by side.

    Parameters
    ----------
    study
        The cases, as they were given.
    rows
        A dictionary for each case, method and site. Its `value` is in its `unit`.
    failures
        The cases that gave no rows, each with its `params` and its `cause`.

    Examples
    --------
    >>> import femfat as ff
    >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), ff.StructuralStress())
    >>> row = result.rows[0]
    >>> row["site"], round(row["value"]), row["unit"]
    ('toe', 100, 'MPa')
    """

    study: Study
    rows: list[Row]
    failures: list[Failure] = field(default_factory=list)

    def __repr__(self) -> str:
        if self.study.stands_alone:
            return repr(self.reliability())
        return "\n".join([self.to_text(), *self.messages])

    def _repr_html_(self) -> str | None:
        from femfat.report.notebook import notebook_view

        if self.study.stands_alone:
            return None
        return notebook_view(self.study, self.rows, self.messages)

    @property
    def messages(self) -> list[str]:
        """The warnings and the failed cases, a line each."""
        lines = [f"warning: {warning}" for warning in warning_lines(self.study, self.rows)]
        lines += [f"warning: {problem}" for problem in self._fitted.problems]
        for cause, cases in cases_by_cause(self.failures).items():
            named = cases if len(cases) <= 5 else [f"{cases[0]}, and {len(cases) - 1:,} more"]
            lines += [": ".join(filter(None, ["failed", case, cause])) for case in named]
        return lines

    @property
    def verdict(self) -> Verdict:
        """Whether the design passes, with its `status`, `utilisation` and `governing` row.

        It needs design cycles: a `count` in the cycle, a history or traffic.

        Examples
        --------
        >>> import femfat as ff
        >>> verdict = ff.run("design_check").verdict
        >>> verdict.passes, round(verdict.utilisation, 2), verdict.governing["site"]
        (False, 3.75, 'root')
        """
        if self.rows and not any("passes" in row for row in self.rows):
            raise InputError(NEEDS_DESIGN_CYCLES, "verdict")
        return verdict_of(self.rows, len(self.failures))

    def select(self, params: dict[str, Any] | None = None, **keys: Any) -> list[Row]:
        """The rows with these swept values and row keys, such as `site="rib_toe"`.

        Parameters
        ----------
        params
            Swept values, as in {"joint.leg": 8}.
        keys
            Row keys, as in method="sed" or governing=True.

        Examples
        --------
        >>> import femfat as ff
        >>> sweep = {"load.bending": [0, 50]}
        >>> method = ff.StructuralStress()
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), method, sweep=sweep)
        >>> [round(row["value"]) for row in result.select(site="toe")]
        [100, 150]
        """
        wanted = (params or {}) | keys
        known = list(dict.fromkeys(name for row in self.rows for name in tables.flat(row)))
        for name in wanted:
            if name not in known:
                raise InputError(f"is no key of the rows; {suggestion(name, known)}", name)
        return matching(self.rows, wanted)

    def value(self, params: dict[str, Any] | None = None, **keys: Any) -> float:
        """The value of the one row that `select` finds; of tied governing sites, the worst.

        Parameters
        ----------
        params
            Swept values, as in {"joint.leg": 8}.
        keys
            Row keys, as in method="sed" or governing=True.

        Examples
        --------
        >>> import femfat as ff
        >>> sweep = {"load.bending": [0, 50]}
        >>> method = ff.StructuralStress()
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), method, sweep=sweep)
        >>> round(result.value({"load.bending": 50}, site="toe"))  # MPa
        150
        """
        from femfat.report.governing import worst_rows

        rows = self.select(params, **keys)
        wanted = (params or {}) | keys
        if wanted.get("governing") and all(row["params"] == rows[0]["params"] for row in rows):
            rows = worst_rows(rows)
        if len(rows) != 1:
            raise InputError(f"{len(rows)} rows match {wanted}; expected one")
        if rows[0]["value"] is None:
            raise InputError(f"{rows[0]['label']} at {rows[0]['site']}: {rows[0]['note']}")
        return float(rows[0]["value"])

    def check(self) -> list[Comparison]:
        """The case file's `[[expected]]` values, each with its `target`, `ours` and `verdict`.

        Examples
        --------
        >>> import femfat as ff
        >>> {comparison.verdict for comparison in ff.run("t_joint").check()}
        {'ok'}
        """
        by_year = self.reliability().rows() if self.study.reliability else []
        fits = self.fits() if self.study.tests else []
        return compared(self.study.expected, self.rows + by_year + fits)

    def fits(self) -> list[Row]:
        """The `[tests]` table's tests, fitted in the stress of each method.

        A row's `value` is the characteristic range at 2e6 cycles in MPa. Rows add `series`,
        `mean`, `std`, `scatter_index`, `k` and `n`, as `femfat fit` gives them.

        Examples
        --------
        >>> import femfat as ff
        >>> tests = {"source": "sheng2022:nominal", "nominal": 100, "sites": ["toe"]}
        >>> result = ff.run("t_joint", {"joint.penetration": 1, "tests": tests})
        >>> [fit["n"] for fit in result.fits() if fit["label"] == "notch r=1"]
        [5, 4]
        """
        if not self.study.tests:
            raise InputError("has no [tests] table", file=self.study.source)
        with located("tests", self.study.source):
            return self.study.tests.fitted(self.rows, self.study.folder)

    @cached_property
    def _fitted(self) -> FittedTests:
        return FittedTests.of(self.fits) if self.study.tests else FittedTests()

    def reliability(self) -> "Assessment":
        """β over the years, as the `[reliability]` table asks; of a study, for its worst case.

        Print it for the plan and the warnings. Its `to_dict` gives the figures, and
        `femfat.plot.plot_reliability` draws them.

        Examples
        --------
        >>> import femfat as ff
        >>> round(ff.run("morato").reliability().to_dict()["beta"][-1], 1)
        2.3
        """
        return self._reliability

    @property
    def _listed_rows(self) -> list[Row]:
        """A [reliability] table that stands alone has no sites to list, but years."""
        return self.reliability().rows() if self.study.stands_alone else self.rows

    @cached_property
    def _reliability(self) -> "Assessment":
        from femfat.study.reliability import reliability_of

        return reliability_of(self.study, self.rows, len(self.failures))

    def sensitivities(self, quantity: str = "value") -> list[dict[str, Any]]:
        """Of a sample: each key's share in the variance of a row key, by method and site.

        The shares are Sobol indices, from a polynomial chaos expansion.

        Parameters
        ----------
        quantity
            The row key, such as "cycles". Lives are taken as logarithms.

        Examples
        --------
        >>> import femfat as ff
        >>> sample = {"kind": "sobol", "count": 8, "vary": {"load.bending": [0, 50]}}
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(bending=1), ff.HotSpot(), sample=sample)
        >>> round(result.sensitivities()[0]["total"], 2)
        1.0
        """
        found = self.study.find.key if self.study.find else ""
        return sensitivities(self.rows, self.study.sample, quantity, found)

    def to_text(self, full: bool = False, units: str = "si") -> str:
        """The answer, and the tables behind it, as `femfat run` prints them.

        Parameters
        ----------
        full
            Whether a long study lists every site of every case, and not only the governing ones.
        units
            "us" shows inches, kips and ksi in place of mm, N and MPa. The rows do not change.

        Examples
        --------
        >>> import femfat as ff
        >>> print(ff.run("design_check").to_text())
        FAILS: utilisation 3.75 at root...
        """
        with shown_in(units):
            view = terminal_view(self.study, self.rows, len(self.failures), full=full)
            if self._fitted.rows:
                return f"{view}\n\n{local_fits_table(self._fitted.rows)}"
            return view

    def to_json(self, path: str | Path | None = None) -> str:
        """The rows as JSON text, also written to `path` if one is given.

        A case with a `[tests]` table adds the list `fits`. One with a `[reliability]` table adds
        `reliability`: the figures of `reliability().to_dict()`, or the `error` that prevents them.

        Parameters
        ----------
        path
            A file to write, in UTF-8.

        Examples
        --------
        >>> import femfat as ff
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), ff.StructuralStress())
        >>> print(result.to_json("rows.json"))
        {"format": 1, "rows": [...
        """
        others: dict[str, Any] = {"fits": self._fitted.rows} if self.study.tests else {}
        if self.study.reliability:
            try:
                others["reliability"] = self.reliability().to_dict()
            except FemfatError as error:  # The rows stand without it.
                others["reliability"] = {"error": str(error)}
        return _also_written(tables.as_json(self._listed_rows, self.failures, **others), path)

    def to_csv(self, path: str | Path | None = None) -> str:
        """The rows as CSV text, also written to `path` if one is given.

        Parameters
        ----------
        path
            A file to write, in UTF-8.

        Examples
        --------
        >>> import femfat as ff
        >>> sweep = {"load.bending": [0, 50]}
        >>> method = ff.StructuralStress()
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), method, sweep=sweep)
        >>> print(result.to_csv("rows.csv"))
        load.bending,...
        """
        return _also_written(tables.as_csv(self._listed_rows), path)

    def to_pandas(self) -> "DataFrame":
        """The rows as a data frame, with a column for each swept key.

        Examples
        --------
        >>> import femfat as ff
        >>> sweep = {"load.bending": [0, 50]}
        >>> method = ff.StructuralStress()
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), method, sweep=sweep)
        >>> result.to_pandas().query("site == 'toe'")["load.bending"].tolist()
        [0, 50]
        """
        require_extra("to_pandas", "pandas", "pandas")
        import pandas

        return pandas.DataFrame(map(tables.flat, self.rows))

    def to_pyvista(self, method: str | None = None, params: dict[str, Any] | None = None) -> Any:
        """One method's mesh and solved fields, as a `pyvista.UnstructuredGrid`.

        Parameters
        ----------
        method
            A method's label or kind. Default: the first method.
        params
            The swept values that pick a case, as in {"joint.leg": 8}. Default: the first case.

        Examples
        --------
        >>> import femfat as ff
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), ff.StructuralStress())
        >>> "principal_stress" in result.to_pyvista().point_data
        True
        """
        from femfat.analysis.field_export import to_pyvista

        require_extra("to_pyvista", "pyvista", "pyvista")
        return to_pyvista(self._solved(self._one_solution(method, params)[0]))

    def report(
        self,
        path: str | Path,
        params: dict[str, Any] | None = None,
        *,
        units: str = "si",
        **fields: str,
    ) -> None:
        """Write one self-contained HTML page. It pictures the worst case, or that of `params`.

        Parameters
        ----------
        path
            The file, whose name ends in .html.
        params
            The swept values of the case to be pictured. Default: the worst case.
        units
            "us" shows inches, kips and ksi in place of mm, N and MPa. The rows do not change.
        fields
            Any of `project`, `reference`, `author` and `checker`, in place of those of `[report]`.

        Examples
        --------
        >>> import femfat as ff
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), ff.StructuralStress())
        >>> result.report("joint.html", project="North viaduct")
        """
        from femfat.report.governing import leading_row
        from femfat.report.page import check_name, page
        from femfat.report.reliability import ReliabilitySection, reliability_section

        check_name(Path(path))
        if not params and self.rows:
            params = leading_row(self.rows)["params"]
        pictured = _one_case(self.rows, params) if self.rows else []
        block = TitleBlock.from_table(self.study.report.to_table() | fields)
        study = replace(self.study, report=block)
        section = ReliabilitySection()
        if study.reliability:
            section = reliability_section(self.reliability)
        with shown_in(units), keys_in_words():
            text = page(study, self.rows, self.failures, pictured, section, self._fitted)
            write_text(Path(path), text)

    def view(
        self,
        method: str | None = None,
        params: dict[str, Any] | None = None,
        field: str = "principal_stress",
        path: str | Path | None = None,
    ) -> None:
        """Show one method's solution through pyvista, or draw it into a .png file.

        Parameters
        ----------
        method
            A method's label or kind. Default: the first method.
        params
            The swept values that pick a case, as in {"joint.leg": 8}. Default: the first case.
        field
            The name of a field of `to_pyvista`. Stresses are in MPa.
        path
            A .png file to draw into. Default: open a window.

        Examples
        --------
        >>> import femfat as ff
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), ff.StructuralStress())
        >>> result.view(path="joint.png")  # doctest: +SKIP
        """
        from femfat.plot.view import view

        require_extra("view", "pyvista", "pyvista")  # Before the solve, which may take minutes.
        rows = self._one_solution(method, params)
        view(self._solved(rows[0]), field, path, rows)

    def plot(
        self,
        method: str | None = None,
        site: str | None = None,
        params: dict[str, Any] | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """The mesh, the stress contours and the sites, about the weld or about one site.

        Parameters
        ----------
        method
            A method's label or kind. Default: the first method.
        site
            The site to close in on. Default: the whole weld.
        params
            The swept values that pick a case, as in {"joint.leg": 8}. Default: the first case.
        ax
            The matplotlib axes to draw on. Default: those of a new figure.

        Examples
        --------
        >>> import femfat as ff
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), ff.StructuralStress())
        >>> ax = result.plot(site="toe")
        """
        from femfat.plot.solution import plot_solution

        rows = self._one_solution(method, params)
        return plot_solution(self._solved(rows[0]), rows, site, ax)

    def plot_notch(
        self,
        method: str = "notch_stress",
        params: dict[str, Any] | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """The stress along each site's notch.

        Parameters
        ----------
        method
            The label or kind of a notch stress method.
        params
            The swept values that pick a case, as in {"joint.leg": 8}. Default: the first case.
        ax
            The matplotlib axes to draw on. Default: those of a new figure.

        Examples
        --------
        >>> import femfat as ff
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), ff.NotchStress())
        >>> ax = result.plot_notch()
        """
        from femfat.plot.rows import plot_course

        return plot_course(self._one_solution(method, params), ax)

    def plot_sweep(
        self,
        method: str | None = None,
        key: str | None = None,
        quantity: str = "value",
        ax: "Axes | None" = None,
    ) -> "Axes":
        """One method against a swept key, with a line for each site.

        Over the positions of a load, these are influence lines. A ring marks a warned point.

        Parameters
        ----------
        method
            A method's label or kind. Default: the first method.
        key
            The dotted key along the x axis. Default: the one with the most values. Each value of
            the other keys gets lines of its own.
        quantity
            The row key along the y axis, such as "cycles".
        ax
            The matplotlib axes to draw on. Default: those of a new figure.

        Examples
        --------
        >>> import femfat as ff
        >>> sweep = {"load.bending": [0, 50]}
        >>> method = ff.StructuralStress()
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), method, sweep=sweep)
        >>> ax = result.plot_sweep(key="load.bending")
        """
        from femfat.plot.rows import longest_key, plot_sweep

        rows = self._of_method(method)
        key = key or longest_key(rows)
        return plot_sweep(rows, key, quantity, ax, self.study.unit_of(key))

    def plot_lives(
        self,
        quantity: str | None = None,
        params: dict[str, Any] | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """The methods' lives side by side, for one case.

        Parameters
        ----------
        quantity
            The row key to compare, such as "resistance". Default: the cycles or the damage.
        params
            The swept values that pick a case, as in {"joint.leg": 8}. Default: the first case.
        ax
            The matplotlib axes to draw on. Default: those of a new figure.

        Examples
        --------
        >>> import femfat as ff
        >>> cycle = {"min": -1, "max": 1}
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), ff.HotSpot(), cycle=cycle)
        >>> ax = result.plot_lives()
        """
        from femfat.plot.life_comparison import plot_life_comparison

        return plot_life_comparison(_one_case(self.rows, params), quantity, ax)

    def plot_sn(
        self,
        method: str | None = None,
        params: dict[str, Any] | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """One method's sites on their S-N curves, for one case.

        Parameters
        ----------
        method
            A method's label or kind. Default: the first method.
        params
            The swept values that pick a case, as in {"joint.leg": 8}. Default: the first case.
        ax
            The matplotlib axes to draw on. Default: those of a new figure.

        Examples
        --------
        >>> import femfat as ff
        >>> cycle = {"min": -1, "max": 1}
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), ff.HotSpot(), cycle=cycle)
        >>> ax = result.plot_sn()
        """
        from femfat.plot.life_comparison import plot_sn

        return plot_sn(self._one_solution(method, params), ax)

    def plot_along(
        self,
        method: str | None = None,
        params: dict[str, Any] | None = None,
        quantity: str = "value",
        ax: "Axes | None" = None,
    ) -> "Axes":
        """One method along the weld lines of a solid.

        Parameters
        ----------
        method
            A method's label or kind. Default: the first method.
        params
            The swept values that pick a case, as in {"joint.leg": 8}. Default: the first case.
        quantity
            The row key that is drawn against the position in mm.
        ax
            The matplotlib axes to draw on. Default: those of a new figure.

        Examples
        --------
        >>> import femfat as ff
        >>> joint = ff.Extruded(cross_section=ff.TJoint(penetration=1), width=10)
        >>> result = ff.assess(joint, ff.Nominal(membrane=100), ff.StructuralStress())
        >>> ax = result.plot_along()
        """
        from femfat.plot.weld_line import plot_along

        return plot_along(self._one_solution(method, params), quantity, ax)

    def plot_map(
        self,
        method: str | None = None,
        params: dict[str, Any] | None = None,
        quantity: str | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """The utilisation or the life along every weld, on an imported model.

        Parameters
        ----------
        method
            A method's label or kind. Default: the method that governs.
        params
            The swept values that pick a case, as in {"joint.leg": 8}. Default: the first case.
        quantity
            "utilisation", "damage", "cycles" or "value". Default: the first that the rows have.
        ax
            The matplotlib axes to draw on. Default: those of a new figure.

        Examples
        --------
        >>> import femfat as ff
        >>> nodes = [[x, y, z] for z in (0, 30) for y in (0, 10) for x in (0, 20)]
        >>> brick = ff.Imported(
        ...     nodes=nodes,
        ...     elements=[[0, 1, 3, 2, 4, 5, 7, 6]],
        ...     displacements=[[x / 2100, -y / 7000, -z / 7000] for x, y, z in nodes],
        ...     sites=[dict(name="a", point=[5, 10, 0], end=[5, 10, 30], along=[20, 10, 0])],
        ... )
        >>> result = ff.assess(brick, None, ff.StructuralStress(curve="IIW:90"), cycle={"max": 1})
        >>> ax = result.plot_map()
        """
        from femfat.plot.weld_map import plot_map

        return plot_map(self._map(method, params), quantity, ax)

    def export_map(
        self, path: str | Path, method: str | None = None, params: dict[str, Any] | None = None
    ) -> None:
        """Write the weld lines of an imported model, with their values, lives and utilisations.

        Parameters
        ----------
        path
            A .vtu file.
        method
            A method's label or kind. Default: the method that governs.
        params
            The swept values that pick a case, as in {"joint.leg": 8}. Default: the first case.

        Examples
        --------
        >>> import femfat as ff
        >>> nodes = [[x, y, z] for z in (0, 30) for y in (0, 10) for x in (0, 20)]
        >>> brick = ff.Imported(
        ...     nodes=nodes,
        ...     elements=[[0, 1, 3, 2, 4, 5, 7, 6]],
        ...     displacements=[[x / 2100, -y / 7000, -z / 7000] for x, y, z in nodes],
        ...     sites=[dict(name="a", point=[5, 10, 0], end=[5, 10, 30], along=[20, 10, 0])],
        ... )
        >>> result = ff.assess(brick, None, ff.StructuralStress(curve="IIW:90"), cycle={"max": 1})
        >>> result.export_map("welds.vtu")
        """
        from femfat.analysis.weld_map import write_map

        file = checked("path", path, path_name)
        if file.suffix.lower() != ".vtu":
            raise InputError("expected a name that ends in .vtu", file=str(file))
        write_map(self._map(method, params), file)

    def plot_deck(
        self,
        picture: str = "overview",
        method: str | None = None,
        site: str | None = None,
        params: dict[str, Any] | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """A deck with its wheels, a site's influence, or what the traffic does there.

        Parameters
        ----------
        picture
            "overview"; "section" or "plan", with the governing lorry; influence "lines" or
            "surface"; a "passage"; damage by lane "positions" or by "lorries"; the "spectrum".
        method
            A method's label or kind. Default: the first method.
        site
            Default: the governing site.
        params
            The swept values that pick a case, as in {"joint.leg": 8}. Default: the first case.
        ax
            The matplotlib axes to draw on. Default: those of a new figure.

        Examples
        --------
        >>> import femfat as ff
        >>> result = ff.assess(ff.Deck(ribs=1, spans=1), ff.WheelLoad(), ff.HotSpot())
        >>> ax = result.plot_deck("section")
        """
        from femfat.plot.deck_pictures import DeckPictures

        rows = self._one_solution(method, params)
        return DeckPictures(self._origin(rows[0])[0], rows, row_at(rows, site)).draw(picture, ax)

    def influence(
        self,
        method: str | None = None,
        site: str | None = None,
        params: dict[str, Any] | None = None,
    ) -> "InfluenceSurface":
        """A site's stress on a deck, in MPa per kN, as a function of a wheel's place.

        Call it with `position`, `along`, `width` and `length` as in `WheelLoad`, in mm. On a notch
        it is the stress at the point that gave the row.

        Parameters
        ----------
        method
            A method's label or kind. Default: the first method.
        site
            Default: the governing site.
        params
            The swept values that pick a case, as in {"joint.leg": 8}. Default: the first case.

        Examples
        --------
        >>> import femfat as ff
        >>> result = ff.assess(ff.Deck(ribs=1, spans=1), ff.WheelLoad(), ff.HotSpot())
        >>> result.influence()(position=0, along=[-500, 0, 500]).shape
        (3,)
        """
        from femfat.analysis.influence import influence_surface

        row = row_at(self._one_solution(method, params), site)
        return influence_surface(*self._origin(row), row)

    def plot_crack(
        self,
        method: str | None = None,
        quantity: str | None = None,
        params: dict[str, Any] | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """A crack's "path", "k" or "depth", or a Monte Carlo's "lives" or "pattern".

        An explicit crack also has its beach "marks", and K along its "front".

        Parameters
        ----------
        method
            A method's label or kind. Default: the first that grows a crack.
        quantity
            One of the words above. Default: one that suits the method.
        params
            The swept values that pick a case, as in {"joint.leg": 8}. Default: the first case.
        ax
            The matplotlib axes to draw on. Default: those of a new figure.

        Examples
        --------
        >>> import femfat as ff
        >>> cycle = {"min": 0, "max": 1}
        >>> crack = ff.SurfaceCrackGrowth(site="toe")
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), crack, cycle=cycle)
        >>> ax = result.plot_crack(quantity="depth")
        """
        from femfat.plot.cracks import plot_crack

        cracks = (row for row in self.rows if row["unit"] == "cycles" or "front_k1" in row)
        method = method or next((row["label"] for row in cracks), None)
        return plot_crack(self._one_solution(method, params), quantity, ax)

    def export(
        self, path: str | Path, method: str | None = None, params: dict[str, Any] | None = None
    ) -> None:
        """Write one method's model or solved fields, in the format of the file's extension.

        Parameters
        ----------
        path
            An input deck (.inp), or the solved fields (.vtu or .msh).
        method
            A method's label or kind. Default: the first method.
        params
            The swept values that pick a case, as in {"joint.leg": 8}. Default: the first case.

        Examples
        --------
        >>> import femfat as ff
        >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=100), ff.StructuralStress())
        >>> result.export("joint.vtu")
        """
        from femfat.analysis.exports import export_case

        export_case(*self._origin(self._one_solution(method, params)[0]), Path(path))

    def _of_method(self, method: str | None) -> list[Row]:
        names = [(row["label"], row["method"]) for row in self.rows]
        label = next((pair[0] for pair in names if method in (None, *pair)), None)
        if label is None:
            known = dict.fromkeys(name for pair in names for name in pair)
            raise InputError(
                f"'{method}' is not in this result; {suggestion(str(method), known)}", "method"
            )
        return self.select(label=label)

    def _one_solution(self, method: str | None, params: dict[str, Any] | None) -> list[Row]:
        return _one_case(self._of_method(method), params)

    def _map(self, method: str | None, params: dict[str, Any] | None) -> "WeldMap":
        from femfat.analysis.weld_map import weld_map
        from femfat.report.governing import leading_row

        method = method or leading_row(_one_case(self.rows, params))["label"]
        rows = self._one_solution(method, params)
        return weld_map(self._origin(rows[0])[0], rows)

    def _solved(self, row: Row) -> SolvedJoint:
        from femfat.analysis.driver import solved

        return solved(*self._origin(row))

    def _origin(self, row: Row) -> tuple[Case, int]:
        """The case that a row is from, and its method's position."""
        case = self.study.case(row["params"])
        return case, case.labels.index(row["label"])


def _one_case(rows: list[Row], params: dict[str, Any] | None) -> list[Row]:
    rows = matching(rows, params or {})
    if not rows:
        raise InputError(f"no case has {tables.described(params or {}) or 'rows'}", "params")
    return matching(rows, rows[0]["params"])


def _also_written(text: str, path: str | Path | None) -> str:
    if path is not None:
        write_text(checked("path", path, path_name), text)
    return text
