"""Plane sections, against the enriched solution of a finer mesh."""

from dataclasses import replace
from functools import cache

import numpy as np
from support.random_joints import KINDS, every_kind

import femfat as ff
from error_bars.judging import assessed, compared, judged_groups, judged_run, print_heading
from femfat.analysis.case import Case
from femfat.analysis.jobs import jobs_of
from femfat.solution.plane.stiffness import nodal_forces

METHODS = (
    ff.NotchStress(radius=1),
    ff.NotchStress(radius=0.05),
    ff.SED(),
    ff.StructuralStress(),
    ff.NominalStress(),
    ff.HotSpot(),
    ff.NotchIntensity(),
)
FINE, FINER = 2.0, 3.5
"""The refinements of the reference, and of that for the smallest tolerance."""


@cache
def reference(seed, refinement):
    """The values of a fine mesh by method and site: at order 6, and at the usual order 4."""
    joint, load = every_kind(seed)
    mesh = ff.Meshing(refinement=refinement, tolerance=0.01, max_unknowns=5_000_000)
    case = Case(joint=joint, load=load, method=METHODS, mesh=mesh)
    source = case.source()
    both = {}, {}
    for job in jobs_of(METHODS, source):
        solves = *source.error_check(job.plan).enriched, source.solve
        for values, solve in zip(both, solves, strict=True):
            solved = polished(solve(job.plan, [None], 1.0)[0])
            for position, profile in job.profiles.items():
                method, solution = METHODS[position], replace(solved, profile=profile)
                for site in method.sites(source.section):
                    values[method.label, site.name] = method.read(solution, site).value
    return both


def polished(solution):
    """Corrected once more for round-off, which grows as the mesh gets finer."""
    stiffness, moved = solution.stiffness, solution.displacements
    forces = nodal_forces(stiffness.space, solution.section.tractions)
    correction = stiffness.displacements(forces - stiffness.internal_forces(moved))
    return replace(solution, displacements=moved + correction)


def measured(seeds, mesh, refinement=FINE):
    """The values of these joints, and the mean CPU time that a joint takes."""
    found, seconds = [], 0.0
    for seed in seeds:
        joint, load = every_kind(seed)
        rows, taken = assessed({"joint": joint, "load": load, "method": METHODS}, mesh)
        seconds += taken
        found += compared(KINDS[seed % len(KINDS)], rows, reference(seed, refinement)[0])
    return found, seconds / len(seeds)


def default_mesh(seeds):
    values, seconds = measured(seeds, ff.Meshing())
    print(f"The default mesh: {len(values)} values, {seconds:.2f} s a joint")
    for method in METHODS:
        errors = 100 * np.array([it.true_error for it in values if it.method == method.label])
        print(
            f"  {method.label:20} median {np.median(errors):.3f} %, worst {errors.max():.3f} %,"
            f" {sum(errors > 0.5)} of {len(errors)} past 0.5 %"
        )


def error_bars(runs):
    print_heading("Plane sections")
    results, pooled = [], []
    for mesh, seeds, refinement in runs:
        values, seconds = measured(seeds, mesh, refinement)
        title = f"{mesh.tolerance:g}, order {mesh.order}, {seconds:.2f} s"
        results.append(judged_run(title, values, mesh.tolerance))
        pooled += values
    return all([*results, judged_groups(pooled)])


def references(seeds):
    """How far the usual reference is from two others, beside the errors that it has to judge."""
    print("\nDistance from the finer reference: median, 95th percentile")
    candidates = {
        f"the reference, refinement {FINE}": lambda seed: reference(seed, FINE)[0],
        f"order 4, refinement {FINER}": lambda seed: reference(seed, FINER)[1],
    }
    for title, values_of in candidates.items():
        errors = []
        for seed in seeds:
            rows = {at: {"value": value, "error": None} for at, value in values_of(seed).items()}
            errors += [it.true_error for it in compared("", rows, reference(seed, FINER)[0])]
        print(f"  {title:32}{np.median(errors):.1e}  {np.quantile(errors, 0.95):.1e}")


def run(first_seed, rounds=4):
    seeds = range(first_seed, first_seed + rounds * len(KINDS))
    few = seeds[: len(KINDS)]
    loose, tight = ff.Meshing(tolerance=0.01), ff.Meshing(tolerance=0.001)
    runs = [(loose, seeds, FINE), (tight, seeds, FINE), (ff.Meshing(tolerance=1e-4), few, FINER)]
    for order in (3, 2):
        runs += [(replace(mesh, order=order), few, FINE) for mesh in (loose, tight)]
    default_mesh(seeds)
    is_met = error_bars(runs)
    references(few)
    return is_met
