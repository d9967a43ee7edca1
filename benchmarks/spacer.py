"""The baseline for the proofs: z3's Spacer, with default settings, on each property and the whole model."""

import random
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import z3

import backlit
from backlit.kernel.certificate import whole_model
from backlit.kernel.relation import Schedule
from backlit.language.properties import Invariant
from backlit.proof.prove import applicable
from backlit.proof.settling import find_schedule
from backlit.proof.spacer import horn_clauses
from backlit.system.system import System
from backlit.workers import Job, run_all

from .rows import Options, say


@dataclass(frozen=True)
class Baseline:
    seconds: float
    """For all the properties, with every process kept busy."""
    undecided: int
    is_sample: bool
    text: str


def baseline(options: Options, verdicts: Mapping[tuple[str, str], str]) -> Baseline:
    """Spacer is given the schedule and the facts about settled states, and has only the invariants to do."""
    systems = {part: part.system() for part in map(backlit.load_part, options.parts)}
    every = [(p, each) for p in systems for each in applicable(p, systems[p]) if isinstance(each, Invariant)]
    chosen = random.Random(options.seed).sample(every, min(options.sample or len(every), len(every)))
    schedules = {part: find_schedule(systems[part]) or () for part in dict(chosen)}
    jobs = [Job("", partial(_solve, systems[p], schedules[p], each), options.stop) for p, each in chosen]
    said = -1

    def progress(done: int, total: int) -> None:
        nonlocal said
        if done // 10 > said:
            said = done // 10
            say(f"Spacer: {done} of {total}")

    answers = [each or (options.stop, "unknown") for each in run_all(jobs, options.jobs, progress)]
    for (part, claim), (_, answer) in zip(chosen, answers, strict=True):
        if (answer, verdicts[part.name, claim.id]) == ("sat", "refuted"):
            sys.exit(f"Spacer proves {part.name}'s {claim.id}, which backlit refutes")
    seconds = sum(taken for taken, _ in answers) / options.jobs * len(every) / len(chosen)
    stopped, is_sample = sum(answer == "unknown" for _, answer in answers), len(chosen) < len(every)
    # It knows a product only by its bounds, so it may find a violation that no chip has.
    false_alarms = sum(
        (answer, verdicts[part.name, claim.id]) == ("unsat", "proved")
        for (part, claim), (_, answer) in zip(chosen, answers, strict=True)
    )
    text = f"Spacer: {seconds:.0f} s"
    if is_sample:
        text += f", estimated from a sample of {len(chosen)} of {len(every)} (seed {options.seed})"
    text += f"; {stopped} of {len(chosen)} had no answer in {options.stop:g} s"
    text += f", and {false_alarms} a false alarm" * bool(false_alarms)
    undecided = stopped + false_alarms
    return Baseline(seconds, undecided, is_sample, text + ", so this is a lower bound" * bool(undecided))


def _solve(system: System, schedule: Schedule, claim: Invariant) -> tuple[float, str]:
    goal = system.throughout(claim.formula)
    relation = whole_model(system, schedule, [goal])
    solver = z3.SolverFor("HORN")
    solver.add(horn_clauses(relation, goal, relation.well_formed())[0])
    start = time.perf_counter()
    answer = solver.check()
    return time.perf_counter() - start, str(answer)
