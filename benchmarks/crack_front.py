"""The explicit crack against known values, on random joints, and against the clock.

    python benchmarks/crack_front.py [PART ...] [--refinement R] [--cracks N] [--first N]

The parts are penny, plate, api_579, t_butt, rib, stiffener, sheng, table8, random and speed.
Without a name, all of them run. Times are CPU times on one thread. Exits 1 if a figure
misses its limit; docs/crack-front.md explains the known misses.
"""

import argparse
import math
import os
import resource
import sys
import time
from functools import cache
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
from contenders.solid_solvers import calculix, model_of
from scipy.integrate import simpson, solve_ivp
from scipy.interpolate import RectBivariateSpline
from support import cracks

import femfat as ff
from femfat.analysis.case import Case
from femfat.errors import FemfatError
from femfat.fracture import ParisLaw, convert_paris_c
from femfat.solution.solid.multigrid import displacements

POINTS = "deepest", "surface"
TABLE_8 = {
    "W3-2": (2.26, 3.75e-11, 82.9, (56.0e4, 80.0e4, 127.0e4)),
    "W5-2": (2.21, 3.38e-11, 79.6, (57.1e4, 98.7e4, 159.4e4)),
    "C1-1": (2.41, 1.83e-11, 78.4, (62.9e4, 97.3e4, 151.6e4)),
    "C2-2": (2.12, 3.74e-11, 78.7, (81.3e4, 109.1e4, 161.5e4)),
}
"""Sheng et al. (2022): m and C (m, MPa√m) of Table 8, then Δσ, N_b, N_10 and N_30 of Table 3."""
WIRES = 19, 29, 49
"""The half-lengths at those three lives, mm: the mean at N_b, and 10 and 30 mm more."""
FINAL_DEPTHS = {"W": (0.79 * 12, 0.87 * 12), "C": (0.77 * 12, 0.79 * 12)}
"""His section 3.4, for weathering steel and for carbon steel."""


def compared(name, ours, known, limit=None):
    """Print one figure. Without a limit it is only reported."""
    off = ours / known - 1
    passed = limit is None or abs(off) <= limit
    verdict = "" if limit is None else f"limit {100 * limit:g} %" + "  MISS" * (not passed)
    print(f"{name:<56}{ours:>10.4g}{known:>10.4g}{100 * off:>+8.1f} %  {verdict}", flush=True)
    return passed


def within(name, ours, least, most):
    passed = least <= ours <= most
    print(f"{name:<56}{ours:>10.3g}  {least:.3g} to {most:.3g}" + "  MISS" * (not passed))
    return passed


def penny(options):
    for tilt, limit in ((0, 0.01), (45, 0.02)):
        front = cracks.penny(5, math.radians(tilt), options.refinement)
        for mode, errors in cracks.penny_errors(front, 5, math.radians(tilt)).items():
            yield compared(f"penny at {tilt}°, worst {mode} over its peak", 1 + errors, 1, limit)
    life = cracks.penny_life(options.refinement)
    yield compared("penny from a = 1 to 5, cycles", life, 1.477e6, 0.03)


def plate(options):
    for (shape, share), loads in (cracks.NEWMAN_RAJU | cracks.SLENDER).items():
        depth = share * cracks.THICKNESS
        for load, known in loads.items():
            model = cracks.plain_plate(depth / shape, **{load: 1})
            row = cracks.crack_row(*model, depth, depth / shape, options.refinement)
            factors = cracks.both_points(row) / math.sqrt(math.pi * depth)
            for point, *pair, limit in zip(POINTS, factors, known, (0.05, 0.08), strict=True):
                name = f"Newman-Raju, a/c {shape}, a/t {share}, {load}, {point}"
                yield compared(name, *pair, limit)


def api_579(options):
    """Later finite elements, to either side of the crack at which Newman and Raju are missed."""
    for shape, share in cracks.API_579:
        depth = share * cracks.THICKNESS
        for load, known in cracks.api_579(shape, share).items():
            model = cracks.plain_plate(depth / shape, **{load: 1})
            row = cracks.crack_row(*model, depth, depth / shape, options.refinement)
            name = f"API 579, a/c {shape}, a/t {share}, {load}, deepest"
            yield compared(name, row["value"] / math.sqrt(math.pi * depth), known, 0.05)


def t_butt(options):
    """Mk is K over the plain plate's K under the same structural stress at the crack."""
    for load in ("membrane", "bending"):
        joints = {ends: cracks.t_butt(ends, **{load: 1}) for ends in ("plane_strain", "free")}
        stresses = {ends: stress_at_middle(*joint) for ends, joint in joints.items()}
        print(f"{load}: membrane and bending stress at the crack:", stresses)
        for share, known in cracks.BOWNESS_LEE.items():
            size = share * cracks.THICKNESS, share * cracks.THICKNESS / 0.4
            plain = [plain_k(size, part, options.refinement) for part in ("membrane", "bending")]
            for ends, joint in joints.items():
                welded = cracks.both_points(cracks.crack_row(*joint, *size, options.refinement))
                factors = welded / (np.array(stresses[ends]) @ plain)
                name = f"Bowness-Lee, a/t {share}, {load}, {ends}"
                yield compared(f"{name}, deepest", factors[0], known[load][0], 0.1)
                yield compared(f"{name}, surface", factors[1], known[load][1])


def stress_at_middle(joint, load):
    (row,) = ff.assess(joint, load, ff.StructuralStress()).select(site="toe")
    middle = joint.width / 2
    return [float(np.interp(middle, row["positions"], row[it])) for it in ("membranes", "bendings")]


@cache
def plain_k(size, load, refinement):
    plate = cracks.plain_plate(size[1], **{load: 1})
    return cracks.both_points(cracks.crack_row(*plate, *size, refinement))


def rib(options):
    """A long crack at a weld that carries the load, against a straight one in the plane section.

    It nearly fills the width, so that it can shed little load to the weld beside it.
    """
    section = ff.RibToDeck()
    load = ff.RibBending()
    joint = ff.Extruded(cross_section=section, width=17, ends="plane_strain")
    for site in ("deck_toe", "rib_toe"):
        ours = cracks.crack_row(joint, load, 0.4, 8, options.refinement, site=site)["value"]
        known = cracks.straight_crack(section, load, site, 0.4)
        yield compared(f"bent rib, a/c 0.05, {site}, deepest", abs(ours), abs(known), 0.05)


def stiffener(options):
    for size, known in cracks.STIFFENER_END.items():
        row = cracks.crack_row(*cracks.stiffener_end(), *size, options.refinement)
        ours = cracks.both_points(row)
        for point, *pair, limit in zip(POINTS, ours, known, (0.05, 0.1), strict=True):
            yield compared(f"stiffener's end, a and c {size}, {point}", *pair, limit)


def sheng(options):
    """His tests at 80 MPa. N_b is where the crack is as wide as the weld's end."""
    law = {"paris_c": 1.554e-11, "paris_m": 2.24}
    start = time.process_time()
    model = cracks.stiffener_end(bending=80)
    row = cracks.crack_row(*model, 0.5, 1, options.refinement, final_depth=9.8, **law)
    seconds = time.process_time() - start
    names = "depth", "half_length", "k_range", "surface_k_range", "cycles"
    a, c, k, _, cycles = path = np.array([row[f"path_{name}"] for name in names])
    print(*names, sep=", ")
    for mark in path.T:
        print(*(f"{value:10.4g}" for value in mark))
    print(*row["warnings"], sep="\n")

    weld_edge = 12 / 2 + 12.3
    at_edge = np.interp(weld_edge, c, cycles)
    yield within("depth at N_b, mm", np.interp(weld_edge, c, a), 5.7, 7.6)
    yield within("cycles to N_b", at_edge, 0.58e6 / 2, 0.58e6 * 2)
    yield within(
        "cycles from N_b to the final depth, 9.8 mm", cycles[-1] - at_edge, 0.76e6 / 2, 0.76e6 * 2
    )
    yield within("a/c at a = 9.8 mm", a[-1] / c[-1], 0.19, 0.21)
    yield within("steepest rise of ΔK beyond 0.65 t", np.diff(k[a > 7.8]).max(), -math.inf, 0)
    yield within("the whole growth, s", seconds, 0, 300)
    yield within("peak memory, GB", peak_memory(), 0, 4)


def table8(options):
    """His four laws are for the depth alone, so each crack takes the length that its wires gave.

    From the mean depth at N_b, the law and our K then give the depth at N_30.
    """
    depths = 6.65, 8, 9.3, 10.3, 11
    per_mpa = [
        [
            cracks.crack_row(*cracks.stiffener_end(), a, c, options.refinement)["value"]
            for c in WIRES
        ]
        for a in depths
    ]
    print("K per MPa, by depth and half-length:", np.round(per_mpa, 3).tolist())
    k = RectBivariateSpline(depths, WIRES, per_mpa, ky=2).ev
    for name, (m, c_metres, stress_range, lives) in TABLE_8.items():
        law = ParisLaw(c=convert_paris_c(c_metres, m, source="m", target="mm"), m=m)

        def rate(cycles, depth, law=law, stress_range=stress_range, lives=lives):
            return law.rate(stress_range * k(depth, np.interp(cycles, lives, WIRES)))

        final = solve_ivp(rate, (lives[0], lives[-1]), depths[:1], rtol=1e-6).y[0, -1]
        yield within(f"{name}, depth at N_30, mm", final, *FINAL_DEPTHS[name[0]])
        # The life to a given depth is far more sensitive, since K falls steeply there.
        path = np.linspace((6.65, WIRES[0]), (np.mean(FINAL_DEPTHS[name[0]]), WIRES[-1]), 21).T
        life = simpson(1 / law.rate(stress_range * k(*path)), x=path[0])
        yield compared(f"{name}, life if a rose in step with c", life, lives[-1] - lives[0])


def random(options):
    failures = 0
    errors = []
    for seed in range(options.first, options.first + options.cracks):
        joint, load, keys = cracks.random_crack(seed)
        kind = getattr(joint, "cross_section", joint).kind
        start = time.process_time()
        print(f"{seed:>3} {kind:<17}{keys['site']:<22}", end="")
        print(f"a {keys['depth']:5.2f}, c {keys['half_length']:6.2f}: ", end="", flush=True)
        try:
            row = cracks.crack_row(joint, load, refinement=options.refinement, **keys)
        except FemfatError as error:
            failures += 1
            print("FAILED:", error)
            continue
        errors.append(row["error"])
        print(
            f"K {row['value']:9.4g} ± {100 * row['error']:.2f} %, surface {row['k_surface']:9.4g},"
            f" {row['unknowns']:>7,} unknowns, {time.process_time() - start:.1f} s",
            *row["warnings"],
            sep="\n    ",
        )
    print(f"spread between domains: median {np.median(errors):.2%}, greatest {max(errors):.2%}")
    yield within(f"failures among {options.cracks} random cracks", failures, 0, 0)


def speed(options):
    """The largest of the three cracks in the stiffener's end. Then its mesh in CalculiX."""
    joint, load = cracks.stiffener_end()
    start = time.process_time()
    cracks.crack_row(joint, load, 9.6, 49, options.refinement)
    yield within("one crack, s", time.process_time() - start, 0, 20)
    yield within("peak memory, GB", peak_memory(), 0, 4)

    method = ff.CrackFront(site="deck_toe", depth=9.6, half_length=49)
    mesh = ff.Meshing(refinement=options.refinement)
    model = model_of(Case(joint=joint, load=load, method=[method], mesh=mesh))
    start = time.process_time()
    moved = displacements(model)
    seconds = time.process_time() - start
    print(f"assembly and solution of {moved.size:,} unknowns: {seconds:.1f} s")
    for solver in ("SPOOLES", "ITERATIVE CHOLESKY"):
        theirs, result = calculix(model, solver)
        difference = np.abs(result - moved).max() / np.abs(moved).max()
        print(
            f"CalculiX, {solver}: {theirs:.1f} s, {theirs / seconds:.1f} times ours;"
            f" displacements differ by {difference:.1e}"
        )


def peak_memory():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def main():
    in_order = speed, sheng, penny, plate, api_579, t_butt, rib, stiffener, table8, random
    parts = {part.__name__: part for part in in_order}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--refinement", type=float, default=1.0)
    parser.add_argument("--cracks", type=int, default=100, help="how many random ones")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part {unknown.pop()!r}")
    verdicts = [passed for name in options.parts or parts for passed in parts[name](options)]
    print(f"{sum(verdicts)} of {len(verdicts)} figures pass, in {time.process_time():.0f} s")
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
