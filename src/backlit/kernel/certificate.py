"""A proof as plain SMT queries against the whole model, and its re-check. Only this makes a verdict."""

from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from itertools import combinations

import z3

from backlit.kernel.relation import SECONDS, Relation, Schedule
from backlit.kernel.smtlib import Script, call
from backlit.kernel.unknowns import facts
from backlit.language.expr import Expr, all_of, any_of
from backlit.system.shapes import is_static
from backlit.system.system import System

Failures = Mapping[str, tuple[str, Expr]]
"""Named ways in which a proof could be wrong, each with a sentence and its formula."""

_BOTH = ("settled", "invariant")


def recheck(script: str) -> bool:
    """Whether a fresh solver, given only the text, finds no way for the proof to fail."""
    solver = z3.SimpleSolver(ctx=z3.Context())
    # About a fifth faster than the defaults, on these scripts.
    solver.set("arith.solver", 2, "arith.propagate_eqs", False)
    solver.from_string(script)
    return bool(solver.check() == z3.unsat)


def whole_model(system: System, schedule: Schedule, roots: Sequence[Expr] = ()) -> Relation:
    return Relation(system, [*system.state, *roots], schedule)


def invariant_of(
    relation: Relation, values: Mapping[Expr, Expr] | None = None, parts: Sequence[str] = _BOTH
) -> Expr:
    """The certificate's invariant, applied to the state or to other values for it."""
    arguments = [(values or {}).get(each, each) for each in relation.state]
    return all_of(*(call(part, arguments) for part in parts))


def certificate(
    heading: str, relation: Relation, clauses: Sequence[Expr], failures: Failures, *, settling: bool = False
) -> str:
    """A script that is unsatisfiable if `clauses` are inductive and none of `failures` can occur.

    That each step ends `settled` is the same for every property, so only the `settling` certificate shows it.
    """
    system = relation.system
    settled, invariant = relation.settled(), [*relation.observed(), *clauses]
    successor = relation.successor()
    kept = invariant_of(relation, successor, _BOTH if settling else ["invariant"])
    failures = {
        "initiation": (
            "The invariant is false before power-up.",
            ~invariant_of(relation, relation.initial()),
        ),
        "consecution": (
            "A step breaks the invariant.",
            invariant_of(relation) & relation.time_passes & ~kept,
        ),
        **failures,
    }
    common, defined = step_script(system, relation.schedule)
    script = common.copy()
    _define_step(script, relation, successor, defined)
    script.function(
        "settled", relation.state, settled, "Every step ends so: see the machines-settle certificate."
    )
    script.function("invariant", relation.state, invariant, "True at every settled instant.")
    limits = facts([*settled, *invariant, *(each for _, each in failures.values())], system.space)
    script.define("limits", all_of(*filter(is_static, limits)), "The datasheet's limits.")
    for name, (sentence, failure) in failures.items():
        bounded = [fact for fact in facts([failure], system.space) if not is_static(fact)]
        script.define(f"fails-{name}", all_of(failure, *bounded), sentence)
    heading = (
        f"backlit certificate, format 1: {system.sheet.part}\n{heading}\n"
        "`unsat` means proved. p.* are parameters, s.* the state before a step and the inputs after it."
    )
    return script.finish(heading, "limits", [f"fails-{name}" for name in failures])


@lru_cache(maxsize=4)
def step_script(system: System, schedule: Schedule) -> tuple[Script, Collection[Expr]]:
    """The model's own step, which is most of every certificate, and the variables that it defines."""
    relation, script = whole_model(system, schedule), Script()
    _define_step(script, relation, relation.successor(), ())
    script.prepare(relation.settled())
    return script, frozenset(relation.state)


def _define_step(
    script: Script, relation: Relation, successor: Mapping[Expr, Expr], defined: Collection[Expr]
) -> None:
    for own, observer in relation.observers.items():
        script.notes[own] = f"{observer.op}({', '.join(map(str, observer.operands))})"
    for index, own in enumerate((own for own in successor if own not in defined), len(defined)):
        script.define(f"next.{index}", successor[own], f"{own} after the step")


def safety_certificate(
    system: System, schedule: Schedule, heading: str, goal: Expr, clauses: Sequence[Expr]
) -> str:
    relation = whole_model(system, schedule, [goal, *clauses])
    failure = "The invariant does not imply the property.", invariant_of(relation) & ~goal
    return certificate(heading, relation, clauses, {"safety": failure})


def settling_failure(relation: Relation) -> tuple[str, Expr]:
    restless = any_of(*relation.skipped, *relation.enabled().values())
    return (
        "A machine can fire in a round that the step leaves it out of, or after the last round.",
        invariant_of(relation) & relation.time_passes & restless,
    )


def time_lock_failure(relation: Relation) -> tuple[str, Expr]:
    return (
        "Time cannot pass as far as the next tick or timer.",
        invariant_of(relation) & SECONDS.equals(relation.next_deadline) & ~relation.time_passes,
    )


def rivals(system: System) -> dict[str, Expr]:
    """Each pair of rules that `transitions` would choose between only by their order in the file."""
    found = {}
    for machine in system.machines.values():
        for first, second in combinations(machine.rules, 2):
            if (first.rule.source, first.rule.priority) == (second.rule.source, second.rule.priority):
                stronger = (
                    each.enabled for each in machine.rules if each.rule.priority > first.rule.priority
                )
                pair = f"{first.label} and {second.label}"
                text = f"{second.rule.place}: {pair} can both fire; give one a priority"
                found[text] = first.enabled & second.enabled & ~any_of(*stronger)
    return found
