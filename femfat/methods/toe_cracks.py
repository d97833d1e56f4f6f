"""What the two methods for semi-elliptical cracks share: a site's plate, weld and stress ranges."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from femfat.errors import LifeTooLong
from femfat.fracture.intensity import ANGLE_CORRECTIONS, MAGNIFICATIONS
from femfat.fracture.path_life import Driving
from femfat.fracture.surface_crack import check_mk_options, cycle_limit, flank_angle, length
from femfat.geometry.notches import Profile
from femfat.geometry.outline import corner, first_hit
from femfat.geometry.section import Cut, Section, Site
from femfat.mesh.settings import MeshPlan
from femfat.methods.base import cut_obstacle, cut_plan
from femfat.methods.crack_base import CrackMethod
from femfat.methods.reading import NO_CUT, Reading
from femfat.solution.protocol import Solution, Source
from femfat.spec import choice, key

LONG_ATTACHMENT = 2.75
"""In thicknesses. Mk rises with the attachment's length up to this, and no further."""
_MOST_LOCAL_STRESS = 1.5
"""The local stress over the structural stress. Welds that carry no load give 0.9 to 1.3."""
_WELD_LOADS_TOE = LifeTooLong(
    "the weld puts load into this toe that the plate's linear stresses leave out, so the life may"
    " be far too long: use crack_growth on a plane section, or notch_stress"
)
_NO_WELD_SHAPE = LifeTooLong(
    "a shell or a curved line does not give the weld's shape, so Mk is left out and the life is"
    " too long; use structural_stress or hot_spot"
)
_WELD_LOAD_UNCHECKED = (
    "femfat cannot tell here whether the weld puts load into this toe, which the formulas leave"
    " out; compare with notch_stress"
)


@dataclass(frozen=True, kw_only=True)
class ToeCracks(CrackMethod):
    """Handbook cracks in the plate at a toe, under the linear stresses on the site's cut."""

    magnification: str = key("bowness_lee", choice(*MAGNIFICATIONS), "the solution for Mk")
    angle_correction: str = key("none", choice(*ANGLE_CORRECTIONS), "how the weld angle enters Mk")
    width: float | None = key(None, length, "the plate's width along the weld, mm")
    final_depth: float | None = key(None, length, "a at failure, mm; if absent, the thickness")
    max_cycles: float = key(1e10, cycle_limit, "a longer life is a run-out")
    # Any, because the Monte Carlo method takes random variables for these two.
    attachment_length: Any = key(None, length, "L from toe to toe, mm; if absent, long")
    weld_angle: Any = key(None, flank_angle, "the weld's flank angle; if absent, the joint's")

    def validate(self) -> None:
        super().validate()
        check_mk_options(self.magnification, self.angle_correction)

    def plan(self, section: Section, profile: Profile) -> MeshPlan:
        return cut_plan(section, [site.cut for site in self.sites(section) if site.cut])

    def obstacle(self, source: Source, site: Site) -> Reading | None:
        return cut_obstacle(source, site)

    def _why_not_a_toe(self, section: Section, site: Site) -> str:
        if site.kind != "toe":
            return "the formulas are for a weld toe; use crack_growth at a root"
        if site.cut is None:
            return NO_CUT
        if self.magnification != "none" and not corner(section.outline, site.point).is_notch:
            return "the surface has no weld toe; a plain plate has magnification 'none'"
        return ""

    def _plate(self, section: Section, site: Site) -> dict[str, Any]:
        """The keys of a `WeldToe`. Absent ones come from the section, or err on the safe side."""
        thickness = abs((site.cut_end or 0) - site.point)
        drawn_angle = round(-math.degrees(corner(section.outline, site.point).turn), 6)
        return {
            "thickness": thickness,
            "toe_radius": 0.0 if self.magnification == "none" else site.radius,
            "magnification": self.magnification,
            "angle_correction": self.angle_correction,
            "attachment_length": self.attachment_length or LONG_ATTACHMENT * thickness,
            "weld_angle": self.weld_angle or min(max(drawn_angle, 1), 90),
        }

    @property
    def _has_low_cycle_limit(self) -> bool:
        """Whether a crack that still grows at `max_cycles` could fail within a service life."""
        return self.max_cycles < ToeCracks.max_cycles

    def _notes(self) -> list[str]:
        assumed = self.attachment_length is None and self.magnification != "none"
        return ["Mk of a long attachment"] if assumed else []


def opening_ranges(driving: Driving, membrane: float, bending: float) -> tuple[float, float]:
    """The membrane and bending ranges that drive a crack, from the stresses under the load."""
    sense = math.copysign(1, membrane + bending)
    factor = sense * driving.range(sense)
    return factor * membrane, factor * bending


def joint_warnings(solution: Solution, site: Site) -> Iterator[str]:
    """Where the joint is not the plate with an attachment for which the formulas were made."""
    section = solution.section
    if site.undercut:
        yield LifeTooLong(
            "the undercut is ignored; take it off the joint, and add its depth to the flaw's"
        )
    if not solution.has_weld_shape:
        yield _NO_WELD_SHAPE
        return
    if site.cut_end is None or site.plate is None:
        return
    across = site.cut_end - site.point
    # Look under the weld, at mid-thickness and near the far face, for a free end of the plate.
    for share in (0.5, 0.95):
        start = site.point + share * across
        end = first_hit(section.outline, start, -site.plate)
        if end is not None and abs(end - start) < 4 * abs(across) and section.is_free(end):
            yield LifeTooLong(
                "the plate ends at the weld, which carries its load; Mk is for a weld that does"
                " not, so the life may be too long: compare with crack_growth"
            )
            return
    cut = site.point, site.cut_end
    if not solution.has_graded_mesh or _is_far_from_peak(solution, cut):
        yield _WELD_LOAD_UNCHECKED
    elif _loaded_by_weld(solution, cut):
        yield _WELD_LOADS_TOE


def _is_far_from_peak(solution: Solution, cut: Cut) -> bool:
    """Whether this section has under half the weld's largest stress, and so says little of it."""
    if solution.weld_length == math.inf:
        return False
    here = solution.cut_stress(*cut)
    line = solution.weld_cut_stress(*cut)
    return bool(abs(here.membrane + here.bending) < abs(line.membrane + line.bending).max() / 2)


def _loaded_by_weld(solution: Solution, cut: Cut) -> bool:
    """Whether the stress of the mean energy within t/8 of the toe outgrows the structural one."""
    toe, far_face = cut
    linear = solution.cut_stress(toe, far_face)
    energy = solution.mean_energy(toe, abs(far_face - toe) / 8)
    local = math.sqrt(2 * solution.material.plane_modulus * energy)
    return local > _MOST_LOCAL_STRESS * abs(linear.membrane + linear.bending)
