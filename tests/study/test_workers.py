import gc
import math
import os
import subprocess
import sys
from collections import deque

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st
from study_support import case_file, legs

import femfat as ff
from femfat import api
from femfat.errors import AnalysisError, InputError
from femfat.fracture.monte_carlo import MonteCarlo, heng_toe
from femfat.fracture.variables import WeldStress
from femfat.solution.plane.stiffness import Stiffness
from femfat.study.running import task
from femfat.study.running.dispatch import dispatched
from femfat.study.running.process import Reply
from femfat.study.running.workers import Workers


def test_map_keeps_the_order_and_survives_errors_and_chatter(monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS")
    monkeypatch.delenv("OMP_NUM_THREADS")
    before = psutil.Process().children()
    with Workers(jobs=2) as workers:
        assert workers.map(math.sqrt, [9, 4, 1, 0]) == [3, 2, 1, 0]
        assert workers.map(os.getenv, ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"]) == ["1", "1"]
        assert workers.map(os.system, ["echo chatter"] * 2) == [0, 0]
        with pytest.raises(ValueError, match=r"math domain error|expected a nonnegative"):
            workers.map(math.sqrt, [1, -1, 4])
        with pytest.raises(AnalysisError, match="exited with status 7"):
            workers.map(os._exit, [7, 7])
    assert psutil.Process().children() == before


def test_monte_carlo_lives_do_not_depend_on_the_workers():
    model = MonteCarlo(toe=heng_toe("thickened"), stress=WeldStress(bending_range=200), samples=110)
    serial = model.run()
    with Workers(jobs=2) as workers:
        assert model.run(workers.map).cycles.tolist() == serial.cycles.tolist()


def test_a_single_case_gives_its_batches_to_the_workers(tmp_path, monkeypatch):
    real, parents = task.rows_of, []

    def rows_of(case, workspace):
        parents.extend(workspace.map(subprocess.getoutput, ["echo $PPID"] * 2))
        return real(case, workspace)

    monkeypatch.setattr(task, "rows_of", rows_of)
    api.run(case_file(tmp_path), jobs=2)
    assert len({*parents, str(os.getpid())}) == 3


def test_a_slow_load_key_shares_factorisations_on_one_thread(tmp_path, monkeypatch):
    from threadpoolctl import threadpool_info, threadpool_limits

    real, seen = task.rows_of, []

    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    def rows_of(case, workspace):
        rows = real(case, workspace)
        seen.append((workspace.kept["factorisations"].computed, threads()))
        return rows

    monkeypatch.setattr(task, "rows_of", rows_of)
    case = case_file(tmp_path, f'[sweep]\n"load.membrane" = [1, 2]\n"joint.leg" = {legs(10)}')
    with threadpool_limits(2, "blas"):
        result = api.run(case, jobs=1)
        assert max(threads()) == 2
    assert seen[-1] == (10, {1})
    assert [row["value"] for row in result.select(site="toe")] == pytest.approx([1] * 10 + [2] * 10)


class Instant:
    """A pool whose work takes no real time, and reports 1 s a piece."""

    def __init__(self, count):
        self.count, self.used = count, []

    def places(self):
        return range(self.count)

    def submit(self, place, work, timeout, deliver):
        self.used.append(place)
        deliver(Reply(work, None, 1.0))


@given(st.lists(st.integers(1, 9), max_size=9), st.integers(1, 5), st.sets(st.integers(0, 80)))
def test_every_item_is_answered_once(sizes, places, known):
    numbers = iter(range(81))
    groups = deque(deque(next(numbers) for _ in range(size)) for size in sizes)
    pool = Instant(places)
    replies = dispatched(pool, int, groups, None, lambda n: Reply() if n in known else None)
    assert sorted(number for number, _ in replies) == list(range(sum(sizes)))
    assert len(pool.used) == len(set(range(sum(sizes))) - known)


def test_one_long_group_is_split_but_a_short_one_is_not():
    for size, places in (100, 4), (3, 1):
        pool = Instant(4)
        list(dispatched(pool, int, deque([deque(range(size))]), None, lambda _: None))
        assert len(set(pool.used)) == places


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"jobs": 0}, "jobs: got 0; expected a whole number from 1"),
        ({"jobs": 2, "scheduler": "tcp://127.0.0.1:0"}, "jobs: cannot go with a scheduler"),
        ({"scheduler": " "}, "scheduler: is empty"),
        ({"timeout": math.nan}, "timeout: got nan"),
    ],
)
def test_bad_options(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        api.run(case_file(tmp_path), **options)


def test_import_and_help_load_no_heavy_package():
    script = """
import contextlib, sys, femfat, femfat.cli
for words in ["--help"], ["run", "--help"]:
    with contextlib.suppress(SystemExit):
        femfat.cli.main(words)
sys.exit(sorted({"numpy", "scipy", "gmsh", "distributed"} & sys.modules.keys()) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_finished_run_frees_its_factorisation_at_once():
    def stiffnesses():
        return sum(type(it) is Stiffness for it in gc.get_objects())

    gc.collect()
    gc.disable()
    try:
        before = stiffnesses()
        ff.assess(ff.TJoint(), ff.Nominal(membrane=1), ff.NotchStress(), jobs=1)
        assert stiffnesses() == before
    finally:
        gc.enable()
