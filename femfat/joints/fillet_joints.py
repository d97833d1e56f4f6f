"""Cruciform and T joints with 45° fillet welds. The loaded plate runs along x."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

from femfat.drawing.section import Dimension, length_label
from femfat.errors import InputError
from femfat.geometry.edges import Edge
from femfat.geometry.outline import polygon
from femfat.geometry.section import Section, Site, Support, Traction
from femfat.geometry.slits import with_slit
from femfat.joints.base import WeldedJoint, plate_size, size
from femfat.joints.loads import Load, Nominal
from femfat.spec import choice, flag, key, share


@dataclass(frozen=True, kw_only=True)
class FilletJoint(WeldedJoint):
    """A loaded plate and one across it. Where x = 0 is a plane of symmetry, half is modelled."""

    crosses: ClassVar[bool]

    plate_thickness: float = key(12.0, plate_size, "thickness of the loaded plate, mm")
    attachment_thickness: float = key(12.0, plate_size, "thickness of the plate across it, mm")
    leg: float = key(8.0, size, "both legs of each 45° fillet, mm")
    load_carrying: bool = key(False, flag, "whether the loaded plate is the one that abuts")
    penetration: float = key(0.0, share(), "fused share of the abutting face")
    face: str = key(
        "larger",
        choice("larger", "upper", "lower"),
        "whose weld is reported; 'larger' is where membrane and bending stress add up",
    )

    def validate(self) -> None:
        super().validate()
        if self.face == "lower" and not (self.crosses or self.load_carrying):
            raise InputError("got 'lower'; this joint is welded on its upper face only", "face")

    def section(self, load: Load) -> Section:
        if not isinstance(load, Nominal):
            raise self._refusal(load, "'nominal'")
        thickness, leg = self.plate_thickness, self.leg
        back_is_clamped = self.load_carrying and not self.crosses
        face = self.attachment_thickness * (1 if back_is_clamped else 0.5)
        # Both plates run on until the weld's disturbance has died away.
        end = face + leg + 5 * thickness
        height = thickness / 2 + leg + 2 * max(self.attachment_thickness, leg)
        toe = complex(face + leg, thickness / 2)
        far_toe = complex(face, thickness / 2 + leg)
        upper = [complex(end, toe.imag), toe, far_toe, complex(face, height), 1j * height]
        lower = [point.conjugate() for point in reversed(upper)]
        welded_below = self.crosses or self.load_carrying
        if not welded_below:
            lower = [-0.5j * thickness, lower[-1]]
        outline = polygon([*lower, *upper])

        sites = [
            self._toe("toe", toe, 1, thickness, toe.conjugate()),
            self._toe("", far_toe, 1j, self.attachment_thickness, None),
        ]
        unfused = (1 - self.penetration) * (thickness / 2 if self.load_carrying else face)
        if unfused > 1e-3:
            if self.load_carrying:
                root = complex(face, unfused)
                outline = with_slit(outline, [root.conjugate(), root])
            else:
                root = complex(unfused, toe.imag)
                for tip in [root, root.conjugate()] if welded_below else [root]:
                    outline = with_slit(outline, [1j * tip.imag, tip])
            weld_face = Edge(toe, far_toe).nearest(root)
            site = Site("root", root, "root", thickness, weld_face, member=sites[0].cut)
            below = root.conjugate(), weld_face.conjugate()
            site = replace(site, throat=site.cut, other_throat=below)
            sites.append(replace(site, load_carrying=self.load_carrying))
        if welded_below:
            mirrored = [site.moved(lambda point: point.conjugate()) for site in sites]
            lower_adds = load.membrane * load.bending < 0
            if self.face == "lower" or (self.face == "larger" and lower_adds):
                sites, mirrored = mirrored, sites
            sites = [replace(site, has_opposite=bool(load.bending)) for site in sites]
            if self.face == "larger" and abs(load.bending) > abs(load.membrane):
                sign = math.copysign(1, load.membrane or load.bending)
                sites = [replace(site, chosen_sign=sign) for site in sites]
            sites += [replace(site, name="") for site in mirrored]

        hold = "xy" if back_is_clamped else "x"
        back = Support(lower[0], upper[-1], hold, is_mirror=not back_is_clamped)
        stresses = load.membrane - load.bending, load.membrane + load.bending
        return Section(
            outline,
            tuple(sites),
            (back, Support(upper[-1], upper[-1], "y")),
            (Traction(lower[-1], upper[0], *stresses),),
        )

    def _dimensions(self, section: Section) -> list[Dimension]:
        toe = complex(section.sites[0].point.real, self.plate_thickness / 2)
        heel = toe - self.leg
        beyond = toe + self.plate_thickness / 2
        above = heel + 1.4j * self.leg
        halved = self.crosses or not self.load_carrying
        across = f"attachment thickness {length_label(self.attachment_thickness)}"
        lines = [
            self._dimension("plate_thickness", beyond.conjugate(), beyond),
            Dimension(f"½ × {across}" if halved else across, 1j * above.imag, above),
            self._dimension("leg", heel + 1j * self.leg, toe + 1j * self.leg, 0.6),
        ]
        roots = [site.point for site in section.sites if site.kind == "root"]
        if roots and self.penetration:
            lines.append(self._dimension("penetration", max(roots, key=lambda p: p.imag), heel))
        return lines


@dataclass(frozen=True, kw_only=True)
class Cruciform(FilletJoint):
    """Two plates that cross. Sites: `toe`, and `root` unless fully fused. Load: `Nominal`.

    Examples
    --------
    >>> import femfat as ff
    >>> joint = ff.Cruciform(plate_thickness=20, leg=10, load_carrying=True)
    >>> result = ff.assess(joint, ff.Nominal(membrane=50), ff.NominalStress())
    >>> root = result.select(site="root")[0]
    >>> round(root["throat_stress"], 1)  # 50 × 20 / (2 × 7.07)
    70.7
    """

    kind = "cruciform"
    crosses = True


@dataclass(frozen=True, kw_only=True)
class TJoint(FilletJoint):
    """A plate welded to one face of another. Sites and load as for `Cruciform`.

    If it is load-carrying the stem is loaded, and the back face of the other plate is held.

    Examples
    --------
    >>> import femfat as ff
    >>> joint = ff.TJoint(plate_thickness=16, leg=6)
    >>> round(ff.assess(joint, ff.Nominal(bending=100), ff.StructuralStress()).value(site="toe"))
    100
    """

    kind = "t_joint"
    crosses = False
