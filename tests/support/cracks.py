"""Cracked solids with known K, and seeded random ones, for the tests and the benchmark."""

import math

import numpy as np
from support.random_joints import any_joint
from support.sections import pulled_plate

import femfat as ff
from femfat.fracture.front_growth import Limits, Shape, grow_front
from femfat.fracture.laws import ParisLaw
from femfat.geometry.flat_crack import FlatCrack, toe_place
from femfat.geometry.outline import loops
from femfat.solution.solid.cracked.domain_integral import front_intensities
from femfat.solution.solid.cracked.model import cracked_model
from femfat.solution.solid.multigrid import displacements

NEWMAN_RAJU = {
    (0.2, 0.2): {"membrane": (1.122, 0.559), "bending": (0.855, 0.519)},
    (0.2, 0.6): {"membrane": (1.561, 0.856), "bending": (0.552, 0.670)},
    (0.4, 0.5): {"membrane": (1.132, 0.850), "bending": (0.454, 0.687)},
    (0.6, 0.2): {"membrane": (0.860, 0.742), "bending": (0.640, 0.682)},
    (1.0, 0.2): {"membrane": (0.668, 0.744), "bending": (0.488, 0.677)},
}
"""By a/c and a/t: K / (σ √(πa)) at the deepest point and at the surface, from their formula."""

SLENDER = {(0.125, 0.2): {"membrane": (1.179, 0.464)}, (0.0625, 0.2): {"membrane": (1.232, 0.343)}}
"""The same, for cracks whose ends are sharply curved."""

API_579 = {(0.125, 0.6): (2.0315, 1.0050), (0.25, 0.6): (1.5702, 0.8471)}
"""By a/c and a/t: G0 and G1 at the deepest point, from finite elements. They are those of
API 579-1's Table 9B.13 for t/R = 0, as Sandia's program HELPR lists it."""

BOWNESS_LEE = {
    0.01: {"membrane": (1.933, 4.33), "bending": (1.965, 4.36)},
    0.05: {"membrane": (1.237, 2.63), "bending": (1.232, 2.73)},
    0.10: {"membrane": (1.074, 2.16), "bending": (1.035, 2.22)},
    0.30: {"membrane": (0.929, 1.62), "bending": (0.822, 1.62)},
}
"""By a/t: Mk at the same two points, from their formula, for 45°, L/t = 1.25 and a/c = 0.4."""

STIFFENER_END = {(2, 5): (4.54, 5.31), (6.65, 19): (4.31, 6.3), (9.6, 49): (3.49, 5.28)}
"""By a and c: K per MPa at the same two points, from a separate model in CalculiX."""

THICKNESS = 20


def penny(radius, tilt=0.0, refinement=1.0, half_length=None):
    """K round a circular crack in a cube of 30 radii under 100 MPa. φ = 90° is along the shear."""
    half = 15 * radius
    section, load = pulled_plate(half, half, sites=[{"name": "top", "point": [0, half]}])
    body = ff.Extruded(cross_section=section, width=2 * half).body(load)
    down = np.array([math.sin(tilt), math.cos(tilt), 0])
    centre = np.array([0, 0, half])
    along = np.array([0, 0, -1.0])
    crack = FlatCrack(centre, along, down, radius, half_length or radius, half, embedded=True)
    model = cracked_model(body, crack, ff.Material(), ff.Meshing(refinement=refinement))
    return front_intensities(model, displacements(model.solid))


def penny_errors(front, radius, tilt):
    """The worst error of each mode as a share of its peak, against Kassir and Sih's closed form."""
    ratio = ff.Material().poisson_ratio
    unit = 200 * math.sqrt(radius / math.pi)
    shear = 2 * unit * math.sin(tilt) * math.cos(tilt) / (2 - ratio)
    errors = {"K_I": front.k1 / (unit * math.cos(tilt) ** 2) - 1}
    if tilt:
        errors["K_II"] = np.abs(front.k2) / shear - np.abs(np.sin(front.angles))
        errors["K_III"] = np.abs(front.k3) / (shear * (1 - ratio)) - np.abs(np.cos(front.angles))
    return {mode: float(max(each, key=abs)) for mode, each in errors.items()}


def penny_life(refinement=1.0, step=0.25):
    """From a = 1 to 5 mm. Its two axes grow on their own, each by the K at its end."""

    def k_ranges(depth, half_length):
        front = penny(depth, refinement=refinement, half_length=half_length)
        return front.k1[front.deepest], front.k1[np.abs(front.angles).argmin()]

    law = ParisLaw(c=5.21e-13, m=3)
    return grow_front(k_ranges, law, Shape(1, 1), Limits(5, 10), step).shapes[-1].cycles


def plain_plate(half_length, membrane=0.0, bending=0.0):
    """A plate that is wide and long beside its crack, with the site `toe` on its upper face.

    Its ends are held. With free ones a bent plate would curl across its width, which the straight
    support prevents, and the stress at the crack would not be the nominal one.
    """
    reach = max(10 * half_length, 5 * THICKNESS)
    section = ff.Custom(
        outline=[[-reach, -THICKNESS], [reach, -THICKNESS], [reach, 0], [-reach, 0]],
        sites=[{"name": "toe", "point": [0, 0]}],
        supports=[
            {"start": [-reach, -THICKNESS], "end": [-reach, 0], "hold": "x"},
            {"start": [-reach, -THICKNESS], "hold": "y"},
        ],
    )
    face = {
        "start": [reach, -THICKNESS],
        "end": [reach, 0],
        "traction": [membrane - bending, 0],
        "end_traction": [membrane + bending, 0],
    }
    joint = ff.Extruded(cross_section=section, width=2 * reach, ends="plane_strain")
    return joint, ff.Tractions(faces=[face])


def api_579(shape, share):
    """K / (σ √(πa)) at the deepest point, by load."""
    uniform, linear = np.array(API_579[shape, share]) / math.sqrt(1 + 1.464 * shape**1.65)
    return {"membrane": uniform, "bending": uniform - 2 * share * linear}


def t_butt(ends="plane_strain", **stresses):
    """Bowness and Lee's joint: fully fused, 45°, and 1.25 t from toe to toe.

    Its ends are held, so that the structural stress at the crack is the nominal one. With free
    ends the attachment restrains the plate across its width, which is no part of Mk.
    """
    section = ff.TJoint(plate_thickness=THICKNESS, attachment_thickness=13, leg=6, penetration=1)
    joint = ff.Extruded(cross_section=section, width=15 * THICKNESS, ends=ends)
    return joint, ff.Nominal(**stresses)


def stiffener_end(bending=1.0):
    """The dimensions of the model `sheng2022`, fully fused and with a mitred weld."""
    weld = {"leg_deck": 12.3, "leg_stiffener": 10.2, "penetration": 1, "corner_radius": 0}
    return ff.StiffenerEnd(**weld, support="clamped", arm=182), ff.Nominal(bending=bending)


def straight_crack(joint, load, name, depth):
    """K_I of a crack normal to the plate at a toe of a plane joint, by the plane solver."""

    def xy(point):
        return [point.real, point.imag]

    def ends(it):
        return {"start": xy(it.start), "end": xy(it.end) if it.end != it.start else None}

    section = joint.section(load)
    toe = next(site for site in section.sites if site.name == name)
    tip = toe.point + depth * (toe.cut_end - toe.point) / abs(toe.cut_end - toe.point)
    (loop,) = loops(section.outline)
    cracked = ff.Custom(
        outline=[xy(edge.start) for edge in loop],
        slits=[{"start": xy(toe.point), "end": xy(tip)}],
        sites=[{"name": "tip", "point": xy(tip)}],
        supports=[ends(it) | {"hold": it.hold} for it in section.supports],
    )
    faces = [
        ends(it) | {"traction": xy(it.at_start), "end_traction": xy(it.at_end)}
        for it in section.tractions
    ]
    return ff.assess(cracked, ff.Tractions(faces=faces), ff.NotchIntensity()).value()


def crack_row(joint, load, depth, half_length, refinement=1.0, cycle=None, **keys):
    """The row of one crack, at the joint's first site unless another is named."""
    keys.setdefault("site", joint.section(load).named_sites[0].name)
    method = ff.CrackFront(depth=depth, half_length=half_length, **keys)
    (row,) = ff.assess(joint, load, method, mesh={"refinement": refinement}, cycle=cycle).rows
    return row


def both_points(row):
    return np.array([row["value"], row["k_surface"]])


def random_crack(seed):
    """A joint of each solid kind in turn, its load, and the keys of a crack that fits it."""
    rng = np.random.default_rng([15, seed])
    joint, load = (_extruded, _stiffener_end, _finite_cruciform)[seed % 3](rng, seed // 3)
    body = joint.body(load)
    toes = [site for site in body.section.named_sites if site.kind == "toe"]
    site = toes[rng.integers(len(toes))]
    while True:
        position = None if rng.random() < 0.4 else rng.uniform(0, 200)
        try:
            place = toe_place(body, site, position)
        except ff.InputError:
            continue
        depth = min(place.thickness, site.thickness) * math.exp(rng.uniform(-4, -0.2))
        half_length = depth / rng.uniform(0.15, 1.2)
        if half_length <= place.greatest_half_length:
            keys = {"site": site.name, "position": position}
            return joint, load, keys | {"depth": depth, "half_length": half_length}


def _extruded(rng, number):
    section, load = any_joint(number)
    return ff.Extruded(cross_section=section, width=rng.uniform(60, 200)), load


def _stiffener_end(rng, number):
    joint = ff.StiffenerEnd(
        deck_thickness=rng.uniform(10, 20),
        stiffener_thickness=rng.uniform(8, 20),
        leg_deck=rng.uniform(6, 13),
        leg_stiffener=rng.uniform(6, 13),
        penetration=rng.choice([0, 1]),
        corner_radius=rng.choice([0, rng.uniform(2, 3.4)]),
        support=str(rng.choice(["symmetric", "clamped"])),
    )
    return joint, ff.Nominal(membrane=rng.uniform(0, 100), bending=rng.uniform(0, 100))


def _finite_cruciform(rng, number):
    width = rng.uniform(140, 200)
    joint = ff.FiniteCruciform(
        plate_thickness=rng.uniform(25, 40),
        plate_width=width,
        leg=rng.uniform(10, 18),
        penetration=rng.choice([0, 1, rng.uniform(0.4, 0.7)]),
        corner_radius=rng.choice([0, rng.uniform(2, 6)]),
        neck_width=width - rng.uniform(10, 45) if number % 2 else None,
    )
    return joint, ff.Nominal(membrane=100)
