"""Effective notch stress (Radaj; Hobbacher, IIW Recommendations 2016)."""

import cmath
import math
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np

from femfat.arrays import Floats
from femfat.errors import LifeTooLong
from femfat.geometry.edges import TOUCH
from femfat.geometry.notches import Notch, Profile, rounded
from femfat.geometry.outline import corner, loops
from femfat.geometry.section import Section, Site
from femfat.life.curves.definitions import NOTCH_STRESS
from femfat.life.curves.sn_curve import SNCurve
from femfat.mesh.settings import MeshPlan
from femfat.methods.arc_peak import peak
from femfat.methods.base import Method, NoCurve, radius_rule
from femfat.methods.hot_spot import surface_points, unreadable
from femfat.methods.oblique import oblique_keys
from femfat.methods.reading import Reading, meaningless
from femfat.methods.sn_life import share_of_other_sign
from femfat.methods.traffic_life import Damage, DamageOf
from femfat.solution.protocol import MovingLoad, Solution, StressMeasure, Unanswerable
from femfat.solution.stress import SurfaceStress
from femfat.spec import choice, key

NOTCH_STEP = math.radians(25)
_MILDEST_NOTCH = 1.6
"""The IIW's least ratio of the 1 mm notch stress to the hot-spot stress."""


@dataclass(frozen=True, kw_only=True)
class NotchStress(Method):
    """The stress of largest magnitude along each site's notch, in MPa.

    Rows add `x`, `y` and `angle` of that point, `merged`, and the course along the arc. Angles
    are in degrees, anticlockwise about the notch's centre from its deepest point.

    A keyhole that another overlaps loses the arc on which its peak would lie. Its value then rises
    towards that of the joined keyhole, by `joined_share`; `arc_stress` is the peak without that.

    On a deck the value is the stress across the weld, and rows add that along it and the shear.

    Source: Radaj's fictitious rounding, as in the IIW Recommendations (Hobbacher 2016).

    Examples
    --------
    >>> import femfat as ff
    >>> result = ff.assess(ff.RibToDeck(), ff.RibBending(), ff.NotchStress(radius=1))
    >>> round(result.value(site="rib_toe"))
    -269
    """

    kind = "notch_stress"
    symbol = "σ_k"
    definition = NOTCH_STRESS
    radius: float = key(1.0, radius_rule, "the reference radius, mm")
    stress: str = key(
        "principal", choice("principal", "von_mises"), "the signed principal stress, or von Mises'"
    )

    @property
    def label(self) -> str:
        return f"notch r={self.radius:g}" + (" von Mises" if self.stress == "von_mises" else "")

    def identity(self) -> dict[str, Any]:
        return {"radius": self.radius, "stress": self.stress}

    def profile(self, section: Section) -> Profile:
        return rounded(section, self.radius)

    def plan(self, section: Section, profile: Profile) -> MeshPlan:
        return MeshPlan(profile.outline, notch_step=NOTCH_STEP)

    def read(self, solution: Solution, site: Site) -> Reading:
        notch = solution.notch_at(site)
        # On a deck it is the stress across the weld, since only that is linear in a moving load.
        measure = attrgetter("across") if solution.moving_load else SurfaceStress.principal
        own = _arc_peak(solution, notch, measure)
        worst, principal, share = _joined(solution, own)
        value = principal
        if self.stress == "von_mises":
            own = _arc_peak(solution, notch, SurfaceStress.von_mises)
            worst, value, share = _joined(solution, own)
            value = abs(value)
        if not worst.angles.size:
            return meaningless("neighbouring notches leave nothing of its arc")
        angles = worst.angles
        stresses = np.abs(worst.stresses) if self.stress == "von_mises" else worst.stresses
        others = {s: n for s, n in solution.profile.notches.items() if s != site}
        twins = [other.name for other, its in others.items() if its.number == notch.number]
        extras = {
            "principal": principal,
            "x": worst.point.real,
            "y": worst.point.imag,
            "angle": math.degrees(worst.angle),
            "notch_radius": notch.radius,
            "merged": bool(twins or share),
            "joined_share": share,
            "arc_stress": own.stress,
            "course_angle": np.degrees(angles).round(3).tolist(),
            "course_stress": [float(f"{stress:.6g}") for stress in stresses.tolist()],
        }
        if solution.moving_load and self.stress == "principal":
            extras |= oblique_keys(_stress_at_peak(solution, worst, principal))
        warnings = [*far_from_site(notch, worst.angle), *_at_a_clamp(solution, worst)]
        if not math.isclose(notch.radius, self.radius, rel_tol=1e-3):
            warnings.append(
                f"the real radius of {notch.radius:g} mm is used, not {self.radius:g} mm;"
                " S-N curves for the reference radius may not hold"
            )
        if site.kind == "root" and not notch.drawn and _overshoots(solution.section, site, notch):
            warnings.append(
                "the unfused face is shorter than the notch's diameter, so the notch is a larger"
                " flaw than the real one"
            )
        if _splits_the_peak(solution, own):
            warnings.append(
                "two keyholes meet where the stress peaks, so the value may be up to 10 % low;"
                " also assess a little more penetration, at which they are one"
            )
        if self.radius == 1 and (solution.can_remesh or solution.moving_load):
            warnings += _mild_notch(solution, site, principal)
        notes = []
        if twins:
            names = " and ".join(filter(None, twins)) or "the opposite root"
            notes.append(f"merged: one notch with {names}")
        if share:
            notes.append("raised towards the peak of an overlapping keyhole, on the safe side")
        return Reading(value, extras, tuple(warnings), "; ".join(notes))

    @property
    def has_history(self) -> bool:
        return self.stress == "principal"

    def linear_stresses(self, solution: Solution, load: MovingLoad, site: Site) -> Floats:
        notch = solution.notch_at(site)
        if not solution.profile.arcs(notch):
            raise Unanswerable("neighbouring notches leave nothing of its arc")
        return load.on_notch(notch)

    def worst_history(self, solution: Solution, site: Site, damage_of: DamageOf[Damage]) -> Damage:
        """Overlapping keyholes are joined as under one load, by their largest ranges."""
        load = solution.moving_load
        assert load
        stresses = self.linear_stresses(solution, load, site)
        damage = damage_of(stresses)
        factor = 1.0
        for other, share in solution.profile.overlaps(solution.notch_at(site)).items():
            if solution.profile.arcs(other):
                ratio = damage_of(load.on_notch(other)).largest_range / damage.largest_range
                factor = max(factor, 1 - share + share * ratio)
        return damage_of(factor * stresses) if factor > 1 else damage

    def assessed_stress(self, reading: Reading) -> tuple[float, float]:
        principal = reading.extras.get("principal", reading.value)
        value = math.copysign(reading.value or 0, principal)
        stresses = list(reading.extras.get("course_stress", ()))
        if self.stress == "principal":
            stresses += filter(None, reading.extras.get("values", ()))
        return value, share_of_other_sign(principal, stresses)

    def site_curve(self, site: Site, reading: Reading) -> tuple[SNCurve, list[str]]:
        real_radius = reading.extras.get("notch_radius", self.radius)
        if not math.isclose(real_radius, self.radius, rel_tol=1e-3):
            raise NoCurve(
                f"the notch has its real radius of {real_radius:g} mm, and a curve for"
                f" {self.radius:g} mm does not hold there"
            )
        return super().site_curve(site, reading)


@dataclass(frozen=True)
class _ArcPeak:
    """The course of the stress along a notch, and its peak."""

    notch: Notch
    measure: StressMeasure
    angles: Floats
    stresses: Floats
    angle: float
    stress: float

    @property
    def point(self) -> complex:
        notch = self.notch
        return notch.centre + notch.radius * notch.inward * cmath.exp(1j * self.angle)


def _arc_peak(solution: Solution, notch: Notch, measure: StressMeasure) -> _ArcPeak:
    if not solution.profile.arcs(notch):
        return _ArcPeak(notch, measure, np.empty(0), np.empty(0), 0.0, 0.0)
    angles, stresses = course(solution, notch, measure)
    return _ArcPeak(notch, measure, angles, stresses, *peak(angles, stresses))


def _stress_at_peak(solution: Solution, at: _ArcPeak, across: float) -> SurfaceStress:
    """Where keyholes overlap, the stress `across` the weld is a mix of two peaks."""
    along, shear = (
        np.interp(at.angle, *course(solution, at.notch, attrgetter(part)))
        for part in ("along", "shear")
    )
    return SurfaceStress(*map(np.asarray, (across, along, shear)))


def _joined(solution: Solution, own: _ArcPeak) -> tuple[_ArcPeak, float, float]:
    """The peak to report, the stress (MPa), and the share in it of an overlapping keyhole's peak.

    Magnitudes are mixed, so that peaks of opposite sign cannot cancel. The larger part gives the
    sign and the place.
    """
    options = [(own, own.stress, 0.0)]
    for notch, share in solution.profile.overlaps(own.notch).items():
        other = _arc_peak(solution, notch, own.measure)
        if abs(other.stress) > abs(own.stress):
            kept = (1 - share) * abs(own.stress)
            taken = share * abs(other.stress)
            leading = other if taken > kept else own
            options.append((leading, math.copysign(kept + taken, leading.stress), share))
    return max(options, key=lambda option: abs(option[1]))


def _splits_the_peak(solution: Solution, own: _ArcPeak) -> bool:
    """Whether the ridge between two keyholes parts one peak of stress into two like ones."""
    others = [
        _arc_peak(solution, notch, own.measure) for notch in solution.profile.overlaps(own.notch)
    ]
    return any(
        0.7 < other.stress / own.stress < 1 / 0.7
        and abs(other.point - own.point) < own.notch.radius
        for other in others
        if own.stress
    )


def _at_a_clamp(solution: Solution, at: _ArcPeak) -> list[str]:
    """A warning if the peak lies where the arc runs into a face that is held both ways."""
    clamps = [s.edge for s in solution.section.supports if s.hold == "xy" and not s.is_point]
    ends = [end for arc in solution.profile.arcs(at.notch) for end in (arc.start, arc.end)]
    near = [end for end in ends if abs(end - at.point) < at.notch.radius * NOTCH_STEP / 4]
    if not any(clamp.distance(end) < TOUCH for end in near for clamp in clamps):
        return []
    return [
        "the peak lies at the corner of a clamped face, where the stress is unbounded, so the value"
        " grows as the mesh is refined; model more of the part, and hold it further away"
    ]


def _overshoots(section: Section, site: Site, notch: Notch) -> bool:
    """Whether a keyhole reaches past the far end of its void, or across a held face."""
    loop = next(loop for loop in loops(section.outline) if any(e.start == site.point for e in loop))
    held = [s.edge for s in section.supports if not s.is_point]
    swallowed = all(abs(edge.start - site.point) < 1.999 * notch.radius for edge in loop)
    here = corner(section.outline, site.point)
    shallow = here.opening < 0.1 and min(here.arriving.length, here.leaving.length) < notch.radius
    return swallowed or shallow or any(face.distance(site.point) < notch.radius for face in held)


def _mild_notch(solution: Solution, site: Site, principal: float) -> list[str]:
    distances = [0.4 * (site.thickness or 0), site.thickness or 0]
    if unreadable(solution.section, site, distances) or max(site.radius, 1) > distances[0]:
        return []
    near, far = (solution.surface_stress(at).across for at in surface_points(site, distances))
    least = _MILDEST_NOTCH * abs(5 * near - 2 * far) / 3
    if abs(principal) >= least:
        return []
    warning = LifeTooLong(
        f"the notch is mild: the IIW asks for at least {_MILDEST_NOTCH} times the hot-spot"
        f" stress, about {least:.3g} MPa here, and a check of the parent"
        " metal; a life from this value is too long"
    )
    return [warning]


def far_from_site(notch: Notch, angle: float) -> tuple[str, ...]:
    """A warning if the peak of a drawn arc or hole is not where its site was put."""
    if notch.drawn and abs(angle) > math.radians(30):
        away = f"{math.degrees(abs(angle)):.0f}°"
        return (f"the value is that of the arc's most stressed point, {away} from the site",)
    return ()


def course(
    solution: Solution, notch: Notch, measure: StressMeasure = SurfaceStress.principal
) -> tuple[Floats, Floats]:
    """Rising angles (radians) along a notch, and the surface stress at each."""
    points, stresses = solution.notch_stress(notch, measure)
    angles = np.angle((points - notch.centre) / notch.inward)
    order = np.argsort(angles)
    return angles[order], stresses[order]
