"""The candidate weld lines of a model, each with a site on every plate beside it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations
from string import ascii_lowercase
from typing import Any

import numpy as np

from femfat.arrays import Floats, Ints
from femfat.errors import InputError, located
from femfat.joints.imported import MAX_LINE_POINTS, Imported, ImportedSite
from femfat.material import Material
from femfat.solution.imported.bodies import Assembly, Body
from femfat.solution.imported.curved.draping import Plates
from femfat.solution.imported.curved.sheet import dots, normalised
from femfat.solution.imported.curved.solid_line import surface_of
from femfat.solution.imported.curved.thickness import PARALLEL, ray_depths
from femfat.solution.imported.finding.creases import ROOT, STEP, TOE, Crease, Creases
from femfat.solution.imported.finding.ties import END, Foot, shell_feet, solid_feet
from femfat.solution.imported.loading import load
from femfat.solution.imported.reading import Files, read_model
from femfat.solution.imported.shapes import shape
from femfat.solution.imported.shells.expanded import as_shells
from femfat.solution.imported.shells.reading import shells_of

_STRAIGHT = 0.005
"""mm. The nodes of a straight line miss it by no more."""
_SQUARE = math.cos(math.radians(100))
"""A solid's corner that opens less than this lies between two plates, with no weld's face."""
_APART = (
    "some parts share no nodes. A line at which one stands on another is listed as tied, even if"
    " they only touch. Welds between flush parts, lapped shells, or a shell and a solid are not"
    " found; add a site for each"
)


@dataclass(frozen=True, eq=False)
class Side:
    """A plate beside a line, as a site."""

    site: ImportedSite
    towards: Floats
    """From the line into the plate, where `site.along` lies. At a root it is zero."""
    thickness: float | None = None
    """Of a shell, mm."""


@dataclass(frozen=True, eq=False)
class Line:
    """A candidate. `points` are in mm, and a closed line ends with its first."""

    kind: str
    points: Floats
    sides: tuple[Side, ...]
    number: int = 0

    @property
    def length(self) -> float:
        return float(np.linalg.norm(np.diff(self.points, axis=0), axis=1).sum())

    @property
    def form(self) -> str:
        if (self.points[0] == self.points[-1]).all():
            return "closed"
        return "straight" if _is_straight(self.points) else "curved"


def candidate_lines(
    joint: Imported, material: Material, least_turn: float, files: Files
) -> tuple[list[Line], list[str]]:
    """The lines, numbered by their place, and warnings on what was not searched."""
    warnings: list[str] = []
    lines = []
    parts = [Creases(it, least_turn) for it in _surfaces(joint, material, files, warnings)]
    for creases in parts:
        for crease in creases.lines():
            lines += [_line(creases, crease), *_ends(creases, crease)]
        if creases.plates.is_shell:
            lines += map(_tied_line, shell_feet(creases.plates))
    for part, host in permutations((it for it in parts if not it.plates.is_shell), 2):
        lines += map(_tied_line, solid_feet(part, host.plates))
    lines.sort(key=lambda line: line.points.mean(axis=0).round(1).tolist())
    return [_numbered(line, number) for number, line in enumerate(lines, 1)], warnings


def _surfaces(
    joint: Imported, material: Material, files: Files, warnings: list[str]
) -> Iterator[Plates]:
    """All the shells, and the surface of each solid body. It adds to the warnings."""
    model, field = read_model(joint, files)
    if all(shape(block.shape).dimension == 2 and not block.is_shell for block in model.blocks):
        raise InputError("is a plane mesh; expected shells or solids", file=joint.file or "")
    assembly = Assembly(model, joint.length_unit)
    refusals = dict.fromkeys(str(block.refusal) for block in model.others)
    warnings += [f"some elements are not searched: {refusal}" for refusal in refusals]
    labels = assembly.labels[assembly.labels >= 0]
    # CalculiX gives each plate of a junction its own nodes when it expands them.
    parts = Assembly(as_shells(model), 1).labels if "shells" in model.expanded else labels
    if model.has_ties or len(np.unique(parts[parts >= 0])) > 1:
        warnings.append(_APART)

    shells = [block for block in model.blocks if block.is_shell or assembly.has_only_shells]
    if shells:
        body = Body(model.with_blocks(shells), field, (), ())
        with located(file=joint.results or joint.file or ""):
            yield shells_of(body, joint.length_unit, joint.unit, material).plates
    if assembly.has_only_shells:
        return
    is_solid = [not block.is_shell for block in model.blocks]
    sizes = [len(block.nodes) for block in model.blocks]
    for label in np.unique(labels[np.repeat(is_solid, sizes)]).tolist():
        try:
            solid = load(joint, material, Body(assembly.body(label), field, (), ()))
        except InputError as refusal:
            if assembly.is_plain:
                raise
            warnings.append(f"a part is not searched: {refusal}")
            continue
        sheet = surface_of(solid.mesh)
        nothing = np.zeros(len(sheet.nodes))
        yield Plates(sheet, nothing, nothing, solid.snap)


def _line(creases: Creases, crease: Crease) -> Line:
    points = creases.points(crease)
    if points[0].round(1).tolist() > points[-1].round(1).tolist():
        points = points[::-1]
    if crease.kind == ROOT:
        return Line(ROOT, points, (Side(_site(points, kind="root"), np.zeros(3)),))
    plates = creases.plates
    sides = creases.sides(crease.edges[len(crease.edges) // 2])
    if crease.kind == TOE:
        sides = _without_weld_face(creases, sides)
    found = []
    for side in sorted(sides.tolist(), key=lambda at: (-creases.arms[at]).round(2).tolist()):
        facet = side // 4
        site = _site(points, along=_typed(plates.sheet.centres[facet]))
        thickness = float(plates.above[facet] + plates.below[facet])
        found.append(Side(site, creases.arms[side], thickness or None))
    return Line(crease.kind, points, tuple(found))


def _tied_line(foot: Foot) -> Line:
    sides = (
        Side(_site(toe.points, along=_typed(toe.along)), toe.towards, toe.thickness)
        for toe in sorted(foot.toes, key=lambda toe: (-toe.towards).round(2).tolist())
    )
    return Line(foot.kind, foot.points, tuple(sides))


def _without_weld_face(creases: Creases, sides: Ints) -> Ints:
    """Of the two faces at an obtuse toe, the narrower is the weld's, unless it is a plate too."""
    if dots(*creases.arms[sides]) > _SQUARE:
        return sides
    sheet = creases.plates.sheet
    sides = sides[np.argsort(-creases.widths[sides // 4])]
    facets = sides // 4
    depths, cosines = ray_depths(sheet, sheet.centres[facets], -sheet.normals[facets])
    is_thin = depths[1] < max(creases.widths[facets[1]], depths[0])
    return sides if is_thin and cosines[1] > PARALLEL else sides[:1]


def _ends(creases: Creases, crease: Crease) -> Iterator[Line]:
    """Where an attachment stops on a shell, a line across its end, as long as it is thick.

    The stress along an attachment acts across that line, and on none of the others.
    """
    plates = creases.plates
    sheet = plates.sheet
    if not plates.is_shell or crease.kind == STEP:
        return
    for at in (0, -1):
        node, edge = crease.corners[at], crease.edges[at]
        if len(creases.at_node[node]) > 1:
            continue
        onward = -creases.leaving(edge, node)
        around = np.flatnonzero((sheet.nodes[:, :4] == node).any(axis=1))
        step = 0.3 * sheet.radii[around].min()
        tip = sheet.points[node]
        foot = sheet.feet((tip + step * onward)[None], step, around).nearest()
        if foot.gaps[0] > 0.3 * step:
            continue
        sides = creases.sides(edge)
        attached = sides[np.abs(creases.arms[sides] @ foot.normals[0]).argmax()] // 4
        thickness = plates.above + plates.below
        across = normalised(np.cross(foot.normals[0], onward)) * thickness[attached] / 2
        points = np.array([tip - across, tip + across])
        site = _site(points, along=_typed(foot.points[0]))
        yield Line(END, points, (Side(site, onward, float(thickness[foot.facets[0]])),))


def _site(points: Floats, **keys: Any) -> ImportedSite:
    if _is_straight(points):
        return ImportedSite(name="?", point=_typed(points[0]), end=_typed(points[-1]), **keys)
    kept = np.linspace(0, len(points) - 1, min(len(points), MAX_LINE_POINTS)).round().astype(int)
    return ImportedSite(name="?", points=tuple(map(_typed, points[kept])), **keys)


def _numbered(line: Line, number: int) -> Line:
    letters = ascii_lowercase if len(line.sides) > 1 else [""]
    sides = [
        replace(side, site=replace(side.site, name=f"weld_{number}{letter}"))
        for side, letter in zip(line.sides, letters, strict=False)
    ]
    return replace(line, number=number, sides=tuple(sides))


def _is_straight(points: Floats) -> bool:
    chord = points[-1] - points[0]
    off = np.linalg.norm(np.cross(points - points[0], normalised(chord)), axis=1)
    return bool(chord.any() and off.max() < _STRAIGHT + 1e-5 * np.abs(points).max())


def _typed(point: Floats) -> tuple[float, ...]:
    return tuple((point.round(5) + 0.0).tolist())
