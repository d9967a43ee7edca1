"""Guesses at how a property's view of the past lines up with the machines' state."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, permutations, product

from backlit.datasheet.intervals import bounds, outward
from backlit.kernel.relation import Relation
from backlit.kernel.unknowns import unknowns
from backlit.language.expr import NOW, TRUE, ZERO, Expr, all_of, maximum, walk
from backlit.language.shorthand import TOLERANCE
from backlit.proof.samples import Samples
from backlit.proof.stretches import Stretch
from backlit.system.crossings import OVERSHOOT, RATE_GRID
from backlit.system.shapes import is_static, linearise, variables

_ROUNDING = 1e-13

Cube = tuple[Expr, ...]
"""Conditions that are guessed never to hold together."""

Guesses = dict[Cube, Sequence[Expr]]
"""Each guess, with the conditions to try adding to it, one at a time, should it prove too strong."""


def guesses(
    relation: Relation, goal: Expr, stretches: Sequence[Stretch], samples: Samples, *, delays: bool
) -> list[Guesses]:
    """Groups of guesses that no sample breaks, the plainest group first."""
    vocabulary = _Vocabulary(relation, goal, stretches)
    groups: list[Guesses] = []
    families = [
        vocabulary.flags(),
        vocabulary.orderings(),
        vocabulary.samplings(),
        vocabulary.progress([ZERO], samples),
    ]
    late = vocabulary.delays(), vocabulary.late_progress(samples), vocabulary.earlier_times()
    for family in [*families, *(late if delays else ())]:
        groups.append({})
        for base, extras in family:
            if samples.reach(base):
                groups[-1] |= {(*base, extra): () for extra in extras if not samples.reach((*base, extra))}
            else:
                groups[-1][base] = extras
    return groups


def conditions(
    relation: Relation, goal: Expr, stretches: Sequence[Stretch], samples: Samples
) -> list[list[Expr]]:
    """What a longer clause may be made of, the plainest first: a short list, and one with waits and ramps."""
    vocabulary = _Vocabulary(relation, goal, stretches)
    inputs = set(relation.inputs)

    def tidy(found: Iterable[Expr]) -> list[Expr]:
        # Inputs are free, so a clause about them alone would hold only by chance.
        kept = (each for each in found if each.op != "const" and not frozenset() < variables(each) <= inputs)
        return list(dict.fromkeys(each.args[0] if each.op == "not" else each for each in kept))

    short = [*vocabulary.plain_conditions(samples), *(all_of(*cube) for cube, _ in vocabulary.orderings())]
    short += (all_of(*cube) for cube, _ in (*vocabulary.samplings(), *vocabulary.progress([ZERO])))
    return [tidy(short), tidy([*short, *vocabulary.timed_conditions(), *vocabulary.ramp_conditions()])]


class _Vocabulary:
    def __init__(self, relation: Relation, goal: Expr, stretches: Sequence[Stretch]) -> None:
        self.relation, self.stretches = relation, stretches
        self.machines = list(relation.machines.values())
        self.states = [state for machine in self.machines for state in machine.states.values()]
        cone = set(relation.system.cone([goal, *(each.start for each in stretches)]))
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
        self.ghosts = [each.start for each in stretches]
        self.pairs += [(b, a) for a, b in combinations(own, 2) if a in self.ghosts or b in self.ghosts]
        self.marks = [*own, *self.timers]
        operands = (each for o in self.observers.values() for each in o.operands)
        self.constants = [
            each for each in unknowns(goal, *operands) if each.op == "opaque" and is_static(each)
        ]

    def flags(self) -> Iterator[tuple[Cube, Sequence[Expr]]]:
        """An output, something remembered or a register goes with a state."""
        for machine in self.machines:
            outputs = [each for each in machine.variables if each.is_bool and each not in self.states]
            for literal in _both(outputs):
                yield (literal,), list(machine.states.values())
        for literal in _both(self._memories()):
            yield (literal,), _both(self.states)
        foreign = [
            own for own, o in self.relation.observers.items() if o.op == "since" and own not in self.observers
        ]
        for pair in product(_both(self._observing("since")), _both(foreign)):
            yield pair, []
        for register, count in product(self.registers, self._observing("count")):
            yield (register < count,), self.states
            yield (register > count,), [*self.states, *self._observing("since")]
        # A counter may have counted the event that the goal's count is still waiting for.
        waiting = [~own for own in self._observing("since")]
        for machine, count in product(self.machines, self._observing("count")):
            for counter in (each for each in machine.variables if each in self.relation.system.counters):
                yield from (((counter < count + 1, state), waiting) for state in machine.states.values())
        for test in self._register_tests():
            yield (test,), self.states

    def orderings(self) -> Iterator[tuple[Cube, Sequence[Expr]]]:
        """One phase began no later than another."""
        never = [~own for own in self._having_happened()]
        for first, second in self.pairs:
            for order in (first < second, first > second):
                yield (order, *self._live(first, second)), [*self.states, *never]

    def delays(self) -> Iterator[tuple[Cube, Sequence[Expr]]]:
        """The same, give or take a wait; and what a register holds if it was set during a phase."""
        for first, second in self.pairs:
            live = self._live(first, second)
            for wait in self.waits:
                yield (second > first + wait, *live), []
                if second in self.timers or first in self.ghosts:
                    yield (first < second + wait, *live), []
            if second in self.timers:
                yield from (((first <= second, test, *live), self.states) for test in self._register_tests())
                for limit, wait in product(self.limits, self.waits):
                    yield (second + wait < first + limit, *live), self.states
        for register, limit, wait in product(self._near_registers(), self.limits, self.waits):
            yield (register + wait < limit,), self.states

    def samplings(self) -> Iterator[tuple[Cube, Sequence[Expr]]]:
        """What the goal took note of at an event is what a register holds, or the time between two others."""
        noted = [own for own, o in self.relation.observers.items() if o.op == "value_at"]
        extras = [*self.states, *self._observing("since")]
        for own in self._observing("value_at"):
            value = self.observers[own].operands[0]
            if value in (ramp.level for ramp in self.relation.ramps):
                continue
            alike = [each for each in noted if each is not own]
            for machine in self.machines:
                held = [each for each in machine.variables if each in self.registers]
                alike += [*held, *(a - b for a, b in permutations(held, 2))]
            alike += (a - b for a, b in permutations(self.marks, 2) if NOW in variables(value))
            for other in alike:
                yield from (((a > b + _ROUNDING,), extras) for a, b in ((own, other), (other, own)))

    def progress(
        self, waits: Sequence[Expr], met_by: Samples | None = None
    ) -> Iterator[tuple[Cube, Sequence[Expr]]]:
        """A ramp is as far from some level as its rate has taken it since a phase began, less a wait.

        Each such guess slows the solver. `met_by` keeps only the bounds that some sample meets exactly.
        """
        tests = [*self.mentioned, *walk(*(machine.enabled for machine in self.machines))]
        for stretch, mark, wait in product(self.stretches, self.marks, waits):
            level, live = stretch.ramp.level, self._live(mark)
            seen = met_by if met_by and met_by.reach((stretch.condition,)) else None
            noted = [own for own in self._observing("value_at") if self.observers[own].operands[0] is level]
            extras = [stretch.condition, *self.states, *self._observing("since")]
            # An oscillator's first stretch sets out from 0, and the later ones from a threshold.
            extras += [stretch.condition & own for own in self._having_happened()]
            for origin in dict.fromkeys([*stretch.origins(tests), *noted]):
                cubes = stretch.off_course(origin, NOW - mark, wait)
                met = [*live, stretch.condition, *(~cube[0] for cube in cubes)]
                if kept := [e for e in extras if not seen or seen.reach((*met, e))]:
                    yield from (((*live, *cube), kept) for cube in cubes)

    def late_progress(self, samples: Samples) -> Iterator[tuple[Cube, Sequence[Expr]]]:
        named = {each for each in walk(*self.limits) if each.op == "param"}
        return self.progress([*(each for each in self.waits if each in named), *self.constants], samples)

    def earlier_times(self) -> Iterator[tuple[Cube, Sequence[Expr]]]:
        """A noted time is 0 at first. If it is part of a longer one, it is one of the goal's terms."""
        noted = {own: self.observers[own].operands[0] for own in self._observing("value_at")}
        parts = [own for own, value in noted.items() if NOW in variables(value)]
        parts = [own for own in parts if any(own in variables(value) for value in noted.values())]
        extras = [*self.states, *self._observing("since")]
        for own, happened in product(noted, self._having_happened()):
            yield (own > 0, ~happened), []
        for own, time in product(parts, self.constants):
            yield (own > (1 + TOLERANCE / 2) * time,), extras
            yield (own < (1 - TOLERANCE / 2) * time,), extras

    def plain_conditions(self, samples: Samples) -> Iterator[Expr]:
        """States, outputs, memories and phases, and the tests on registers."""
        yield from (each for machine in self.machines for each in machine.variables if each.is_bool)
        yield from self._observing("since")
        counters = [each for each in self.relation.system.counters if each in self.registers]
        for counter in counters:
            yield from (counter < 0, counter < 1)
        for count in self._observing("count"):
            alike = {
                c: (samples.bits(count > 0) & samples.bits(c.equals(count))).bit_count() for c in counters
            }
            for counter in (each for each in counters if alike[each] == max(alike.values())):
                yield from (counter < count, counter > count)
        yield from self._memories()
        yield from (self.times[time] for time in self._observing("start"))
        yield from (each for each in self.mentioned if each.op == "ge" and NOW not in variables(each))
        for machine in self.machines:
            tests = (each for each in walk(machine.enabled) if each.op == "ge")
            yield from (each for each in tests if variables(each) <= set(self.registers))

    def timed_conditions(self) -> Iterator[Expr]:
        for cube, _ in self.delays():
            yield all_of(*cube)
        for timer, limit in product(self.timers, self.limits):
            yield NOW - timer >= limit

    def ramp_conditions(self) -> Iterator[Expr]:
        """Where a ramp is, and how far it can have got since a phase began."""
        ranges = self.relation.system.space.ranges
        tests = [each for machine in self.machines for each in walk(machine.enabled) if each.op == "ge"]
        for ramp in self.relation.ramps:
            level, top = ramp.level, bounds(ramp.ceiling, ranges)[1]
            ends = [bounds(rate, ranges) for rate in _cases(linearise(ramp.rate))]
            rates = sorted(
                {end for each in ends for end in outward(each, RATE_GRID) if end and math.isfinite(end)}
            )
            if rates:
                yield from (each for each in tests if level in variables(each))
                yield from (level >= end for end in _cases(ramp.ceiling) if is_static(end))
                yield level > 0
            for start, rate in product(self._observing("start"), rates):
                moved = rate * (NOW - start)
                if rate > 0:
                    yield from (self.times[start] & test for test in (level < moved, level > moved))
                    for threshold in _thresholds_of(level, self.times[start]):
                        yield self.times[start] & (level - moved - OVERSHOOT > threshold)
                elif math.isfinite(top):
                    yield self.times[start] & (level > top + moved)

    def _observing(self, op: str) -> list[Expr]:
        return [own for own, observer in self.observers.items() if observer.op == op]

    def _having_happened(self) -> list[Expr]:
        return [own for own in self._observing("since") if self.observers[own].operands[0] is TRUE]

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


def _thresholds_of(level: Expr, phase: Expr) -> list[Expr]:
    tests = (each for each in walk(phase) if each.op == "ge" and level in each.args)
    return [side for each in tests for side in each.args if is_static(side)]


def _cases(value: Expr) -> list[Expr]:
    """The values that `value` picks between."""
    if value.op in ("if", "min", "max") and not is_static(value):
        return [case for arg in value.args[-2:] for case in _cases(arg)]
    return [value]


def _both(conditions: Sequence[Expr]) -> list[Expr]:
    return list(dict.fromkeys(literal for each in conditions for literal in (each, ~each)))
