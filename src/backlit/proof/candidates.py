"""Guesses at how a property's view of the past lines up with the machines' state."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from backlit.language.expr import NOW, TRUE, Expr, all_of, maximum, walk
from backlit.proof.relation import Relation
from backlit.simulation.codegen import Slots
from backlit.simulation.program import Program
from backlit.system.shapes import is_static, variables

Cube = tuple[Expr, ...]
"""Conditions that are guessed never to hold together."""

Guesses = dict[Cube, Sequence[Expr]]
"""Each guess, with the conditions to try adding to it, one at a time, should it prove too strong."""


class Samples:
    """States that simulations have reached. A guess that one of them breaks is no invariant."""

    def __init__(self, program: Program, states: Sequence[Slots]) -> None:
        self._program, self._states = program, states
        self._everywhere = (1 << len(states)) - 1
        self._where: dict[Expr, int] = {}

    def reach(self, cube: Cube) -> bool:
        remaining = self._everywhere
        for condition in cube:
            remaining &= self._bits(condition)
        return bool(remaining)

    def _bits(self, condition: Expr) -> int:
        if condition.op == "not":
            return self._everywhere ^ self._bits(condition.args[0])
        if condition not in self._where:
            test = self._program.reader(condition)
            self._where[condition] = int(
                "0" + "".join(["1" if test(state) else "0" for state in self._states]), 2
            )
        return self._where[condition]


def guesses(relation: Relation, goal: Expr, samples: Samples) -> list[Guesses]:
    """Groups of guesses that no sample breaks, the plainest group first."""
    vocabulary = _Vocabulary(relation, goal)
    groups: list[Guesses] = []
    for family in (vocabulary.flag_pairs(), vocabulary.orderings(), vocabulary.delays()):
        groups.append({})
        for base, extras in family:
            if samples.reach(base):
                groups[-1] |= {(*base, extra): () for extra in extras if not samples.reach((*base, extra))}
            else:
                groups[-1][base] = extras
    return groups


class _Vocabulary:
    def __init__(self, relation: Relation, goal: Expr) -> None:
        self.relation = relation
        cone = set(relation.system.cone([goal]))
        observers = {own: observer for own, observer in relation.observers.items() if own in cone}
        phases = [each for observer in observers.values() for each in observer.operands if each.is_bool]
        deadlines = [each for each in walk(goal, *phases) if _is_deadline(each)]
        self.states = [state for machine in relation.machines.values() for state in machine.states.values()]
        self.times = relation.timestamps()
        self.own_times = [time for time in self.times if time in observers]
        held = [
            time
            for time in self.own_times
            if any(time in variables(each) for each in walk(goal) if _is_deadline(each))
        ]
        for pair in combinations(held, 2):
            # When both of two conditions began to hold.
            self.times[maximum(*pair)] = all_of(*(self.times[time] for time in pair))
            self.own_times.append(maximum(*pair))
        self.counts = [own for own, observer in observers.items() if observer.op == "count"]
        self.never = [~own for own, o in observers.items() if o.op == "since" and o.operands[0] is TRUE]

        self.memories = [own for own, o in observers.items() if o.op == "since"]
        self.memories += [own <= 0 for own in self.counts]
        for phase in phases:
            self.memories += [
                each for each in walk(phase) if each.op == "and" and set(each.args) & set(deadlines)
            ]
        self.memories += [self.times[t] & d for t in self.own_times for d in deadlines if t in variables(d)]
        self.memories = list(dict.fromkeys(self.memories))

        mentioned = set(walk(goal, *phases))
        self.registers = {
            register: bool(mentioned.intersection(machine.variables))
            for machine in relation.machines.values()
            for register in machine.variables
            if not register.is_bool and register not in self.times
        }
        limits = [each.args[1] for each in walk(goal) if _is_deadline(each)]
        near = [register for register, is_near in self.registers.items() if is_near]
        self.register_tests = [t for r, limit in product(near, limits) for t in (r < limit, r > limit)]

    def flag_pairs(self) -> Iterator[tuple[Cube, Sequence[Expr]]]:
        for machine in self.relation.machines.values():
            own = [each for each in machine.variables if each.is_bool and each not in machine.states.values()]
            for literal in _both(own):
                yield (literal,), list(machine.states.values())
        for literal in _both(self.memories):
            yield (literal,), _both(self.states)
        tallies = (t for count, r in product(self.counts, self.registers) for t in (r < count, r > count))
        for test in (*self.register_tests, *tallies):
            yield (test,), self.states

    def orderings(self) -> Iterator[tuple[Cube, Sequence[Expr]]]:
        for first, second in self._pairs():
            live = self._live(first, second)
            for order in (first < second, first > second):
                yield (order, *live), [*self.states, *self.never]

    def delays(self) -> Iterator[tuple[Cube, Sequence[Expr]]]:
        guards = walk(*(machine.enabled for machine in self.relation.machines.values()))
        for delay in dict.fromkeys(each.args[1] for each in guards if _is_deadline(each)):
            for first, second in self._pairs():
                yield (second > first + delay, *self._live(first, second)), []
        for (first, second), test in product(self._pairs(), self.register_tests):
            if second not in self.relation.observers:
                yield (first <= second, test, *self._live(first, second)), self.states

    def _pairs(self) -> list[tuple[Expr, Expr]]:
        others = [time for time in self.times if time not in self.own_times]
        return [
            *product(self.own_times, others),
            *combinations([t for t in self.own_times if t.op == "var"], 2),
        ]

    def _live(self, *times: Expr) -> list[Expr]:
        return [self.times[time] for time in times if self.times[time] is not TRUE]


def _is_deadline(expr: Expr) -> bool:
    return (
        expr.op == "ge"
        and expr.args[0].op == "sub"
        and expr.args[0].args[0] is NOW
        and is_static(expr.args[1])
    )


def _both(conditions: Sequence[Expr]) -> list[Expr]:
    return list(dict.fromkeys(literal for each in conditions for literal in (each, ~each)))
