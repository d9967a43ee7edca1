"""Checks on the model itself. One that is stuck, or cannot settle, would satisfy every property."""

from collections.abc import Callable, Sequence

from backlit.kernel import certificate as certificates
from backlit.kernel.facts import Precision
from backlit.kernel.relation import Relation, Schedule
from backlit.language.expr import Expr
from backlit.proof.results import Result
from backlit.proof.settling import find_schedule, guard_precision
from backlit.proof.solver import Solver
from backlit.simulation.program import Program
from backlit.simulation.trace import Trace
from backlit.system.system import System

SETTLES, TIME_PASSES, NO_RIVALS, ALL_FIRE = (
    "machines-settle",
    "time-can-pass",
    "priorities-are-declared",
    "every-transition-fires",
)
TEXTS = {
    SETTLES: "After any event the machines stop firing.",
    TIME_PASSES: "From every settled instant time can advance.",
    NO_RIVALS: "No two rules of equal priority can fire from one state at once.",
    ALL_FIRE: "Each transition fires in some run of the machines.",
}


def undecided(system: System, check: str, note: str) -> Result:
    return Result(system.sheet.part, check, TEXTS[check], "unknown", note=note)


def check_settling(system: System) -> tuple[Schedule, Result] | None:
    schedule = find_schedule(system)
    return None if schedule is None else (schedule, check_schedule(system, schedule))


def check_schedule(system: System, schedule: Schedule) -> Result:
    return _certified(
        system, schedule, SETTLES, certificates.settling_failure, f"within {len(schedule)} rounds"
    )


def check_time_passes(system: System, schedule: Schedule) -> Result:
    result = _certified(system, schedule, TIME_PASSES, certificates.time_lock_failure)
    return (
        result
        if result.as_expected
        else undecided(system, TIME_PASSES, f"{result.note}; a ramp may be steeper than 1 V/ns")
    )


def check_priorities(system: System, schedule: Schedule) -> Result:
    rivals = certificates.rivals(system)
    result = _certified(system, schedule, NO_RIVALS, certificates.rivalry_failure)
    if result.as_expected:
        return result
    return undecided(system, NO_RIVALS, "; ".join(_possible(system, schedule, rivals)) or result.note)


CERTIFIED = {SETTLES: check_schedule, TIME_PASSES: check_time_passes, NO_RIVALS: check_priorities}
"""The checks that need only the schedule and the solver."""


def fired_in_replay(system: System, traces: Sequence[Trace]) -> set[str]:
    """The labels of the transitions that these traces really fire."""
    program = Program(system)
    labels = {bound.rule: bound.label for bound in system.rules}
    return {labels[rule] for trace in traces for run in trace.replay(program) for _, rule in run.fired}


def judge_firing(system: System, schedule: Schedule, fired: set[str]) -> Result:
    rules = system.rules
    unseen = {bound.label: bound.enabled for bound in rules if bound.label not in fired}
    if not unseen:
        return Result(system.sheet.part, ALL_FIRE, TEXTS[ALL_FIRE], "proved", note=f"all {len(rules)}")
    possible = _possible(system, schedule, unseen)
    if dead := [label for label in unseen if label not in possible]:
        return Result(
            system.sheet.part, ALL_FIRE, TEXTS[ALL_FIRE], "refuted", note=f"never: {', '.join(dead)}"
        )
    return undecided(system, ALL_FIRE, f"no run was found for {', '.join(unseen)}")


def _certified(
    system: System,
    schedule: Schedule,
    check: str,
    failure: Callable[[Relation], certificates.Failure],
    note: str = "",
) -> Result:
    relation = certificates.whole_model(system, schedule)
    heading, failures = f"{check}: {TEXTS[check]}", {"safety": failure(relation)}
    for precision in dict.fromkeys([Precision.BOUNDS, guard_precision(system)]):
        written = certificates.certificate(
            heading, relation, [], failures, precision, settling=check == SETTLES
        )
        if certificates.recheck(written.text):
            return Result(
                system.sheet.part, check, TEXTS[check], "proved", note=note, certificate=written.text
            )
    return undecided(system, check, "its certificate was rejected")


def _possible(system: System, schedule: Schedule, conditions: dict[str, Expr]) -> list[str]:
    relation = certificates.whole_model(system, schedule)
    solver = Solver(system.space, relation.well_formed())
    return [
        name
        for name, each in conditions.items()
        if solver.satisfiable(certificates.in_some_round(relation, each))
    ]
