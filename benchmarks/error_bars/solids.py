"""Swept solids, and solids with a meshed crack, against far finer ones."""

from support.cracks import random_crack
from support.random_joints import SOLID_KINDS, any_solid

import femfat as ff
from error_bars.judging import (
    assessed,
    compared,
    fine_readings,
    judged_groups,
    judged_run,
    print_heading,
)

METHODS = ff.NotchStress(), ff.SED(), ff.StructuralStress(), ff.HotSpot()
MESHES = (
    ff.Meshing(refinement=0.5, tolerance=0.05),
    ff.Meshing(tolerance=0.1, max_unknowns=1_000_000),
)
FINE = 1.4
"""With both enrichments, it has about 13 times the unknowns of the default mesh."""
CRACK_MESHES = ff.Meshing(refinement=0.5, tolerance=0.1), ff.Meshing(refinement=0.7, tolerance=0.1)
FINE_CRACK = 2.0


def truths_of(keys):
    joint = keys["joint"]
    if getattr(joint, "ends", None) == "plane_strain":
        readings = fine_readings(keys | {"joint": joint.cross_section}, 2.0, is_enriched=True)
    else:
        readings = fine_readings(keys, FINE, rich_section=True, rich_layers=True)
    return {place: reading.value for place, reading in readings.items()}


def judged_meshes(title, cases, meshes):
    """Each case is its kind, its keys and its true values."""
    found = {mesh: [] for mesh in meshes}
    seconds = {mesh: [] for mesh in meshes}
    for kind, keys, truths in cases:
        for mesh in meshes:
            rows, taken = assessed(keys, mesh)
            found[mesh] += compared(kind, rows, truths)
            seconds[mesh].append(taken)
    print_heading(title)
    results = []
    for mesh, values in found.items():
        mean = sum(seconds[mesh]) / len(seconds[mesh])
        name = f"{mesh.tolerance:g} from {mesh.refinement:g}, {mean:.1f} s"
        results.append(judged_run(name, values, mesh.tolerance))
    return all([*results, judged_groups([it for values in found.values() for it in values])])


def run(first_seed, rounds=5):
    def case(seed):
        joint, load = any_solid(seed)
        keys = {"joint": joint, "load": load, "method": METHODS}
        return SOLID_KINDS[seed % len(SOLID_KINDS)], keys, truths_of(keys)

    seeds = range(first_seed, first_seed + rounds * len(SOLID_KINDS))
    return judged_meshes("Solids", map(case, seeds), MESHES)


def run_cracks(first_seed, rounds=2):
    def case(seed):
        joint, load, crack = random_crack(seed)
        keys = {"joint": joint, "load": load, "method": [ff.CrackFront(**crack)]}
        readings = fine_readings(keys, FINE_CRACK)
        return "any joint", keys, {place: reading.value for place, reading in readings.items()}

    seeds = range(first_seed, first_seed + 3 * rounds)
    return judged_meshes("Meshed cracks", map(case, seeds), CRACK_MESHES)
