"""How many threads one model gets, and how they share work and end."""

import threading
import time
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import femfat as ff
from femfat import threads
from femfat.threads import Step, Task, Team, ahead, allowed_threads, scheduled, threads_at_most


@pytest.fixture(autouse=True)
def eight_cores(monkeypatch):
    monkeypatch.setattr(threads, "cores", lambda: 8)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)


@pytest.mark.parametrize(
    ("setting", "count"), [("3", 3), (" 4,2", 4), ("64", 8), ("", 8), ("0", 8), ("many", 8)]
)
def test_omp_num_threads_lowers_the_number(monkeypatch, setting, count):
    monkeypatch.setenv("OMP_NUM_THREADS", setting)
    assert allowed_threads() == count


def test_a_limit_holds_within_its_block():
    with threads_at_most(3), threads_at_most(None):
        assert allowed_threads() == 3
    assert allowed_threads() == 8


@pytest.mark.parametrize(("jobs", "count"), [(None, 8), (1, 1), (2, 2)])
def test_jobs_limit_the_threads_of_a_single_case(jobs, count):
    with ff.Workers(jobs, progress=False) as workers:
        assert workers.map(lambda _: allowed_threads(), [0]) == [count]


def test_a_team_works_at_once_keeps_the_order_and_leaves_no_thread():
    before = set(threading.enumerate())
    meeting = threading.Barrier(3, timeout=30)

    def square(number):
        meeting.wait()
        return number**2

    with Team(3) as team:
        assert team.map(square, range(6)) == [0, 1, 4, 9, 16, 25]
    assert set(threading.enumerate()) <= before


def test_a_task_may_share_out_tasks_of_its_own():
    meeting = threading.Barrier(2, timeout=30)

    def inner(number):
        meeting.wait()
        return 6 // number

    with Team(2) as team:
        assert team.run([Task(partial(team.map, inner, [2, 3])), Task(lambda: 1)]) == [[3, 2], 1]
        with pytest.raises(ZeroDivisionError):
            team.run([Task(partial(team.map, inner, [2, 0])), Task(lambda: 1)])


def test_the_error_is_that_of_the_first_item_that_fails():
    meeting = threading.Barrier(2, timeout=30)

    def fail(number):
        meeting.wait()
        time.sleep(0.01 * (1 - number))
        raise ValueError(f"item {number}")

    with Team(2) as team, pytest.raises(ValueError, match="item 0"):
        team.map(fail, range(2))


def test_ctrl_c_drops_the_items_that_wait():
    caller = threading.current_thread()
    done = []

    def work(number):
        if threading.current_thread() is caller:
            raise KeyboardInterrupt
        time.sleep(0.01)
        done.append(number)

    with pytest.raises(KeyboardInterrupt), Team(2) as team:
        team.map(work, range(5000))
    assert len(done) < 2500


def test_ctrl_c_while_the_helpers_start_leaves_none(monkeypatch):
    before = set(threading.enumerate())
    start = threading.Thread.start

    def interrupted(thread):
        start(thread)
        raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", interrupted)
    with pytest.raises(KeyboardInterrupt), Team(3):
        pass
    assert set(threading.enumerate()) <= before


def test_a_failure_releases_the_threads_that_wait_for_it():
    def fail():
        time.sleep(0.01)
        raise ValueError("failed")

    done = []
    with Team(3) as team, pytest.raises(ValueError, match="failed"):
        team.run([Task(fail), *[Task(lambda: done.append(1), {0})] * 2])
    assert not done


_NAMES = st.sets(st.sampled_from("abcde"), max_size=3)


@settings(max_examples=30)
@given(st.lists(st.tuples(_NAMES, _NAMES), max_size=12))
def test_steps_give_the_same_in_any_order_that_their_schedule_allows(uses):
    def outcome(pick):
        data = dict.fromkeys("abcde", 0)

        def work(number, reads, writes):
            seen = [data[name] for name in sorted(reads)]
            data.update({name: hash((number, data[name], *seen)) for name in writes})

        tasks = scheduled(Step(partial(work, at, *use), *use) for at, use in enumerate(uses))
        done = set()
        while ready := [at for at, it in enumerate(tasks) if at not in done and it.after <= done]:
            tasks[pick(ready)].work()
            done.add(pick(ready))
        assert len(done) == len(uses)
        return data

    assert outcome(max) == outcome(min)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([0, 1e-4, 1e-3]), max_size=12), st.integers(1, 5))
def test_working_ahead_keeps_the_order(pauses, most):
    def slowly(at):
        time.sleep(pauses[at])
        return at

    with threads_at_most(most):
        assert list(ahead(slowly, range(len(pauses)))) == list(range(len(pauses)))


def test_an_error_ahead_comes_in_its_turn():
    results = ahead(lambda it: 6 // it, [1, 2, 3, 0, 6])
    assert [next(results) for _ in range(3)] == [6, 3, 2]
    with pytest.raises(ZeroDivisionError):
        next(results)


def test_threads_work_only_a_little_ahead_and_end_when_left():
    workers = []
    results = ahead(lambda _: workers.append(threading.current_thread()), range(1000))
    next(results)
    del results
    for worker in set(workers):
        worker.join(10)
        assert not worker.is_alive()
    assert len(workers) <= 6
