"""How the solver of solids scales with size and cores, and how it compares. See docs/solids.md.

    python benchmarks/solids.py [--rounds N] [--only scaling | command | peers]

The model is a closed rib 600 mm long under a patch load. Our time is that of assembly and
solution. The sizes and thread counts take turns, each in a fresh process, and each keeps its best
time. A virtual machine can take seconds to hand out memory that it has not used lately. A small
model would get by on what the run before it has freed, so every run first waits until that is gone.
Since that cost could hide the solver's own growth, the time without it must meet the target too.
Run it on an idle machine with two cores or more. Exits 1 if a target is missed, if the numbers
depend on the threads, or if a peer is missing, is faster or finds other displacements.
"""

import argparse
import math
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from multiprocessing import get_context
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
os.environ["MKL_NUM_THREADS"] = "1"

import numpy as np
from contenders import solid_solvers

from femfat.analysis.case import Case
from femfat.solution.solid.multigrid import displacements

SMALL, MIDDLE, LARGE = 0.59, 0.85, 1.3
"""The refinements for about 100,000, 300,000 and a million unknowns."""
MOST_GROWTH = 12
LEAST_SPEED_UP = 1.6
MOST_GIGABYTES = 12
MOST_DIFFERENCE = 1e-6
PAUSE = 6
"""Seconds. Linux tells the host of freed memory after two."""
CASE = """
[joint]
kind = "extruded"
width = 600
cross_section = {{ kind = "closed_rib", deck_thickness = 16, rib_thickness = 8 }}
[load]
kind = "patch"
length = 200
cross_section = {{ kind = "pressure", position = -150 }}
[[method]]
kind = "structural_stress"
[mesh]
refinement = {refinement}
max_unknowns = 5_000_000
"""


class Run(NamedTuple):
    wall: float
    cpu: float
    user: float
    gigabytes: float
    moved: np.ndarray


def model_at(refinement):
    tables = tomllib.loads(CASE.format(refinement=refinement))
    return solid_solvers.model_of(Case(**tables))


def in_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def ours(refinement, threads):
    """Called in a fresh process, so that no size finds memory which another has left ready."""
    displacements(model_at(0.25))  # Loads the compiled loops.
    model = model_at(refinement)
    os.environ["OMP_NUM_THREADS"] = str(threads)
    time.sleep(PAUSE)
    before, start = resource.getrusage(resource.RUSAGE_SELF), time.perf_counter()
    moved = displacements(model)
    after, wall = resource.getrusage(resource.RUSAGE_SELF), time.perf_counter() - start
    user, system = after.ru_utime - before.ru_utime, after.ru_stime - before.ru_stime
    return Run(wall, user + system, user, after.ru_maxrss / 1e6, moved)


def theirs(solver, refinement):
    return solver(model_at(refinement))


def report(text, met=True):
    print(text if met else f"{text}  MISSED", flush=True)
    return met


def scaling(rounds):
    runs = {(SMALL, 1): [], (LARGE, 1): [], (LARGE, 2): []}
    for _ in range(rounds):
        for (refinement, threads), done in runs.items():
            done.append(in_fresh_process(ours, refinement, threads))
    for (_, threads), done in runs.items():
        walls = ", ".join(f"{run.wall:.2f}" for run in done)
        users = ", ".join(f"{run.user:.2f}" for run in done)
        text = f"{done[0].moved.size:>9,} unknowns, {threads} thread(s): {walls} s"
        report(f"{text} (CPU in user mode {users} s)")
    memory = max(run.gigabytes for done in runs.values() for run in done)
    met = [report(f"peak memory {memory:.1f} GB", memory < MOST_GIGABYTES)]

    small, large, shared = runs.values()
    decades = math.log10(large[0].moved.size / small[0].moved.size)
    for name, seconds in (("in all", attrgetter("cpu")), ("in user mode", attrgetter("user"))):
        growth = (min(map(seconds, large)) / min(map(seconds, small))) ** (1 / decades)
        text = f"ten times the unknowns take {growth:.1f} times as long {name}"
        met.append(report(text, growth <= MOST_GROWTH))
    speed_up = min(run.wall for run in large) / min(run.wall for run in shared)
    text = f"two threads are {speed_up:.2f} times as fast as one"
    met.append(report(text, speed_up >= LEAST_SPEED_UP))
    same = all(np.array_equal(run.moved, large[0].moved) for run in large + shared)
    met.append(report("one and two threads give the same digits", same))
    return all(met)


def command(rounds):
    """`femfat run` as a user starts it. Its start, meshing and readings are on one thread."""
    plain = {name: value for name, value in os.environ.items() if "_NUM_THREADS" not in name}
    seconds = {("--jobs", "1"): [], (): []}
    printed = set()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "rib.toml").write_text(CASE.format(refinement=LARGE))
        for _ in range(rounds):
            for options, times in seconds.items():
                words = [sys.executable, "-m", "femfat", "run", f"{folder}/rib.toml", *options]
                start = time.perf_counter()
                printed.add(
                    subprocess.run(words, env=plain, check=True, capture_output=True).stdout
                )
                times.append(time.perf_counter() - start)
    one, default = map(min, seconds.values())
    text = f"femfat run: {one:.1f} s with --jobs 1, and {default:.1f} s by default"
    report(f"{text}, which is {one / default:.2f} times as fast")
    return report("both print the same", len(printed) == 1)


def peers(rounds):
    solvers = {
        "NGSolve": (solid_solvers.ngsolve, find_spec("ngsolve")),
        "PARDISO": (solid_solvers.pardiso, find_spec("pypardiso")),
        "CalculiX": (solid_solvers.calculix, shutil.which("ccx")),
    }
    met = []
    for refinement in (SMALL, MIDDLE):
        # The peers take minutes, so everyone has one run.
        run = in_fresh_process(ours, refinement, 1)
        report(f"{run.moved.size:,} unknowns: femfat {run.cpu:.1f} s")
        for name, (solver, installed) in solvers.items():
            if not installed:
                met.append(report(f"  {name} is not installed", False))
                continue
            seconds, moved = in_fresh_process(theirs, solver, refinement)
            difference = np.abs(moved - run.moved).max() / np.abs(run.moved).max()
            text = f"  {name} {seconds:.1f} s, {seconds / run.cpu:.1f} times ours"
            ahead = seconds > run.cpu and difference < MOST_DIFFERENCE
            met.append(report(f"{text}; displacements differ by {difference:.0e}", ahead))
    return all(met)


def main():
    parts = {part.__name__: part for part in (scaling, command, peers)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    chosen = [parts[options.only]] if options.only else parts.values()
    met = [part(options.rounds) for part in chosen]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
