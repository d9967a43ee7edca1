"""A seeded search for rare runs. It keeps each new situation that it meets, and goes on from there."""

import random
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, zip_longest

from backlit.datasheet.space import Space, Values
from backlit.language.expr import NOW
from backlit.simulation.codegen import SCALE, Slots
from backlit.simulation.levels import thresholds
from backlit.simulation.program import Program
from backlit.simulation.run import Row, Run, Unsettled
from backlit.simulation.steady import skipping
from backlit.simulation.trace import Trace
from backlit.system.shapes import variables
from backlit.system.system import BoundRule

_NUDGES = [Fraction(n, 1000) for n in (0, 10, -10, 10, -10, 200, -200)]
_WAITS_IN_EVENTS = [0, 0, 0, 1, 1, 2, 3, 5, 10, 40]
_LONG_WAIT_IN_EVENTS = 150
_QUIET_WAIT = 10**12
_LONG_QUIETS = [10**12, 10**13, 10**14, 10**15, 10**17]
_TRAIN_EDGES = [2, 4, 8, 16, 40]
_EXACT_COUNTS = 16
_PROVOCATIONS = 100

Sample = tuple[Values, Slots]
"""A chip, and a state that it has reached."""


@dataclass(frozen=True)
class Sighting:
    trace: Trace
    events: int


@dataclass(frozen=True)
class Situation:
    run: Run
    rows: tuple[Row, ...]

    def trace(self) -> Trace:
        return Trace(self.run.chip, self.rows).until(self.run.time)


class Explorer:
    def __init__(self, program: Program, seed: int) -> None:
        self.program = program
        self.random = random.Random(seed)
        self.events = 0
        self.sightings: dict[int | str, Sighting] = {}
        """The shortest run so far to each goal, by its index, and through each rule, by its label."""
        self.situations: dict[Hashable, Situation] = {}
        self.unsettled: tuple[Trace, str] | None = None
        self._by_feature: dict[Hashable, list[Hashable]] = defaultdict(list)
        self._levels: dict[int, dict[str, list[Fraction]]] = {}
        self._defaults = program.system.sheet.defaults
        self._flags = [program.slot(each) for each in program.state if each.is_bool]
        observers = program.system.observers.by_variable
        counts = [*program.system.counters, *(own for own in observers if observers[own].op == "count")]
        self._counts = [program.slot(each) for each in counts if each in program.state]
        self._labels = {b.rule: b.label for machine in program.machines for b in machine.rules}

    def samples(self, most: int) -> list[Sample]:
        """Some of the situations, with the rare kinds as well represented as the common ones."""
        kinds = (self.random.sample(keys, len(keys)) for keys in self._by_feature.values())
        keys = dict.fromkeys(key for rank in zip_longest(*kinds) for key in rank if key is not None)
        return [(self.situations[key].run.chip, self.situations[key].run.slots) for key in islice(keys, most)]

    def begin(self, chip: Values) -> None:
        for first in (self._defaults, self._defaults | self.random_changes(chip)):
            self._apply(Run(self.program, chip), ((0, first),))

    def follow(self, trace: Trace, events: int) -> None:
        """Meet the situations of a run that is already known, for so many `events` at most."""
        times = [time for time, _ in trace.rows]
        run = Run(self.program, trace.chip)
        self._skip(run, trace, lambda: trace.rows[: bisect_right(times, run.time)], events)

    def _skip(self, run: Run, feed: Trace, rows: Callable[[], tuple[Row, ...]], events: int) -> bool:
        """Follow `feed`, over any steady cycles. False if the run cannot go on."""
        try:
            for _ in islice(skipping(run, feed), events):
                self.events += 1
                self.note(run, rows())
        except Unsettled as error:
            self.unsettled = self.unsettled or (Situation(run, rows()).trace(), str(error))
            return False
        return True

    def explore(self, events: int) -> None:
        limit = self.events + events
        while self.events < limit and self.situations:
            start = self.pick()
            run, rows = start.run.copy(), start.trace().rows
            if self._counts and self._defaults and self.random.random() < 0.15:
                self._pulse(run, rows)
                continue
            for _ in range(self.random.randint(1, 4)):
                if not self._wait(run, rows):
                    break
                rows = (*rows, (self.moment(run.time, run.next_event()), self.random_changes(run.chip)))
                if not self._apply(run, rows):
                    break

    def provoke(self, bound: BoundRule) -> None:
        """Try to make a rule fire, by moving the pins that it reads while it is in its source state."""
        system = self.program.system
        index = [machine.machine.label for machine in self.program.machines].index(bound.machine)
        keys = self._by_feature.get((index, bound.rule.source), [])
        read = variables(bound.enabled)
        pins = [name for name in self._defaults if read & variables(system.signals[name])]
        for _ in range(_PROVOCATIONS if keys and pins else 0):
            if bound.label in self.sightings:
                return
            start = self.situations[self.random.choice(keys)]
            run = start.run.copy()
            changes = {pin: self.random_level(pin, run.chip) for pin in pins if self.random.random() < 0.7}
            rows = (*start.trace().rows, (self.moment(run.time, run.next_event()), changes))
            if self._apply(run, rows) and NOW in read:
                self._wait(run, rows)

    def _pulse(self, run: Run, rows: tuple[Row, ...]) -> None:
        """Switch one input to and fro, as it takes to run a counter up. The last one to move is likeliest."""
        moved = next((list(changes) for _, changes in reversed(rows) if changes), [])
        name = self.random.choice(moved if self.random.random() < 0.5 else list(self._defaults))
        present = next(changes[name] for _, changes in reversed(rows) if name in changes)
        levels = [self.random_level(name, run.chip), present]
        for edge in range(self.random.choice(_TRAIN_EDGES)):
            rows = (*rows, (self.moment(run.time, run.next_event()), {name: levels[edge % 2]}))
            if not self._apply(run, rows):
                return

    def _apply(self, run: Run, rows: tuple[Row, ...], event: int | None = None) -> bool:
        """Step to an `event`, or else to the last of the rows. False if the run cannot go on."""
        self.events += 1
        try:
            run.step(*(rows[-1] if event is None else (event, {})))
        except Unsettled as error:
            self.unsettled = self.unsettled or (Situation(run, rows).trace(), str(error))
            return False
        self.note(run, rows)
        return True

    def pick(self) -> Situation:
        """Any state or goal is as likely as any other, however rarely runs pass through it."""
        keys = self.random.choice(list(self._by_feature.values()))
        return min((self.situations[self.random.choice(keys)] for _ in range(2)), key=lambda s: s.run.events)

    def _wait(self, run: Run, rows: tuple[Row, ...]) -> bool:
        """Let a few events pass, or as many as it takes for the mode to change, or a long time."""
        if self.random.random() < 0.03:
            quiet = Trace(run.chip, ((run.time + self.random.choice(_LONG_QUIETS), {}),))
            return self._skip(run, quiet, lambda: rows, _LONG_WAIT_IN_EVENTS)
        patient = self.random.random() < 0.15
        mode_machine = self.program.system.model.mode_machine
        for _ in range(_LONG_WAIT_IN_EVENTS if patient else self.random.choice(_WAITS_IN_EVENTS)):
            if (due := run.next_event()) is None:
                break
            if not self._apply(run, rows, due):
                return False
            if patient and any(name == mode_machine for name, _ in run.fired):
                break
        return True

    def moment(self, now: int, due: int | None) -> int:
        """When to change the inputs: at the next event, or at a round time before it."""
        if due is not None and self.random.random() < 0.25:
            return due
        span = _QUIET_WAIT if due is None else due - now
        grid = 10 ** max(len(str(span)) - 2, 0)
        return max((now + self.random.randint(1, span)) // grid * grid, now + 1)

    def random_changes(self, chip: Values) -> dict[str, Fraction | None]:
        changes = {}
        if self.random.random() < 0.3:
            changes = {name: level for name, level in self._defaults.items() if self.random.random() < 0.8}
        moving = min(self.random.choice([0, 1, 1, 1, 2]), len(self._defaults))
        for name in self.random.sample(list(self._defaults), moving):
            changes[name] = self.random_level(name, chip)
        return changes

    def random_level(self, name: str, chip: Values) -> Fraction | None:
        if id(chip) not in self._levels:
            self._levels[id(chip)] = thresholds(self.program.system, chip, self.program.goals)
        draw = self.random.random()
        if draw < 0.1 and self.program.system.sheet.inputs[name].may_be_open:
            return None
        if draw < 0.25:
            return self._defaults[name]
        if draw < 0.4:
            return Fraction()
        if draw < 0.5 or not (levels := self._levels[id(chip)][name]):
            return Fraction(self.random.randint(0, 50), 10)
        return self.random.choice(levels) + self.random.choice(_NUDGES)

    def note(self, run: Run, rows: tuple[Row, ...]) -> None:
        counts = [(slot, _rough(run.slots[slot] // SCALE)) for slot in self._counts]
        key = (id(run.chip), run.goals, *map(run.slots.__getitem__, self._flags), *counts)
        known = self.situations.get(key)
        seen: list[int | str] = [self._labels[rule] for _, rule in run.fired]
        if known is None or run.events < known.run.events:
            reached = [index for index, truth in enumerate(run.goals) if truth]
            seen += reached
            self.situations[key] = Situation(run.copy(), rows)
            for feature in ("any", *enumerate(run.states), *reached, *counts) if known is None else ():
                self._by_feature[feature].append(key)
        for each in seen:
            if each not in self.sightings or run.events < self.sightings[each].events:
                self.sightings[each] = Sighting(Situation(run, rows).trace(), run.events)


def _rough(count: int) -> int:
    return count if count <= _EXACT_COUNTS else 1 << count.bit_length()


def random_chip(space: Space, chance: random.Random) -> Values:
    """Each parameter and board value at its typical value or at an end of its range."""
    wanted = {}
    for name, ends in space.ranges.items():
        if isinstance(end := chance.choice([*ends, None]), Fraction):
            wanted[name] = end
    return space.chip(wanted)


def extreme_chips(space: Space) -> list[Values]:
    """About the quickest chip and board, with large currents and all else small, and about the slowest."""
    chips = []
    for quick in (True, False):
        ends = {
            name: span[(space.sheet.unit_of(name) == "A") == quick] for name, span in space.ranges.items()
        }
        chips.append(space.chip({name: end for name, end in ends.items() if isinstance(end, Fraction)}))
    return chips
