"""Guesses at how a property's view of the past lines up with the machines' state."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from backlit.language.expr import NOW, TRUE, Expr, maximum, walk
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
    for family in (vocabulary.flags(), vocabulary.orderings(), vocabulary.delays()):
        groups.append({})
        for base, extras in family:
            if samples.reach(base):
                groups[-1] |= {(*base, extra): () for extra in extras if not samples.reach((*base, extra))}
            else:
                groups[-1][base] = extras
    return groups


class _Vocabulary:
    def __init__(self, relation: Relation, goal: Expr) -> None:
        self.machines = list(relation.machines.values())
        self.states = [state for machine in self.machines for state in machine.states.values()]
        cone = set(relation.system.cone([goal]))
        self.observers = {own: observer for own, observer in relation.observers.items() if own in cone}
        self.phases = [each for o in self.observers.values() for each in o.operands if each.is_bool]
        self.mentioned = list(walk(goal, *self.phases))
        deadlines = [each for each in walk(goal) if _is_deadline(each)]
        guards = walk(*(machine.enabled for machine in self.machines))
        self.limits = list(dict.fromkeys(each.args[1] for each in deadlines))
        """The times that the goal waits for; `waits` are those that the machines do."""
        self.waits = list(dict.fromkeys(each.args[1] for each in guards if _is_deadline(each)))

        self.times = relation.timestamps()
        own = [time for time in self.times if time in self.observers]
        others = [time for time in self.times if time not in own]
        self.timers = [time for time in others if time not in relation.observers]
        self.registers = [
            each for m in self.machines for each in m.variables if not each.is_bool and each not in self.times
        ]
        # The later of two starts is when both conditions began to hold.
        awaited = [time for time in own if any(time in variables(each) for each in deadlines)]
        joint = {maximum(a, b): self.times[a] & self.times[b] for a, b in combinations(awaited, 2)}
        self.times |= joint
        self.pairs = [*product([*own, *joint], others), *combinations(own, 2)]

    def flags(self) -> Iterator[tuple[Cube, Sequence[Expr]]]:
        """An output, something remembered or a register goes with a state."""
        for machine in self.machines:
            outputs = [each for each in machine.variables if each.is_bool and each not in self.states]
            for literal in _both(outputs):
                yield (literal,), list(machine.states.values())
        for literal in _both(self._memories()):
            yield (literal,), _both(self.states)
        for register, count in product(self.registers, self._observing("count")):
            yield (register < count,), self.states
            yield (register > count,), self.states
        for test in self._register_tests():
            yield (test,), self.states

    def orderings(self) -> Iterator[tuple[Cube, Sequence[Expr]]]:
        """One phase began no later than another."""
        never = [~own for own in self._observing("since") if self.observers[own].operands[0] is TRUE]
        for first, second in self.pairs:
            for order in (first < second, first > second):
                yield (order, *self._live(first, second)), [*self.states, *never]

    def delays(self) -> Iterator[tuple[Cube, Sequence[Expr]]]:
        """The same, give or take a wait; and what a register holds if it was set during a phase."""
        for first, second in self.pairs:
            live = self._live(first, second)
            for wait in self.waits:
                yield (second > first + wait, *live), []
            if second in self.timers:
                yield from (((first <= second, test, *live), self.states) for test in self._register_tests())
                for limit, wait in product(self.limits, self.waits):
                    yield (second + wait < first + limit, *live), self.states
        for register, limit, wait in product(self._near_registers(), self.limits, self.waits):
            yield (register + wait < limit,), self.states

    def _observing(self, op: str) -> list[Expr]:
        return [own for own, observer in self.observers.items() if observer.op == op]

    def _memories(self) -> list[Expr]:
        counts = self._observing("count")
        deadlines = [each for each in self.mentioned if _is_deadline(each)]
        return [
            *self._observing("since"),
            *(count <= 0 for count in counts),
            *(each for each in self.mentioned if each.op == "ge" and variables(each).intersection(counts)),
            *(each for each in walk(*self.phases) if each.op == "and" and set(each.args) & set(deadlines)),
            *(
                self.times[t] & each
                for each in deadlines
                for t in self._observing("start")
                if t in variables(each)
            ),
        ]

    def _near_registers(self) -> list[Expr]:
        """Those of the machines whose outputs the goal mentions."""
        near = [machine for machine in self.machines if set(machine.variables).intersection(self.mentioned)]
        return [each for each in self.registers if any(each in machine.variables for machine in near)]

    def _register_tests(self) -> list[Expr]:
        return [
            t for r, limit in product(self._near_registers(), self.limits) for t in (r < limit, r > limit)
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
