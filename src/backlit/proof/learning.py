"""Learns the longer clauses that `candidates` has no guess for. Nothing here is trusted.

Whenever the solver shows a step that breaks a clause, the state before it is ruled out by the shortest clause
that no known state breaks. If there is none, the state after it becomes a known one.
"""

from collections.abc import Collection, Sequence
from functools import reduce
from operator import and_
from typing import Any

from backlit.datasheet.intervals import OPERATIONS
from backlit.kernel.facts import Precision
from backlit.kernel.relation import Relation, Schedule, settled_state
from backlit.kernel.unknowns import UNKNOWN_OPS
from backlit.language.expr import NOW, Expr, Substitution, all_of, variable
from backlit.proof.candidates import Cube
from backlit.proof.houdini import Support, closure
from backlit.proof.samples import Samples
from backlit.proof.solver import Solver
from backlit.system.shapes import variables

_LONGEST_CLAUSE = 6
_FIRST_CHOICES = 25
_MOST_QUERIES = 800
_MOST_DOUBTS = 20


class Blurred(Relation):
    """A cheaper step, in which the machines that own the `distant` variables may do anything."""

    def __init__(self, relation: Relation, schedule: Schedule, distant: Collection[Expr]) -> None:
        self._distant = {name for name, m in relation.machines.items() if m.variables[0] in distant}
        super().__init__(relation.system, relation.state, schedule)
        settled = [each for name in self._distant for each in settled_state(self.machines[name])]
        # They still end up settled, which is what ties their outputs to the other machines.
        self.time_passes &= all_of(*map(Substitution(self.successor()), settled))

    def fire(self, names: Collection[str]) -> None:
        super().fire([name for name in names if name not in self._distant])
        for own in (
            own for name in self._distant.intersection(names) for own in self.machines[name].variables
        ):
            self._values[own] = variable(f"{own.tag}.round{len(self.rounds)}", own.is_bool)


def find_cubes(
    relation: Relation,
    goal: Expr,
    known: Sequence[Expr],
    conditions: Sequence[Expr],
    samples: Samples,
    precision: Precision,
) -> list[Cube] | None:
    """Sets of states whose exclusion makes `goal` inductive. Earlier `conditions` are preferred."""
    space = relation.system.space
    after, at_start = Substitution(relation.successor()), Substitution(relation.initial())
    start = Solver(space, (), precision)
    step = Solver(space, [*relation.well_formed(), relation.time_passes, *known, goal], precision)
    step.mention(*conditions, *map(after, conditions))
    states = _KnownStates(conditions, samples)
    cubes: dict[Expr, Cube] = {}
    support: Support = {}

    negations = [~each for each in conditions]
    versions = {
        "before": conditions,
        "after": [*map(after, conditions)],
        "start": [*map(at_start, conditions)],
    }

    def state(model: _Model, when: str) -> list[Expr]:
        triples = zip(versions[when], conditions, negations, strict=True)
        return [true if model[version] else false for version, true, false in triples]

    def blamed(model: _Model, clause: Expr) -> set[Expr]:
        found = model.deciding_variables(after(clause))
        machines = [m for m in relation.machines.values() if not found.isdisjoint(m.states.values())]
        return found.union([NOW], relation.inputs, *(machine.variables for machine in machines))

    for _ in range(_MOST_QUERIES):
        wanted = closure(support, [goal])
        clause = next((each for each in wanted if each not in support), None)
        if clause is None:
            return [cubes[each] for each in wanted[1:]]
        if not step.satisfiable(after(~clause), *cubes):
            core = step.core()
            support[clause] = [each for each in cubes if each in core]
            continue
        model = _Model(step)
        before, culprits = state(model, "before"), blamed(model, clause)
        cube = states.separate([each for each in before if variables(each) <= culprits])
        goal_survives = model[after(goal)]
        if not (cube or goal_survives):
            cube = states.separate(before) or states.reconsider(before)
        if cube:
            if not start.satisfiable(*map(at_start, cube)):
                cubes[~all_of(*cube)] = cube
                continue
            reached = set(state(_Model(start), "start"))
        elif goal_survives:
            reached = set(state(model, "after"))
        else:
            break
        states.add(reached)
        broken = {each for each in cubes if reached.issuperset(cubes[each])}
        cubes = {each: cubes[each] for each in cubes if each not in broken}
        support = {each: needed for each, needed in support.items() if broken.isdisjoint([each, *needed])}
    return None


class _Model(dict[Expr, Any]):
    """The solver's latest model. Unlike the solver, it remembers what it has worked out."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver

    def __missing__(self, expr: Expr) -> Any:
        args = (self[arg] for arg in expr.args)
        if expr.op in UNKNOWN_OPS:
            value = self._solver.holds(expr) if expr.is_bool else self._solver.value(expr)
        elif expr.op == "if":
            value = self[expr.args[1 if next(args) else 2]]
        elif expr.op in ("and", "or"):
            value = (all if expr.op == "and" else any)(args)
        else:
            value = expr.tag if expr.op == "const" else OPERATIONS[expr.op](*args)
        self[expr] = value
        return value

    def deciding_variables(self, condition: Expr) -> set[Expr]:
        """Those that give `condition` its truth."""
        seen: set[Expr] = set()
        pending = [condition]
        while pending:
            if (current := pending.pop()) in seen:
                continue
            seen.add(current)
            if current.op == "if":
                pending += [current.args[0], current.args[1 if self[current.args[0]] else 2]]
            elif current.op in ("and", "or") and self[current] == (current.op == "or"):
                deciding = [arg for arg in current.args if self[arg] == self[current]]
                pending.append(min(deciding, key=lambda arg: (arg not in seen, len(variables(arg)))))
            else:
                pending += current.args
        return {each for each in seen if each.op == "var"}


class _KnownStates:
    """For each condition and its negation, a bit for every state in which it holds."""

    def __init__(self, conditions: Sequence[Expr], samples: Samples) -> None:
        self._where = {
            each: samples.bits(each) for condition in conditions for each in (condition, ~condition)
        }
        self._count = self._simulated = len(samples)
        self._doubts = 0

    def add(self, state: set[Expr]) -> None:
        for each in state:
            self._where[each] |= 1 << self._count
        self._count += 1

    def reconsider(self, state: Sequence[Expr]) -> Cube:
        """As `separate`, forgetting the added states that are in the way. They may not be reachable."""
        self._doubts += 1
        cube = self.separate(state, (1 << self._simulated) - 1) if self._doubts <= _MOST_DOUBTS else ()
        forgotten = reduce(and_, map(self._where.__getitem__, cube)) if cube else 0
        self._where = {each: where & ~forgotten for each, where in self._where.items()}
        return cube

    def separate(self, state: Sequence[Expr], among: int = -1) -> Cube:
        """A few of the conditions of `state` that hold together in no known state, if there are any."""
        where = [self._where[each] & among for each in state]
        indices = range(len(state))
        found: list[list[int]] = []
        for first in sorted(indices, key=lambda index: where[index].bit_count())[:_FIRST_CHOICES]:
            chosen, left = [first], where[first]
            while left and len(chosen) < min(map(len, found), default=_LONGEST_CLAUSE):
                counts = [(left & each).bit_count() for each in where]
                chosen.append(counts.index(min(counts)))
                left &= where[chosen[-1]]
            if not left:
                found.append(sorted(chosen, reverse=True))
        best = min(found, key=lambda chosen: (len(chosen), chosen), default=[])
        return tuple(state[index] for index in reversed(best))
