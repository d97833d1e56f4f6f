"""Discretisation errors and their error bars on seeded random joints, against far better solutions.

The factors of the error bar were fixed on the seeds below 100. It exits 1 if a value misses its
tolerance, if fewer than 95 % of the bars cover the true error, or if their median is 3 times too
large or more.
"""

import argparse
import sys
import time
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

import femfat as ff
from femfat.analysis.case import Case
from femfat.analysis.jobs import jobs_of
from femfat.solution.plane.stiffness import nodal_forces

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.random_joints import KINDS, every_kind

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
NEGLIGIBLE = 1e-3
"""A relative error means nothing at a site that carries this share of its method's largest."""
EXACT = 1e-6
"""An error below this share of the method's largest value counts as exact: it is round-off."""


@dataclass(frozen=True)
class Value:
    kind: str
    method: str
    true_error: float
    bar: float | None
    is_exact: bool


@cache
def reference(seed, refinement):
    """The values of a fine mesh by method and site: at order 6, and at the usual order 4."""
    joint, load = every_kind(seed)
    mesh = ff.Meshing(refinement=refinement, tolerance=0.01, max_unknowns=5_000_000)
    case = Case(joint=joint, load=load, method=METHODS, mesh=mesh)
    source = case.source()
    both = {}, {}
    for job in jobs_of(METHODS, source):
        solves = *source.enrichments(job.plan), source.solve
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


def compared(seed, values, truths):
    """`values` holds a value and its bar, by method and site."""
    for (method, site), truth in truths.items():
        largest = max(abs(it or 0) for (label, _), it in truths.items() if label == method)
        if abs(truth or 0) > NEGLIGIBLE * largest:
            value, bar = values[method, site]
            is_exact = abs(value - truth) < EXACT * largest
            yield Value(KINDS[seed % len(KINDS)], method, abs(value / truth - 1), bar, is_exact)


def measured(seeds, mesh, refinement=FINE):
    """The values of these joints, and the mean CPU time that a joint takes."""
    found, seconds = [], 0.0
    for seed in seeds:
        began = time.process_time()
        rows = ff.assess(*every_kind(seed), METHODS, mesh=mesh, progress=False).rows
        seconds += time.process_time() - began
        values = {(row["label"], row["site"]): (row["value"], row["error"]) for row in rows}
        found += compared(seed, values, reference(seed, refinement)[0])
    return found, seconds / len(seeds)


def cover_and_median(values):
    ratios = np.array([(it.bar or 0) / max(it.true_error, 1e-16) for it in values])
    return np.mean(ratios >= 1), np.median(ratios)


def judged(title, values, with_exact=True):
    """Print one line, and tell whether its bars meet both targets."""
    inexact = [it for it in values if not it.is_exact]
    figures = [cover_and_median(inexact), cover_and_median(values)]
    is_met = all(cover >= 0.95 and median < 3 for cover, median in figures[: 1 + with_exact])
    columns = [
        f"{len(group):5} {100 * cover:5.1f} % {median:5.1f}"
        for group, (cover, median) in zip((inexact, values), figures, strict=True)
    ]
    worst = 100 * max(it.true_error for it in values)
    print(f"{title:30}{'   '.join(columns)} {worst:9.4f} %{'' if is_met else '  MISS'}", flush=True)
    return is_met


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
    print(f"\n{'':30}{'without exact values':22}{'with them':22}worst error")
    print(f"{'':30}{'count   cover median  ' * 2}")
    results, pooled = [], []
    for mesh, seeds, refinement in runs:
        values, seconds = measured(seeds, mesh, refinement)
        results.append(judged(f"{mesh.tolerance:g}, order {mesh.order}, {seconds:.2f} s", values))
        if beyond := sum(it.true_error > mesh.tolerance for it in values):
            print(f"  MISS: {beyond} values are off by more than the tolerance")
            results.append(False)
        if unmet := sum(it.bar is None or it.bar > mesh.tolerance for it in values):
            print(f"  {unmet} rows warn that the tolerance is not met")
        pooled += values
    # Most cuts are statically determinate. Their exact values would say nothing of a method's bars.
    for method in METHODS:
        own = [it for it in pooled if it.method == method.label]
        results.append(judged(method.label, own, with_exact=False))
    for kind in KINDS:
        results.append(judged(kind, [it for it in pooled if it.kind == kind], with_exact=False))
    return all(results)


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
            values = {place: (value, None) for place, value in values_of(seed).items()}
            errors += [it.true_error for it in compared(seed, values, reference(seed, FINER)[0])]
        print(f"  {title:32}{np.median(errors):.1e}  {np.quantile(errors, 0.95):.1e}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rounds", nargs="?", type=int, default=4, help="joints of each kind")
    parser.add_argument("first_seed", nargs="?", type=int, default=9000)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + max(options.rounds, 1) * len(KINDS))
    few = seeds[: len(KINDS)]
    loose, tight = ff.Meshing(tolerance=0.01), ff.Meshing(tolerance=0.001)
    runs = [(loose, seeds, FINE), (tight, seeds, FINE), (ff.Meshing(tolerance=1e-4), few, FINER)]
    for order in (3, 2):
        runs += [(replace(mesh, order=order), few, FINE) for mesh in (loose, tight)]
    default_mesh(seeds)
    is_met = error_bars(runs)
    references(few)
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
