"""The user's own section: an outline with holes and slits, named sites and supports."""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Literal, cast

from femfat.cad.drawings import KEYS, Drawing, Loop, Options, read_drawing
from femfat.drawing.section import Dimension, extent_of, length_label
from femfat.errors import InputError, located
from femfat.geometry import outline as outlines
from femfat.geometry.edges import TOUCH, shown, unit
from femfat.geometry.outline import SMOOTH, Outline
from femfat.geometry.section import Section, Site, Support, Traction
from femfat.geometry.throats import with_throat
from femfat.input_files import input_file
from femfat.joints.base import Joint, size, size_or_zero, small_size
from femfat.joints.boundary import (
    SNAP,
    Snapping,
    closed_loop,
    corners_of,
    outer_and_holes,
    with_hole,
    with_typed_slit,
)
from femfat.joints.loaded_face import nominal_traction, plate_end
from femfat.joints.loads import Load, Nominal, Tractions, xy
from femfat.spec import REQUIRED, Spec, checked, choice, integer, key, listed, number, table, text

_SNAP_TO_DRAWING = 0.5
"""mm. Points that are read off a drawing are seldom typed with all their digits."""
_ROUNDING = 0.1
"""mm. A point that was typed with one decimal misses its place by less."""
_MOST_LABELS = 30

_turn = number(least=-100_000, most=100_000, unit="degrees")


def _vertex(value: Any) -> tuple[float, ...]:
    """[x, y] in mm, and perhaps an angle."""
    given = listed(lambda item: item, least=2, most=3)(value)
    return (*xy(given[:2]), *(checked("[3]", angle, _turn) for angle in given[2:]))


vars(_vertex).update(unit="mm", usual=None)
_loop = listed(_vertex, least=2, most=500)
_LOOP_DOC = "points [x, y], or [x, y, degrees] where an arc turning that far left leads to the next"


def _points_or_file(value: Any) -> Any:
    if not isinstance(value, str | PathLike):
        return _loop(value)
    if Path(value).suffix.lower() not in KEYS:
        raise InputError(
            f"got '{value}'; expected points, or a name that ends in {', '.join(KEYS)}"
        )
    return input_file(value)


vars(_points_or_file).update(unit="mm", usual=None)


@dataclass(frozen=True, kw_only=True)
class Hole(Spec):
    """A circle, or any closed outline."""

    centre: tuple[float, float] | None = key(None, xy, "[x, y] of a circle, mm")
    radius: float | None = key(None, small_size, "of that circle, mm")
    outline: tuple[tuple[float, ...], ...] | None = key(None, _loop, _LOOP_DOC)

    def validate(self) -> None:
        given = {name for name in ("centre", "radius", "outline") if getattr(self, name)}
        if given not in ({"centre", "radius"}, {"outline"}):
            raise InputError("expected either centre and radius, or outline")


@dataclass(frozen=True, kw_only=True)
class Slit(Spec):
    """A straight crack or unfused face. Its faces do not touch."""

    start: tuple[float, float] = key(REQUIRED, xy, "[x, y] on the boundary or in the material, mm")
    end: tuple[float, float] = key(REQUIRED, xy, "[x, y] in the material, mm")


@dataclass(frozen=True, kw_only=True)
class NamedSite(Spec):
    """A point of the boundary, or a slit's tip, at which to report."""

    name: str = key(REQUIRED, text, "as it appears in the rows")
    point: tuple[float, float] = key(REQUIRED, xy, "[x, y] of the site, mm")
    kind: str | None = key(
        None, choice("toe", "root"), "a fillet or a keyhole; if absent, a root below 89° of opening"
    )
    along: tuple[float, float] | None = key(
        None, xy, "[x, y] of another point on the plate's surface, for the hot spot and the cut"
    )
    cut_to: tuple[float, float] | None = key(
        None, xy, "[x, y] where the cut ends; if absent, normal to the plate or along the bisector"
    )
    thickness: float | None = key(None, size, "of the plate, mm; if absent, the cut's length")
    toe_radius: float = key(0.0, size_or_zero, "real radius of a toe, mm")


@dataclass(frozen=True, kw_only=True)
class Held(Spec):
    """A held point, or a held straight stretch of the boundary."""

    start: tuple[float, float] = key(REQUIRED, xy, "[x, y] of the point or of one end, mm")
    end: tuple[float, float] | None = key(
        None, xy, "[x, y] of the other end, mm; if absent, one point is held"
    )
    hold: str = key("xy", choice("x", "y", "xy"), "the directions that are held")


@dataclass(frozen=True, kw_only=True)
class Custom(Joint):
    """Any plane section, typed or from a DXF, STEP or CSV file. Loads: `Tractions` or `Nominal`.

    Without `sites` and `supports` it can be drawn, but not solved.

    Examples
    --------
    >>> import femfat as ff
    >>> strip = ff.Custom(
    ...     outline=[[0, 0], [100, 0], [100, 10], [0, 10]],
    ...     sites=[{"name": "top", "point": [50, 10]}],
    ...     supports=[{"start": [0, 0], "end": [0, 10]}],
    ... )
    >>> load = ff.Tractions(faces=[{"start": [100, 0], "end": [100, 10], "traction": [80, 0]}])
    >>> round(ff.assess(strip, load, ff.StructuralStress()).value(site="top"))
    80
    """

    kind = "custom"
    outline: Loop | str = key(REQUIRED, _points_or_file, f"a DXF, STEP or CSV file; or {_LOOP_DOC}")
    holes: tuple[Hole, ...] = key(
        (), listed(table(Hole), most=50), "tables with centre and radius, or with outline"
    )
    slits: tuple[Slit, ...] = key(
        (), listed(table(Slit), most=50), "cracks or unfused faces: tables with start and end"
    )
    sites: tuple[NamedSite, ...] | None = key(
        None,
        listed(table(NamedSite), least=1, most=50),
        "where to report: tables with name and point",
    )
    supports: tuple[Held, ...] | None = key(
        None, listed(table(Held), most=100), "tables with start, end and hold"
    )

    loaded_face: tuple[tuple[float, float], ...] | None = key(
        None,
        listed(xy, least=2, most=2),
        "both corners of the end on which a nominal load acts; if absent, that of the sites' plate",
    )
    snap: float | None = key(
        None,
        number(least=SNAP, most=100, unit="mm"),
        "how far a typed point may move to a corner or to the boundary; if absent, 0.5 on the"
        " outline from a file, and 0.001 on a typed one",
    )
    unit: str | None = key(
        None,
        choice("mm", "cm", "m", "in", "ft"),
        "of a DXF or a table, in place of its own; typed points are always in mm",
    )
    layers: tuple[str, ...] | None = key(
        None, listed(text, least=1), "the DXF layers of the boundary; if absent, all visible ones"
    )
    slit_layer: str | None = key(None, text, "the DXF layer whose lines are slits")
    largest_gap: float | None = key(
        None,
        number(least=0, most=10, unit="mm"),
        "the widest gap between drawn lines that is closed; if absent, 0.01",
    )
    face: int | None = key(
        None, integer(least=1, most=10**6), "which face of a STEP file that has several"
    )
    decimal: str | None = key(None, choice(".", ","), "a table's decimal mark, if it is ambiguous")

    def validate(self) -> None:
        suffix = Path(self.outline).suffix.lower() if isinstance(self.outline, str) else ""
        for name in self._file_options:
            if name not in KEYS.get(suffix, ()):
                raise InputError(
                    f"has no effect on {f'a {suffix} file' if suffix else 'typed points'}", name
                )
        names = [site.name for site in self.sites or ()]
        if "" in names or len(set(names)) < len(names):
            raise InputError("expected a different, non-empty name for each site", "sites")
        supports = self._unloaded.supports
        if self.supports is not None:
            _refuse_free_motion(supports)

    def section(self, load: Load) -> Section:
        if not isinstance(load, Tractions | Nominal):
            raise self._refusal(load, "'tractions' or 'nominal'")
        for name, what in {"sites": "name and point", "supports": "start, end and hold"}.items():
            if getattr(self, name) is None:
                raise InputError(f"is missing (tables with {what})", f"joint.{name}")
        section = replace(self._unloaded, tractions=self._tractions(load))
        if self._drawing:
            _refuse_frame(section, self._outer)
        return section

    def notes(self, load: Load | None) -> list[str]:
        notes = []
        if self._drawing:
            name = Path(str(self.outline)).name
            notes += [f"The section is that of {name}.", *self._drawing.notes]
        notes += [f"The site {moved}." for moved in self._moved_sites(beyond=SNAP)]
        if others := self._notches_without_site():
            places = ", ".join(map(shown, others[:_MOST_LABELS]))
            more = " and others" * (len(others) > _MOST_LABELS)
            notes.append(f"These notches are no sites, and are not assessed: {places}{more}.")
        if isinstance(load, Nominal):
            (traction,) = self._tractions(load)
            notes.append(
                f"The nominal stresses act on the face from {shown(traction.start)} to"
                f" {shown(traction.end)}; positive bending pulls the second of these corners."
            )
        return notes

    def warnings(self, load: Load | None) -> list[str]:
        warnings = []
        if self._drawing:
            name = Path(str(self.outline)).name
            warnings += [f"{name}: {warning}" for warning in self._drawing.warnings]
        if self.snap is None:
            advice = "type the new point, or set joint.snap"
            warnings += [f"the site {it}; {advice}" for it in self._moved_sites(beyond=_ROUNDING)]
        tips = [point for point, opening in self.corners() if not opening]
        if tips and set(tips) <= set(self._notches_without_site()):
            warnings.append(
                f"no slit's end is a site, so the root at {shown(tips[0])} is not assessed"
            )
        names_plate = self.loaded_face or any(site.along for site in self.sites or ())
        if isinstance(load, Nominal) and not names_plate:
            start, end = map(shown, plate_end(self._unloaded))
            warnings.append(
                f"the nominal stresses were put on the right end, {start} to {end};"
                " joint.loaded_face says where they act"
            )
        return warnings

    def _unloaded_section(self) -> Section:
        return self._unloaded

    def _dimensions(self, section: Section) -> list[Dimension]:
        box = extent_of(section.outline)
        low, right, high, _ = box.corners
        lines = [
            Dimension(length_label(box.size.real), low, right, -2.6, close=False),
            Dimension(length_label(box.size.imag), right, high, -2.6, close=False),
        ]
        # Until there are sites, the corners are what the user needs to know.
        corners = [] if section.sites else self.corners()[:_MOST_LABELS]
        return lines + [Dimension(shown(it), it, it, close=False) for it, _ in corners]

    def corners(self) -> list[tuple[complex, float]]:
        """Each corner as x + iy in mm, and the degrees by which it opens; notches come first."""
        outline = self._outline_with_holes
        openings = {
            point: round(math.degrees(outlines.corner(outline, point).opening), 1)
            for point in corners_of(outline)
        }
        slit = self._outline_with_slits
        tips = [it for it in corners_of(slit) if outlines.corner(slit, it).opening < SMOOTH]
        openings |= dict.fromkeys(tips, 0.0)
        return sorted(openings.items(), key=lambda corner: corner[1] > 180)

    def _notches_without_site(self) -> list[complex]:
        sites = [site.point for site in self._unloaded.named_sites]
        notches = [point for point, opening in self.corners() if opening < 180]
        return [it for it in notches if all(abs(it - site) > SNAP for site in sites)]

    def _moved_sites(self, beyond: float) -> list[str]:
        pairs = zip(self.sites or (), self._unloaded.sites, strict=True)
        return [
            f"'{site.name}' was moved by {distance:.2g} mm, to {shown(site.point)}"
            for typed, site in pairs
            if (distance := abs(site.point - complex(*typed.point))) > beyond
        ]

    def _tractions(self, load: Tractions | Nominal) -> tuple[Traction, ...]:
        outline = self._outline_with_holes
        if isinstance(load, Nominal):
            if self.loaded_face is None:
                return (nominal_traction(outline, plate_end(self._unloaded), load),)
            with located("joint.loaded_face"):
                ends = self._snapping.face(outline, *self.loaded_face)
            return (nominal_traction(outline, ends, load),)
        tractions = []
        for position, face in enumerate(load.faces, 1):
            with located(f"load.faces[{position}]"):
                start, end = self._snapping.face(outline, face.start, face.end)
            at_end = face.end_traction or face.traction
            tractions.append(Traction(start, end, complex(*face.traction), complex(*at_end)))
        return tuple(tractions)

    @property
    def _file_options(self) -> dict[str, Any]:
        given = {entry.name: getattr(self, entry.name) for entry in fields(Options)}
        return {name: value for name, value in given.items() if value is not None}

    @cached_property
    def _drawing(self) -> Drawing | None:
        if not isinstance(self.outline, str):
            return None
        return read_drawing(self.outline, Options(**self._file_options))

    @cached_property
    def _snapping(self) -> Snapping:
        if self._drawing is None:
            return Snapping(self.snap or SNAP)
        box = extent_of(self._outer)
        advice = f". The drawing reaches from {shown(box.low)} to {shown(box.high)} mm"
        if self._drawing.unit != "mm":
            advice += (
                f", as its unit is '{self._drawing.unit}' (joint.unit); a typed number is in mm,"
                f' unless it has a unit, as in "2 {self._drawing.unit}"'
            )
        return Snapping(self.snap or _SNAP_TO_DRAWING, advice)

    @cached_property
    def _own_loops(self) -> tuple[Outline, Outline]:
        """The outer loop, and the same with the holes of the drawing."""
        if self._drawing is None:
            with located("outline"):
                outer = closed_loop(cast(Loop, self.outline), +1)
            return outer, outer
        with located(file=str(self.outline)):
            outer, holes = outer_and_holes(self._drawing.loops)
            outline = outer
            for hole in holes:
                name = f"expected one part with its holes, but the loop at {shown(hole[0].start)} "
                outline = with_hole(outline, hole, name)
        return outer, outline

    @property
    def _outer(self) -> Outline:
        return self._own_loops[0]

    @cached_property
    def _outline_with_holes(self) -> Outline:
        outline = self._own_loops[1]
        for position, hole in enumerate(self.holes, 1):
            with located(f"holes[{position}]"):
                x, y = hole.centre or (0, 0)
                radius = hole.radius or 0
                points = hole.outline or ((x + radius, y, 180), (x - radius, y, 180))
                outline = with_hole(outline, closed_loop(points, -1))
        return outline

    @cached_property
    def _outline_with_slits(self) -> Outline:
        outline = self._outline_with_holes
        # A slit that stops short of the surface may be meant to, so its ends move less.
        within = min(self._snapping.distance, _ROUNDING)
        for line in self._drawing.slits if self._drawing else ():
            with located(f"the slit from {shown(line.start)}", str(self.outline)):
                outline = with_typed_slit(outline, line.start, line.end, within)
        for position, slit in enumerate(self.slits, 1):
            with located(f"slits[{position}]"):
                outline = with_typed_slit(outline, complex(*slit.start), complex(*slit.end), within)
        return outline

    @cached_property
    def _unloaded(self) -> Section:
        outline = self._outline_with_slits
        snapping = self._snapping
        sites = []
        supports = []
        for position, named in enumerate(self.sites or (), 1):
            with located(f"sites[{position}]"):
                with located("point"):
                    point = snapping.point(outline, named.point, f"site '{named.name}' at ")
                outline = outlines.with_vertices(outline, [point])
                sites.append(_site(outline, self._outer, named, point, snapping))
        for position, held in enumerate(self.supports or (), 1):
            with located(f"supports[{position}]"):
                if held.end:
                    ends = snapping.face(self._outline_with_holes, held.start, held.end)
                else:
                    ends = (point := snapping.point(outline, held.start)), point
            supports.append(Support(*ends, held.hold))
        return Section(outline, tuple(sites), tuple(supports), ())


def _refuse_frame(section: Section, outer: Outline) -> None:
    """With a frame round it, the section would be a hole, and the paper would be steel."""
    points = [site.point for site in section.sites] + [
        end for it in section.stretches for end in it
    ]
    if all(outlines.nearest_edge(outer, point).distance(point) > SNAP for point in points):
        raise InputError(
            f"no site, support or load lies on the outermost loop, at {shown(outer[0].start)}; if"
            " that is the drawing's frame, leave it out with joint.layers",
            "joint.outline",
        )


def _site(
    outline: Outline, outer: Outline, named: NamedSite, point: complex, snapping: Snapping
) -> Site:
    here = outlines.corner(outline, point)
    is_root = named.kind == "root" or (not named.kind and here.opening < math.radians(89))
    if named.toe_radius and (is_root or not here.is_notch):
        raise InputError("needs a toe at a re-entrant corner", "toe_radius")
    plate = None
    across = here.inward if is_root or abs(here.turn) < SMOOTH else None
    if named.along:
        plate, across = here.plate_axes(complex(*named.along) - point, snapping.distance)
    cut_end = None if across is None else outlines.first_hit(outline, point, across)
    if cut_end is not None and outlines.nearest_edge(outer, cut_end).distance(cut_end) > TOUCH:
        cut_end = None  # It met a hole or a slit, so it does not cross the plate.
    if named.cut_to:
        with located("cut_to"):
            cut_end = snapping.point(outline, named.cut_to)
            hit = None
            if cut_end != point and outlines.contains(outline, (point + cut_end) / 2):
                hit = outlines.first_hit(outline, point, unit(cut_end - point))
            if hit is None or abs(hit - cut_end) > SNAP:
                raise InputError("the cut must stay in the material")
    kind: Literal["toe", "root"] = "root" if is_root else "toe"
    thickness = named.thickness or (None if cut_end is None else abs(cut_end - point))
    site = Site(named.name, point, kind, thickness, cut_end, plate, radius=named.toe_radius)
    site = site.as_user_named()
    is_weld_toe = not is_root and (named.kind == "toe" or here.is_notch or plate is not None)
    if is_weld_toe and outlines.nearest_edge(outer, point).distance(point) > TOUCH:
        site = replace(site, enclosed=True)
    return with_throat(outline, site, cut_is_given=bool(named.cut_to or named.along))


def _refuse_free_motion(supports: tuple[Support, ...]) -> None:
    heights = [p.imag for s in supports if "x" in s.hold for p in (s.start, s.end)]
    stations = [p.real for s in supports if "y" in s.hold for p in (s.start, s.end)]
    if not heights or not stations:
        motion = f"move in {'y' if heights else 'x'}"
    elif max(heights) - min(heights) <= SNAP and max(stations) - min(stations) <= SNAP:
        motion = f"rotate about {shown(complex(stations[0], heights[0]))}"
    else:
        return
    raise InputError(f"the section is free to {motion}; expected another support", "supports")
