"""A solver that hangs or dies gives no answer, and leaves no process behind."""

import multiprocessing
import os
import time

from backlit.workers import Job, run_plans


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
