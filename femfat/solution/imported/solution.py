"""The solution in one slice of an imported mesh.

Each answer checks the mesh where it is read, and leaves a warning if the mesh is too coarse there.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from femfat.arrays import Bools, Floats, Ints, Points
from femfat.geometry.notches import Notch
from femfat.geometry.outline import corner, nearest_edge
from femfat.geometry.section import Site
from femfat.solution.imported.sections import TracedSlice, on_symmetry_plane
from femfat.solution.imported.shapes import shape
from femfat.solution.imported.solved_mesh import SolvedMesh
from femfat.solution.imported.validity import HOURGLASS, model_warnings, sensitivity_warnings
from femfat.solution.plane.disc import disc_rule
from femfat.solution.protocol import Solution, StressMeasure, Unanswerable
from femfat.solution.quadrature import gauss
from femfat.solution.stress import SurfaceStress

NOTCH_ELEMENTS = {1: 1 / 6, 2: math.tau / 24}
"""The longest element on a notch over its radius, by order (IIW)."""
ENERGY_ELEMENTS = {1: 1 / 8, 2: 1 / 4}
"""The largest element at a sharp tip over the control radius, by order."""
CUT_IN_FACE = (
    "the cut lies in a face of the mesh, such as its end or a plane of symmetry; expected"
    " elements on both sides of it"
)
_SLIVER = 0.02
"""A side that crosses less than this share of its element is too short to read."""


@dataclass(eq=False)
class SliceSolution(Solution):
    """What one method reads at one site. Each kind of mesh has a subclass, with its own cuts."""

    traced: TracedSlice
    site: Site
    mesh: SolvedMesh
    """The slice's own, or the same with other rounding."""

    def __post_init__(self) -> None:
        self.material = self.mesh.material
        self.section = self.traced.section
        self.profile = self.traced.profile
        self.dimension = self.mesh.dimension
        self.mesh_warnings: list[str] = []
        self.slice = self.traced.slice

    def validity_warnings(
        self, site: Site, value: float, read_again: Callable[[Solution], float] | None
    ) -> list[str]:
        warnings = list(model_warnings(self.slice, site))
        if value and read_again:
            warnings += sensitivity_warnings(
                self.slice.model, value, lambda mesh: read_again(replace(self, mesh=mesh))
            )
        return warnings

    def notch_at(self, site: Site) -> Notch:
        if site not in self.profile.notches:
            raise Unanswerable(
                "the mesh has no circular notch at the site; its nodes, mid-side ones too, must"
                " lie on the arc"
            )
        return self.profile.notches[site]

    def notch_stress(self, notch: Notch, measure: StressMeasure) -> tuple[Points, Floats]:
        arcs = [at for at, edge in enumerate(self.traced.edges) if edge.notch == notch.number]
        on_arcs = np.flatnonzero(np.isin(self.traced.owners, arcs))
        sides, points, stress = self._on_surface(on_arcs)
        self._require_one_body(self.slice.sides.elements[sides])
        stresses = measure(stress)

        high = np.abs(stresses).max(axis=1) >= 0.9 * np.abs(stresses).max()
        size = float(np.median(self.slice.sizes[sides[high]]))
        self._check_size("on the notch", size, NOTCH_ELEMENTS[self.mesh.order] * notch.radius)
        if self.slice.sides.loaded[sides[high]].any():
            self.mesh_warnings.append(
                "the notch's surface is held or loaded, or the material differs"
            )
        if self.mesh.dimension == 2:
            return points.ravel(), stresses.ravel()
        return _averaged_along_arc(points.ravel(), stresses.ravel(), notch.centre, size / 4)

    def surface_stress(self, point: complex) -> SurfaceStress:
        """The stress on the plate's surface, which is taken as linear between the Gauss points."""
        self._check_thickness()
        edges = self.traced.edges
        edge = nearest_edge((edge for edge in edges if not edge.sweep), point)
        on_edge = np.flatnonzero(self.traced.owners == edges.index(edge))
        sides, points, stress = self._on_surface(on_edge)
        along = edge.tangent(0)
        places = ((points - point) / along).real.ravel()
        if len(places) < 2:
            raise Unanswerable("the plate's surface is a single linear element")
        if self.mesh.order == 2:
            # At a node, the element further from the toe: the toe's own holds the singularity.
            beyond = point + 0.021 * (point - self.site.point)
            ends = ((self.slice.points[sides][:, ::2] - beyond) / along).real
            pair = 2 * np.maximum(ends[:, 0], -ends[:, 1]).argmin() + np.arange(2)
        else:
            order = np.argsort(places)
            after = np.clip(np.searchsorted(places[order], 0), 1, len(order) - 1)
            pair = order[after - 1 : after + 1]

        distance = abs(point - self.site.point)
        size = float(self.slice.sizes[sides[np.abs(points - self.site.point).min(axis=1).argmin()]])
        # The coarse meshes of the IIW are read at the middle of quadratic elements.
        if self.mesh.order == 1 or abs(size / distance - 2) >= 0.1:
            self._check_size("at the toe", size, distance)
        if self.mesh.order == 1 and size <= 1.02 * distance < 1.5 * size:
            self.mesh_warnings.append(
                "the reading includes the toe's own linear element, whose stress is too high;"
                f" expected elements of at most {distance / 1.5:.3g} mm, or quadratic ones"
            )
        if self.mesh.order == 2 and self._is_single_layer(sides[pair[:1] // 2], point, along, size):
            self.mesh_warnings.append(
                "the plate is one reduced element thick, so its surface stress zigzags; expected"
                " two layers, or elements as long as the plate is thick"
            )
        first, second = places[pair]
        weights = np.array([second, -first]) / (second - first)
        parts = stress.across, stress.along, stress.shear
        return SurfaceStress(*(weights @ part.ravel()[pair] for part in parts))

    def _check_thickness(self) -> None:
        end = self.site.cut_end
        typed = next(entry for entry in self.slice.model.sites if entry.name == self.site.name)
        if not typed.thickness and end is not None and on_symmetry_plane(self.slice, end):
            self.mesh_warnings.append(
                f"the plate's thickness is taken as {self.site.thickness:.4g} mm, up to a plane of"
                " symmetry; give the site the whole `thickness`"
            )

    def _is_single_layer(self, side: Ints, point: complex, along: complex, size: float) -> bool:
        """Whether short elements with reduced integration reach through the plate at a side."""
        ((group, _, nodes),) = self.mesh.by_group(self.slice.sides.elements[side])
        depth = np.abs(((self.slice.frame.flat(self.mesh.nodes[nodes]) - point) / along).imag).max()
        cut = self.site.cut
        thickness = abs(cut[1] - cut[0]) if cut else self.site.thickness or 0
        return bool(group.formulation == "reduced" and size < 0.9 * thickness < depth)

    def _on_surface(self, sides: Ints) -> tuple[Ints, Points, SurfaceStress]:
        """The sides' Gauss points, and the stress that the free surface's own strain gives."""
        sides = sides[self.slice.sides.shares[sides] > _SLIVER]
        positions = gauss(self.mesh.order)[0]
        references = self.slice.sides.references(positions, sides)
        gradient, jacobian = self.mesh.gradients(self.slice.sides.elements[sides], references)
        normals = np.linalg.solve(jacobian, self.slice.sides.normals[sides, None, :, None])[..., 0]
        normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
        points = self.slice.along(positions, sides)

        def slope(first: Floats, second: Floats) -> Floats:
            return np.asarray(np.einsum("...i,...ij,...j->...", first, gradient, second))

        if self.dimension == 2:
            tangents = normals[..., ::-1] * [-1, 1]
            strains: tuple[Floats, ...] = (slope(tangents, tangents),)
        else:
            tangents = np.cross(self.slice.frame.axes[2], normals)
            tangents /= np.linalg.norm(tangents, axis=-1, keepdims=True)
            along = np.cross(normals, tangents)
            shear = slope(tangents, along) + slope(along, tangents)
            strains = slope(tangents, tangents), slope(along, along), shear
        return sides, points, self._stress_of(self.slice.sides.elements[sides], np.array(strains))

    def _stress_of(self, elements: Ints, strains: Floats) -> SurfaceStress:
        """From the strain across the weld and, in a solid, that along it and the shear."""
        parts = np.empty((3, *strains.shape[1:]))
        for group, at, _ in self.mesh.by_group(elements):
            material = self.mesh.material_of(group)
            across, *others = strains[:, at]
            if others:
                stress = SurfaceStress.from_strains(across, others[0], others[1], material)
            else:
                stress = SurfaceStress.in_plane_model(material.plane_modulus * across, material)
            parts[:, at] = np.broadcast_arrays(stress.across, stress.along, stress.shear)
        return SurfaceStress(*parts)

    def _require_one_body(self, elements: Ints) -> None:
        """A local stress is not known where the material goes on in elements that are not read."""
        neighbours = self.slice.model.neighbours
        if (
            neighbours.exist
            and neighbours.joined(self.mesh.nodes_of(elements), self.slice.frame.axes[:2]).any()
        ):
            raise Unanswerable(
                "another part, material or kind of element is joined at the notch; expected one"
                " mesh of shared nodes there"
            )

    def mean_energy(self, centre: complex, radius: float) -> float:
        elements, references, corners, areas = self.slice.triangles(centre, radius)
        kept = np.flatnonzero(areas > 5e-13 * radius**2)
        inside, cut, points, weights = disc_rule(corners[kept], centre, radius, 2)
        self._require_one_body(elements[np.concatenate([kept[inside], kept[cut]])])
        whole, whole_weights = shape("triangle6").rule("full")
        energy = area = 0.0
        for which, at, share in (
            (kept[inside], whole @ np.array([1, 1j]), whole_weights),
            (kept[cut], points, weights),
        ):
            blend = np.stack([1 - at.real - at.imag, at.real, at.imag], axis=-1)
            gradient = self.mesh.gradients(elements[which], blend @ references[which])[0]
            energy += (
                self.mesh.energy(elements[which], gradient) * areas[which, None] * share
            ).sum()
            area += (areas[which, None] * share).sum()

        notch = self.profile.notches.get(self.site)
        sharp = corner(self.section.outline, self.site.point).is_notch
        # In half a model, a crack's tip is only where the plane of symmetry begins.
        if not notch and (sharp or on_symmetry_plane(self.slice, self.site.point)):
            limit = ENERGY_ELEMENTS[self.mesh.order] * radius
            self._check_size("at the tip", self.size_at(self.site.point), limit)
        return float(energy / area)

    def _check_cut(self, nodes: Bools, end: complex) -> None:
        imbalance = self.slice.model.balance.imbalance(nodes)
        reduced = {group.shape.name for group in self.mesh.groups if group.formulation == "reduced"}
        if reduced & {"quad", "hexahedron"}:
            self.mesh_warnings.append(HOURGLASS)
        elif imbalance > 0.002:
            self.mesh_warnings.append(
                f"the nodal forces beside the cut are {imbalance:.1%} out of balance, so its"
                " stresses are uncertain"
            )
        if on_symmetry_plane(self.slice, end):
            self.mesh_warnings.append(
                "the cut ends on a plane of symmetry, so its stresses are those of half the plate;"
                " expected a model of the whole thickness"
            )

    def size_at(self, point: complex) -> float:
        """The longer of the two elements on the boundary beside a point, mm."""
        sides = np.flatnonzero(self.slice.sides.shares > _SLIVER)
        gaps = np.abs(self.slice.points[sides] - point).min(axis=1)
        return float(self.slice.sizes[sides[np.argsort(gaps)[:2]]].max())

    def _check_size(self, where: str, size: float, limit: float, slack: float = 1.02) -> None:
        if size > slack * limit:
            self.mesh_warnings.append(
                f"the mesh is too coarse {where}: its elements are {size:.2g} mm long;"
                f" expected at most {limit:.2g} mm"
            )


def _averaged_along_arc(
    points: Points, stresses: Floats, centre: complex, spacing: float
) -> tuple[Points, Floats]:
    """The means of the samples on an arc that lie within `spacing` (mm) of each other.

    A slice cuts free elements into uneven pieces, and a curve through crowded samples overshoots.
    """
    order = np.argsort(np.angle(points - centre))
    points = points[order]
    stresses = stresses[order]
    starts = [0]
    for index, point in enumerate(points):
        if abs(point - points[starts[-1]]) > spacing:
            starts.append(index)
    counts = np.diff([*starts, len(points)])
    return np.add.reduceat(points, starts) / counts, np.add.reduceat(stresses, starts) / counts
