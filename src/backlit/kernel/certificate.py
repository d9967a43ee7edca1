"""A proof as one plain SMT query against the whole model, and its check. Only this makes a verdict."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

import z3

from backlit.datasheet.space import Values
from backlit.errors import Undecided
from backlit.kernel.facts import Precision, facts
from backlit.kernel.relation import SECONDS, Relation, Schedule
from backlit.kernel.smtlib import Script, call, numeral
from backlit.kernel.unknowns import UNKNOWN_OPS, between, unknowns
from backlit.language.expr import Expr, Substitution, all_of, any_of, walk
from backlit.system.shapes import is_static
from backlit.system.system import System

_MOST_VOLTS = Fraction(100)


@dataclass(frozen=True)
class Failure:
    """A way in which a proof could be wrong: `formula` holds in a state that satisfies the invariant."""

    sentence: str
    formula: Expr
    other_state: Mapping[Expr, Expr] | None = None
    """A second state that satisfies it too, where two runs are compared."""


@dataclass(frozen=True)
class Certificate:
    text: str = field(repr=False)
    relation: Relation
    parameters: Mapping[str, str]
    """What the text calls each."""


def recheck(script: str) -> bool:
    """Whether a fresh solver, given only the text, finds no way for the proof to fail."""
    solver = _fresh_solver()
    solver.from_string(script)
    return not _satisfiable(solver)


def admits(certificate: Certificate, chips: Iterable[Values]) -> bool:
    """Whether, by the text alone, each chip is within the limits, and the first can take a step.

    A certificate of which this is false may be empty, and would then prove anything.
    """
    conditions = [
        " ".join(f"(= {own} {numeral(chip[name])})" for name, own in certificate.parameters.items())
        for chip in chips
    ]
    levels = re.findall(r"^\(declare-const (s\.\S+) Real\)", certificate.text, re.MULTILINE)
    unpowered = " ".join(f"(= {own} 0.0)" for own in levels if own != f"s.{SECONDS.tag}")
    asserted = ["limits", "known a-step", unpowered, *dict.fromkeys(conditions or [""])]
    definitions = certificate.text[: certificate.text.rindex("(assert known)")]
    solver = _fresh_solver()
    script = definitions + "".join(f"(assert (and true true {each}))" for each in asserted)
    limits, step, at_zero, *each_chip = z3.parse_smt2_string(script, ctx=solver.ctx)
    solver.add(limits)
    if not all(_satisfiable(solver, each) for each in each_chip[1:]):
        return False
    solver.add(each_chip[0], step)
    # Any step will do, and the one from power-up is by far the quickest to find.
    return _satisfiable(solver, at_zero) or _satisfiable(solver)


def _fresh_solver() -> z3.Solver:
    solver = z3.SimpleSolver(ctx=z3.Context())
    # About a fifth faster than the defaults, on these scripts.
    solver.set("arith.solver", 2, "arith.propagate_eqs", False)
    return solver


def _satisfiable(solver: z3.Solver, *assumptions: z3.BoolRef) -> bool:
    answer = solver.check(*assumptions)
    if answer == z3.unknown:
        raise Undecided(f"the solver gave up on the certificate: {solver.reason_unknown()}")
    return bool(answer == z3.sat)


def whole_model(system: System, schedule: Schedule, roots: Sequence[Expr] = ()) -> Relation:
    return Relation(system, [*system.state, *roots], schedule)


class _Predicate:
    """A function of the state. A product of the state is an argument too, as it changes with it."""

    def __init__(self, name: str, state: Sequence[Expr], clauses: Sequence[Expr]) -> None:
        products = (
            each for each in walk(*clauses, leaves=UNKNOWN_OPS) if each.op in UNKNOWN_OPS and each.args
        )
        self.name, self.clauses = name, clauses
        self.parameters = [*state, *(each for each in products if not is_static(each))]
        self.instances: list[Expr] = []

    def __call__(self, values: Substitution) -> Expr:
        self.instances += map(values, self.clauses)
        return call(self.name, [*map(values, self.parameters)])


def certificate(
    heading: str,
    relation: Relation,
    clauses: Sequence[Expr],
    failures: Mapping[str, Failure],
    precision: Precision,
    *,
    settling: bool = False,
) -> Certificate:
    """A script that is unsatisfiable if `clauses` are inductive and none of `failures` can occur.

    That each step ends `settled` is the same for every property, so only the `settling` certificate shows it.
    """
    system, successor = relation.system, relation.successor()
    settled = _Predicate("settled", relation.state, relation.settled())
    invariant = _Predicate("invariant", relation.state, [*relation.observed(), *clauses])
    now, start, after = Substitution({}), Substitution(relation.initial()), Substitution(successor)
    holds = settled(now) & invariant(now)
    kept = invariant(after) & settled(after) if settling else invariant(after)
    queries = {
        "initiation": ("The invariant is false before power-up.", ~(settled(start) & invariant(start))),
        "consecution": ("A step breaks the invariant.", holds & relation.time_passes & ~kept),
    }
    for name, failure in failures.items():
        other = Substitution(failure.other_state) if failure.other_state else now
        queries[name] = failure.sentence, holds & settled(other) & invariant(other) & failure.formula

    common, defined = step_script(system, relation.schedule)
    script = common.copy()
    _define_step(script, relation, successor, defined)
    script.function(
        settled.name, settled.parameters, settled.clauses, "Every step ends so: see machines-settle."
    )
    script.function(invariant.name, invariant.parameters, invariant.clauses, "True at every settled instant.")
    asked = [*settled.instances, *invariant.instances, relation.time_passes]
    known = facts([*asked, *(each.formula for each in failures.values())], system.space, precision)
    script.define("limits", all_of(*filter(is_static, known)), "The datasheet's limits.")
    moving = all_of(*(each for each in known if not is_static(each)))
    script.define("products", moving, "What is true of the products, whatever the state.")
    script.define("a-step", holds & relation.time_passes, "Time passes from a state in the invariant.")
    for name, (sentence, formula) in queries.items():
        script.define(f"fails-{name}", formula, sentence)
    heading = (
        f"backlit certificate, format 1: {system.sheet.part}\n{heading}\n"
        "`unsat` means proved. p.* are parameters, s.* the state before a step and the inputs after it."
    )
    text = script.finish(heading, ["limits", "products"], [f"fails-{name}" for name in queries])
    return Certificate(text, relation, script.parameters)


@lru_cache(maxsize=16)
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
    system: System,
    schedule: Schedule,
    heading: str,
    goals: Sequence[Expr],
    clauses: Sequence[Expr],
    precision: Precision,
) -> Certificate:
    """That each of `goals` is true at every settled instant."""
    relation = whole_model(system, schedule, [*goals, *clauses])
    failure = Failure("The invariant does not imply the property.", ~all_of(*goals))
    return certificate(heading, relation, clauses, {"safety": failure}, precision)


def in_some_round(relation: Relation, condition: Expr) -> Expr:
    return relation.time_passes & any_of(*(values(condition) for values in relation.rounds))


def settling_failure(relation: Relation) -> Failure:
    return Failure(
        "A machine can fire in a round that the step leaves it out of, or after the last round.",
        relation.time_passes & any_of(*relation.skipped, *relation.enabled().values()),
    )


def time_lock_failure(relation: Relation) -> Failure:
    """A free input can drive an RC node at any speed, so this is asked of up to 100 V across a resistor."""
    travels = (each for each in unknowns(*relation.flowed.values()) if each.op == "travel")
    across = (each.args[0] for each in travels if any(leaf.op == "mean" for leaf in unknowns(each.args[0])))
    possible = all_of(relation.relaxes, *(between(each, -_MOST_VOLTS, _MOST_VOLTS) for each in across))
    return Failure(
        "Time cannot pass as far as the next tick or timer.",
        SECONDS.equals(relation.next_deadline) & possible & ~relation.no_event,
    )


def rivalry_failure(relation: Relation) -> Failure:
    clash = in_some_round(relation, any_of(*rivals(relation.system).values()))
    return Failure("Two rules of equal priority can both fire.", clash)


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
