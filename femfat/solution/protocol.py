"""The three steps from a joint to the stress at a site, whatever the kind of model.

A `Source` solves a joint. The `SolvedJoint` gives a `WeldLine` for each site. Each station of
that line has a `Solution`, which answers the methods' questions. A plane section is a weld line
of one station. Points are x + iy in the station's own plane. Units: N, mm, MPa.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol, TypeAlias

from femfat.arrays import Floats, Ints, Points
from femfat.errors import AnalysisError
from femfat.formats.deck_writer import Deck
from femfat.geometry.deck import Footprint
from femfat.geometry.notches import Notch, Profile
from femfat.geometry.section import Section, Site
from femfat.material import Material
from femfat.mesh.settings import MeshPlan
from femfat.solution.cuts import CutStress, WeldCutStress
from femfat.solution.front import CrackableToe
from femfat.solution.stress import PeakCalibration, Ring, SurfaceStress
from femfat.traffic.influence import Bands

StressMeasure: TypeAlias = Callable[[SurfaceStress], Floats]
"""Makes one number of each state of stress, such as its principal stress."""

NEEDS_SOLID = "a crack front needs a solid joint that femfat meshes, such as an extruded one"


class Unanswerable(AnalysisError):
    """A question that this solution cannot answer. The row gets no value, and this reason.

    Examples
    --------
    >>> str(Unanswerable("the plate's surface is a single element"))
    "the plate's surface is a single element"
    """


class MovingLoad(Protocol):
    """The stresses of a section that are linear in the load, for a load that has many states.

    A deck's load may be anywhere, and an import's is any sum of its steps.
    Each answer is an array whose first axis lists stresses. They may be scaled, added and
    stacked along that axis; the other axes are the source's own.
    """

    def on_notch(self, notch: Notch) -> Floats:
        """The stress across the weld, at many points of a notch."""

    def on_surface(self, point: complex) -> Floats:
        """The one stress across the weld, at a point of a straight, free surface."""

    def on_cut(self, start: complex, end: complex) -> Floats:
        """The membrane, bending and shear stress of `CutStress`."""

    def on_whole_cut(self, start: complex, end: complex) -> Floats:
        """The same, as means over the weld's length."""
        return self.on_cut(start, end)

    def influence(self, stresses: Floats) -> Bands:
        """The influence surfaces of some such stresses, for each temperature band."""
        raise Unanswerable("traffic needs a whole deck")

    def under(self, wheels: Sequence[Footprint], band: int) -> "Solution":
        """The section while some wheels stand on the deck."""
        raise Unanswerable("traffic needs a whole deck")

    def combined(self, factors: Floats) -> "Solution":
        """The section with a factor on each step."""
        raise Unanswerable("only an imported solution has steps")


class Solution(Protocol):
    """The stresses in one section through a weld, in MPa. A method's `read` asks its questions.

    Points are x + iy in mm. A question that the model cannot answer raises `Unanswerable`.

    Examples
    --------
    >>> import femfat as ff
    >>> from femfat.methods import Reading
    >>> class Shear(ff.StructuralStress):
    ...     kind = "shear_on_cut"
    ...     def read(self, solution, site):
    ...         return Reading(solution.cut_stress(*site.cut).shear)
    >>> result = ff.assess(ff.TJoint(), ff.Nominal(membrane=80), Shear())
    >>> round(result.value(site="toe"))
    0
    """

    material: Material
    section: Section
    """The sharp shape, with its sites."""
    profile: Profile
    """The shape that was solved, whose sites may be rounded."""
    dimension: int
    """2 for a plane model, and 3 for a station of a solid."""
    mesh_warnings: Sequence[str] = ()
    """Where the answers so far came from too coarse a mesh."""
    weld_length: float = math.inf
    """Infinite where one section stands for the weld."""
    weld_end_width: float = math.inf
    """From toe to toe across the end of a weld that wraps round a plate."""
    applied_nominal: Mapping[str, Mapping[str, float]] | None = None
    """Membrane and bending stress by site, in a model where no cut carries the whole load."""
    moving_load: MovingLoad | None = None
    """What a deck, or an import of several steps, knows beyond its present load."""
    can_remesh: bool = False
    has_weld_shape: bool = True
    """False if `section` is only a strip that stands for the plate."""
    has_graded_mesh: bool = False
    """Whether femfat meshed it, so that the elements get smaller towards every toe."""
    refinement: float = 1.0
    """The mesh's fineness, where femfat chose it."""

    def surface_stress(self, point: complex) -> SurfaceStress:
        """The stress at a point of a free surface that is straight in the section."""

    def notch_stress(self, notch: Notch, measure: StressMeasure) -> tuple[Points, Floats]:
        """Points on a notch, and a measure of the surface's stress at each."""

    def cut_stress(self, start: complex, end: complex) -> CutStress:
        """The linear stresses that carry the forces on a cut between two boundary points."""

    def mean_energy(self, centre: complex, radius: float) -> float:
        """The strain energy of all material within a circle, over its area; N mm/mm³."""

    def notch_at(self, site: Site) -> Notch:
        """The rounding of a site."""
        if site not in self.profile.notches:
            raise Unanswerable("the surface has no notch")
        return self.profile.notches[site]

    def structural_stress(self, start: complex, end: complex) -> SurfaceStress:
        """Membrane plus bending stress at a cut's start, with the stresses along the weld."""
        cut = self.cut_stress(start, end)
        return SurfaceStress.in_plane_model(cut.membrane + cut.bending, self.material)

    def weld_cut_stress(self, start: complex, end: complex) -> WeldCutStress:
        """`cut_stress` at every station of the weld."""
        raise Unanswerable("a plane section has no length")

    def peak_stress(self, tip: complex, inward: complex, element_size: float) -> Floats | None:
        """The 3 × 3 stress at a tip's node, as the mean of the elements beside its bisector.

        It is None at a station that has elements on one side only.
        """
        raise Unanswerable("peak stresses are not read from this kind of model")

    def peak_calibration(self, opening: float) -> PeakCalibration:
        """The constants that turn `peak_stress` into intensities, at an opening in radians."""
        raise Unanswerable("peak stresses are not read from this kind of model")

    def ring(self, tip: complex, radius: float) -> Ring:
        """Integration points about a tip, for stress intensities."""
        raise Unanswerable("stress intensities need a plane section")

    def remeshed(self, plan: MeshPlan) -> "Solution":
        """The same joint and load on another outline, such as one with a crack."""
        raise Unanswerable("the method needs meshes of its own")

    def crackable_toe(self, site: Site, position: float | None) -> CrackableToe:
        """A place along a toe for explicit cracks. The plan must have asked for a crack."""
        raise Unanswerable(NEEDS_SOLID)

    def validity_warnings(
        self, site: Site, value: float, read_again: Callable[["Solution"], float] | None
    ) -> list[str]:
        """What is wrong with the model where a value was read.

        `read_again` gives the same value from another solution, unless that would take too long.
        """
        return []


@dataclass(frozen=True, eq=False)
class Station:
    """One section of a weld line."""

    solution: Solution
    site: Site
    """As it lies in this section."""
    position: float = 0.0
    """Its distance along the weld."""
    point: Sequence[float] = ()
    """x, y and z of the site."""
    place: str = ""
    """Where it is, in words for a row's note."""
    part: str = ""
    """The stretch of the weld, if stretches differ, as round the end of a stiffener."""
    face: str = ""
    """On a shell, "top" or "bottom"."""


@dataclass(frozen=True, eq=False)
class LineCheck:
    """What was checked of the model about a weld line, for each of its rows."""

    keys: Mapping[str, float] = field(default_factory=dict)
    note: str = ""
    warnings: tuple[str, ...] = ()
    obstacle: str = ""
    """Why no method has a value there."""


@dataclass(frozen=True, eq=False)
class WeldLine:
    """The stations at which a site is read."""

    stations: Sequence[Station]
    typical: int = 0
    """The station that stands for the line, for methods that read all of it at once."""
    has_free_ends: bool = False
    check: LineCheck = field(default_factory=LineCheck)
    other_face: Sequence[Station] = ()
    """The same stations on a shell's other face. The worse of each two counts."""


@dataclass(frozen=True, eq=False)
class FieldGrid:
    """A mesh with its nodal results, for export. Plane models have two coordinates."""

    points: Floats
    cells: list[tuple[str, Ints]]
    """The nodes of the elements of each type, as meshio names it."""
    displacements: Floats
    stresses: Floats
    """A tensor at each node."""
    material: Material


class SolvedJoint(Protocol):
    """A joint with its displacements."""

    def weld_line(self, site: Site) -> WeldLine:
        """The stations of one of the source's sites."""

    def field_grid(self) -> FieldGrid:
        """The whole mesh with its results."""


Solve: TypeAlias = Callable[[MeshPlan, Sequence[Profile], float], list[SolvedJoint]]
"""Takes the arguments of `Source.solve`."""


@dataclass(frozen=True)
class ErrorCheck:
    """More accurate models, and how their differences from the plain one make its error bar."""

    enriched: Sequence[Solve]
    """Each is far more accurate in one respect. The largest model comes first."""
    rate: float
    """Errors fall with this power of the element size."""
    may_cancel: bool = True
    """Whether the differences are sure enough to be added with their signs."""
    safety: float = 2.0
    """On their sum. A factor of 2 holds if enriching at least halves the error."""
    guard: float = 0.25
    """The share of a method's median sum that is added to each of its errors, since two values
    can agree by chance."""
    noise: float = 1e-7
    """The relative error that the solver leaves uncorrected."""


class Source(Protocol):
    """A way of solving a joint. Making one refuses bad input, and is quick: it meshes nothing."""

    has_own_mesh: bool = False
    """Whether it brings a solved mesh, which no method can choose."""
    largest_radius: float = math.inf
    """Of a notch or a control area that keeps its shape all along the weld."""
    turns_corner: bool = False
    """Whether the weld wraps round the end of a plate."""
    is_under_traffic: bool = False
    is_range: bool = False
    """Whether its stresses are the difference of two steps, and so have no mean."""
    has_steps: bool = False
    """Whether it superposes the steps of a [history]."""
    note: str = ""
    """A remark for every row that has a value."""

    @property
    def dimension(self) -> int:
        """2 or 3."""

    @property
    def section(self) -> Section:
        """The sharp shape, with its sites."""

    def site_obstacle(self, site: Site) -> str:
        """Why the model says nothing of a site, if so."""
        return ""

    def solve(self, plan: MeshPlan, profiles: Sequence[Profile], finer: float) -> list[SolvedJoint]:
        """Solve one mesh, `finer` times as fine as asked for; once for each profile that it has."""

    def error_check(self, plan: MeshPlan) -> ErrorCheck | None:
        """How to find the error of `solve`, unless the source brings its own mesh."""
        return None

    def input_deck(self, plan: MeshPlan, profile: Profile) -> Deck:
        """The unsolved model, for another program."""

    def assumptions(self) -> list[str]:
        """What the model is, in sentences for a checker."""

    def warnings(self, has_lives: bool) -> list[str]:
        """Those that bear on every row."""
        return []
