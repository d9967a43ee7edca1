"""A solver that hangs or dies gives no answer, and leaves no process behind."""

import multiprocessing
import os
import time
from pathlib import Path

from backlit.workers import Job, run_plans, run_tasks


def test_only_a_job_that_finishes_gives_a_result():
    results = {}

    def plan(name, work, seconds):
        results[name] = yield Job(name, work, seconds)

    plans = [
        plan("hangs", lambda: time.sleep(600), 0.2),
        plan("dies", lambda: os._exit(9), 60),
        plan("ends", lambda: 7, 60),
    ]
    run_plans(plans, 2, lambda labels: None)
    assert results == {"hangs": None, "dies": None, "ends": 7}
    assert multiprocessing.active_children() == []


def test_a_later_task_takes_an_idle_process_but_a_later_stage_waits():
    order = []

    def wait_for_the_second_task():
        while not Path("started").exists():
            time.sleep(0.01)
        return True

    def plan(name, work):
        order.append((name, (yield Job(name, work, 60))))

    first = [[plan("waits", wait_for_the_second_task)], [plan("next stage", lambda: 1)]]
    second = [[plan("second task", Path("started").touch)]]
    assert max(map(len, run_tasks([first, second], 2))) == 2
    assert order.index(("waits", True)) < order.index(("next stage", 1))


def test_closing_a_run_ends_its_jobs():
    def plan():
        yield Job("hangs", lambda: time.sleep(600), 600)

    ticks = run_tasks([[[plan(), plan()]]], 2)
    assert (next(ticks), len(multiprocessing.active_children())) == (["hangs", "hangs"], 2)
    ticks.close()
    assert multiprocessing.active_children() == []
