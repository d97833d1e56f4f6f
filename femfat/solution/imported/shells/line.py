"""A weld line on shells, with the judgement of how far its stresses can be trusted."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from femfat.arrays import Floats
from femfat.solution.imported.curved.cut import (
    NORMAL,
    RESIDUAL,
    SCATTER,
    SHEAR,
    UNCERTAIN,
)
from femfat.solution.imported.curved.line import (
    DOUBTFUL,
    UNTRUSTED,
)
from femfat.solution.imported.curved.sheet import dots
from femfat.solution.imported.own_stresses import stress_mismatch
from femfat.solution.imported.shells.expanded import has_hourglass
from femfat.solution.imported.shells.plate import FOLD
from femfat.solution.imported.shells.reading import ShellReading
from femfat.solution.imported.shells.rotations import RotatedMesh
from femfat.solution.imported.units import STRESS_UNITS
from femfat.solution.protocol import Unanswerable

_IMBALANCE = 0.02
_FLAT = math.cos(math.radians(1))
_SCATTER = 0.02
"""The share of the greatest stress from which the scatter of nodal forces gets a warning."""
_LOCKING_SCATTER = 0.01
"""The same for elements that lock. Their error was up to one and a half times their scatter."""
_NARROW = 0.15
"""A peak that falls by this share within one element is about 2 % too low on quadratic shells."""
_AT_CROSSING = 0.2
"""Beside a crossing web, hot spots on elements of about one thickness were up to 19 % too low."""
_HOPELESS = 0.25
"""Elements that lock have no value on a curved plate if they scatter by this share."""


class ShellLine(ShellReading):
    """It warns where the shells give a doubtful stress, and refuses where they give none."""

    def cut_warnings(self, station: int) -> Iterator[str]:
        mesh = self.model.mesh
        yield from self._element_warnings(station)
        if not self._knows_shear:
            raise Unanswerable(
                "the plate is one element long beside the line, so that rotations do not tell its"
                " shear force; expected two elements or more"
            )
        if self._shear_doubts[station] > DOUBTFUL:
            yield (
                "the shear force changes abruptly beside the line, as at a support or a load."
                " Rotations do not resolve that, so the bending stress may be"
                f" {self._shear_doubts[station]:.0%} off or more; expected smaller elements"
            )
        if self._locks and self._is_curved and self._scatter > _HOPELESS:
            raise Unanswerable(
                f"on this curved plate, the solver's nodal forces scatter by {self._scatter:.0%} of"
                " the greatest stress; expected smaller, regular or quadratic elements"
            )
        if self._peak_drop > _NARROW:
            yield (
                f"the stress along the line falls by {self._peak_drop:.0%} within one element of"
                " its peak, which may be too low by half as much; expected smaller elements"
            )
        if self._scatter > (_LOCKING_SCATTER if self._locks else _SCATTER):
            extent = "as much or more" if self._locks else "part of it, and a peak by more"
            yield (
                f"the solver's nodal forces scatter by up to {self._scatter:.1%} of the greatest"
                " stress. Not all of that can be evened out, so a station may be off by"
                f" {extent}; expected smaller, regular or quadratic elements"
            )
        elif mesh.order == 2 and self._roughness[station] > DOUBTFUL:
            yield (
                f"nodal forces and element stresses differ by {self._roughness[station]:.0%} more"
                " than elsewhere on the line; expected smaller or more regular elements"
            )

    def surface_warnings(self, station: int, distance: float) -> Iterator[str]:
        yield from self._element_warnings(station)
        if self._is_curved and (self._locks or any(map(has_hourglass, self.model.mesh.groups))):
            raise Unanswerable(
                "CalculiX's S4R and distorted S4 give no usable stress on a curved face; expected"
                " S8R, S6, or rectangles of S4"
            )
        size = self.surface.first_size(station)
        thickness = self.cut.frames.thickness[station]
        if size > 1.02 * thickness:
            yield (
                f"the mesh is too coarse at the toe: its elements are {size:.2g} mm long;"
                f" expected at most {thickness:.2g} mm"
            )
        if self._has_crossing_near_peak:
            yield (
                "a web crosses the line, or ends at it, where the hot spot is high. There it"
                f" depends on the mesh, and may be {_AT_CROSSING:.0%} off; try smaller elements"
            )
        if self._takes_level(station):
            yield (
                "these shells give only the slope of the surface stress; its level is that of"
                " their nodal forces, as in the structural stress"
            )
            yield from self.cut_warnings(station)
        elif self._locks:
            raise Unanswerable(
                "CalculiX's S3 and distorted S4 and S4R miss the bending stress by up to 40%;"
                " expected S8R or S6"
            )
        elif self._is_read_across_load(station, distance):
            yield (
                "a support or a load acts on the plate where the hot spot is read, so that the"
                f" extrapolation may be {DOUBTFUL:.0%} off or much more; see the structural stress"
            )

    @cached_property
    def _has_crossing_near_peak(self) -> bool:
        """Whether the error beside another plate's junction could set the line's worst hot spot."""
        frames = self.cut.frames
        reach = 1.02 * frames.thickness
        is_crossed = self.surface.sheet.is_crossed(frames.points, frames.along, reach)
        if not is_crossed.any():
            return False
        stresses = [self._extrapolated(self.model.mesh, at) for at in range(len(is_crossed))]
        sizes = np.nan_to_num(np.abs(stresses)[..., 0]).max(axis=1)
        return bool(sizes[is_crossed].max() >= (1 - _AT_CROSSING) * sizes.max())

    def _is_read_across_load(self, station: int, distance: float) -> bool:
        # A linear element's reading includes part of the next one.
        reach = distance + self._first_size / 2 * (self.surface.order == 1)
        share = self._extrapolation_errors(reach)[station] / (self.greatest or 1)
        return bool(max(share, self._shear_doubts[station]) > DOUBTFUL)

    @cached_property
    def _first_size(self) -> float:
        """The usual length of the elements at the line, mm."""
        stations = range(len(self.cut.positions))
        return float(np.median([self.surface.first_size(station) for station in stations]))

    @cached_property
    def _shear_doubts(self) -> Floats:
        """At each station, the share of the greatest stress that rests on an unsure shear force.

        With rotations, the nodes' moments include the smoothed shear force's over one element.
        At line supports, the error was about ten times the misfit, times size over thickness.
        """
        mesh = self.model.mesh
        frames = self.cut.frames
        if not (isinstance(mesh, RotatedMesh) and mesh.shear and mesh.shear.is_known):
            return np.zeros(len(frames.points))
        places, misfits = mesh.shear_misfits
        near = KDTree(places).query_ball_point(frames.points, 2.3 * self._first_size)
        worst = np.array([misfits[rows].max(initial=0) for rows in near])
        return np.asarray(10 * worst * self._first_size / frames.thickness / (self.greatest or 1))

    @cached_property
    def _is_far_too_stiff(self) -> bool:
        """Whether it has CalculiX's S3, or its distorted S4R."""
        return self._locks and any(it.formulation == "reduced" for it in self.model.mesh.groups)

    @cached_property
    def _obstacle(self) -> str:
        if self._is_far_too_stiff and self._is_curved:
            return (
                "on a curved plate, CalculiX's S3 and distorted S4R turn membrane stress into"
                " bending; expected S8R or S6"
            )
        return self.shells.obstacle(self.model.mesh)

    @cached_property
    def _scatter(self) -> float:
        """The most that was evened out at any station, over the greatest stress.

        Irregular facets miss a curved plate, so that its membrane force bends them. That does not
        even out. It shows in the dents' depth, or in bending that only the nodal forces have.
        The latter is also in doubt where elements are so stiff that they share their load wrongly.
        """
        stresses = self.cut.stresses(self.model.mesh)[self.cut.coverage > 0.8]
        scatter = np.abs(stresses[..., SCATTER]).sum(axis=1)
        if self._is_far_too_stiff or (self._is_curved and self.cut.is_evened):
            # A dent bends the plate only close by, on either side of the line.
            sheet = self.surface.sheet
            beside = sheet.near(self.cut.frames.points, self.path.thickness.max())
            dents = sheet.dents(beside).max(initial=0) * (self.surface.order == 2)
            membrane = np.abs(stresses[:, 0, :UNCERTAIN]).max(initial=0)
            # A dent's mean depth is 4/9 of that at its middle.
            of_dents = 6 * 4 / 9 * dents / self.path.thickness.min() * membrane
            scatter += np.maximum(
                np.abs(stresses[:, 1, RESIDUAL] - stresses[:, 1, SCATTER]), of_dents
            )
        return float((scatter.max(initial=0) + self._zigzag) / (self.greatest or 1))

    @property
    def _zigzag(self) -> float:
        """Of the membrane stresses of elements that lock, which is not evened out; MPa."""
        if not self._locks:
            return 0.0
        membrane = self.cut.stresses(self.model.mesh)[:, 0, [NORMAL, SHEAR]]
        # A station lies twice a zigzag's amplitude from the line between its neighbours.
        return float(np.abs(self.cut.above_chords(membrane, 1)).max() / 2)

    @cached_property
    def _peak_drop(self) -> float:
        """By what share of the greatest stress the highest peaks fall within one element."""
        mesh = self.model.mesh
        membrane, bending = self.cut.stresses(mesh)[..., NORMAL].T
        signs = [-1 if face == "bottom" else 1 for face in self.faces]
        on_faces = membrane[:, None] + bending[:, None] * signs
        # A line through a mesh without rows has two stations to an element.
        reach = 2 if self.cut.smoothing.any() else mesh.order
        drops = self.cut.above_chords(on_faces, reach) * np.sign(on_faces)
        sizes = np.abs(on_faces) * (self.cut.coverage > 0.8)[:, None]
        # A peak that reads a little lower than the highest may in truth be higher.
        is_high = sizes >= 0.85 * sizes.max()
        return float(drops[is_high].max() / (self.greatest or 1))

    @cached_property
    def _roughness(self) -> Floats:
        """How far each station's residual stress is from the usual, over the greatest stress."""
        residuals = self.cut.stresses(self.model.mesh)[..., RESIDUAL]
        apart = np.abs(residuals - np.median(residuals, axis=0)).sum(axis=1)
        return np.asarray(apart / (self.greatest or 1))

    @cached_property
    def _is_curved(self) -> bool:
        sheet = self.surface.sheet
        facets = self._patch.facets
        _, first, second = sheet.smooth_links(facets, FOLD)
        cosines = dots(sheet.normals[facets[first]], sheet.normals[facets[second]])
        return bool(np.abs(cosines).min(initial=1) < _FLAT)

    @cached_property
    def _warp_shares(self) -> Floats:
        """At each station, the bending that a membrane force may cause in warped facets.

        A four-node facet that is not flat leads the force off the plate's middle, by about a
        quarter of the gap between its diagonals. The share is of the greatest stress.
        """
        sheet = self.surface.sheet
        frames = self.cut.frames
        facets = self._patch.facets[~sheet.is_triangle[self._patch.facets]]
        gaps = np.zeros(len(frames.points))
        if self.model.mesh.order == 1 and facets.size:
            twists = [1, -1, 1, -1] @ sheet.points[sheet.nodes[facets, :4]]
            stations, rows = sheet.pairs(frames.points, sheet.radii[facets], facets)
            warps = np.abs(dots(twists, sheet.normals[facets])) / 2
            np.maximum.at(gaps, stations, warps[np.searchsorted(facets, rows)])
        membrane = np.abs(self.cut.stresses(self.model.mesh)[:, 0, :UNCERTAIN]).max(axis=1)
        return np.asarray(6 * gaps / 4 / frames.thickness * membrane / (self.greatest or 1))

    def _element_warnings(self, station: int) -> Iterator[str]:
        if self._obstacle:
            raise Unanswerable(self._obstacle)
        if (share := self._warp_shares[station]) > DOUBTFUL:
            cause = "warped four-node shells turn membrane stress into bending"
            if share > UNTRUSTED:
                raise Unanswerable(f"{cause}; expected smaller or quadratic elements")
            yield f"{cause}, so the stress may be {UNTRUSTED:.0%} off or more"

    def model_warnings(self, station: int) -> Iterator[str]:
        yield from self._warnings
        if self._is_tied:
            yield (
                "another plate stands on the line's elements without sharing their nodes. All the"
                " forces of its tie are counted for its own side of the line"
            )
        if self.site.face and self._normals_flip:
            yield (
                "the elements' normals flip along the line, so `face` follows those nearest to"
                " `along`; check that this is the weld's side"
            )
        frames = self.cut.frames
        gaps = np.linalg.norm(self._plate.tips - frames.points[station], axis=1)
        if gaps.min(initial=np.inf) < frames.thickness[station] / 2:
            yield (
                "the worst point is the tip of another plate, where the value depends on the mesh"
                " and on a weld that is not modelled"
            )

    @cached_property
    def _warnings(self) -> list[str]:
        """About the patch as a whole."""
        model = self.model
        warnings = list(self.shells.element_warnings(model.mesh))
        if isinstance(model.mesh, RotatedMesh):
            return warnings
        plain = model.balance.interior
        if (imbalance := model.balance.imbalance(plain)) > _IMBALANCE:
            warnings.append(
                f"the nodal forces beside the line are {imbalance:.1%} out of balance; check the"
                " material, the file's digits, and that no load or tie acts there"
            )
        if stresses := self.shells.field.stresses:
            comparable = plain & ~model.mesh.nodes_of(np.flatnonzero(model.linearity.spoilt))
            kept = np.isin(stresses.numbers, self._patch.numbers[comparable])
            stresses = replace(
                stresses, numbers=stresses.numbers[kept], values=stresses.values[kept]
            )
            units = STRESS_UNITS[self.shells.unit or "mm"]
            if kept.any():
                warnings.append(
                    stress_mismatch(
                        model.mesh, model.rounding, stresses, self._patch.numbers, units
                    )
                )
        elif self.shells.model.materials > 1:
            warnings.append(
                "the file has several materials and no stresses; the value holds only if the"
                " plate's is as [material]. To have that checked, give the deck as joint.file"
            )
        return list(filter(None, warnings))
