"""Runs work in child processes that can be killed, a few at a time.

A plan is a generator: it yields a `Job`, is sent the job's result, and so decides what to try next.
Children are forked, so they see the models and formulas without any of them being pickled.
"""

import ctypes
import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

from backlit.errors import BacklitError, Undecided

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
_LONGEST_SHARE = 3600
_PR_SET_PDEATHSIG = 1
TOO_LONG = "the time limit was reached"

_OBJECTS_PER_COLLECTION = 100_000
"""Jobs build many formulas and drop few, so Python's default of 700 wastes time."""


@dataclass(frozen=True)
class Job:
    """Its result is None if it runs out of time, is killed, or the solver gives up."""

    label: str
    work: Callable[[], Any]
    seconds: float
    on_failure: Callable[[str], None] | None = None
    """It is told why there is no result."""


Plan = Generator[Job, Any, Outcome]

Stages = Iterable[Iterable[Plan[None]]]
"""The plans of one stage all end before the next stage is asked for."""


class _Task:
    def __init__(self, stages: Stages) -> None:
        self._stages = iter(stages)
        self.waiting: deque[tuple[Plan[None], Any]] = deque()
        self.busy = 0

    def next_job(self) -> tuple[Plan[None], Job] | None:
        """None if it must wait for its jobs; or, if it has none, if it has ended."""
        while True:
            while self.waiting:
                plan, result = self.waiting.popleft()
                with suppress(StopIteration):
                    return plan, plan.send(result)
            if self.busy or (stage := next(self._stages, None)) is None:
                return None
            self.waiting.extend((plan, None) for plan in stage)


@dataclass
class _Running:
    task: _Task
    plan: Plan[None]
    job: Job
    process: BaseProcess
    deadline: float


def run_tasks(tasks: Iterable[Stages], jobs: int) -> Generator[list[str], None, None]:
    """Runs them in order, with a later one on the processes that those before it leave idle.

    It often yields the labels of the jobs in progress. Closing it ends those jobs.
    """
    unfinished = [_Task(stages) for stages in tasks]
    running: dict[Connection, _Running] = {}
    try:
        while unfinished:
            for task in unfinished.copy():
                while len(running) < jobs:
                    if not (found := task.next_job()):
                        if not task.busy:
                            unfinished.remove(task)
                        break
                    plan, job = found
                    with uninterrupted():
                        pipe, process = _start(job)
                        running[pipe] = _Running(task, plan, job, process, time.monotonic() + job.seconds)
                    task.busy += 1
            yield [each.job.label for each in running.values()]
            ready = wait(list(running), timeout=0.1) if running else []
            for pipe, each in list(running.items()):
                if pipe in ready or time.monotonic() > each.deadline:
                    result, failure = _receive(pipe, each) if pipe in ready else (None, TOO_LONG)
                    _stop([pipe], running)
                    if failure and each.job.on_failure:
                        each.job.on_failure(failure)
                    each.task.busy -= 1
                    each.task.waiting.appendleft((each.plan, result))
    finally:
        _stop(list(running), running)


def run_plans(plans: Iterable[Plan[None]], jobs: int, tick: Callable[[list[str]], None]) -> None:
    """Run every plan to its end. `tick` is called often with the labels of the jobs in progress."""
    with closing(run_tasks([[plans]], jobs)) as ticks:
        for labels in ticks:
            tick(labels)


def run_all(
    work: Sequence[Job], jobs: int | None = None, progress: Callable[[int, int], None] | None = None
) -> list[Any]:
    """The result of each job. `progress` is told how many have ended, and of how many."""
    results: dict[int, Any] = {}

    def plan(index: int) -> Plan[None]:
        results[index] = yield work[index]

    def tick(_: list[str]) -> None:
        if progress:
            progress(len(results), len(work))

    run_plans(map(plan, range(len(work))), jobs or default_jobs(), tick)
    return [results[index] for index in range(len(work))]


def map_shared(work: Callable[[Item], Outcome], items: Sequence[Item], jobs: int | None) -> list[Outcome]:
    """`work` on each item, with one process for each share of them, which keeps what it has worked out."""
    count = max(min(jobs or default_jobs(), len(items)), 1)
    shares = [Job("", partial(_each, work, items[n::count]), _LONGEST_SHARE) for n in range(count)]
    results = run_all(shares, count)
    if None in results:
        raise BacklitError("a process was killed before it finished; there may be too little memory")
    return [results[index % count][index // count] for index in range(len(items))]


def _each(work: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    parent = os.getppid()
    # An orphan has nobody to report to.
    return [work(item) for item in items if os.getppid() == parent]


def default_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ctrl-C and SIGTERM wait until the block ends."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    handled = [n for n in (signal.SIGINT, signal.SIGTERM) if on_main_thread and callable(signal.getsignal(n))]
    caught: list[int] = []
    handlers = {each: signal.signal(each, lambda number, _: caught.append(number)) for each in handled}
    try:
        yield
    finally:
        for each, handler in handlers.items():
            signal.signal(each, handler)
        if caught:
            signal.raise_signal(caught[0])


def _start(job: Job) -> tuple[Connection, BaseProcess]:
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(job, sender, os.getpid()))
    process.start()
    sender.close()
    return receiver, process


def _work(job: Job, pipe: Connection, parent: int) -> None:
    # The parent handles Ctrl-C. If it is killed outright, Linux ends the child at once, and elsewhere
    # the alarm does.
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(int(job.seconds) + 2)
    # Otherwise each collection walks, and so copies, the whole of the parent's heap.
    gc.freeze()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        pipe.send((job.work(), None))
    except Undecided as error:
        pipe.send((None, str(error)))
    except BacklitError as error:
        pipe.send((None, error))


def _receive(pipe: Connection, running: _Running) -> tuple[Any, str | None]:
    """The job's result, or why there is none."""
    try:
        result, error = pipe.recv()
    except (EOFError, OSError):
        running.process.join(1)
        status = running.process.exitcode or 0
        if status == -signal.SIGALRM:
            return None, TOO_LONG
        cause = signal.strsignal(-status) if status < 0 else f"status {status}"
        return None, f"the solver's process crashed ({cause})"
    if isinstance(error, BacklitError):
        raise error
    return result, error


def _stop(pipes: Iterable[Connection], running: dict[Connection, _Running]) -> None:
    with uninterrupted():
        for pipe in pipes:
            process = running.pop(pipe).process
            process.kill()
            process.join()
            pipe.close()
