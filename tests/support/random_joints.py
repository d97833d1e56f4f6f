"""Seeded random joints, for the tests and the accuracy benchmark."""

import numpy as np

import femfat as ff


def rib_to_deck(seed):
    rng = np.random.default_rng(seed)
    rib = rng.uniform(6, 12)
    joint = ff.RibToDeck(
        deck_thickness=rng.uniform(10, 25),
        rib_thickness=rib,
        rib_angle=rng.uniform(65, 90),
        groove_angle=rng.uniform(35, 55),
        penetration=rng.choice([rng.uniform(0.3, 1), rng.uniform(0.6, 1), 1.0], p=[0.5, 0.4, 0.1]),
        leg_deck=rib * rng.uniform(0.8, 1.5),
        leg_rib=rib * rng.uniform(0.9, 1.5),
        gap=rng.choice([0.01, rng.uniform(0, 2)]),
    )
    return joint, ff.RibBending(line_load=rng.choice([-1, 1]) * rng.uniform(1, 20))


def any_joint(seed):
    """Each joint kind and variant in turn."""
    rng = np.random.default_rng([1, seed])
    plate = rng.uniform(8, 40)
    nominal = ff.Nominal(membrane=rng.uniform(-100, 100), bending=rng.uniform(-100, 100))
    radius = rng.choice([0, 0, rng.uniform(0.2, 2)])
    toes = {"toe_radius": radius, "undercut": radius * rng.choice([0, 0.15])}
    weld, bending = rib_to_deck([2, seed])
    keys = {name: value for name, value in weld.to_table().items() if name != "kind"} | toes
    fillets = {
        "plate_thickness": plate,
        "attachment_thickness": rng.uniform(8, 40),
        "leg": rng.uniform(5, 15),
        "load_carrying": bool(rng.integers(2)),
        "penetration": rng.choice([0, 1, rng.uniform(0, 1)]),
    }
    match seed % 7:
        case 0:
            return ff.Cruciform(**fillets, **toes), nominal
        case 1:
            return ff.TJoint(**fillets, **toes), nominal
        case 2:
            caps = {"weld_width": rng.uniform(1, 2) * plate, "reinforcement": rng.uniform(1.5, 3)}
            offset = rng.uniform(-1, 1)
            return ff.Butt(plate_thickness=plate, misalignment=offset, **caps, **toes), nominal
        case 3:
            patch = ff.Pressure(position=rng.uniform(-190, 190))
            support = str(rng.choice(["simple", "clamped"]))
            keys |= {"deck_width": 600, "support": support}
            try:
                return ff.ClosedRib(**keys), patch
            except ff.InputError:  # The flattest, thickest walls meet at the default height.
                return ff.ClosedRib(**keys, rib_height=240), patch
        case 4:
            return ff.RibToDeck(**keys | {"inner_leg": rng.uniform(4, 8)}), bending
        case 5:
            return ff.RibToDeck(**keys | {"edge_thickness": weld.rib_thickness + 3}), bending
        case _:
            return ff.RibToDeck(**keys | {"rib_end": "square", "groove_angle": 50}), nominal


def custom(seed):
    """A clamped plate with a welded block, and in turn a hole, a slit, or a second support."""
    rng = np.random.default_rng([3, seed])
    plate, leg, rise = rng.uniform(10, 30), rng.uniform(5, 12), rng.uniform(4, 12)
    left, right, top = rng.uniform(70, 90), rng.uniform(100, 130), plate + rng.uniform(25, 60)
    toe, length = right + leg, rng.uniform(220, 300)
    bulge = rng.choice([0, rng.uniform(-40, 40)])
    outline = [[0, 0], [length, 0], [length, plate], [toe, plate, bulge], [right, plate + rise]]
    outline += [[right, top], [left, top], [left, plate], [0, plate]]
    sites = [{"name": "toe", "point": [toe, plate], "along": [length, plate]}]
    sites += [{"name": "corner", "point": [left, plate], "along": [0, plate]}]
    keys = {"supports": [{"start": [0, 0], "end": [0, plate]}]}
    x, y, size = (left + right) / 2, plate * rng.uniform(0.6, 1), rng.uniform(1.5, 3.5)
    match seed % 3:
        case 0:
            keys["holes"] = [{"centre": [x, y], "radius": size}]
            sites += [{"name": "hole", "point": [x, y - size]}]
        case 1:
            tip = [x + size, y - rng.uniform(0, 3)]
            keys["slits"] = [{"start": [x - size, y], "end": tip}]
            sites += [{"name": "tip", "point": tip}]
        case _:
            keys["supports"] += [{"start": [length - 30, 0], "end": [length - 10, 0], "hold": "y"}]
    faces = [
        {"start": [length, 0], "end": [length, plate], "traction": [rng.uniform(-100, 100), 0]},
        {"start": [left, top], "end": [right, top], "traction": rng.uniform(-5, 5, 2).tolist()},
    ]
    return ff.Custom(outline=outline, sites=sites, **keys), ff.Tractions(faces=faces)


KINDS = (
    *("cruciform", "T", "butt", "closed rib", "double-sided", "thickened edge", "square rib end"),
    *("rib-to-deck", "custom"),
)


def every_kind(seed):
    """Each of KINDS in turn."""
    turn, kind = divmod(seed, len(KINDS))
    if KINDS[kind] == "custom":
        return custom(turn)
    return rib_to_deck(seed) if KINDS[kind] == "rib-to-deck" else any_joint(7 * turn + kind)


SOLID_KINDS = "plane strain", "free ends", "patch", "stiffener end", "finite cruciform"


def any_solid(seed):
    """Each of SOLID_KINDS in turn."""
    rng = np.random.default_rng([4, seed])
    turn, kind = divmod(seed, len(SOLID_KINDS))
    # A cruciform, a T, a butt or a rib-to-deck joint.
    section, load = every_kind(len(KINDS) * seed + (0, 1, 2, 7)[(turn + kind) % 4])
    width = rng.uniform(40, 120)
    weld = {"penetration": rng.choice([0, 1]), "corner_radius": rng.uniform(2, 4)}
    match SOLID_KINDS[kind]:
        case "plane strain":
            return ff.Extruded(cross_section=section, width=width, ends="plane_strain"), load
        case "free ends":
            return ff.Extruded(cross_section=section, width=width), load
        case "patch":
            length = width * rng.uniform(0.2, 0.6)
            offset = rng.choice([0, rng.uniform(0, 0.15) * width])
            patch = ff.Patch(cross_section=load, length=length, offset=offset)
            return ff.Extruded(cross_section=section, width=width), patch
        case "stiffener end":
            joint = ff.StiffenerEnd(
                deck_thickness=rng.uniform(10, 25),
                deck_width=rng.uniform(200, 300),
                stiffener_thickness=rng.uniform(10, 20),
                stiffener_length=rng.uniform(60, 150),
                stiffener_height=rng.uniform(50, 100),
                leg_deck=rng.uniform(6, 12),
                leg_stiffener=rng.uniform(6, 12),
                **weld,
            )
            return joint, ff.Nominal(membrane=rng.uniform(20, 100), bending=rng.uniform(-50, 100))
        case _:
            joint = ff.FiniteCruciform(
                plate_thickness=rng.uniform(12, 40),
                plate_width=rng.uniform(80, 180),
                attachment_thickness=rng.uniform(15, 50),
                leg=rng.uniform(6, 16),
                **weld,
            )
            return joint, ff.Nominal(membrane=100)


DECK_KINDS = "one span", "cross-beams", "bonded surfacing", "at a cross-beam", "traffic"


def any_deck(seed):
    """Each of DECK_KINDS in turn: a deck, and its wheel or its traffic."""
    rng = np.random.default_rng([5, seed])
    kind = DECK_KINDS[seed % len(DECK_KINDS)]
    keys = {
        "deck_thickness": rng.uniform(12, 20),
        "rib_thickness": rng.uniform(6, 8),
        "penetration": rng.choice([rng.uniform(0.6, 0.9), 1.0], p=[0.8, 0.2]),
        "rib_spacing": rng.uniform(560, 680),
        "span": rng.uniform(2500, 4500),
        "station": rng.uniform(0.2, 0.8),
        "surfacing": rng.choice([0, rng.uniform(20, 80)]),
        "ribs": 3,
        "spans": 1,
    }
    beam = {"height": rng.uniform(600, 1000)} if rng.integers(2) else {}
    match kind:
        case "cross-beams":
            keys |= {"spans": 3, "crossbeam": beam, "station": rng.uniform(0.1, 0.5)}
        case "bonded surfacing":
            keys |= {"surfacing": rng.uniform(40, 80), "surfacing_modulus": rng.uniform(500, 12000)}
        case "at a cross-beam":
            station = rng.choice([0, rng.uniform(0.01, 0.05)])
            keys |= {"spans": 3, "crossbeam": beam, "station": station}
        case "traffic":
            lane = {"model": str(rng.choice(["FLM3", "FLM4"])), "position": rng.uniform(-350, -50)}
            return ff.Deck(**keys | {"ribs": 9}), ff.Traffic(lorries_per_year=5e5, **lane)
    width, length = rng.uniform(200, 500), rng.uniform(200, 400)
    place = {"position": rng.uniform(-350, 350), "along": rng.uniform(-200, 200)}
    return ff.Deck(**keys), ff.WheelLoad(width=width, length=length, **place)
